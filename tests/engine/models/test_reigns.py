from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from lifespanlab.engine.models.forecasts.history import History
from lifespanlab.engine.models.laws.catalogue import GOMPERTZ
from lifespanlab.engine.models.maximum_age.hazard import HazardPosterior
from lifespanlab.engine.models.reigns import Reigns
from validation.record import RISING, oldest_of, population

# The second holder reigns from 108 to 112, the third from 111 to 112.5, and the fourth is alive at 113.
HISTORY = History(
    np.array([1995, 1999, 2000.5, 2003.5]), np.array([109, 112, 112.5, 113]), np.array([108, 111, 110]), True
)


def law(rate, slope=0.0):
    return HazardPosterior(GOMPERTZ, np.array([[1 / rate, slope]]), np.ones(1))


@pytest.mark.parametrize(
    ("reigns", "deaths", "years"),
    [
        (Reigns.of(HISTORY), 2, 8.5),
        (Reigns.of(replace(HISTORY, living=False)), 3, 8.5),
        (Reigns.of(HISTORY.without(1)), 1, 4.5),
        (Reigns.of(HISTORY).in_years(2000, np.inf), 1, 3.5),
        (Reigns.of(HISTORY).at_ages(110, 112), 0, 5),
        (Reigns.of(HISTORY).at_ages(112, 114), 2, 1.5),
    ],
)
def test_deaths_and_years_watched_are_those_counted_by_hand(reigns, deaths, years):
    assert (reigns.deaths, reigns.years) == (deaths, years)


def test_expected_deaths_are_the_integral_of_the_hazard_below_110_too():
    spans = (108, 112), (111, 112.5), (110, 113)
    expected = sum(integrate.quad(lambda age: 0.7 * np.exp(0.05 * (age - 110)), *span)[0] for span in spans)
    assert Reigns.of(HISTORY).expected_deaths(law(0.7, 0.05)) == pytest.approx([expected])


@pytest.mark.parametrize("rate", [0.02, 0.25, 1.2])
def test_the_p_value_under_a_known_flat_hazard_is_poissons(rate):
    deaths = stats.poisson(8.5 * rate)
    assert Reigns.of(HISTORY).p_value(law(rate)) == pytest.approx(min(1, 2 * deaths.cdf(2), 2 * deaths.sf(1)))


@pytest.mark.slow
def test_the_oldest_of_a_whole_population_die_as_its_law_expects():
    rng = np.random.default_rng(1)
    worlds = [Reigns.of(oldest_of(*population(RISING, rng))) for _ in range(100)]
    deaths, expected = np.array([(each.deaths, each.expected_deaths(law(0.7175, 0.0349))[0]) for each in worlds]).T
    assert deaths.sum() == pytest.approx(expected.sum(), rel=0.04)
    assert np.std((deaths - expected) / np.sqrt(expected)) == pytest.approx(1, abs=0.2)
