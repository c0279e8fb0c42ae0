"""The records in use, each with the ages at which its death would have been collected."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.filters import Selection, by_columns, by_origin, check_years, years_of_death
from lifespanlab.engine.analyses.common.survival_settings import IDL_V3, SurvivalSettings, parse_windows
from lifespanlab.engine.datasets.dates import DAYS_PER_YEAR, SUPERCENTENARIAN_AGE, day_in_year, year_of
from lifespanlab.engine.datasets.people import YEAR_ONLY, Lifetimes, Windows
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.models.lifetimes.late_entry import lowest_ages, next_edge
from lifespanlab.engine.models.lifetimes.likelihood import UNTRUNCATED, Observations
from lifespanlab.engine.models.lifetimes.windows import Spans, ages_within, observable, windows_beyond, within_years

FEWEST_DEATHS = 10
IDL_ENTRY_AGE = 105.0
# The countries whose records under 110 in the IDL are a sample, by the codes that its files give them.
_SAMPLED_COUNTRIES = {"USA": "US", "US": "US", "UK": "UK", "GBR": "UK"}
# The groups of which a list may hold only the oldest.
_LISTED_BY = (), ("sex",), ("country",), ("sex", "country")
# In years: an age this near the time between its dates was worked out from them.
_FROM_DATES = 0.01


@dataclass(frozen=True, eq=False)
class Records:
    """`windows` holds two intervals of age for each of `people`. `source` in `people` says where they came from.

    For the warnings, `outside` are the records that lie outside their windows, `unrepresentative` those of the samples
    under 110 that were left out, `windowless` those whose partial dates got no bounds in a file that gives them, and
    `passed_over` those that a filter on a column left out. `collected` is everyone inside their windows, unfiltered.
    """

    label: str
    people: pd.DataFrame
    windows: Array
    spans: Spans
    outside: pd.DataFrame
    unrepresentative: pd.DataFrame
    windowless: pd.DataFrame
    passed_over: pd.DataFrame
    collected: pd.DataFrame
    simulated: bool = False


@dataclass(frozen=True, eq=False)
class Excesses:
    """Life beyond a threshold.

    `lowest` has the age at which each group enters, by its sex or country, if this is a list of the oldest. `edge` is
    the age at which deaths by interval of age enter, if the threshold lies inside an interval.
    """

    people: pd.DataFrame
    data: Observations
    lowest: dict[tuple[str, ...], float] = field(default_factory=dict)
    edge: float | None = None

    @property
    def deaths(self) -> float:
        return self.data.deaths


def records_of(inputs: Inputs, settings: SurvivalSettings) -> Records:
    return select(inputs.need(Lifetimes), inputs.find(Windows), Selection.of(settings))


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
    check_years(selection)
    everyone, windows, spans = _with_windows(dataset, loaded, replace(selection.unfiltered(), include_calment=True))
    origin, filters = by_origin(everyone, selection, dataset.label), by_columns(everyone, selection)
    wanted, left_out = np.logical_and.reduce([origin, *filters]), everyone["left_out"].to_numpy()
    windowless = _lacks_bounds(everyone)
    usable = ~left_out & ~windowless
    inside = observable(everyone["age"].to_numpy(), everyone["age_upper"].to_numpy(), windows) & usable
    people, windows = everyone[wanted & inside], windows[wanted & inside]
    passed_over = everyone[origin & inside & ~wanted]
    first, last = years_of_death(everyone, selection, filters)
    if np.isfinite([first, last]).any():
        people, windows = _dying_in(people, windows, first, last, dataset.label)
        years = year_of(passed_over["died"].to_numpy())
        passed_over = passed_over[(years >= first) & (years <= last)]
    return Records(
        dataset.label,
        people,
        windows,
        spans,
        outside=everyone[wanted & ~inside & usable],
        unrepresentative=everyone[wanted & left_out],
        windowless=everyone[wanted & windowless],
        passed_over=passed_over,
        collected=everyone.loc[inside, ["layout", "country", "age", "died", "count"]],
        simulated=dataset.simulated,
    )


def _lacks_bounds(people: pd.DataFrame) -> Array:
    """The file's other bounds show that these people were truncated too, but their partial dates do not say where."""
    source = people["source"].to_numpy()
    return np.asarray(people[YEAR_ONLY].any(axis=1) & (source == "none") & (source == "file").any())


