"""The flat and the rising hazard past 110, for use when no records are open.

Today's flat hazard is the one published by Pearce and Raftery (2021). All others were fitted to the same version of the
International Database on Longevity by `packaging/build_hazards.py`.
"""

import csv
from datetime import date
from functools import cache
from importlib.resources import files

from lifespanlab.engine.models.maximum_age.hazard import HazardEstimate, normal_flat_posterior, normal_rising_posterior

IDL_VERSION = "IDL version 3"
# The last day of its sampling windows.
IDL_THROUGH = date(2017, 12, 31)
PUBLISHED_RATE, PUBLISHED_ERROR = 0.733, 0.024
FILE = "idl_v3_hazards.csv"
# The file has a row for 1 January of each of these years. By the last, all deaths in the database were known.
ORIGINS = range(2000, IDL_THROUGH.year + 2)


@cache
def _fitted_figures() -> dict[tuple[str, int], dict[str, float]]:
    rows = csv.DictReader((files("lifespanlab.data") / FILE).read_text(encoding="utf-8").splitlines())
    return {
        (row.pop("hazard"), int(row.pop("origin"))): {name: float(value) for name, value in row.items()} for row in rows
    }


@cache
def bundled_hazard(hazard: str, origin: int | None = None) -> HazardEstimate:
    """`hazard` is "flat" or "rising". With an `origin`, from 2000 on, it knows only the deaths before that year."""
    if hazard == "flat" and origin is None:
        return HazardEstimate(PUBLISHED_RATE, PUBLISHED_ERROR, normal_flat_posterior(PUBLISHED_RATE, PUBLISHED_ERROR))
    figures = _fitted_figures()[hazard, min(origin or ORIGINS[-1], ORIGINS[-1])]
    level = figures["rate"], figures["std_error"]
    if hazard == "flat":
        return HazardEstimate(posterior=normal_flat_posterior(*level), **figures)
    posterior = normal_rising_posterior(*level, figures["slope"], figures["slope_error"], figures["correlation"])
    return HazardEstimate(posterior=posterior, **figures)
