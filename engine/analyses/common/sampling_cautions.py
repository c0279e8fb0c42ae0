"""What every analysis of individual records must say about how they were collected."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.records import Excesses, Records, young_us
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.results import Part

# IDL v3 has 155, 125, 150 and 162 UK women at ages 105 to 108, marked as a sample, and all of them from this age.
_UK_COMPLETE_FROM = 109


def warn_about_young_us(part: Part, about: str, left_out: float = 0, used: float = 0) -> None:
    """Say how many of the records that `records.young_us` marks were left out of a fit, or went into it."""
    if left_out:
        part.warn(f"{left_out:,.0f} US records under 110 are left out: they are not a representative sample.", about)
    if used:
        part.warn(f"{used:,.0f} US records under 110 are used, though they are not a representative sample.", about)


def _warn_about_young_uk(part: Part, people: pd.DataFrame, about: str) -> None:
    women = (people["layout"] == "idl") & (people["country"] == "UK") & (people["sex"] == "F")
    if sampled := (women & (people["age"] < _UK_COMPLETE_FROM)).sum():
        part.warn(
            f"{sampled:,} UK women under {_UK_COMPLETE_FROM} are used. IDL v3 holds only a sample of them, about as "
            "many at each age, which makes the hazard there too low.",
            about,
        )


def warn_about_sampling(part: Part, records: Records, excesses: Excesses, threshold: float, about: str) -> None:
    people, data = excesses.people, excesses.data
    sources, outside = people["source"].to_numpy(), records.outside
    unwindowed = sources == "none"
    if len(outside) and len(outside := outside[outside["age"] >= threshold]):
        part.warn(
            f"{len(outside):,} of the records lie outside their sampling window and are not fitted (row "
            f"{listed(outside['row'].tolist(), 3)}). For a newer IDL release, edit the windows.",
            about,
        )
    if unknown := people["count"].to_numpy()[unwindowed].sum():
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
    left_out = (records.unrepresentative >= threshold).sum()
    warn_about_young_us(part, about, left_out, young_us(people).sum())
    if threshold < _UK_COMPLETE_FROM and not records.simulated:
        _warn_about_young_uk(part, people, about)
    everyone = records.people
    upper = everyone["age_upper"].to_numpy()
    across = (everyone["age"].to_numpy() < threshold) & (threshold < upper) & np.isfinite(upper)
    if across.any():
        part.warn(
            f"{everyone['count'][across].sum():,.0f} deaths lie in an interval that holds the threshold and are not "
            "fitted, which makes the hazard too low. Put the threshold on an edge of the intervals.",
            about,
        )
    if data.exact.all() and (people["age"].to_numpy() % 1 == 0).all():
        part.warn(
            "Every age is whole. If these are completed years, set whole_years, or the hazard is too high.", about
        )
    if unwindowed.any() and data.earliest.min() > 1:
        part.warn(f"Nobody is younger than {threshold + data.earliest.min():.1f}; the threshold may be too low.", about)