@derived(of="dataset", keep=2)
def _with_windows(
    dataset: Lifetimes, loaded: Windows | None, selection: Selection
) -> tuple[pd.DataFrame, Array, Spans]:
    """What no filter changes: everyone with their windows. `left_out` marks the samples under 110 that are unused."""
    people = dataset.people
    month, day = map(int, selection.year_only_date.split("-"))
    died = people["died"].mask(people["died_year_only"], day_in_year(year_of(people["died"].to_numpy()), month, day))
    people = people.assign(died=died, country=people["country"].str.upper())
    if selection.whole_years:
        whole = (people["age"] % 1 == 0) & (people["age"] == people["age_upper"])
        people = people.assign(age_upper=people["age_upper"] + (whole & (people["layout"] == "list")))
    included = {"US": selection.include_us_under_110, "UK": selection.include_uk_under_110}
    from_110 = np.isin(_sampled_countries(people, dataset.simulated), [name for name in included if not included[name]])
    given = (loaded.spans if loaded else {}) | parse_windows(selection.windows)
    windows, source, spans = _windows(people, from_110, given, selection.infer_windows)
    return people.assign(source=source, left_out=from_110 & (people["age"] < SUPERCENTENARIAN_AGE)), windows, spans


def _sampled_countries(people: pd.DataFrame, simulated: bool) -> Array:
    codes, countries = pd.factorize(people["country"])
    names = np.array([_SAMPLED_COUNTRIES.get(country.upper(), "") for country in countries], dtype="U2")[codes]
    # The simulated sample has no US records under 110, and its UK records are complete.
    return np.where((people["layout"] == "list") | ((names == "UK") & simulated), "", names)


def young_samples(people: pd.DataFrame, simulated: bool) -> Array:
    """Marks with "US" or "UK" the IDL's records under 110 that are not a representative sample. The rest are blank."""
    return np.where(people["age"] < SUPERCENTENARIAN_AGE, _sampled_countries(people, simulated), "")


def _birth_days(people: pd.DataFrame) -> Array:
    """From the date of death and the age, so that a window in ages holds the same deaths as its years do."""
    age, upper = people["age"].to_numpy(), people["age_upper"].to_numpy()
    born = people["died"].to_numpy() - np.where(np.isfinite(upper), (age + upper) / 2, age) * DAYS_PER_YEAR
    return np.where(np.isinf(upper) & np.isnan(born), people["born"], born)


def _windows(people: pd.DataFrame, from_110: Array, given: Spans, infer: bool) -> tuple[Array, Array, Spans]:
    """`from_110` marks the people of a country whose deaths under 110 are not used, and so could not have been seen."""
    windows = np.tile(UNTRUNCATED, (len(people), 1))
    source = np.full(len(people), "none", dtype=object)
    used: Spans = {}
    born, years = _birth_days(people), year_of(people["died"].to_numpy())
    bounds = people[["ltrunc", "rtrunc", "ltrunc2", "rtrunc2"]].to_numpy()
    own = ~np.isnan(bounds).all(axis=1)
    windows[own], source[own] = np.where(np.isnan(bounds), windows, bounds)[own], "file"
    for (layout, country), members in people.groupby(["layout", "country"]).indices.items():
        rows = members[~own[members] & np.isfinite(years[members])]
        known = given.get(country) or (IDL_V3.get(country) if layout == "idl" else None)
        if not len(rows) or not (known or infer or layout != "list"):
            continue
        old, spans = people["age"].to_numpy()[rows] >= SUPERCENTENARIAN_AGE, []
        source[rows] = "known"
        for span, band in zip(known or (None, None), (rows[old], rows[~old]), strict=True):
            if span is None and len(band):
                span, source[band] = (int(years[band].min()), int(years[band].max())), "inferred"
            spans.append(span)
        used[country] = spans[0], None if from_110[rows].all() else spans[1]
        entry = 0.0 if layout == "list" else IDL_ENTRY_AGE
        windows[rows, :2] = ages_within(spans[1], born[rows], entry, SUPERCENTENARIAN_AGE)
        windows[rows, 2:] = ages_within(spans[0], born[rows], SUPERCENTENARIAN_AGE, np.inf)
    windows[from_110] = np.maximum(windows[from_110], SUPERCENTENARIAN_AGE)
    return windows, source, used


