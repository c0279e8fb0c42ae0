"""Simulated life tables under known laws, with and without a limit."""

from dataclasses import replace

import numpy as np

from lifespanlab.engine.analyses.weon.definition import WEON
from lifespanlab.engine.analyses.weon.settings import WeonSettings
from lifespanlab.engine.datasets.life_tables import LifeTable, LifeTables
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.models.weon.ultimate_limit import Pool

AGES = np.arange(111.0)
TRUE_LIMIT = 124
_STEPS = 4
_BACKGROUND = 5e-4


def _pareto_from(start, limit):
    """A Kannisto hazard that turns at `start` into a generalised Pareto one, which is infinite at `limit`."""

    def hazard(age, gompertz):
        kannisto = LIMITLESS["Kannisto"](np.minimum(age, start), gompertz)
        return kannisto * (limit - start) / np.maximum(limit - np.maximum(age, start), 1e-9)

    return hazard


# Each law takes the ages and that year's Gompertz hazard, as a function of age.
LIMITLESS = {
    "Kannisto": lambda age, gompertz: gompertz(age) / (1 + gompertz(age)),
    "gamma-Gompertz": lambda age, gompertz: gompertz(age) / (1 + gompertz(age) / 0.7),
    "Gompertz": lambda age, gompertz: 0.7 * gompertz(age),
    "Makeham": lambda age, gompertz: 0.004 + 0.7 * gompertz(age),
    "flat from 105": lambda age, gompertz: 0.6 * gompertz(np.minimum(age, 105)),
    "Weibull": lambda age, gompertz: 0.8 * gompertz(85 + 85 * np.log(age / 85)),
    "Heligman-Pollard": lambda age, gompertz: np.log1p(gompertz(age)),
    "Lynch-Brown": lambda age, gompertz: 0.6 * np.arctan(gompertz(age) / 0.7),
}
LIMITED = {
    "Pareto from 90, limit 115": _pareto_from(90, 115),
    "Pareto from 90, limit 125": _pareto_from(90, 125),
    "Pareto from 100, limit 115": _pareto_from(100, 115),
    "Pareto from 100, limit 125": _pareto_from(100, 125),
    "Gompertz, limit 120": lambda age, gompertz: 0.5 * gompertz(age) * 40 / np.clip(120 - age, 1e-9, 40),
    "all die at 105": lambda age, gompertz: np.where(age < 105, LIMITLESS["Kannisto"](age, gompertz), 1e3),
}


def _wandering(rng, count, spread, memory):
    """A stationary autoregressive series, as a column."""
    values = rng.normal(0, spread, count)
    for at in range(1, count):
        values[at] = memory * values[at - 1] + np.sqrt(1 - memory**2) * values[at]
    return values[:, None]


def simulated_table(law, seed=None, count=70, births=None, memory=0.8, ages=AGES):
    """Mortality falls and steepens over the years. A seed adds good and bad runs of years, and `births` chance."""
    rng, progress = np.random.default_rng(seed), np.linspace(0, 1, count)[:, None]
    at_85, rate = np.log(0.19) - 0.9 * progress, 0.095 + 0.035 * progress
    if seed is not None:
        at_85, rate = at_85 + _wandering(rng, count, 0.04, memory), rate + _wandering(rng, count, 0.002, memory)
    fine = (np.arange(_STEPS * AGES[-1]) + 0.5) / _STEPS
    hazard = _BACKGROUND + law(fine, lambda age: np.exp(at_85 + rate * (age - 85)))
    surviving = np.exp(-hazard.reshape(count, -1, _STEPS).mean(axis=2))
    alive = [np.full(count, births or 1.0)]
    for chance in surviving.T:
        alive.append(rng.binomial(alive[-1], chance) if births else alive[-1] * chance)
    survivors = np.column_stack(alive) / alive[0][0]
    survivors = survivors.round(5) if seed is not None else survivors
    return LifeTable("Simulated", "", 1950.0 + np.arange(count), ages, survivors[:, ages.astype(int)])


def through_rates(table):
    """The table as it would be built from its death rates, by q = m / (1 + m / 2)."""
    with np.errstate(all="ignore"):
        rates = np.fmin(-np.diff(np.log(table.survivors)), 2)
    surviving = np.cumprod(1 - rates / (1 + rates / 2), axis=1)
    return replace(table, survivors=np.column_stack([np.ones(len(rates)), surviving]))


def simulated_pool(seed, memory, count=90):
    """Years whose ω follows Weon's exponential curve, with errors that persist from one to the next."""
    rng = np.random.default_rng(seed)
    beta2 = np.linspace(-0.0006, -0.004, count) + _wandering(rng, count, 2e-4, memory)[:, 0]
    omega = TRUE_LIMIT + 60 * np.exp(beta2 / 8e-4) + _wandering(rng, count, 1.5, memory)[:, 0]
    return Pool(np.arange(float(count)), beta2, omega, AGES[-1])


def as_inputs(*tables):
    return Inputs((LifeTables("Simulated", tables),))


def judged(*tables, **settings):
    """The summary with its verdict."""
    return WEON.summary_among(as_inputs(*tables), WeonSettings(**settings), with_verdict=True)
