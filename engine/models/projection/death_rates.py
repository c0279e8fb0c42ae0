"""The UN's death rates as a smooth surface over age and time, closed by Kannisto's law.

Under 100 the log hazard is interpolated linearly between the middles of the age groups. From 100 on,

    logit μ(x) = a + b x,

fitted by least squares at ages 80-99. Each sex has its own a, and both have one b, so that their curves never cross.
"""

import numpy as np

from lifespanlab.engine.datasets.populations import Grid, Populations
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.models.laws.catalogue import KANNISTO

AGES = np.arange(0.5, 130)
_FIT_FROM, _CLOSE_FROM = 80, 100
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


def _kannisto_log_hazards(fitted_ages: Array, rates: Array, ages: Array) -> Array:
    """At `ages`, from `rates[sex, time, fitted age]`."""
    capped = np.minimum(rates, _HIGHEST_RATE)
    logits = np.log(capped / (1 - capped))
    centred = fitted_ages - fitted_ages.mean()
    slope = (logits @ centred).mean(axis=0) / (centred @ centred)
    return KANNISTO.log_hazard((logits.mean(axis=-1, keepdims=True), slope[:, None]), ages - fitted_ages.mean())


@derived(of="dataset", keep=64)
def log_hazards(dataset: Populations, country: str) -> tuple[Array, Array]:
    """The times of the tables, and the log hazard by [sex, time, age in `AGES`]."""
    (grid, female), (other, male) = (country_values(dataset, table, country) for table in ("mxF", "mxM"))
    if not (np.array_equal(grid.times, other.times) and np.array_equal(grid.ages, other.ages)):
        raise InputError(f"mxF and mxM of {dataset.label} must have the same years and ages.")
    closed = grid.ages < _CLOSE_FROM
    middles = (grid.ages + np.diff(grid.ages, append=_CLOSE_FROM) / 2)[closed]
    rates = np.array([female, male])[..., closed]
    old = middles > _FIT_FROM
    if np.isnan(rates).any() or old.sum() < 2:
        raise InputError(f"{dataset.label} lacks some death rates of {country} under age 100.")
    rates = np.maximum(rates, _LOWEST_RATE)
    closing = AGES[AGES > _CLOSE_FROM]
    logs = np.concatenate([np.log(rates), _kannisto_log_hazards(middles[old], rates[..., old], closing)], axis=-1)
    return grid.times, logs @ interpolation(AGES, np.append(middles, closing)).T


def hazard_paths(dataset: Populations, country: str, base: int, years: int) -> Array:
    """The UN's medium log hazard by [sex, year, age in `AGES`], in the middle of each year from `base`."""
    times, surfaces = log_hazards(dataset, country)
    return interpolation(base + 0.5 + np.arange(years), times) @ surfaces


def life_expectancy(hazard: Array) -> Array:
    """At birth: e₀ = Σ d(x) / μ(x), over a last axis of `AGES`, with the hazard constant within each age."""
    alive = np.exp(-np.cumsum(hazard, axis=-1))
    return (1 - alive[..., 0]) / hazard[..., 0] + ((alive[..., :-1] - alive[..., 1:]) / hazard[..., 1:]).sum(axis=-1)