def _dying_in(
    people: pd.DataFrame, windows: Array, first: float, last: float, label: str
) -> tuple[pd.DataFrame, Array]:
    """The deaths of these years, with the windows narrowed to them.

    A list that holds living people followed everyone. There, whoever outlived the last year is censored at its end.
    """
    age, upper, years = people["age"].to_numpy(), people["age_upper"].to_numpy(), year_of(people["died"].to_numpy())
    born, living = _birth_days(people), np.isinf(upper)
    if (undated := np.isnan(born)).any():
        raise InputError(
            "Settings died_from and died_to need a date of death for the dead and of birth for the living. In "
            f"{label}, {undated.sum():,} records have none, the first in row {people['row'][undated].iloc[0]}."
        )
    narrowed = within_years(windows, born, first, last)
    kept = (years >= first) & (years <= last) & ~living
    if living.any():
        followed = np.isinf(windows[:, 1])
        narrowed[followed] = within_years(windows, born, first, np.inf)[followed]
        at_end = (day_in_year(last + 1) - born) / DAYS_PER_YEAR if np.isfinite(last) else np.inf
        censored = followed & (living | (years > last))
        age, upper = np.where(censored, np.minimum(age, at_end), age), np.where(censored, np.inf, upper)
        people = people.assign(age=age, age_upper=upper, died=people["died"].mask(censored))
        kept |= censored & (age > narrowed[:, 0])
    if np.isfinite([first, last]).all():
        people = people.assign(source=people["source"].replace("none", "known"))
    return people[kept], narrowed[kept]


@derived(of="records", keep=16)
def beyond(records: Records, threshold: float) -> Excesses:
    """A death on the birthday counts. An age in days must exceed the threshold, as in R's longevity."""
    people = records.people
    ages, upper = people["age"].to_numpy(), people["age_upper"].to_numpy()
    by_interval = (ages < upper) & np.isfinite(upper)
    edge = next_edge(ages, upper, threshold)
    # Among counts by age, an open age group belongs to the same table.
    entry = np.where(by_interval | (not (ages == upper).any()), edge, threshold)
    windows = windows_beyond(np.maximum(records.windows, entry[:, None]), threshold)
    chosen = np.where(people["in_days"] & (ages == upper), ages > entry, ages >= entry)
    chosen &= windows[:, 1] > windows[:, 0]
    lives = Observations(ages - threshold, upper - threshold, windows, people["count"].to_numpy())
    excesses = Excesses(people[chosen], lives.subset(chosen), edge=edge if edge > threshold else None)
    return from_lowest_ages(excesses, threshold)


def _precision(people: pd.DataFrame) -> float:
    """In years. Each date that is only a year can put an age out by half a year, unless the file states the age."""
    from_dates = ((people["died"] - people["born"]) / DAYS_PER_YEAR - people["age"]).abs() < _FROM_DATES
    # An age from two bare years stays whole, whatever day the settings then assume for the death.
    whole = people[YEAR_ONLY].all(axis=1) & (people["age"] % 1 == 0)
    return float((people[YEAR_ONLY].sum(axis=1) * (from_dates | whole)).median()) / 2


def from_lowest_ages(excesses: Excesses, threshold: float) -> Excesses:
    """If this is a list of the oldest, of everyone or of each group, each group enters at its own lowest age."""
    people, data = excesses.people, excesses.data
    if people.empty or (people["layout"] != "list").any() or people["ltrunc"].notna().any():
        return excesses
    varying = {column for column in ("sex", "country") if people[column].nunique() > 1}
    precision = _precision(people)
    lowest: dict[tuple[str, ...], float] = {}
    listed_by: tuple[str, ...] = ()
    for columns in filter(varying.issuperset, _LISTED_BY):
        # A finer split of a list of each sex's oldest must keep the sexes apart, and so for countries.
        if not set(listed_by) <= set(columns):
            continue
        groups = people.groupby(list(columns)).ngroup().to_numpy() if columns else np.zeros(len(people), dtype=int)
        if (entries := lowest_ages(data, groups, precision)) is not None:
            data = replace(data, windows=windows_beyond(np.maximum(data.windows, entries[:, None]), 0))
            firsts = np.unique(groups, return_index=True)[1]
            lowest = {tuple(people.iloc[at][list(columns)]): threshold + entries[at] for at in firsts}
            listed_by, at_entry = columns, data.earliest == entries
            alone = np.bincount(groups, data.weights * at_entry)[groups] == 1
    if not lowest:
        return excesses
    # The death that marks a group's lowest age is given, not observed, and would make the hazard too high.
    kept = ~(at_entry & alone & data.exact) & (data.windows[:, 1] > data.windows[:, 0])
    return Excesses(people[kept], data.subset(kept), lowest, excesses.edge)
