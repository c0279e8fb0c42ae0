"""The ages that the models are fitted to."""

from dataclasses import dataclass, field, fields, replace
from datetime import date
from typing import Literal

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common import records as survival
from lifespanlab.engine.analyses.common.filters import Selection
from lifespanlab.engine.analyses.common.sampling_cautions import idl_release
from lifespanlab.engine.analyses.common.subject import Whom
from lifespanlab.engine.analyses.evt import collection
from lifespanlab.engine.analyses.evt.settings import EvtSettings
from lifespanlab.engine.datasets.dates import year_of
from lifespanlab.engine.datasets.holders import distinct_names, holders_through
from lifespanlab.engine.datasets.people import Lifetimes, Titleholders, Windows
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.framework.inputs import Inputs

FEWEST = 5
Kind = Literal["titleholders", "yearly maxima", "records", "ages"]


@dataclass(frozen=True)
class Choice:
    """The settings that decide the sample."""

    through: date | None
    from_year: int | None
    include_living: bool
    maxima: str
    exclude: tuple[str, ...]
    allow_for_sampling: bool
    include_uk_under_110: bool
    whole_years: bool


@dataclass(frozen=True, eq=False)
class Sample:
    """`people` are in order of time, and `everyone` adds those left out.

    Both have name, born, died, until, living and count. A death lies within `width` years after `earliest`; `age` is
    the age to draw. `size` is that of a maximum's block, relative to the median one.

    Yearly maxima have `deaths_that_year`, from the age `counted_from`. Those of years with none are `unfitted`.
    `young_left_out` names the country of each record under 110 that was left out. `records` hold the sampling windows,
    where those are allowed for. A plain list that `may_start_late` is checked for holding only the oldest.
    `candidates` are the records of which yearly maxima are the oldest. `label` and `release` name the data.
    """

    everyone: pd.DataFrame
    people: pd.DataFrame
    kind: Kind
    simulated: bool = False
    in_succession: bool = False
    counted_from: float = np.nan
    unfitted: pd.DataFrame = field(default_factory=pd.DataFrame)
    young_left_out: Array = field(default_factory=lambda: np.array([], dtype=str))
    may_start_late: bool = False
    records: survival.Records | None = None
    candidates: pd.DataFrame | None = None
    label: str = ""
    release: str = ""

    @property
    def whom(self) -> Whom:
        """Titleholders of several countries are not the oldest of those countries, so no country is named."""
        people = self.people if self.candidates is None else self.candidates
        if self.kind == "titleholders" and people["country"].nunique() > 1:
            return Whom(people.assign(country=""), "")
        return Whom(people, self.label, self.simulated)

    @property
    def noun(self) -> str:
        return f"simulated {self.kind}" if self.simulated else self.kind

    @property
    def ages(self) -> Array:
        return self.people["age"].to_numpy()

    @property
    def living(self) -> Array:
        return self.people["living"].to_numpy()

    @property
    def counts(self) -> Array:
        return self.people["count"].to_numpy()

    @property
    def unequal_blocks(self) -> bool:
        return bool((self.people["size"] != 1).any())

    @property
    def left_out(self) -> pd.DataFrame:
        return self.everyone.drop(self.people.index)


def dates_of(people: pd.DataFrame, covariate: str) -> Array:
    """In days. The date of death of a living person is that of censoring."""
    return people["born" if covariate == "birth_year" else "until"].to_numpy()


def years_of(people: pd.DataFrame, covariate: str) -> Array:
    return year_of(dates_of(people, covariate))


def sample_of(inputs: Inputs, settings: EvtSettings) -> Sample:
    choice = Choice(**{item.name: getattr(settings, item.name) for item in fields(Choice)})
    if holders := inputs.find(Titleholders):
        return select(holders, None, choice)
    return select(inputs.need(Lifetimes), inputs.find(Windows), choice)


