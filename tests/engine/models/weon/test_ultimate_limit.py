import numpy as np
import pytest
from scipy import linalg, optimize, stats

from lifespanlab.engine.models.weon.ultimate_limit import (
    NoLimit,
    Pool,
    Resampled,
    Ultimate,
    block_counts,
    fit_ultimate,
    refit_limits,
    resampled,
    variance_kept,
)
from validation._mortality import TRUE_LIMIT, simulated_pool

RNG = np.random.default_rng(1)
BETA2 = RNG.uniform(-0.004, -0.0003, 300)
POOL = Pool(np.arange(300.0), BETA2, 124 + 183 * np.exp(BETA2 / 4e-4) + RNG.normal(0, 2, 300), 110)


def test_pooled_fit_matches_scipy_and_its_bootstrap_has_the_right_spread():
    best, covariance = optimize.curve_fit(lambda x, a, b, c: a + b * np.exp(x / c), BETA2, POOL.omega, [120, 150, 5e-4])
    fit = fit_ultimate(POOL)
    assert [fit.limit, fit.amplitude, fit.decay] == pytest.approx(best, rel=1e-3)
    assert fit.r_squared == pytest.approx(np.corrcoef(fit.at(BETA2), POOL.omega)[0, 1] ** 2)
    error, _, _ = resampled(POOL, 5, 400, 1).uncertainty(0.95)
    assert error == pytest.approx(np.sqrt(covariance[0, 0]), rel=0.25)


def test_a_batch_of_resamples_equals_fits_to_the_repeated_tables():
    pool = Pool(np.arange(300) // 3 * 1.0, POOL.beta2, POOL.omega)
    counts = block_counts(100, 7, 5, seed=1)
    assert (counts.sum(axis=1) == 100).all()
    repeated = [Pool(*(np.repeat(v, row.repeat(3)) for v in (pool.years, pool.beta2, pool.omega))) for row in counts]
    assert refit_limits(pool, counts) == pytest.approx([fit_ultimate(each).limit for each in repeated], abs=0.002)


@pytest.mark.parametrize(
    ("omega", "failure"),
    [
        (150 + 5000 * BETA2, NoLimit.ON_BOUNDARY),
        (np.where(BETA2.max() == BETA2, 150.0, 120), NoLimit.ON_BOUNDARY),
        (150 - 30 * np.exp(BETA2 / 1e-3), NoLimit.NOT_FALLING),
        (105 + 60 * np.exp(BETA2 / 2e-3), NoLimit.BELOW_OLDEST),
    ],
)
def test_a_fit_that_does_not_level_off_sensibly_gives_no_limit(omega, failure):
    fit = fit_ultimate(Pool(POOL.years, BETA2, omega, 110))
    assert np.isnan(fit.limit) and fit.failure is failure


def test_eight_tables_are_needed_and_three_blocks_for_an_interval():
    assert fit_ultimate(POOL.between(1, 7)).failure is NoLimit.TOO_FEW_TABLES
    assert not fit_ultimate(POOL.between(1, 8)).failure
    assert [len(resampled(POOL.between(1, last), 10, 50, 1).limits) for last in (29, 30)] == [0, 50]
    every_fifth = Pool(5 * POOL.years, POOL.beta2, POOL.omega)
    assert resampled(every_fifth, 10, 50, 1).blocks == 150


def test_the_variance_that_blocks_keep_is_that_of_an_autoregression():
    correlations = linalg.toeplitz(0.8 ** np.arange(10))
    assert variance_kept(0.8, 10) == pytest.approx(correlations.sum() / 10 / (1.8 / 0.2))


def test_normal_resamples_give_students_interval():
    limits = 124 + stats.norm.ppf((np.arange(4000) + 0.5) / 4000)
    error, *ends = Resampled(Ultimate(124), limits, POOL, blocks=5, variance_kept=0.5).uncertainty(0.9)
    assert ends == pytest.approx(stats.t.interval(0.9, 4, 124, np.sqrt(2.5)), abs=0.01)
    assert error == pytest.approx(np.sqrt(2.5), rel=0.01)


def test_a_loose_limit_is_not_stable():
    def stable(spread, failures):
        limits = np.append(124 + np.linspace(-spread, spread, 100 - failures), [np.nan] * failures)
        return Resampled(Ultimate(124), limits, POOL, blocks=1000).stable

    assert [stable(14, 0), stable(16, 0), stable(1, 24), stable(1, 25)] == [True, False, True, False]
    assert np.isnan(Resampled(Ultimate(124), np.array([123, 124, 125, np.nan]), POOL, 9).uncertainty(0.95)).all()


@pytest.mark.slow
def test_the_interval_covers_when_neighbouring_years_are_alike():
    limits = [resampled(simulated_pool(seed, 0.8), 10, 100, 1).uncertainty(0.95) for seed in range(150)]
    assert 0.89 <= np.mean([lower < TRUE_LIMIT < upper for _, lower, upper in limits]) <= 0.99


def test_resamples_fail_exactly_where_the_fit_is_on_its_boundary():
    beta2 = np.linspace(-1, 0, 400)
    for log_decay, inside in ((-6.1, False), (-5.95, True), (2.95, True), (3.1, False)):
        pool = Pool(np.arange(400.0), beta2, 124 + 50 * np.exp(beta2 / np.exp(log_decay)))
        limits = [fit_ultimate(pool).limit, *refit_limits(pool, np.ones((1, 400)))]
        assert limits == pytest.approx([124 if inside else np.nan] * 2, abs=0.1, nan_ok=True)
