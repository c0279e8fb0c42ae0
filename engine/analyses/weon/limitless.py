"""Life tables without a limit, fitted to the user's own: the control of Weon's method.

Each law is a straight line in a transform of the hazard μ once one shape parameter is fixed, so every table is fitted
at every shape on a grid by a few matrix products.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from lifespanlab.engine.analyses.weon.curves import read_shapes
from lifespanlab.engine.analyses.weon.ultimate import peak_offset
from lifespanlab.engine.datasets.life_tables import LifeTable
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.progress import checkpoint

# With this share of births dying at an age, chance and rounding move its hazard as much as a law's own misfit does.
_NOISY_DEATHS = 1e-3
_AGEING_RATES = np.geomspace(0.04, 0.25, 72)
_PLATEAU_AGES = np.append(np.arange(90, 115, 0.5), 200)
_PEAK_AGES = 100 + np.geomspace(2, 2000, 32)
_UNITS = (1e-3, 1e-4, 1e-5, 1e-6)


@dataclass(frozen=True)
class Law:
    """μ ** power = level + slope × term(age, shape), where a power of 0 stands for log μ."""

    title: str
    power: int
    shapes: Array
    term: Callable[[Array, Array], Array]


LAWS = (
    Law("Kannisto or gamma-Gompertz", -1, _AGEING_RATES, lambda age, rate: np.exp(-rate * (age - 100))),
    Law("Gompertz-Makeham", 1, _AGEING_RATES, lambda age, rate: np.exp(rate * (age - 100))),
    Law("Gompertz up to a plateau", 0, _PLATEAU_AGES, lambda age, start: np.minimum(age, start) - 100),
    Law("Log-quadratic up to a plateau", 0, _PEAK_AGES, lambda age, peak: -((np.minimum(age, peak) - peak) ** 2)),
)


@dataclass(frozen=True, eq=False)
class Twin:
    """`law[year]` is the position in `LAWS` of the one that fitted that year best, or -1 where none could."""

    table: LifeTable
    law: Array


def mean_hazards(ages: Array, survivors: Array) -> tuple[Array, Array]:
    """The middle of each interval of age, and the mean hazard in it: NaN where nobody dies or nobody survives."""
    with np.errstate(divide="ignore", invalid="ignore"):
        hazards = np.log(survivors[:, :-1] / survivors[:, 1:]) / np.diff(ages)
    return (ages[:-1] + ages[1:]) / 2, np.where(np.isfinite(hazards) & (hazards > 0), hazards, np.nan)


def rounding_unit(table: LifeTable) -> float:
    """One survivor as a share of births, if the table counts whole people out of a usual radix; else zero."""
    latest = np.nan_to_num(table.survivors[-1])
    whole = (unit for unit in _UNITS if np.abs(latest / unit - np.round(latest / unit)).max() < 1e-6)
    return next(whole, 0)


def _fitted_hazards(law: Law, ages: Array, hazards: Array, weights: Array) -> Array:
    """The law's hazard at the shape with the least weighted squares of relative errors, for each table."""
    checkpoint()
    response = hazards**law.power if law.power else np.log(hazards)
    if law.power:
        weights = weights / response**2
    shares = weights / weights.sum(axis=1, keepdims=True)
    mean = (shares * response).sum(axis=1, keepdims=True)
    deviations = shares * (response - mean)

    def line(mean_term: Array, mean_square: Array, covariance: Array) -> tuple[Array, Array, Array]:
        slope = covariance / (mean_square - mean_term**2)
        return mean - slope * mean_term, slope, np.where((slope > 0) & np.isfinite(slope), slope * covariance, -np.inf)

    terms = law.term(ages[:, None], law.shapes)
    explained = line(shares @ terms, shares @ terms**2, deviations @ terms)[2]
    best, grid = explained.argmax(axis=1), np.arange(len(law.shapes))
    around = np.arange(len(best)), np.clip(best + np.array([[-1], [0], [1]]), 0, grid[-1])
    shape = np.interp(best + peak_offset(*explained[around]), grid, law.shapes)
    term = law.term(ages, shape[:, None])
    level, slope, gain = line(
        *(v.sum(axis=1, keepdims=True) for v in (shares * term, shares * term**2, deviations * term))
    )
    # A negative level would send a gamma-Gompertz hazard to infinity at some age, and that is a limit.
    allowed = np.isfinite(gain) & ((level >= 0) | (law.power == 0))
    straight = np.where(allowed, level + slope * term, np.nan)
    return straight**law.power if law.power else np.exp(straight)


@lru_cache(maxsize=128)
def limitless_twin(table: LifeTable, top_age: float) -> Twin:
    """The same tables up to the first age past α, and from there on the limitless law that fits each best."""
    alpha, rows = read_shapes(table)[0], np.arange(len(table.years))
    if not (alpha <= table.ages[-2:][0]).any():
        return Twin(replace(table, survivors=np.full_like(table.survivors, np.nan)), np.full(len(rows), -1))
    first = np.searchsorted(table.ages, np.nanmin(alpha))
    ages, survivors = table.ages[first:], table.survivors[:, first:]
    middles, hazards = mean_hazards(ages, survivors)
    past_alpha = np.logical_or.accumulate((ages >= alpha[:, None]) & np.isfinite(survivors), axis=1)[:, :-1]
    known = past_alpha & (ages[1:] <= top_age) & np.isfinite(hazards)
    hazards, deaths = np.where(known, hazards, 1), np.where(known, -np.diff(survivors), 0)
    weights = deaths / (deaths + _NOISY_DEATHS)
    with np.errstate(all="ignore"):
        candidates = np.array([_fitted_hazards(law, middles, hazards, weights) for law in LAWS])
        misfits = np.nan_to_num((weights * np.log(candidates / hazards) ** 2).sum(axis=2), nan=np.inf, posinf=np.inf)
    best = misfits.argmin(axis=0)
    found = np.isfinite(misfits[best, rows])
    cumulative = np.cumsum(np.where(past_alpha, candidates[best, rows] * np.diff(ages), 0), axis=1)
    smooth = survivors[rows, past_alpha.argmax(axis=1), None] * np.exp(-cumulative)
    # The last few survivors sway Weon's fit, so the twin is rounded as the table is, or else ends where it does.
    unit, real = rounding_unit(table), survivors[:, 1:]
    smooth = unit * np.round(smooth / unit) if unit else smooth * (real > 0)
    twin = table.survivors.copy()
    twin[:, first + 1 :] = np.where(past_alpha & np.isfinite(real), smooth, real)
    twin[~found] = np.nan
    return Twin(replace(table, survivors=twin), np.where(found, best, -1))
