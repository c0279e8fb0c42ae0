import numpy as np
import pytest
from scipy import optimize, stats

from lifespanlab.engine.models.laws.catalogue import GOMPERTZ, PARETO
from lifespanlab.engine.models.lifetimes import limit
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes
from lifespanlab.engine.models.lifetimes.simulation import cells_like, resample
from validation.survival import FLAT, LIMITED, RISING, claims_limit, samples


def spread_out(law, count):
    """A sample without noise."""
    return 110 + law.ppf((np.arange(count) + 0.5) / count)


def test_the_law_with_a_given_limit_is_scipys_best():
    ages = np.random.default_rng(1).exponential(1.4, 300)
    best = optimize.minimize_scalar(lambda s: -stats.genpareto.logpdf(ages, -s / 15, scale=s).sum(), bounds=(1, 3)).x
    assert limit.pareto_ending_at(Observations.of(ages), 15) == pytest.approx([best, -best / 15], rel=1e-4)
    assert limit.pareto_ending_at(Observations.of(ages), ages.max()) is None


@pytest.mark.slow
def test_the_batch_in_cells_has_the_power_of_exact_refits_under_truncation():
    data, rng = next(samples(LIMITED, 1)).data, np.random.default_rng(2)
    theta = limit.pareto_ending_at(data, 20)
    exact = stats.norm.ppf([limit.rise_p(resample(PARETO, theta, data, rng)) for _ in range(150)])
    roots = limit.simulated_tests(data, theta, 1000, 1)[0]
    assert stats.ks_2samp(roots, exact).pvalue > 0.01
    assert roots.mean() == pytest.approx(exact.mean(), abs=0.2)
    assert limit.powers_against(data, 20, 1)[0] == np.mean(roots < stats.norm.ppf(0.05))


def test_cells_keep_two_windows_and_find_nothing_in_a_flat_hazard():
    data, theta = next(samples(FLAT, 1, threshold=105, size=1500)).data, np.array([1.4, 0.0])
    roots = limit.simulated_tests(data, theta, 600, 1)[0]
    assert np.mean(roots < -1.645) == pytest.approx(0.06, abs=0.025) and roots.std() == pytest.approx(1, abs=0.1)
    cells = cells_like(data, PARETO, theta)
    deaths = cells.draw(PARETO, theta, 200, np.random.default_rng(1)).deaths
    assert (deaths.sum(axis=1) == 1500).all()
    assert deaths[:, cells.starts > 4.9].sum() / 200 == pytest.approx((data.earliest > 5).sum(), rel=0.15)


@pytest.mark.slow
def test_a_hazard_that_rises_without_a_limit_is_not_called_a_limit():
    drawn = [each.data for each in samples(RISING, 25, threshold=105)]
    assert sum(limit.rise_p(data) < 0.05 for data in drawn) >= 22
    assert sum(map(claims_limit, drawn)) <= 1


@pytest.mark.slow
def test_a_narrow_rejection_of_gompertz_must_hold_among_gompertz_samples():
    def normal_p(data):
        gain = np.subtract(*(fit_lifetimes(law, data).log_likelihood for law in (PARETO, GOMPERTZ)))
        return stats.norm.sf(np.sqrt(2 * max(gain, 0)))

    drawn = (Observations.of(stats.gompertz(1).rvs(300, random_state=seed)) for seed in range(200))
    narrow = next(data for data in drawn if 0.035 < normal_p(data) < 0.05)
    assert 0.05 < limit.beyond_gompertz_p(narrow, 1) < 0.25


@pytest.mark.parametrize("law", [stats.gompertz(2, scale=4), stats.genpareto(0.2)])
def test_gompertz_stands_where_it_fits_better_or_the_pareto_has_no_end(law):
    assert limit.beyond_gompertz_p(Observations.of(spread_out(law, 500) - 110), 1) == 1


@pytest.mark.slow
def test_the_power_to_claim_is_how_often_the_verdict_claims_a_limit():
    law, rng = stats.genpareto(-0.19, scale=1.7), np.random.default_rng(1)
    drawn = [Observations.of(law.rvs(5200, random_state=rng)) for _ in range(60)]
    roots, claims = limit.simulated_tests(drawn[0], np.array([1.7, -0.19]), 500, 1)
    assert stats.binomtest(int(sum(map(claims_limit, drawn))), 60, claims.mean()).pvalue > 0.01
    assert 0.1 < claims.mean() < 0.9 and (roots < -1.645).all()
