"""Likelihood-ratio tests, information criteria and a test of uniformity."""

from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.arrays import Array, tails
from lifespanlab.engine.inference.fitting import Fit

# Every verdict uses this size. The setting `level` is only the coverage of intervals.
TEST_SIZE = 0.05
_NEGLIGIBLE = 1e-6


def simulated_p(observed: Array | float, simulated: Array) -> Array:
    """The observed sample counts as one more of the simulated, so that the test keeps its size."""
    at_least = len(simulated) - np.searchsorted(np.sort(simulated), observed)
    return (1 + at_least) / (1 + len(simulated))


@dataclass(frozen=True)
class RatioTest:
    """`on_boundary` means that the simpler model holds the one extra parameter at the edge of its range."""

    statistic: float
    degrees: int
    size: float
    on_boundary: bool = False

    @property
    def p(self) -> float:
        """On a boundary, the statistic is zero in half of all samples (Self and Liang, 1987)."""
        p = float(special.chdtrc(self.degrees, self.statistic))
        if self.on_boundary:
            return 1.0 if self.statistic < _NEGLIGIBLE else p / 2
        return p

    @property
    def known(self) -> bool:
        return not np.isnan(self.p)

    @property
    def rejects(self) -> bool:
        return self.p < TEST_SIZE

    @property
    def bic(self) -> float:
        """Raftery's (1995) convention: positive favours the simpler model."""
        return float(self.degrees * np.log(self.size) - self.statistic)


def ratio_test(simple: Fit, *parts: Fit, on_boundary: bool = False) -> RatioTest:
    """Test `simple` against a richer model, which may be separate fits to parts of the same data."""
    gain = sum(part.log_likelihood for part in parts) - simple.log_likelihood
    usable = simple.usable and all(part.usable for part in parts)
    degrees = sum(part.parameter_count for part in parts) - simple.parameter_count
    return RatioTest(max(2 * gain, 0.0) if usable else np.nan, degrees, simple.model.size, on_boundary)


def uniformity_p(scores: Array) -> float:
    """Kolmogorov-Smirnov p-value, with Stephens's small-sample correction."""
    count = len(scores)
    excess = np.sort(scores) - np.arange(count) / count
    distance = max(excess.max(), (1 / count - excess).max())
    return float(special.kolmogorov(distance * (np.sqrt(count) + 0.12 + 0.11 / np.sqrt(count))))


def rank_band(ranks: Array, count: float, level: float) -> tuple[Array, Array]:
    """Pointwise limits for the order statistics of a uniform sample."""
    lower, upper = (special.betaincinv(ranks, count + 1 - ranks, tail) for tail in tails(level))
    return lower, upper
