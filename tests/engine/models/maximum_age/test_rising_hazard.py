import numpy as np
import pytest
from scipy import integrate, stats

from lifespanlab.engine.models.lifetimes.likelihood import Observations
from lifespanlab.engine.models.maximum_age.bundled_hazards import ORIGINS, bundled_hazard
from lifespanlab.engine.models.maximum_age.distribution import Maximum
from lifespanlab.engine.models.maximum_age.hazard import rising_hazard
from lifespanlab.engine.models.maximum_age.supercentenarians import entrants_per_head
from validation.mrad import rising_rates


def gompertz(rate, slope):
    return stats.gompertz(rate / slope, scale=1 / slope)


def drawn_parameters(estimate, rng, size):
    """The log rate and the slope from their joint normal law, with the slope above zero."""
    errors = np.array([estimate.std_error / estimate.rate, estimate.slope_error])
    covariance = np.outer(errors, errors) * [[1, estimate.correlation], [estimate.correlation, 1]]
    logs, slopes = rng.multivariate_normal([np.log(estimate.rate), estimate.slope], covariance, size).T
    return np.exp(logs[slopes > 0]), slopes[slopes > 0]


@pytest.mark.parametrize(
    ("lives", "size", "from_age"),
    [
        (gompertz(0.6, 0.04), 600, 105.0),
        (gompertz(0.7, 0.05), 60, 110.0),
        (gompertz(0.5, 0.15), 3000, 107.0),
        # A hazard that falls, so that the estimate lies on its bound.
        (stats.genpareto(0.1, scale=1.3), 400, 110.0),
    ],
)
def test_the_posterior_matches_a_plain_grid(lives, size, from_age):
    excess, wait = lives.rvs(size, random_state=1), 110 - from_age
    fitted = rising_hazard(Observations.of(excess), from_age)
    reach = fitted.slope + 7 * fitted.slope_error
    slopes, rates = np.meshgrid(reach * (np.arange(150) + 0.5) / 150, np.geomspace(0.2, 1.6, 300))
    exposure = np.expm1(slopes[0, :, None] * excess).sum(axis=1) / slopes[0]
    logs = size * np.log(rates) + slopes * excess.sum() - rates * exposure
    weights, law = np.exp(logs - logs.max()), gompertz(rates, slopes)
    expected = np.average(np.exp(law.logsf(wait + 8) - law.logsf(wait)), weights=weights)
    posterior = fitted.posterior
    assert posterior.weights @ posterior.survival(np.array([8.0]))[:, 0] == pytest.approx(expected, rel=0.03)
    assert posterior.weights @ posterior.parameters[:, 1] == pytest.approx(
        np.average(slopes, weights=weights), rel=0.04
    )
    peak = np.unravel_index(logs.argmax(), logs.shape)
    assert fitted.rate == pytest.approx(rates[peak] * np.exp(wait * slopes[peak]), rel=0.01)


@pytest.mark.parametrize("origin", [None, 2000])
def test_the_bundled_figures_carry_level_and_slope_jointly(origin):
    estimate, rng = bundled_hazard("rising", origin), np.random.default_rng(2)
    ages = np.array([122.0, 124, 126])
    chances = 1 - gompertz(*drawn_parameters(estimate, rng, 100_000)).cdf(ages[:, None] - 110) ** 20_000
    ours = Maximum(estimate.posterior, np.array([20_000.0]), np.ones(len(estimate.posterior.weights))).chances(ages)
    assert ours.estimate == pytest.approx(chances.mean(axis=1), rel=0.02)
    assert ours.interval(0.95) == pytest.approx(np.quantile(chances, (0.025, 0.975), axis=1), rel=0.12)


def test_each_later_origin_knows_more_records():
    for hazard in ("flat", "rising"):
        assert (np.diff([bundled_hazard(hazard, origin).records for origin in ORIGINS]) > 0).all()
    assert bundled_hazard("rising", 2025).slope == bundled_hazard("rising").slope
    assert bundled_hazard("flat", 2025).rate == pytest.approx(bundled_hazard("flat").rate, abs=5e-4)


def test_the_maximum_matches_simulated_lives():
    estimate, rng = bundled_hazard("rising"), np.random.default_rng(3)
    rates, slopes = drawn_parameters(estimate, rng, 3000)
    highest = 110 + gompertz(1.2 * rates, slopes).rvs((400, len(rates)), random_state=rng).max(axis=0)
    maximum = Maximum(estimate.posterior.scaled(1.2), np.array([400.0]), np.ones(len(estimate.posterior.weights)))
    assert stats.kstest(highest, lambda ages: 1 - maximum.reach(ages)).pvalue > 0.01
    assert stats.ks_2samp(highest, maximum.simulate(20_000, 1)).pvalue > 0.01
    assert sum(maximum.variance_parts().values()) == pytest.approx(highest.var(), rel=0.08)


def test_equation_5_holds_for_either_hazard():
    flat, rising = bundled_hazard("flat"), bundled_hazard("rising")
    assert entrants_per_head(flat.point) == pytest.approx(5 * 0.733 / (1 - np.exp(-5 * 0.733)))
    years_lived = integrate.quad(gompertz(rising.rate, rising.slope).sf, 0, 5)[0]
    assert entrants_per_head(rising.point) == pytest.approx(5 / years_lived)


@pytest.mark.slow
def test_intervals_cover_in_simulated_worlds():
    assert min(rate.share for rate in rising_rates("3.5% a year, 1,100 records from 110", 40)) >= 0.85
