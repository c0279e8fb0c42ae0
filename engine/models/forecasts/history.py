"""The succession of the world's oldest people, as every forecast sees it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lifespanlab.engine.datasets.dates import age_between, decimal_year
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived

# Nothing is fitted to a list with fewer changes of title.
FEWEST_TRANSITIONS = 5


@dataclass(frozen=True, eq=False)
class History:
    """Holder i was last seen at `ends[i]`, aged `ages[i]`, and was succeeded by someone aged `successors[i]`.

    Times are decimal years. Every holder but the last has died; the last has too unless `living`. The life of the
    holder at position `left_out` enters no likelihood, though what that reign shows of everyone else does.
    """

    ends: Array
    ages: Array
    successors: Array
    living: bool
    left_out: int | None = None

    @classmethod
    def of(cls, people: pd.DataFrame) -> "History":
        """From the rows of `datasets.holders.holders_through`."""
        born, until = people["born"].to_numpy(), people["until"].to_numpy()
        successors = age_between(born[1:], until[:-1])
        return cls(decimal_year(until), people["age"].to_numpy(), successors, bool(people["living"].iloc[-1]))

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

    def holder_at(self, times: Array | float) -> Array:
        """The position of whoever held the title."""
        return np.minimum(np.searchsorted(self.ends, times, side="right"), len(self.ends) - 1)

    def age_at(self, times: Array) -> Array:
        return times - self.born[self.holder_at(times)]

    @derived(of="self", keep=16)
    def until(self, time: float) -> "History":
        """What was known at an earlier time."""
        if time >= self.ends[-1]:
            return self
        holder = int(self.holder_at(time))
        ends, ages = np.append(self.ends[:holder], time), np.append(self.ages[:holder], time - self.born[holder])
        return History(ends, ages, self.successors[:holder], True)

    @derived(of="self", keep=1)
    def without(self, position: int | None) -> "History":
        return replace(self, left_out=position)

    def saw_tooth(self) -> tuple[Array, Array]:
        """The times and ages of the corners of the holder's age, which rises through a reign and drops at a death."""
        times = np.repeat(self.ends, 2)[:-1]
        return times, np.column_stack([self.ages, np.append(self.successors, np.nan)]).ravel()[:-1]
