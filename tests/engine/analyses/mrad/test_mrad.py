from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from lifespanlab.engine.analyses.mrad.anyone import Anyone
from lifespanlab.engine.analyses.mrad.cohorts import cohort_hazards
from lifespanlab.engine.analyses.mrad.maximum import Maximum
from lifespanlab.engine.analyses.mrad.mortality import AGES, log_hazards
from lifespanlab.engine.analyses.mrad.posterior import Posterior, pareto_posterior, rate_from
from lifespanlab.engine.analyses.mrad.projection import project
from lifespanlab.engine.analyses.mrad.shocks import fit_shocks
from lifespanlab.engine.analyses.mrad.straying import strayings
from lifespanlab.engine.datasets.populations import Grid, Populations
from lifespanlab.engine.framework import parallel
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.models.lifetimes.likelihood import Observations
from lifespanlab.engine.workspace.sources import open_file
from support import SHARED, analyse, bundled_dataset, csv_text, needs_shared

DATES = np.arange(2025, 2081, 5)


def trajectories(value, dates=DATES):
    rows = [(country, year, number, value) for country in (4, 8) for number in (1, 2) for year in dates]
    return csv_text("country_code,year,trajectory,indicator", *zip(*rows, strict=True))


def test_posterior_without_truncation_is_the_gamma_law():
    excess = np.random.default_rng(1).exponential(1.4, 40)
    posterior, exact = rate_from(Observations.of(excess)).posterior, stats.gamma(40, scale=1 / excess.sum())
    moments = [posterior.weights @ posterior.rates**power for power in (1, 2)]
    assert moments == pytest.approx([exact.moment(1), exact.moment(2)], rel=1e-4)


def test_pareto_posterior_matches_a_plain_grid():
    excess = np.random.default_rng(2).exponential(1.4, 300)
    scales, shapes = np.meshgrid(np.geomspace(0.9, 2.2, 90), np.linspace(-0.35, 0.5, 120))
    logs = stats.genpareto.logpdf(excess[:, None, None], shapes, scale=scales).sum(axis=0)
    expected = np.average(stats.genpareto.sf(12, shapes, scale=scales), weights=np.exp(logs - logs.max()))
    posterior = pareto_posterior(Observations.of(excess))
    assert posterior.weights @ posterior.survival(np.array([12.0]))[:, 0] == pytest.approx(expected, rel=0.01)


def test_closed_form_matches_the_maximum_of_simulated_lives():
    maximum = Maximum(Posterior(np.array([0.7]), np.zeros(1), np.ones(1)), np.array([500.0]), np.ones(1))
    highest = 110 + np.random.default_rng(3).exponential(1 / 0.7, (4000, 500)).max(axis=1)
    assert stats.kstest(highest, lambda ages: 1 - maximum.reach(ages)).pvalue > 0.01
    assert maximum.quantiles((0.5,))[0] == pytest.approx(np.median(highest), abs=0.08)


@pytest.mark.parametrize("seed", range(20))
def test_the_tabulated_chance_that_anyone_survives_is_the_plain_sum(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(1, 100)
    # From whole people, mostly none, to a world's worth with a wide spread.
    counts = rng.lognormal(rng.uniform(-3, 16), rng.uniform(0, 3), size).round(0 if seed % 2 else 9)
    weights, intensities = rng.dirichlet(np.ones(size)), np.append(0, np.exp(rng.uniform(-60, 6, 500)))
    plain = -np.expm1(-intensities[:, None] * counts) @ weights
    assert Anyone.among(counts, weights).chance(intensities) == pytest.approx(plain, rel=1e-7, abs=1e-300)


def test_nobody_survives_among_nobody():
    assert Anyone.among(np.zeros(3), np.full(3, 1 / 3)).chance(np.array([0, 1e-20, 50])).tolist() == [0, 0, 0]


def test_algorithm_1_agrees_with_quadrature_and_with_the_split_of_variance():
    rng, posterior = np.random.default_rng(4), rate_from(None).posterior
    maximum = Maximum(posterior, rng.lognormal(11, 0.5, 1000), 5 * posterior.rates)
    draws, ages = maximum.simulate(100_000, 3), np.arange(122.0, 138)
    assert maximum.reach(ages) == pytest.approx((draws[:, None] >= ages).mean(axis=0), abs=0.005)
    assert sum(maximum.variance_parts().values()) == pytest.approx(draws.var(), rel=0.02)


def test_the_papers_count_gives_its_table_2():
    result = analyse("mrad", trajectories(297_000 / (12 * 2 * 3.7613) / 1000))
    assert result["people_reaching_110"].estimate == pytest.approx(297_000, rel=0.01)
    assert [result[f"p_reach@{age}"].estimate for age in (126, 128, 130)] == pytest.approx(
        [0.888, 0.437, 0.132], abs=0.01
    )


def test_unit_and_hazard_factor():
    usual, halved = analyse("mrad", trajectories(3)), analyse("mrad", trajectories(3), hazard_factor=0.5)
    assert analyse("mrad", trajectories(3000), unit="people")["mrad"].estimate == usual["mrad"].estimate
    assert halved["mrad"].estimate - 110 == pytest.approx(2 * (usual["mrad"].estimate - 110), abs=0.01)
    assert any("unit is wrong" in warning for warning in analyse("mrad", trajectories(3000)).warnings)


def test_a_file_that_lacks_a_date_is_refused():
    with pytest.raises(InputError, match="no rows for 2075 and 2080"):
        analyse("mrad", trajectories(3, DATES[:-2]))


def test_variance_due_to_the_population_is_exact_for_few_people():
    one_rate = Posterior(np.array([0.5]), np.zeros(1), np.ones(1))
    # The highest of one and of three exponential lives has the mean 1 / rate and (1 + 1/2 + 1/3) / rate.
    parts = Maximum(one_rate, np.array([1.0, 3.0]), np.ones(1)).variance_parts()
    assert parts["population"] == pytest.approx(np.var([2, 2 * 11 / 6]))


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
    projection = project(dataset, ("Sweden",), 2020, 2100, 20, 1)
    assert projection.medium["Sweden"] == pytest.approx(2e6 * np.interp(110, fine, survival), rel=0.06)


def test_shifts_interpolate_and_move_life_expectancy_as_asked():
    women = strayings(bundled_dataset("wpp2024"), "Japan", 2020)[0]
    knots = women.gains[:, :50].T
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
        entrants.append(project(dataset, ("Japan", "Sweden", "France"), 2020, 2060, 50, 1).entrants)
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


def test_bundled_projection_is_seeded_and_warns_of_other_countries():
    first, again = (analyse("mrad", trajectories=100, countries=names) for names in ("Japan,Italy", "italy,japan"))
    assert first["mrad"].estimate == again["mrad"].estimate
    assert any("not measured in Italy" in warning for warning in first.warnings)
    people = first["people_reaching_110"]
    assert people.lower < first["people_reaching_110_medium"].estimate < people.upper


@needs_shared
def test_spread_of_life_expectancy_is_near_the_uns():
    result = analyse("mrad", *map(open_file, (SHARED / "data/wpp2019").iterdir()))
    for level in (80, 95):
        assert result[f"e0_width_ratio_{level}"].estimate == pytest.approx(1, abs=0.25)
        assert result[f"e0_width_within_25_percent_{level}"].estimate > 0.8
