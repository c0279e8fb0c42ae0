import numpy as np
import pytest

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.workspace.workspace import Workspace
from support import analyse


def summary(analysis, **settings):
    workspace = Workspace().with_settings(analysis, settings)
    return ANALYSES[analysis].summary.part(workspace.inputs(analysis), workspace.settings(analysis))


@pytest.mark.slow
def test_it_follows_the_other_tabs():
    found = summary("compare", **{"record.entry_age": 60, "evt.exclude": "Calment", "weon.max_omega": 140}).named
    own_year = summary("record", entry_age=60).named["record_year"].estimate
    assert found["record.record_year"].estimate == pytest.approx(own_year, abs=0.03)
    assert found["limit.gev"].upper == summary("evt", exclude="Calment").named["gev.endpoint"].upper
    assert found["limit.weon"].estimate == summary("weon", max_omega=140).named["ultimate_limit"].estimate


@pytest.mark.slow
def test_simulated_data_is_marked_wherever_it_appears():
    result = analyse("compare")
    assert sum("SIMULATED" in row for row in result.figures["forest"].categories) == 1
    assert "limit.gp_simulated" in result.quantities and "limit.gp_records" not in result.quantities
    assert "SIMULATED" in result.tables["methods"].set_index("Method").loc["Survival", "Population"]


@pytest.mark.slow
def test_a_method_that_fails_leaves_the_others():
    result = analyse("compare", **{"survival.threshold": 129})
    assert any(warning.startswith("Survival analysis is left out") for warning in result.warnings)
    assert np.isfinite(result["record.record_year"].estimate)


def test_a_limit_with_no_estimate_is_named_when_left_out():
    result = analyse("compare", **{"weon.max_omega": 100})
    assert "Weon, life tables" not in result.figures["forest"].categories
    assert any(warning.startswith("'Weon, life tables' gives no estimate") for warning in result.warnings)


@pytest.mark.slow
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
