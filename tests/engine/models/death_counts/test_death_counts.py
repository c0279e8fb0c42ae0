"""The Poisson likelihood and the shares of deaths, each against SciPy."""

import numpy as np
from pytest import approx
from scipy import stats

from lifespanlab.engine.models.death_counts.death_rates import rates_in
from lifespanlab.engine.models.death_counts.exaggeration import mantel_haenszel
from lifespanlab.engine.models.death_counts.shares import Shares
from lifespanlab.engine.models.laws.poisson import deviance_residuals
from made_up_counts import YEARS, country
from support import numerical_gradient


def test_the_likelihood_is_poisson_with_its_true_gradient():
    deaths, exposures = country(rng=np.random.default_rng(2), size=2000)
    rates = rates_in(deaths, exposures, "female", 1960, 80)
    assert list(rates.ages) == list(range(80, 110)) and (rates.deaths == 0).any()

    def poisson(theta):
        g = np.exp(theta[0] + theta[1] * (rates.ages - 79.5))
        return stats.poisson.logpmf(rates.deaths, rates.exposures * g / (1 + theta[2] * g)).sum()

    theta = np.array([-2.7, 0.11, 0.6])
    assert rates.model.objective(theta)[1] == approx(numerical_gradient(poisson, theta), rel=1e-4)
    gompertz, beard = rates.fits["gompertz"], rates.fits["beard"]
    gain = 2 * (poisson(beard.theta) - poisson(gompertz.theta))
    assert rates.slowing_test.statistic == approx(gain / rates.dispersion(beard))
    saturated = stats.poisson.logpmf(rates.deaths, rates.deaths).sum()
    residuals = deviance_residuals(rates.deaths, rates.expected(beard))
    assert np.sum(residuals**2) == approx(2 * (saturated - poisson(beard.theta)))
    assert ((residuals > 0) == (rates.deaths > rates.expected(beard))).all()


def test_the_relative_ratio_compares_like_years():
    years = np.array([2000, 2001, 2002])
    own = Shares(years, np.array([2.0, 200, 900]), np.array([100.0, 1000, 1000]))
    standard = Shares(years[:2], np.array([10.0, 10]), np.array([1000.0, 100]))
    assert mantel_haenszel(own, standard).ratio == approx(2)
    found = mantel_haenszel(own, standard.subset(years[:2] == 2001))
    katz = stats.contingency.relative_risk(200, 1000, 10, 100).confidence_interval(0.9)
    assert found.ratio * np.exp(found.log_error * stats.norm.ppf([0.05, 0.95])) == approx(tuple(katz))
    exact = stats.binomtest(1102, 1122, 1.25 * 2100 / (1.25 * 2100 + 1100), "greater").pvalue
    assert own.excess_over(standard, 1.25) == approx(exact, rel=1e-6, abs=0)


def test_decades_stand_at_their_mean_year_and_break_at_a_gap():
    shares = Shares(
        np.array([1950, 1951, 1960, 1970, 1989]), np.array([1.0, 5, 3, 0, 4]), np.array([10, 20, 30, 5, 16])
    )
    years, values = shares.by_decade(5).course()
    np.testing.assert_array_equal([years, values], [[1950.5, 1960, np.nan, 1989], [0.2, 0.1, np.nan, 0.25]])


def test_no_multiple_is_given_where_either_side_has_nobody():
    some, none = (Shares(YEARS[:1], np.array([count]), np.array([50.0])) for count in (3.0, 0.0))
    assert np.isnan([mantel_haenszel(*pair).ratio for pair in ((some, none), (none, some))]).all()
