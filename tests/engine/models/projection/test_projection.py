from dataclasses import replace

import numpy as np
import pytest

from lifespanlab.engine.datasets.populations import Grid, Populations
from lifespanlab.engine.framework import parallel
from lifespanlab.engine.models.projection.cohorts import cohort_hazards
from lifespanlab.engine.models.projection.death_rates import AGES, log_hazards
from lifespanlab.engine.models.projection.mortality_uncertainty import fit_shocks, mortality_by_sex
from lifespanlab.engine.models.projection.simulation import project
from support import bundled_dataset


def kannisto(ages):
    return 1 / (1 + np.exp(11 - 0.1 * ages))


def test_a_stationary_population_sends_the_same_number_to_110_each_year():
    starts, times = np.arange(0.0, 101, 5), np.arange(1952.5, 2100, 5)
    fine = np.arange(0.005, 140, 0.01)
    survival = np.exp(-np.cumsum(kannisto(fine)) * 0.01)
    people = np.bincount(np.minimum(fine // 5, 20).astype(int), 1000 * survival * 0.01)
    rates = Grid(("Sweden",), times, starts, np.tile(kannisto(starts + 2.5), (1, len(times), 1)))
    counts = Grid(("Sweden",), np.array([2020.0]), starts, people[None, None])
    dataset = Populations("made up", {"popF": counts, "popM": counts, "mxF": rates, "mxM": rates})
    assert np.exp(log_hazards(dataset, "Sweden")[1][0, 0, 100:]) == pytest.approx(kannisto(AGES[100:]))
    projection = project(dataset, ("Sweden",), 2020, 80, 20, 1)
    assert projection.medium["Sweden"] == pytest.approx(2e6 * np.interp(110, fine, survival), rel=0.06)


def test_shifts_interpolate_and_move_life_expectancy_as_asked():
    women = mortality_by_sex(bundled_dataset("wpp2024"), "Japan", 2020)[0]
    knots = women.gains[:50]
    deviations = np.hstack([np.random.default_rng(2).normal(0, 30, (50, 40)), knots])
    at_knots = women.shifts(knots)[0]
    expected = [np.interp(row, gains, at_knots) for row, gains in zip(deviations, knots, strict=True)]
    assert women.shifts(deviations) == pytest.approx(np.array(expected), abs=1e-9)
    lower, medium, higher = women.expectancy(np.tile([-3.0, 0, 2], (50, 1)))
    assert medium - lower == pytest.approx(3, abs=0.05) and higher - medium == pytest.approx(2, abs=0.05)


def test_the_projection_does_not_depend_on_the_number_of_cores(monkeypatch):
    entrants = []
    for workers in (1, 4):
        monkeypatch.setattr(parallel, "_WORKERS", workers)
        dataset = replace(bundled_dataset("wpp2024"))  # a copy, so that nothing is found in a cache
        entrants.append(project(dataset, ("Japan", "Sweden", "France"), 2020, 40, 50, 1).entrants)
    assert np.array_equal(*entrants)


def test_series_for_cohort_hazards_matches_following_each_cohort():
    rng = np.random.default_rng(5)
    logs, pattern = np.log(kannisto(AGES)) - 0.01 * np.arange(40)[:, None], np.linspace(1.5, 0, len(AGES))
    shifts = rng.uniform(-3, 3, (3, 40))
    expected = np.zeros((3, 40))
    for cohort in range(40):
        for year in range(cohort + 1):
            ages = slice(109 - cohort + year, 111 - cohort + year)
            hazard = np.exp(logs[year, ages].mean() - pattern[ages].mean() * shifts[:, year])
            expected[:, cohort] += hazard * (0.5 if year == cohort else 1)
    assert cohort_hazards(logs, pattern, shifts.T) == pytest.approx(expected.T, abs=1e-3)


def test_variance_and_correlation_of_shocks_are_recovered():
    rng = np.random.default_rng(6)
    gains = 1 + np.sqrt(5) * (0.2 * rng.normal(size=(1, 1, 800)) + 0.3 * rng.normal(size=(13, 1, 800)))
    shocks = fit_shocks(5.0 * np.arange(800), np.cumsum(gains, axis=-1), 500, rng)
    assert (shocks.shared.mean(), shocks.own.mean()) == pytest.approx((0.04, 0.09), rel=0.12)
