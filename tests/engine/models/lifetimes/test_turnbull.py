import numpy as np
import pytest
from scipy import optimize, stats

from lifespanlab.engine.models.lifetimes.likelihood import Observations
from lifespanlab.engine.models.lifetimes.turnbull import turnbull

INF = np.inf


def test_turnbull_is_kaplan_meier_under_right_censoring():
    rng = np.random.default_rng(2)
    lives, limits = rng.exponential(size=80), rng.exponential(2, size=80)
    seen, dead = np.minimum(lives, limits), lives <= limits
    curve = turnbull(Observations.of(seen, np.where(dead, seen, INF)))
    expected = stats.ecdf(stats.CensoredData.right_censored(seen, ~dead)).sf
    deaths = curve.starts == curve.ends
    assert not curve.failure
    assert (1 - np.cumsum(curve.masses))[deaths] == pytest.approx(expected.evaluate(curve.ends[deaths]), abs=1e-5)


def test_turnbull_maximises_the_doubly_truncated_likelihood():
    rng = np.random.default_rng(3)
    ages = np.sort(rng.uniform(0, 4, 30))
    starts, ends = np.maximum(ages - rng.uniform(0, 2, 30), 0), ages + rng.uniform(0, 2, 30)
    inside = (ages >= starts[:, None]) & (ages <= ends[:, None])
    best = optimize.minimize(lambda logs: np.log(inside @ np.exp(logs)).sum() - logs.sum(), np.zeros(30), tol=1e-10)
    curve = turnbull(Observations.of(ages, None, np.column_stack([starts, ends, np.full((30, 2), INF)])))
    assert curve.masses == pytest.approx(np.exp(best.x) / np.exp(best.x).sum(), abs=1e-5)


def test_turnbull_says_why_when_no_maximum_exists():
    windows = np.array([[0, 2, INF, INF], [0, 2, INF, INF], [3, 5, INF, INF]])
    assert turnbull(Observations.of(np.array([0.5, 1.5, 4.0]), None, windows)).failure == "unlinked"
