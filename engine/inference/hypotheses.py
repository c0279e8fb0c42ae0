"""Likelihood-ratio tests, information criteria and a test of uniformity."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.arrays import Array, tails
from lifespanlab.engine.inference.fitting import Fit
from lifespanlab.engine.inference.verdicts import Verdict

_NEGLIGIBLE = 1e-6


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
    def verdict(self) -> Verdict:
        return Verdict(self.p)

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


def comparison_frame(fits: Mapping[str, Fit], tests: Mapping[str, tuple[str, RatioTest]]) -> pd.DataFrame:
    """One row a model. `tests` gives, by a model's title, the simpler model that it is tested against."""
    rows: list[Sequence[object]] = []
    for title, fit in fits.items():
        count, size = fit.parameter_count, fit.model.size
        value = fit.log_likelihood if fit.usable else np.nan
        simpler, test = tests.get(title, ("", RatioTest(np.nan, 1, size)))
        state = "did not converge" if not fit.converged else "on a boundary" if fit.on_bound.any() else "converged"
        criteria = 2 * count - 2 * value, count * np.log(size) - 2 * value
        rows.append((title, size, count, value, *criteria, simpler, test.statistic, test.p, state))
    columns = ["Model", "n", "Parameters", "Log-likelihood", "AIC", "BIC", "Against", "LRT", "p-value", "Fit"]
    return pd.DataFrame(rows, columns=columns)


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
