"""The first passage of an age: when the present holder, or anyone born later, next reaches it.

The holder reaches age x with some chance p. Those born later who reach it are a Poisson process, with Λ of them
expected by time t. So

    P(someone has reached x by t) = 1 − (1 − p [the holder would be x by t]) exp(−Λ).

Each method supplies its own p and Λ.
"""

from collections.abc import Callable

import numpy as np

from lifespanlab.engine.framework.arrays import Array, running_integral
from lifespanlab.engine.models.forecasts.history import History
from lifespanlab.engine.models.quadrature import gauss_legendre

_NODES, _WEIGHTS = gauss_legendre(16)
_ROUNDING = 1e-9
_COHORT_STEP = 0.25


def first_passage(
    history: History, age: Array | float, year: Array | float, holder_chance: Array | float, expected: Array
) -> Array:
    """The formula above, with `holder_chance` for p and `expected` for Λ. The arguments broadcast."""
    holder_in_time = history.born[-1] + age <= year + _ROUNDING
    return 1 - (1 - holder_chance * holder_in_time) * np.exp(-expected)


def later_cohorts(history: History, age: float, last_year: float) -> Array:
    """Evenly spaced dates of birth, from the holder's to that of the last who could be `age` by `last_year`."""
    return np.arange(history.born[-1], max(last_year - age, history.born[-1]) + 1, _COHORT_STEP)


def expected_by_year(history: History, age: float, years: Array, cohorts: Array, reaching: Array) -> Array:
    """Λ for one age and each year. `reaching[..., i]` people per year of birth reach it in `later_cohorts`' ith."""
    total = running_integral(reaching, cohorts)
    place = np.clip((years - age - cohorts[0]) / (cohorts[1] - cohorts[0]), 0, len(cohorts) - 1 - _ROUNDING)
    before = place.astype(int)
    by_then = total[..., before] + (place - before) * (total[..., before + 1] - total[..., before])
    # Those who passed the age before today and have died since do not count.
    gone = int(np.interp(history.ends[-1] - age, cohorts, np.arange(len(cohorts))))
    return np.maximum(by_then - total[..., [gone]], 0)


def expected_by_age(history: History, ages: Array, end: float, reaching: Callable[[Array, Array], Array]) -> Array:
    """Λ for each age and one time. `reaching(born, age)` is the number per year of birth who reach an age."""
    years_of_birth = np.maximum(end - ages - history.born[-1], 0)
    cohorts = history.born[-1] + years_of_birth[:, None] * _NODES
    return reaching(cohorts, ages[:, None]) @ _WEIGHTS * years_of_birth
