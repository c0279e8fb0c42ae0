from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from lifespanlab.engine.analyses.compare.chances import ByTrend
from lifespanlab.engine.analyses.evt.models import fit_maxima
from lifespanlab.engine.analyses.evt.sample import sample_of
from lifespanlab.engine.analyses.mrad.forecast import forecast_of
from lifespanlab.engine.analyses.record.history import observed
from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.workspace.workspace import Workspace
from support import TITLEHOLDERS, analyse, csv_text, source

HISTORY = observed(source(TITLEHOLDERS).dataset, None)[1]
YEARS, AGE, RUNS = np.array([2033.0, 2040, 2050, 2060]), 122.45, 12_000


def test_gev_curve_matches_simulated_titleholders_who_change_at_the_stated_rate():
    workspace, rng, rate = Workspace(), np.random.default_rng(1), 0.9
    model = fit_maxima(sample_of(workspace.inputs("evt"), workspace.settings("evt")), "trend", "birth_year")
    theta, born = model.fit.theta, HISTORY.born[-1]
    start, slope = np.polyfit([0, 1], model.gev.location(theta, np.array([0.0, 1])), 1)[::-1]

    def law(births):
        return stats.genextreme(
            -theta[-1], start + slope * (np.floor(births) - model.first_year), model.gev.unit * theta[-2]
        )

    births = born + rng.exponential(1 / (rate * (1 + slope)), (RUNS, 130)).cumsum(axis=1)
    ages = law(births).rvs(random_state=rng)
    assert (np.abs(births + ages - 2080) < 20).sum() / RUNS / 40 == pytest.approx(rate, rel=0.02)
    own = law(born).isf(rng.random(RUNS) * law(born).sf(HISTORY.ages[-1]))
    first = np.where(own >= AGE, born, np.where(ages >= AGE, births, np.inf).min(axis=1)) + AGE
    simulated, trend = (first[:, None] <= YEARS).mean(axis=0), ByTrend(model, HISTORY, rate, 1)
    assert trend.by_year(AGE, YEARS)(0.95).estimate == pytest.approx(simulated, abs=0.02)
    by_age = [trend.by_age(np.array([AGE]), year)(0.95).estimate[0] for year in YEARS]
    assert by_age == pytest.approx(simulated, abs=0.02)


def test_mrad_curve_matches_simulated_supercentenarians():
    file = csv_text("year,trajectory,indicator", range(2025, 2081, 5), [1] * 12, [0.4] * 12)
    workspace, rng = Workspace().with_sources([source(file)]), np.random.default_rng(2)
    given, born = (workspace.inputs("mrad"), workspace.settings("mrad")), HISTORY.born[-1]
    first = []
    for rate in rng.normal(0.733, 0.024, RUNS):
        people = rng.poisson(30 * 400 * rate / (1 - np.exp(-5 * rate)))
        births = rng.uniform(born, born + 30, rng.binomial(people, np.exp(-rate * (AGE - 110))))
        own = HISTORY.ages[-1] + rng.exponential(1 / rate) >= AGE
        first.append(AGE + (born if own else births.min(initial=np.inf)))
    simulated = (np.array(first)[:, None] <= YEARS).mean(axis=0)
    forecast = forecast_of(*given, HISTORY)
    assert forecast.by_year(AGE, YEARS).estimate == pytest.approx(simulated, abs=0.02)
    by_age = [forecast.by_age(np.array([118, AGE]), year).estimate[1] for year in YEARS]
    assert by_age == pytest.approx(simulated, abs=0.02)
    # Those who passed an age and died before the start do not count.
    vacant = forecast_of(*given, replace(HISTORY, living=False))
    assert vacant.by_age(np.array([112.0]), HISTORY.ends[-1]).estimate == pytest.approx(0)


def summary(analysis, **settings):
    workspace = Workspace().with_settings(analysis, settings)
    return ANALYSES[analysis].summary.part(workspace.inputs(analysis), workspace.settings(analysis))


def test_it_follows_the_other_tabs():
    found = summary("compare", **{"record.entry_age": 60, "evt.exclude": "Calment", "weon.max_omega": 140}).named
    own_year = summary("record", entry_age=60).named["record_year"].estimate
    assert found["record.record_year"].estimate == pytest.approx(own_year, abs=0.03)
    assert found["limit.gev"].upper == summary("evt", exclude="Calment").named["gev.endpoint"].upper
    assert found["limit.weon"].estimate == summary("weon", max_omega=140).named["ultimate_limit"].estimate


def test_simulated_data_is_marked_wherever_it_appears():
    result = analyse("compare")
    assert sum("SIMULATED" in row for row in result.figures["forest"].categories) == 1
    assert "limit.gp_simulated" in result.quantities and "limit.gp_records" not in result.quantities
    assert "SIMULATED" in result.tables["methods"].set_index("Method").loc["Survival", "Population"]


def test_a_method_that_fails_leaves_the_others():
    result = analyse("compare", **{"survival.threshold": 129})
    assert any(warning.startswith("Survival analysis is left out") for warning in result.warnings)
    assert np.isfinite(result["record.record_year"].estimate)


def test_a_limit_with_no_estimate_is_named_when_left_out():
    result = analyse("compare", **{"weon.max_omega": 100})
    assert "Weon, life tables" not in result.figures["forest"].categories
    assert any(warning.startswith("'Weon, life tables' gives no estimate") for warning in result.warnings)


def test_the_warnings_of_each_tab_stand_beside_its_answer():
    result = analyse("compare", **{"record.ageing_rate": "free", "mrad.countries": "Italy", "mrad.trajectories": 50})
    warned = result.quantity_table().frame.set_index("quantity")["warning"]
    assert "Record holder: With the ageing rate free the fit degenerates" in warned["record.record_year"]
    assert "not measured in Italy" in warned["mrad.record_year"]
    assert "neither independent nor block maxima" in warned["limit.gev"]
    assert "simulated" in warned["limit.gp_simulated"] and "simulated" not in warned["mrad.record_year"]


def test_a_name_that_leaves_nobody_out_is_reported():
    found = summary("compare", **{"evt.exclude": "Calmnet,Knauss"})
    assert sum(each.text.startswith("'Calmnet' names no single titleholder") for each in found.cautions) == 1
    assert found.named["limit.gev"].estimate == summary("evt", exclude="Knauss").named["gev.endpoint"].estimate
