"""The records in use, each with the ages at which its death would have been collected."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.survival_settings import IDL_V3, SurvivalSettings, parse_windows
from lifespanlab.engine.datasets.dates import CALMENT_AGE, DAYS_PER_YEAR, SUPERCENTENARIAN_AGE, day_in_year, year_of
from lifespanlab.engine.datasets.people import Lifetimes, Windows
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.models.lifetimes.likelihood import UNTRUNCATED, Observations
from lifespanlab.engine.models.lifetimes.windows import Spans, ages_within, observable, windows_beyond

FEWEST_DEATHS = 10
IDL_ENTRY_AGE = 105.0
_UNITED_STATES = ("USA", "US", "usa", "us")


@dataclass(frozen=True)
class Selection:
    """The settings that decide which records are used, and with which windows."""

    windows: str = ""
    infer_windows: bool = False
    year_only_date: str = "07-01"
    whole_years: bool = False
    include_calment: bool = True
    include_us_under_110: bool = False
    countries: tuple[str, ...] = ()
    sex: str = "all"
    validated_only: bool = False


@dataclass(frozen=True, eq=False)
class Records:
    """`windows` holds two intervals of age for each of `people`. `source` in `people` says where they came from.

    `unrepresentative` are the ages of the US records under 110 that were left out.
    """

    label: str
    people: pd.DataFrame
    windows: Array
    spans: Spans
    outside: pd.DataFrame
    unrepresentative: Array
    simulated: bool = False


@dataclass(frozen=True, eq=False)
class Excesses:
    """Life beyond a threshold."""

    people: pd.DataFrame
    data: Observations

    @property
    def deaths(self) -> float:
        return self.data.deaths


def records_of(inputs: Inputs, settings: SurvivalSettings) -> Records:
    selection = Selection(**{item.name: getattr(settings, item.name) for item in fields(Selection)})
    return select(inputs.need(Lifetimes), inputs.find(Windows), selection)


def excesses_of(inputs: Inputs, settings: SurvivalSettings) -> Excesses:
    records = records_of(inputs, settings)
    excesses = beyond(records, settings.threshold)
    if excesses.deaths < FEWEST_DEATHS:
        raise InputError(
            f"{records.label} has {excesses.deaths:.0f} usable deaths from age {settings.threshold:g} with these "
            f"settings; the fit needs at least {FEWEST_DEATHS}. Lower the threshold or widen the filters."
        )
    return excesses


@derived(of="dataset", keep=3)
def select(dataset: Lifetimes, loaded: Windows | None, selection: Selection) -> Records:
    unfiltered = replace(selection, countries=(), sex="all", validated_only=False, include_calment=True)
    everyone, left_out, people, windows, spans = _with_windows(dataset, loaded, unfiltered)
    wanted = _filter(everyone, selection, dataset.label)
    unrepresentative, wanted = everyone["age"].to_numpy()[wanted & left_out], wanted[~left_out]
    inside = observable(people["age"].to_numpy(), people["age_upper"].to_numpy(), windows)
    used = wanted & inside
    outside = people[wanted & ~inside]
    return Records(dataset.label, people[used], windows[used], spans, outside, unrepresentative, dataset.simulated)


@derived(of="dataset", keep=2)
def _with_windows(
    dataset: Lifetimes, loaded: Windows | None, selection: Selection
) -> tuple[pd.DataFrame, Array, pd.DataFrame, Array, Spans]:
    """What no filter changes: everyone, who of them is unrepresentative, and the others with their windows."""
    everyone = dataset.people
    month, day = map(int, selection.year_only_date.split("-"))
    died = everyone["died"]
    died = died.mask(everyone["died_year_only"], day_in_year(year_of(died.to_numpy()), month, day))
    everyone = everyone.assign(died=died, country=everyone["country"].str.upper())
    if selection.whole_years:
        whole = (everyone["age"] % 1 == 0) & (everyone["age"] == everyone["age_upper"])
        everyone = everyone.assign(age_upper=everyone["age_upper"] + (whole & (everyone["layout"] == "list")))
    left_out = young_us(everyone) & (not selection.include_us_under_110)
    people = everyone[~left_out].reset_index(drop=True)
    given = (loaded.spans if loaded else {}) | parse_windows(selection.windows)
    windows, source, spans = _windows(people, given, selection.infer_windows)
    return everyone, left_out, people.assign(source=source), windows, spans


def young_us(people: pd.DataFrame) -> Array:
    """Marks the IDL's US records under 110, which are not a representative sample."""
    marked = (people["age"] < SUPERCENTENARIAN_AGE) & (people["layout"] != "list")
    return np.asarray(marked & people["country"].isin(_UNITED_STATES))