@derived(of="dataset", keep=4)
def select(dataset: Titleholders | Lifetimes, windows: Windows | None, choice: Choice) -> Sample:
    if isinstance(dataset, Titleholders):
        holders = holders_through(dataset, choice.through).assign(count=1.0, width=0.0)
        sample = Sample(holders, holders, "titleholders", in_succession=not dataset.faults)
    else:
        sample = replace(
            _from_records(dataset, windows, choice), simulated=dataset.simulated, release=idl_release(dataset)
        )
    everyone = sample.everyone.assign(name=distinct_names(sample.everyone)).reset_index(drop=True)
    excluded = [find_person(everyone["name"], name, dataset.label) for name in choice.exclude]
    everyone = everyone[everyone["age"].notna() & (choice.include_living | ~everyone["living"])]
    if choice.from_year:
        if everyone["until"].isna().any():
            raise InputError(f"Setting from_year needs years of death, and {dataset.label} lacks some.")
        everyone = everyone[years_of(everyone, "death_year") >= choice.from_year]
    everyone = _with_intervals(everyone, choice).assign(size=1.0)
    if sample.kind == "yearly maxima" and choice.allow_for_sampling:
        empty = everyone["deaths_that_year"] == 0
        sample = replace(sample, unfitted=everyone[empty & ~everyone["name"].isin(excluded)])
        everyone = everyone[~empty]
        everyone = everyone.assign(size=everyone["deaths_that_year"] / everyone["deaths_that_year"].median())
    people = everyone[~everyone["name"].isin(excluded)]
    _check_enough(people[~people["living"]], dataset.label)
    records = sample.records and collection.narrowed(sample.records, people, choice.from_year, choice.through)
    return replace(sample, everyone=everyone, people=people, records=records, label=dataset.label)


def _from_records(dataset: Lifetimes, windows: Windows | None, choice: Choice) -> Sample:
    people, collected = dataset.people, collection.is_collected(dataset)
    if choice.maxima == "yearly" or (choice.maxima == "auto" and collected and people["died"].notna().any()):
        young = survival.young_samples(people, dataset.simulated)
        left_out = np.isin(young, ["US"] if choice.include_uk_under_110 else ["US", "UK"]) & choice.allow_for_sampling
        known = collection.as_of(people[~left_out], choice.through, dataset.label)
        maxima, start = collection.yearly_maxima(known, dataset.label)
        return Sample(
            maxima, maxima, "yearly maxima", counted_from=start, young_left_out=young[left_out], candidates=known
        )
    records = None
    in_intervals = (np.isfinite(people["age_upper"]) & (people["age_upper"] > people["age"])).any()
    if choice.allow_for_sampling and (collected or windows or in_intervals or choice.whole_years):
        selection = Selection(whole_years=choice.whole_years, include_uk_under_110=choice.include_uk_under_110)
        records = survival.select(dataset, windows, selection)
        people = records.people.assign(position=np.arange(len(records.people)))
    people = collection.as_of(people, choice.through, dataset.label)
    people = people.sort_values(["until", "age"] if people["until"].notna().all() else "row", kind="stable")
    every_death = collected or (people["count"] != 1).any() or (records and (people["source"] != "none").any())
    kind: Kind = "records" if every_death else "ages"
    return Sample(people, people, kind, may_start_late=choice.allow_for_sampling, records=records)


def _with_intervals(people: pd.DataFrame, choice: Choice) -> pd.DataFrame:
    earliest, width = people["age"], people["width"]
    middle = earliest + width / 2
    if choice.whole_years:
        cut = ~people["living"] & (width == 0)
        middle = middle + 0.5 * (cut & bool((earliest[cut] % 1 == 0).all()))
        earliest, width = earliest.mask(cut, np.floor(earliest)), width.mask(cut, 1.0)
    elif not choice.allow_for_sampling:
        earliest, width = middle, 0 * width
    return people.assign(age=middle, earliest=earliest, width=width)


def _check_enough(dead: pd.DataFrame, label: str) -> None:
    deaths, ages = dead["count"].sum(), dead["earliest"].nunique()
    if deaths < FEWEST or ages < 3:
        raise InputError(
            f"{label} leaves {deaths:.0f} deaths at {ages} different ages; "
            f"the fit needs at least {FEWEST} deaths and three ages."
        )


def find_person(names: pd.Series, wanted: str, label: str) -> str:
    folded = names.str.casefold()
    found = names[folded == wanted.casefold()]
    found = found if len(found) else names[folded.str.contains(wanted.casefold(), regex=False)]
    if len(found) != 1:
        cause = f"could be {listed(found.tolist())}" if len(found) else f"is not in the sample from {label}"
        raise InputError(f"Setting exclude: '{wanted}' {cause}.")
    return str(found.iloc[0])
