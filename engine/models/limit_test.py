"""The one form of a test for a limit to life: its statistic, its p-values and its power.

A limit makes the hazard rise, but a hazard can also rise for ever, as Gompertz's does. So there are two null
hypotheses. Rejecting a flat hazard finds a rise. Only rejecting the rising limitless laws as well claims a limit.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.hypotheses import TEST_SIZE
from lifespanlab.engine.inference.profile import critical_root


@dataclass(frozen=True)
class PowerCurve:
    """For each age in `limits`, `samples` data sets were simulated with a true limit at that age.

    `shares` holds the share of them in which the test rejected, or NaN where no such data could be simulated.
    """

    limits: Sequence[float] = ()
    shares: Sequence[float] = ()
    samples: int = 0

    def __iter__(self) -> Iterator[tuple[float, float]]:
        """Each limit whose power is known, with that power."""
        return ((limit, share) for limit, share in zip(self.limits, self.shares, strict=True) if np.isfinite(share))

    def __len__(self) -> int:
        return len(dict(iter(self)))

    @property
    def std_errors(self) -> Array:
        """The error of simulation, √(p (1 − p) / n), for a share p of n samples."""
        shares = np.array(self.shares)
        return np.sqrt(shares * (1 - shares) / self.samples)

    def interval(self, level: float) -> tuple[Array, Array]:
        """Wilson's (1927) interval: (p + z² / 2n ± z √(p (1 − p) / n + z² / 4n²)) / (1 + z² / n)."""
        z, n = critical_root(level), self.samples
        shrinkage = 1 + z**2 / n
        centre = (np.array(self.shares) + z**2 / (2 * n)) / shrinkage
        margin = z * np.hypot(self.std_errors, z / (2 * n)) / shrinkage
        return np.clip(centre - margin, 0, self.shares), np.clip(centre + margin, self.shares, 1)


@dataclass(frozen=True)
class LimitTest:
    """`p_rise` tests a flat hazard, and `p_limit` every limitless law. NaN means that the test could not be made.

    `power_to_find_rise` and `power_to_claim` say how often each of them rejects when there is a limit. A curve that
    was not simulated is empty.
    """

    statistic: float = np.nan
    p_limit: float = np.nan
    p_rise: float = np.nan
    power_to_claim: PowerCurve = PowerCurve()
    power_to_find_rise: PowerCurve = PowerCurve()

    @property
    def known(self) -> bool:
        return not np.isnan(self.p_limit)

    @property
    def claims_limit(self) -> bool:
        return bool(self.p_limit < TEST_SIZE)

    @property
    def only_rising(self) -> bool:
        """The hazard rises, but might do so for ever."""
        return bool(self.p_rise < TEST_SIZE) and not self.claims_limit
