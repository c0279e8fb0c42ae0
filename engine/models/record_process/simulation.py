"""An exact simulator of the process, from the marked Poisson process of section 1.1."""

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.models.forecasts.history import History
from lifespanlab.engine.models.record_process.process import Process

# Only the longest lives of each year of birth are drawn. That none of them is alive has a chance below 1e-10.
_LONGEST_LIVES = 60


def _lives(process: Process, first: float, last: float, rng: np.random.Generator) -> tuple[Array, Array]:
    """Births and deaths of those whose rank in their cohort, rate × survival, is below `_LONGEST_LIVES`."""
    born = np.sort(rng.uniform(first, last, rng.poisson(_LONGEST_LIVES * (last - first))))
    rank = _LONGEST_LIVES * (1 - rng.random(len(born)))
    cumulative = process.births.log_rate(born) - np.log(rank)
    born, cumulative = born[cumulative > 0], cumulative[cumulative > 0]
    return born, born + process.age_at(born, cumulative)


def _cohort_with(process: Process, time: float, log_alive: float) -> float:
    """The cohort that has exp(log_alive) people per year of birth still alive at a time."""
    ages = np.arange(260.0, process.births.entry_age - 1, -1)
    return time - float(np.interp(log_alive, np.maximum.accumulate(process.log_reaching(time - ages, ages)), ages))


def _succession(born: Array, died: Array, start: float, end: float) -> History:
    """A person holds the title if they outlive everyone born before them."""
    holder = (died >= np.maximum.accumulate(died)) & (died >= start)
    born, died = born[holder], died[holder]
    count = min(int(np.searchsorted(died, end, side="right")) + 1, len(died))
    ends = np.minimum(died[:count], end)
    return History(ends, ends - born[:count], ends[:-1] - born[1:count], bool(died[count - 1] > end))


def simulate(process: Process, start: float, end: float, rng: np.random.Generator) -> History:
    """The titleholders between two times."""
    born, died = _lives(process, _cohort_with(process, start, -20), _cohort_with(process, end, 5), rng)
    return _succession(born, died, start, end)


def simulate_future(process: Process, past: History, end: float, rng: np.random.Generator) -> History:
    """The titleholders from the end of `past`, beginning with its last."""
    first, now, age = past.born[-1], past.ends[-1], past.ages[-1]
    lifespan = process.age_at(first, process.cumulative_hazard(first, age) + rng.exponential())
    born, died = _lives(process, first, max(_cohort_with(process, end, 5), first + 5), rng)
    return _succession(np.append(first, born), np.append(first + lifespan if past.living else now, died), now, end)
