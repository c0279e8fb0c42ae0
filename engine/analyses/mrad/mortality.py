"""The UN's death rates as a smooth surface over age and time, closed by a Kannisto curve."""

from functools import lru_cache

import numpy as np

from lifespanlab.engine.datasets.populations import Grid, Populations
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError

AGES = np.arange(0.5, 130)
_KANNISTO_AGES = (80, 100)
# Logarithms need a rate above zero, and logits one under 1, which the tables of high mortality can pass.
_LOWEST_RATE, _HIGHEST_RATE = 1e-7, 0.95


def country_values(dataset: Populations, table: str, country: str) -> tuple[Grid, Array]:
    grid = dataset.grids[table]
    if country not in grid.countries:
        raise InputError(f"The table {table} of {dataset.label} has no rows for {country}.")
    return grid, grid.values[grid.countries.index(country)]


def interpolation(x: Array, known: Array) -> Array:
    """The matrix that carries values at `known` to `x`, linearly, holding the ends."""
    place = np.interp(x, known, np.arange(len(known)))
    return np.maximum(1 - np.abs(place[:, None] - np.arange(len(known))), 0)


@lru_cache(maxsize=64)
def log_hazards(dataset: Populations, country: str) -> tuple[Array, Array]:
    """Times, and the log hazard by sex, time and `AGES`.

    A group's rate stands at its middle. From 100 on, the logit of the hazard is a straight line fitted at ages
    80-99 with one slope for both sexes, so that their curves never cross.
    """
    (grid, female), (other, male) = (country_values(dataset, table, country) for table in ("mxF", "mxM"))
    if not (np.array_equal(grid.times, other.times) and np.array_equal(grid.ages, other.ages)):
        raise InputError(f"mxF and mxM of {dataset.label} must have the same years and ages.")
    closed = grid.ages < _KANNISTO_AGES[1]
    middles = (grid.ages + np.diff(grid.ages, append=_KANNISTO_AGES[1]) / 2)[closed]
    rates = np.array([female, male])[..., closed]
    old = middles > _KANNISTO_AGES[0]
    if np.isnan(rates).any() or old.sum() < 2:
        raise InputError(f"{dataset.label} lacks some death rates of {country} under age 100.")
    rates = np.maximum(rates, _LOWEST_RATE)
    capped = np.minimum(rates[..., old], _HIGHEST_RATE)
    logits = np.log(capped / (1 - capped))
    centred = middles[old] - middles[old].mean()
    slope = (logits @ centred).mean(axis=0) / (centred @ centred)
    closing = _KANNISTO_AGES[1] < AGES
    line = logits.mean(axis=-1, keepdims=True) + slope[:, None] * (AGES[closing] - middles[old].mean())
    logs = np.concatenate([np.log(rates), -np.logaddexp(0, -line)], axis=-1)
    return grid.times, logs @ interpolation(AGES, np.append(middles, AGES[closing])).T


def hazard_paths(dataset: Populations, country: str, base: int, years: int) -> Array:
    """The UN's medium log hazard by sex, `AGES` and, between them, the middle of each year from `base`."""
    times, surfaces = log_hazards(dataset, country)
    return interpolation(base + 0.5 + np.arange(years), times) @ surfaces


def life_expectancy(hazard: Array) -> Array:
    """At birth, over a last axis of `AGES`. The time lived at an age is its deaths over its hazard."""
    alive = np.exp(-np.cumsum(hazard, axis=-1))
    return (1 - alive[..., 0]) / hazard[..., 0] + ((alive[..., :-1] - alive[..., 1:]) / hazard[..., 1:]).sum(axis=-1)
