"""Null life tables, which have no limit and are fitted to the user's own: the control of Weon's method.

Each law of `LIMITLESS_LAWS` is fitted to the hazards μ past α, and the one with the least Σ w log²(fitted / μ)
continues the table. The weight of an age is w = d / (d + 0.001), where d is the share of births who die in it.
"""

from dataclasses import dataclass, replace

import numpy as np

from lifespanlab.engine.datasets.life_tables import LifeTable
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.models.laws.linearised import LIMITLESS_LAWS, LinearisedLaw
from lifespanlab.engine.models.weon.curves import read_shapes
from lifespanlab.engine.models.weon.life_tables import mean_hazards, rounding_unit
from lifespanlab.engine.models.weon.ultimate_limit import peak_offset

# With this share of births dying at an age, chance and rounding move its hazard as much as a law's own misfit does.
_NOISY_DEATHS = 1e-3


@dataclass(frozen=True, eq=False)
class NullTable:
    """`law[year]` is the position in `LIMITLESS_LAWS` of the one that fitted that year best, or -1 where none could."""

    table: LifeTable
    law: Array


def _fitted_hazards(law: LinearisedLaw, ages: Array, hazards: Array, weights: Array) -> Array:
    """The law's hazard at the shape with the least weighted squares of relative errors, for each table."""
    checkpoint()
    response = law.linearise(hazards)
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
    return np.where(allowed, law.hazard((level, slope, shape[:, None]), ages), np.nan)


@derived(of="table", keep=2)
def null_table(table: LifeTable, top_age: float) -> NullTable:
    """The same tables up to the first age past α, and from there on the limitless law that fits each best."""
    alpha, rows = read_shapes(table)[0], np.arange(len(table.years))
    if not (alpha <= table.ages[-2:][0]).any():
        return NullTable(replace(table, survivors=np.full_like(table.survivors, np.nan)), np.full(len(rows), -1))
    first = np.searchsorted(table.ages, np.nanmin(alpha))
    ages, survivors = table.ages[first:], table.survivors[:, first:]
    middles, hazards = mean_hazards(ages, survivors)
    past_alpha = np.logical_or.accumulate((ages >= alpha[:, None]) & np.isfinite(survivors), axis=1)[:, :-1]
    known = past_alpha & (ages[1:] <= top_age) & np.isfinite(hazards)
    hazards, deaths = np.where(known, hazards, 1), np.where(known, -np.diff(survivors), 0)
    weights = deaths / (deaths + _NOISY_DEATHS)
    with np.errstate(all="ignore"):
        candidates = np.array([_fitted_hazards(law, middles, hazards, weights) for law in LIMITLESS_LAWS])
        misfits = np.nan_to_num((weights * np.log(candidates / hazards) ** 2).sum(axis=2), nan=np.inf, posinf=np.inf)
    best = misfits.argmin(axis=0)
    found = np.isfinite(misfits[best, rows])
    cumulative = np.cumsum(np.where(past_alpha, candidates[best, rows] * np.diff(ages), 0), axis=1)
    smooth = survivors[rows, past_alpha.argmax(axis=1), None] * np.exp(-cumulative)
    # The last few survivors sway Weon's fit, so they are rounded as the table's are, or else end where those do.
    unit, real = rounding_unit(table), survivors[:, 1:]
    smooth = unit * np.round(smooth / unit) if unit else smooth * (real > 0)
    null = table.survivors.copy()
    null[:, first + 1 :] = np.where(past_alpha & np.isfinite(real), smooth, real)
    null[~found] = np.nan
    return NullTable(replace(table, survivors=null), np.where(found, best, -1))
