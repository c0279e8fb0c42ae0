"""What every analysis of individual records must say about how they were collected."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.columns import SEXES, birth_years
from lifespanlab.engine.analyses.common.records import Excesses, Records, young_samples
from lifespanlab.engine.analyses.common.survival_settings import IDL_V3
from lifespanlab.engine.datasets.dates import SUPERCENTENARIAN_AGE, year_of
from lifespanlab.engine.datasets.people import Lifetimes
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.results import Part
from lifespanlab.engine.models.lifetimes.completeness import separation, thinning_after

SIMULATED = "These records are simulated and say nothing about real people. Open an IDL file to analyse real ones."
_LAST_YEAR_OF_V3 = max(span[1] for spans in IDL_V3.values() for span in spans if span)


@derived(of="dataset", keep=1)
def idl_release(dataset: Lifetimes) -> str:
    """Such as "IDL version 3", to stand beside its figures. Blank for any other records."""
    layouts, years = set(dataset.people["layout"].unique()), year_of(dataset.people["died"].to_numpy())
    if dataset.simulated or len(layouts) > 1 or layouts == {"list"}:
        return ""
    if layouts == {"idl_2016"}:
        return "the IDL of 2016"
    later = layouts == {"idl_2024"} or (years > _LAST_YEAR_OF_V3).any()
    return "a release of the IDL after version 3" if later else "IDL version 3"


def warn_about_young(part: Part, about: str, left_out: Array, used: Array) -> None:
    """Say how many of the records that `young_samples` marks were left out of a fit, and how many went into it."""
    for marks, fate in ((left_out, "are left out: they"), (used, "are used, though they")):
        if counts := [f"{count:,} {name}" for name in ("US", "UK") if (count := (marks == name).sum())]:
            text = f"{listed(counts)} records under 110 {fate} are not a representative sample."
            part.warn(text, about, standing=marks is left_out)


def warn_about_sampling(part: Part, records: Records, excesses: Excesses, threshold: float, about: str) -> None:
    _warn_about_windows(part, records, excesses.people, threshold, about)
    _warn_about_entry(part, records, excesses, threshold, about)
    left_out = records.unrepresentative[records.unrepresentative["age"] >= threshold]
    warn_about_young(part, about, *(young_samples(each, records.simulated) for each in (left_out, excesses.people)))
    _warn_about_thinning(part, records, excesses.people, about)
    _warn_about_filters(part, records, threshold, about)


def _warn_about_windows(part: Part, records: Records, people: pd.DataFrame, threshold: float, about: str) -> None:
    sources, outside = people["source"].to_numpy(), records.outside
    if len(outside) and len(outside := outside[outside["age"] >= threshold]):
        part.warn(
            f"{len(outside):,} of the records lie outside their sampling window and are not fitted (row "
            f"{listed(outside['row'].tolist(), 3)}). For a newer IDL release, edit the windows.",
            about,
        )
    if count := records.windowless["count"][records.windowless["age"] >= threshold].sum():
        part.warn(
            f"Records with partial dates and no truncation bounds ({count:,.0f}) are not fitted, since the file gives "
            "bounds for the others. To use them, set infer_windows or windows in Survival.",
            about,
        )
    if unknown := people["count"].to_numpy()[sources == "none"].sum():
        part.warn(
            f"{unknown:,.0f} records have no known sampling window and are taken as untruncated. If only deaths in "
            "certain years were collected, that biases the hazard.",
            about,
        )
    if len(inferred := people["country"][sources == "inferred"].unique()):
        places = listed([country or "this list" for country in inferred])
        text = f"No sampling window is known for {places}; the first to last year of death stands in."
        if (people["layout"][sources == "inferred"] == "idl_2024").any():
            text += " Those of IDL v3 do not hold for this release: enter its own under Windows."
        part.warn(text, about)


def _group_named(group: tuple[str, ...]) -> str:
    """For instance ' for females in FRA', and nothing for a list that is one group."""
    names = [SEXES[name].lower() if name in SEXES else name or "the rest" for name in group]
    return f" for {' in '.join(names)}" if names else ""


def warn_about_lowest_ages(part: Part, excesses: Excesses, about: str) -> None:
    if excesses.lowest:
        groups = [f"{age:.1f}{_group_named(group)}" for group, age in excesses.lowest.items()]
        part.warn(
            f"This is taken as a list of the oldest, since it starts well above the threshold: at {listed(groups, 4)}. "
            "People enter the fit at that lowest age, and the death that marks it is not counted. The records say "
            "nothing of younger ages.",
            about,
        )


def _warn_about_entry(part: Part, records: Records, excesses: Excesses, threshold: float, about: str) -> None:
    people, data = excesses.people, excesses.data
    warn_about_lowest_ages(part, excesses, about)
    if not excesses.lowest and (people["source"] == "none").any() and data.earliest.min() > 1:
        part.warn(f"Nobody is younger than {threshold + data.earliest.min():.1f}; the threshold may be too low.", about)
    ages, upper, counts = (records.people[name].to_numpy() for name in ("age", "age_upper", "count"))
    if across := counts[(ages < threshold) & (threshold < upper) & np.isfinite(upper)].sum():
        text = f"{across:,.0f} deaths lie in an interval of age that holds the threshold, and are not fitted. "
        if excesses.edge:
            text += f"So ages that are known only to such an interval enter the fit at its end, {excesses.edge:g}."
        else:
            text += "That makes the hazard too low just above the threshold."
        part.warn(text, about)
    if data.exact.all() and (people["age"].to_numpy() % 1 == 0).all():
        part.warn(
            "Every age is whole. If these are completed years, set whole_years, or the hazard is too high.", about
        )


def _warn_about_thinning(part: Part, records: Records, people: pd.DataFrame, about: str) -> None:
    """Judged on all of a country's supercentenarians, since those of chosen cohorts do die out."""
    old = records.collected[records.collected["age"] >= SUPERCENTENARIAN_AGE]
    old = old[(old["layout"] != "list") & old["died"].notna()]
    years, counts = year_of(old["died"].to_numpy()).astype(int), old["count"].to_numpy()
    for country, rows in old.groupby("country").indices.items():
        if not (span := records.spans.get(country, (None, None))[0]):
            continue
        first, last = span
        deaths = np.bincount(np.clip(years[rows], first, last) - first, counts[rows], last - first + 1)
        if (peak := thinning_after(deaths)) is None:
            continue
        if (year_of(people["died"].to_numpy()[people["country"] == country]) > first + peak).any():
            part.warn(
                f"The {country} records thin out after {first + peak}, from {deaths[peak]:,.0f} deaths at 110 or "
                f"over in that year to {deaths[-1]:,.0f} in {last}. If later deaths are missing, the hazard is too "
                f"high; to see by how much, end that window in {first + peak}.",
                about,
            )


def _warn_about_filters(part: Part, records: Records, threshold: float, about: str) -> None:
    """The windows cannot allow for a filter that depends on the death. One that follows the birth needs nothing."""
    if records.passed_over.empty:
        return
    both = pd.concat([records.people.assign(chosen=True), records.passed_over.assign(chosen=False)])
    both = both[both["age"] >= threshold]
    by_age, by_death, by_birth = (
        separation(values, both["chosen"].to_numpy())
        for values in (both["age"].to_numpy(), both["died"].to_numpy(), birth_years(both))
    )
    text = "The records that are kept differ sharply from the others in their"
    if by_death > max(by_age, by_birth):
        part.warn(
            f"{text} dates of death. If the filter depends on those, it biases the hazard: use died_from and died_to, "
            "which narrow the sampling windows too.",
            about,
        )
    elif by_age > by_birth:
        part.warn(f"{text} ages. If the filter depends on age, as validation often does, it biases the hazard.", about)
