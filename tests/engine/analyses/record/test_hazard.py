import numpy as np
import pytest
from scipy import stats

from lifespanlab.engine.analyses.record import hazard
from lifespanlab.engine.analyses.record.definition import RECORD
from lifespanlab.engine.analyses.record.settings import RecordSettings
from lifespanlab.engine.models.reigns import Reigns
from lifespanlab.engine.workspace.workspace import Workspace


def section(**settings):
    workspace = Workspace().with_settings("record", settings)
    return hazard.hazard_in_reigns(workspace.inputs("record"), workspace.settings("record"))


def test_the_reigns_to_august_2025_give_the_recomputed_hazard():
    part = section(through="2025-08-21")
    expected = {"deaths": 68, "years": 69.826, "hazard": 0.9738, "hazard_since@2000": 1.4043, "deaths_since@2000": 36}
    expected |= {"expected_flat": 51.2, "expected_rising": 58.4}
    assert {name: part.named[f"reigns.{name}"].estimate for name in expected} == pytest.approx(expected, rel=2e-3)
    rate = part.named["reigns.hazard"]
    assert [rate.lower, rate.upper] == pytest.approx(stats.chi2.ppf([0.025, 0.975], [136, 138]) / 2 / 69.826, rel=1e-3)
    assert (
        "36 titleholders died in 25.6 years" in part.findings[0] and "chosen after seeing the data" in part.findings[0]
    )


def test_the_groups_of_age_the_periods_and_the_figure_add_up_to_the_whole():
    part = section()
    table = part.tables[0].frame.set_index("Reigns").iloc[:, :4]
    whole = table.loc["All reigns"].to_numpy()
    assert table[table.index.str.startswith("Ages")].sum().to_numpy() == pytest.approx(whole)
    assert table.loc[["Before 2000", "Since 2000"]].sum().to_numpy() == pytest.approx(whole)
    assert [line.y[-1] for line in part.figures[1].layers] == pytest.approx(whole[1:])


def test_without_calment_her_reign_is_not_watched():
    whole, part = section().named, section(include_calment=False)
    assert part.named["reigns.deaths"].estimate == whole["reigns.deaths"].estimate - 1
    assert whole["reigns.years"].estimate - part.named["reigns.years"].estimate == pytest.approx(9.56, abs=0.01)


@pytest.mark.parametrize(("through", "recent"), [("1995-01-01", False), ("2000-06-01", True)])
def test_a_list_cut_early_says_only_what_it_has_seen(through, recent):
    part = section(through=through)
    assert ("reigns.hazard_since@2000" in part.named) == recent == bool(part.findings)
    assert np.isfinite(part.tables[0].frame.iloc[:, 1:].to_numpy(float)).all()


@pytest.mark.parametrize(
    ("deaths", "conclusion"),
    [
        (40, "Both are too high"),
        (62, "The rising hazard is too high"),
        (80, "Neither is rejected"),
        (100, "The flat hazard is too low"),
        (130, "Both are too low"),
    ],
)
def test_a_hazard_is_faulted_only_where_the_deaths_reject_it(deaths, conclusion):
    # 100 years watched at 115, in which the flat hazard expects 73 deaths and the rising one 87.
    reigns = Reigns(np.zeros(200), np.full(200, 115.0), np.full(200, 115.5), np.arange(200) < deaths)
    assert hazard.finding(reigns, "Here").endswith(f"{conclusion} at the 5% level.")


@pytest.mark.parametrize(("included", "told"), [(True, "their reigns, 68"), (False, "but Calment's, 67")])
def test_the_summary_tells_of_the_reigns(included, told):
    found = RECORD.summary_among(Workspace().inputs("record"), RecordSettings(include_calment=included), True)
    assert f"{told} titleholders died" in found.findings[-1]