def _filter(people: pd.DataFrame, selection: Selection, label: str) -> Array:
    wanted = np.ones(len(people), dtype=bool)
    if selection.countries:
        present = sorted(filter(None, people["country"].unique()))
        for country in selection.countries:
            if country.upper() not in present:
                others = listed(present, 20) or "blanks"
                raise InputError(f"Setting countries: {label} has no '{country}', only {others}.")
        wanted &= people["country"].isin([country.upper() for country in selection.countries])
    if selection.sex != "all":
        wanted &= people["sex"] == selection.sex[0].upper()
    if selection.validated_only:
        wanted &= people["validated"]
    if not selection.include_calment:
        wanted &= (people["age"] - CALMENT_AGE).abs() > 0.006
    return np.asarray(wanted)


def _windows(people: pd.DataFrame, given: Spans, infer: bool) -> tuple[Array, Array, Spans]:
    windows = np.tile(UNTRUNCATED, (len(people), 1))
    source = np.full(len(people), "none", dtype=object)
    used: Spans = {}
    ages, died = people["age"].to_numpy(), people["died"].to_numpy()
    born, years = died - ages * DAYS_PER_YEAR, year_of(died)
    bounds = people[["ltrunc", "rtrunc", "ltrunc2", "rtrunc2"]].to_numpy()
    own = ~np.isnan(bounds).all(axis=1)
    windows[own], source[own] = np.where(np.isnan(bounds), windows, bounds)[own], "file"
    for (layout, country), members in people.groupby(["layout", "country"]).indices.items():
        rows = members[~own[members] & np.isfinite(died[members])]
        known = given.get(country) or (IDL_V3.get(country) if layout == "idl" else None)
        if not len(rows) or not (known or infer or layout != "list"):
            continue
        old, spans = ages[rows] >= SUPERCENTENARIAN_AGE, []
        source[rows] = "known"
        for span, band in zip(known or (None, None), (rows[old], rows[~old]), strict=True):
            if span is None and len(band):
                span, source[band] = (int(years[band].min()), int(years[band].max())), "inferred"
            spans.append(span)
        used[country] = spans[0], spans[1]
        entry = 0.0 if layout == "list" else IDL_ENTRY_AGE
        windows[rows, :2] = ages_within(spans[1], born[rows], entry, SUPERCENTENARIAN_AGE)
        windows[rows, 2:] = ages_within(spans[0], born[rows], SUPERCENTENARIAN_AGE, np.inf)
    return windows, source, used


@derived(of="records", keep=16)
def beyond(records: Records, threshold: float) -> Excesses:
    """A death on the birthday counts. An age in days must exceed the threshold, as in R's longevity."""
    people = records.people
    ages, upper = people["age"].to_numpy(), people["age_upper"].to_numpy()
    windows = windows_beyond(records.windows, threshold)
    chosen = np.where(people["in_days"] & (ages == upper), ages > threshold, ages >= threshold)
    chosen &= windows[:, 1] > windows[:, 0]
    lives = Observations(ages - threshold, upper - threshold, windows, people["count"].to_numpy())
    return Excesses(people[chosen], lives.subset(chosen))
