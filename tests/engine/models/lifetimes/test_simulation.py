import numpy as np
import pytest

from lifespanlab.engine.models.laws.catalogue import EXPONENTIAL
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes
from lifespanlab.engine.models.lifetimes.simulation import cells_like


def test_cells_keep_the_censoring_the_late_entry_and_the_weights():
    rng = np.random.default_rng(3)
    entry = rng.uniform(0, 1, 2000)
    lives, followed = entry + rng.exponential(1.4, 2000), entry + rng.exponential(2, 2000)
    seen, windows = np.minimum(lives, followed), np.column_stack([entry, np.full((2000, 3), np.inf)])
    data = Observations.of(seen, np.where(lives < followed, seen, np.inf), windows, np.full(2000, 500.0))
    fit = fit_lifetimes(EXPONENTIAL, data)
    cells = cells_like(data, EXPONENTIAL, fit.theta)
    drawn = cells.draw(EXPONENTIAL, fit.theta, 300, rng)
    assert drawn.living.sum() / 300 / data.size == pytest.approx(np.mean(lives > followed), abs=0.02)
    scales = cells.fit(EXPONENTIAL, drawn, np.array([1.0]))["scale"]
    assert scales.mean() == pytest.approx(fit["scale"], rel=1e-3)
    assert scales.std() == pytest.approx(np.sqrt(fit.covariance[0, 0]), rel=0.12)


def test_completed_years_are_simulated_as_completed_years():
    data = Observations.of(np.arange(4.0), np.arange(1.0, 5), weights=np.array([80.0, 40, 20, 10]))
    assert np.diff(cells_like(data, EXPONENTIAL, np.array([1.4])).starts) == pytest.approx(1)


def test_nobody_is_followed_past_the_age_at_which_everyone_was_censored():
    lives = np.random.default_rng(4).exponential(1.4, 500)
    data = Observations.of(np.minimum(lives, 2.05), np.where(lives < 2.05, lives, np.inf))
    cells = cells_like(data, EXPONENTIAL, np.array([1.4]))
    deaths = cells.draw(EXPONENTIAL, np.array([1.4]), 20, np.random.default_rng(1)).deaths.sum(axis=0)
    assert (
        cells.starts[np.argmin(deaths > 0)] == pytest.approx(2.05, abs=0.14) and not deaths[cells.starts > 2.05].any()
    )


def test_cells_hold_both_windows_and_follow_the_usual_precision():
    windows = np.tile([1.0, 2, 4, 6], (3, 1))
    data = Observations(np.array([1.2, 1.0, 4.0]), np.array([1.2, 2.0, 5.0]), windows, np.array([10.0, 400, 100]))
    cells = cells_like(data, EXPONENTIAL, np.array([1.4]))
    assert cells.starts[cells.inside[0] > 0].tolist() == [1, 4, 5] and cells.sizes.tolist() == [510]
