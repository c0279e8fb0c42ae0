"""The sampling error of a closed table, from deaths drawn again and fitted again as one batch."""

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.models.closure.laws import Curve
from lifespanlab.engine.models.closure.schedules import Schedules
from lifespanlab.engine.models.laws.poisson import Scatter

# The end of a 95% interval is then found to within 3% of its distance from the estimate.
SAMPLES = 2000


def _fitted_ages(table: Schedules, curve: Curve, last: int) -> Array:
    return table.between(np.max(curve.first_age), last) & (table.exposures[0] > 0)


def scatter_about(table: Schedules, curve: Curve, last: int) -> Scatter:
    """Of the deaths of one table about its law, at the fitted ages."""
    ages = _fitted_ages(table, curve, last)
    expected = table.exposures[0, ages] * curve.rates[0, table.ages[ages]]
    return Scatter.about(table.deaths[0, ages], expected, curve.parameter_count)


def redrawn(table: Schedules, curve: Curve, last: int, seed: int) -> Schedules:
    """Deaths with the observed mean, and φ times the Poisson variance at the fitted ages.

    Where the deaths scatter more than chance allows, φ is itself uncertain. Each sample then has its own, Pearson's
    statistic over a chi-squared draw, which widens the band as Student's t would.
    """
    rng, scatter = np.random.default_rng(seed), scatter_about(table, curve, last)
    dispersion = np.ones((SAMPLES, len(table.ages)))
    if scatter.dispersion > 1:
        dispersion[:, _fitted_ages(table, curve, last)] = scatter.pearson / rng.chisquare(scatter.degrees, (SAMPLES, 1))
    deaths = dispersion * rng.poisson(np.nan_to_num(table.deaths) / dispersion)
    return table.with_deaths(np.where(table.known, deaths, np.nan))
