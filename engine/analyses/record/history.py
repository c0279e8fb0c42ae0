"""The observed age process."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from lifespanlab.engine.datasets.dates import age_between, decimal_year
from lifespanlab.engine.datasets.holders import calment_position, holders_through
from lifespanlab.engine.datasets.people import Titleholders
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError

FEWEST_TRANSITIONS = 5


@dataclass(frozen=True, eq=False)
class History:
    """Holder i was last seen at `ends[i]`, aged `ages[i]`, and was succeeded by someone aged `successors[i]`.

    Every holder but the last has died; the last has too unless `living`. The life of the holder at position `struck`
    is left out of the likelihood, though what that reign shows of everyone else stays in.
    """

    ends: Array
    ages: Array
    successors: Array
    living: bool
    struck: int | None = None

    @cached_property
    def _content(self) -> tuple[object, ...]:
        return self.ends.tobytes(), self.ages.tobytes(), self.successors.tobytes(), self.living, self.struck

    def __eq__(self, other: object) -> bool:
        """By content, so that the work done on an earlier day is found again when the list's end moves."""
        return isinstance(other, History) and self._content == other._content

    def __hash__(self) -> int:
        return hash(self._content)

    @property
    def transitions(self) -> int:
        return len(self.successors)

    @property
    def born(self) -> Array:
        return self.ends - self.ages

    @property
    def deaths(self) -> int:
        return len(self.ends) - self.living

    @property
    def mean_reign(self) -> float:
        return float((self.ends[self.deaths - 1] - self.ends[0]) / (self.deaths - 1))

    def years_to(self, last: int) -> Array:
        """Whole years that cover the history, and go on to `last` if that is later."""
        return np.arange(np.floor(self.ends[0]), max(last, np.ceil(self.ends[-1])) + 1)

    def holder_at(self, time: float) -> int:
        return min(int(np.searchsorted(self.ends, time, side="right")), len(self.ends) - 1)

    def until(self, time: float) -> "History":
        """What was known at an earlier time."""
        if time >= self.ends[-1]:
            return self
        holder = self.holder_at(time)
        ends, ages = np.append(self.ends[:holder], time), np.append(self.ages[:holder], time - self.born[holder])
        return History(ends, ages, self.successors[:holder], True)

    def age_at(self, times: Array) -> Array:
        holder = np.minimum(np.searchsorted(self.ends, times, side="right"), len(self.ends) - 1)
        return times - self.born[holder]

    def saw_tooth(self) -> tuple[Array, Array]:
        times = np.repeat(self.ends, 2)[:-1]
        return times, np.column_stack([self.ages, np.append(self.successors, np.nan)]).ravel()[:-1]


@lru_cache(maxsize=16)
def observed(dataset: Titleholders, through: date | None) -> tuple[pd.DataFrame, History]:
    if dataset.faults:
        more = f" There are {len(dataset.faults) - 3} more such rows." if len(dataset.faults) > 3 else ""
        raise InputError(" ".join(dataset.faults[:3]) + more)
    people = holders_through(dataset, through)
    if len(people) <= FEWEST_TRANSITIONS:
        raise InputError(
            f"{dataset.label} has {max(len(people) - 1, 0)} changes of title"
            f"{f' through {through}' if through else ''}; "
            f"the fit needs at least {FEWEST_TRANSITIONS}."
        )
    born, until = people["born"].to_numpy(), people["until"].to_numpy()
    successors = age_between(born[1:], until[:-1])
    return people, History(decimal_year(until), people["age"].to_numpy(), successors, bool(people["living"].iloc[-1]))


@lru_cache(maxsize=16)
def without_calment(dataset: Titleholders, through: date | None) -> History:
    people, history = observed(dataset, through)
    position = calment_position(people)
    return history if position is None else replace(history, struck=position)
