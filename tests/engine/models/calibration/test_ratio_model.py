import numpy as np
import pytest
from scipy import stats

from lifespanlab.engine.models.calibration import ratio_model
from lifespanlab.engine.models.calibration.ratio_model import BlockCounts, fit_ratios
from validation.mrad import world_rates

BLOCKS = np.arange(4, 10)


def cells(true_ratios, sizes, rng):
    names = np.repeat([f"country {at}" for at in range(len(sizes))], 6)
    projected = np.repeat(sizes, 6).astype(float)
    return BlockCounts(
        names, np.tile(BLOCKS, len(sizes)), rng.poisson(projected * np.repeat(true_ratios, 6)), projected
    )


def test_large_countries_keep_their_ratio_and_small_ones_borrow():
    rng = np.random.default_rng(1)
    truth = np.array([0.4, 0.5, 0.6, 0.7, 0.9, 0.6, 0.5, 0.7, 0.0])
    posterior = fit_ratios(cells(truth, [3000] * 8 + [0.3], rng), 2000, 1)
    large, empty, unknown = (posterior.log_ratios(f"country {at}")[:, BLOCKS[-1]] for at in (0, 8, 99))
    assert np.exp(large.mean()) == pytest.approx(0.4, rel=0.06)
    assert np.exp(unknown.mean()) == pytest.approx(stats.gmean(truth[:8]), rel=0.06)
    assert unknown.mean() - 0.25 < empty.mean() < unknown.mean()
    # With eight ratios known exactly, a ninth has the variance τ² (1 + 1/8), averaged over the posterior of τ.
    tau = np.linspace(0.01, 2, 400)
    density = tau**-7 * np.exp(-4 * np.log(truth[:8]).var() / tau**2) * stats.halfnorm.pdf(tau, scale=0.4)
    assert unknown.std() == pytest.approx(np.sqrt(9 / 8 * np.average(tau**2, weights=density)), rel=0.15)
    assert large.std() < 0.03


def test_draws_match_the_exact_posterior_of_a_single_count():
    one = BlockCounts(np.array(["a"]), np.array([9]), np.array([30.0]), np.array([60.0]))
    rng = np.random.default_rng(2)
    level, walk, own_walk, noise = np.abs(rng.normal(size=(4, 400_000))) * [[0.4], [0.1], [0.1], [0.2]]

    def normal(sd):
        return rng.normal(0, sd, 400_000)

    trend = normal(0.05)
    lasting = normal(0.7) + 2 * trend + normal(level) + normal(np.sqrt(2 * (walk**2 + own_walk**2)))
    later = lasting + 10 * trend + normal(np.sqrt(10 * (walk**2 + own_walk**2))) + normal(noise)
    now = lasting + normal(noise)
    weights = stats.poisson.pmf(30, 60 * np.exp(now))
    drawn = fit_ratios(one, 8000, 1).log_ratios("a")[:, [9, 19]]
    for ours, exact in zip(drawn.T, (now, later), strict=True):
        mean = np.average(exact, weights=weights)
        assert ours.mean() == pytest.approx(mean, abs=0.04)
        assert ours.std() == pytest.approx(np.sqrt(np.average((exact - mean) ** 2, weights=weights)), rel=0.1)


def test_evidence_is_the_normal_density():
    rng = np.random.default_rng(3)
    roots, observed = rng.normal(size=(3, 5, 5)), rng.normal(size=5)
    covariances = roots @ roots.transpose(0, 2, 1) + np.eye(5)
    expected = [stats.multivariate_normal.logpdf(observed, cov=each) + 2.5 * np.log(2 * np.pi) for each in covariances]
    assert ratio_model._log_evidence(covariances, observed) == pytest.approx(expected)


@pytest.mark.slow
def test_intervals_cover_in_simulated_worlds():
    shares = [rate.share for rate in world_rates("The errors wander", 40)]
    assert min(shares) >= 0.8
