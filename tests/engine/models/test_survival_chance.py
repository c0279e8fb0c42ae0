import numpy as np
import pytest
from scipy import optimize, stats

from lifespanlab.engine.analyses.common.survival_settings import MODELS
from lifespanlab.engine.models.laws.catalogue import EXPONENTIAL, GOMPERTZ, PARETO
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes
from lifespanlab.engine.models.maximum_age.bundled_hazards import bundled_hazard
from lifespanlab.engine.models.survival_chance import chance_past_110, fitted_chance

CUT = stats.chi2.ppf(0.95, 1) / 2
SCIPY = {
    PARETO: lambda scale, shape: stats.genpareto(shape, scale=scale),
    GOMPERTZ: lambda scale, slope: stats.gompertz(1 / (scale * slope), scale=1 / slope),
}


def test_the_flat_chance_has_the_interval_of_its_rate():
    ages = np.random.default_rng(1).exponential(1.4, 200)

    def above_cut(rate):
        return 200 * np.log(rate * ages.mean()) - rate * ages.sum() + 200 + CUT

    rates = [optimize.brentq(above_cut, 1 / ages.mean(), far) for far in (5, 0.01)]
    found = fitted_chance(EXPONENTIAL, Observations.of(ages), 2, 5, 0.95)
    assert (found.estimate, found.lower, found.upper) == pytest.approx(np.exp(-3 * np.array([1 / ages.mean(), *rates])))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("law", "truth", "start", "end"),
    [
        (GOMPERTZ, (1.7, 0.2), 2, 5),
        (PARETO, (1.5, -0.05), 0, 10),
        # The interval reaches zero, and then the estimate does too: the fitted law ends before the later age.
        (PARETO, (1.5, -0.15), 1, 8.5),
        (PARETO, (1.5, -0.15), 1, 11),
    ],
)
def test_the_interval_spans_the_chances_of_all_likely_parameters_by_scipy(law, truth, start, end):
    ages = SCIPY[law](*truth).ppf((np.arange(200) + 0.5) / 200)
    data = Observations.of(ages)
    fit = fit_lifetimes(law, data)
    grid = np.reshape(np.meshgrid(*[np.linspace(-2.6, 2.6, 130)] * 2), (2, -1))
    thetas = fit.theta[:, None] + np.linalg.cholesky(fit.covariance) @ grid
    with np.errstate(all="ignore"):
        likely = SCIPY[law](*thetas).logpdf(ages[:, None]).sum(axis=0) >= fit.log_likelihood - CUT
    each, best = SCIPY[law](*thetas[:, likely]), SCIPY[law](*fit.theta)
    chances, found = each.sf(end) / each.sf(start), fitted_chance(law, data, start, end, 0.95)
    assert found.estimate == pytest.approx(best.sf(end) / best.sf(start), abs=1e-8)
    assert (found.lower, found.upper) == pytest.approx((chances.min(), chances.max()), rel=0.15, abs=1e-8)
    assert found.lower <= chances.min() and chances.max() <= found.upper and found.reliable


@pytest.mark.parametrize("law", MODELS.values(), ids=MODELS)
def test_every_law_has_an_interval_that_holds_those_of_the_laws_nested_in_it(law):
    data = Observations.of(SCIPY[GOMPERTZ](1.8, 0.05).ppf((np.arange(1500) + 0.5) / 1500))
    found, fit = fitted_chance(law, data, 2, 6, 0.95), fit_lifetimes(law, data)
    assert found.lower < found.estimate < found.upper
    for nested in law.nested:
        if fit_lifetimes(nested.law, data).log_likelihood > fit.log_likelihood - CUT:
            assert found.lower < fitted_chance(nested.law, data, 2, 6, 0.95).estimate < found.upper


def test_the_bundled_chances_follow_from_the_published_rate_and_the_slope():
    flat = chance_past_110(bundled_hazard("flat"), 112, 115, 0.95)
    rates = 0.733 + 0.024 * np.array([0, 1.96, -1.96])
    assert (flat.estimate, flat.lower, flat.upper) == pytest.approx(np.exp(-3 * rates), rel=0.003)
    hazard = bundled_hazard("rising")
    rising, law = chance_past_110(hazard, 112, 115, 0.95), SCIPY[GOMPERTZ](1 / hazard.rate, hazard.slope)
    assert rising.estimate == pytest.approx(law.sf(5) / law.sf(2)) and rising.lower < rising.estimate < rising.upper
