import numpy as np
import pytest
from scipy import stats

from lifespanlab.engine.models.laws.catalogue import EXPONENTIAL
from lifespanlab.engine.models.lifetimes.likelihood import Observations
from lifespanlab.engine.models.maximum_age.bundled_hazards import bundled_hazard
from lifespanlab.engine.models.maximum_age.distribution import Maximum
from lifespanlab.engine.models.maximum_age.hazard import HazardPosterior, flat_hazard, pareto_posterior


def known_rate(rate):
    return HazardPosterior(EXPONENTIAL, np.array([[1 / rate]]), np.ones(1))


def test_posterior_without_truncation_is_the_gamma_law():
    excess = np.random.default_rng(1).exponential(1.4, 40)
    posterior, exact = flat_hazard(Observations.of(excess)).posterior, stats.gamma(40, scale=1 / excess.sum())
    moments = [posterior.weights @ posterior.rates**power for power in (1, 2)]
    assert moments == pytest.approx([exact.moment(1), exact.moment(2)], rel=1e-4)


@pytest.mark.slow
def test_pareto_posterior_matches_a_plain_grid():
    excess = np.random.default_rng(2).exponential(1.4, 300)
    scales, shapes = np.meshgrid(np.geomspace(0.9, 2.2, 90), np.linspace(-0.35, 0.5, 120))
    logs = stats.genpareto.logpdf(excess[:, None, None], shapes, scale=scales).sum(axis=0)
    expected = np.average(stats.genpareto.sf(12, shapes, scale=scales), weights=np.exp(logs - logs.max()))
    posterior = pareto_posterior(Observations.of(excess))
    assert posterior.weights @ posterior.survival(np.array([12.0]))[:, 0] == pytest.approx(expected, rel=0.01)


def test_closed_form_matches_the_maximum_of_simulated_lives():
    maximum = Maximum(known_rate(0.7), np.array([500.0]), np.ones(1))
    highest = 110 + np.random.default_rng(3).exponential(1 / 0.7, (4000, 500)).max(axis=1)
    assert stats.kstest(highest, lambda ages: 1 - maximum.reach(ages)).pvalue > 0.01
    assert maximum.quantiles((0.5,))[0] == pytest.approx(np.median(highest), abs=0.08)


@pytest.mark.parametrize("seed", range(20))
def test_the_tabulated_chance_that_anyone_survives_is_the_plain_sum(seed):
    rng = np.random.default_rng(seed)
    # From whole people, mostly none, to a world's worth with a wide spread.
    counts = rng.lognormal(rng.uniform(-3, 16), rng.uniform(0, 3), rng.integers(1, 100)).round(0 if seed % 2 else 9)
    maximum, ages = Maximum(known_rate(0.7), counts, np.ones(1)), 110 + np.append(0, rng.uniform(0, 90, 500))
    assert maximum.reach(ages) == pytest.approx(maximum.chances(ages).estimate, rel=1e-7, abs=1e-300)


def test_nobody_survives_among_nobody():
    assert Maximum(known_rate(0.7), np.zeros(3), np.ones(1)).reach(np.array([110.0, 111, 200])).tolist() == [0, 0, 0]


def test_algorithm_1_agrees_with_quadrature_and_with_the_split_of_variance():
    rng, posterior = np.random.default_rng(4), bundled_hazard("flat").posterior
    maximum = Maximum(posterior, rng.lognormal(11, 0.5, 1000), 5 * posterior.rates)
    draws, ages = maximum.simulate(100_000, 3), np.arange(122.0, 138)
    assert maximum.reach(ages) == pytest.approx((draws[:, None] >= ages).mean(axis=0), abs=0.005)
    assert sum(maximum.variance_parts().values()) == pytest.approx(draws.var(), rel=0.02)


def test_variance_due_to_the_population_is_exact_for_few_people():
    one_rate = known_rate(0.5)
    # The highest of one and of three exponential lives has the mean 1 / rate and (1 + 1/2 + 1/3) / rate.
    parts = Maximum(one_rate, np.array([1.0, 3.0]), np.ones(1)).variance_parts()
    assert parts["population"] == pytest.approx(np.var([2, 2 * 11 / 6]))
