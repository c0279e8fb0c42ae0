"""When someone next reaches a given age, given the present holder."""

from collections.abc import Callable

import numpy as np

from lifespanlab.engine.analyses.record.history import History
from lifespanlab.engine.analyses.record.process import Process, gauss_legendre
from lifespanlab.engine.framework.arrays import Array, running_integral

_NODES, _WEIGHTS = gauss_legendre(16)
_ROUNDING = 1e-9


def holder_chance(process: Process, history: History, age: Array | float) -> Array:
    born, now = history.born[-1], history.ages[-1]
    ahead = process.cumulative_hazard(born, np.maximum(age, now)) - process.cumulative_hazard(born, now)
    return np.exp(-ahead) * history.living


def holder_in_time(history: History, age: Array | float, year: Array | float) -> Array:
    """Whether the holder, if alive, is that old by then."""
    return np.asarray(history.born[-1] + age <= year + _ROUNDING)


def chance_by(years: Array, age: float, history: History, own: Array | float, cohorts: Array, passing: Array) -> Array:
    """The chance that someone has reached `age` by each year.

    The holder does so with chance `own`. Everyone else is younger, and `passing[..., i]` of them per year of
    birth do so in the cohort `cohorts[i]`, as a Poisson process. `cohorts` is evenly spaced from the holder's.
    """
    place = np.clip((years - age - cohorts[0]) / (cohorts[1] - cohorts[0]), 0, len(cohorts) - 1 - 1e-9)
    before = place.astype(int)
    total = running_integral(passing, cohorts)
    # Those who passed the age before today and have died since do not count.
    gone = np.interp(history.ends[-1] - age, cohorts, np.arange(len(cohorts)))
    earlier, later = total[..., before], total[..., before + 1]
    expected = earlier + (place - before) * (later - earlier) - total[..., [int(gone)]]
    return 1 - (1 - own * holder_in_time(history, age, years)) * np.exp(-np.maximum(expected, 0))


def later_cohorts(history: History, age: float, last_year: float) -> Array:
    return np.arange(history.born[-1], max(last_year - age, history.born[-1]) + 1, 0.25)


def record_chance_by(process: Process, history: History, age: float, years: Array) -> Array:
    """Parameter draws need one trailing axis."""
    cohorts = later_cohorts(history, age, years[-1])
    passing = np.exp(process.log_reaching(cohorts, age))
    return chance_by(years, age, history, holder_chance(process, history, age), cohorts, passing)


def chance_of_ages(
    history: History, ages: Array, end: float, own: Array, passing: Callable[[Array, Array], Array]
) -> Array:
    """`chance_by` for many ages, none below the holder's, and one year. Ages are the last axis of the result.

    `own` is the holder's chance of each age, and `passing(cohorts, ages)` the number per year of birth who reach it.
    """
    born = history.born[-1]
    years_of_birth = np.maximum(end - ages - born, 0)
    cohorts = born + years_of_birth[:, None] * _NODES
    expected = passing(cohorts, ages[:, None]) @ _WEIGHTS * years_of_birth
    return 1 - (1 - own * holder_in_time(history, ages, end)) * np.exp(-expected)


def record_chance_of_ages(process: Process, history: History, ages: Array, end: float) -> Array:
    """Parameter draws need two trailing axes."""
    own = holder_chance(process, history, ages[:, None])[..., 0]
    return chance_of_ages(history, ages, end, own, lambda born, age: np.exp(process.log_reaching(born, age)))
