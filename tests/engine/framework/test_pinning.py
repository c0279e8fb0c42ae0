import json
import math

import pytest

from lifespanlab.engine.framework.pinning import pinned_table, what_differs
from lifespanlab.engine.framework.series import series_of
from lifespanlab.engine.framework.wording import signed_change
from lifespanlab.engine.workspace.outputs import result_files
from lifespanlab.engine.workspace.project import load_project, save_project
from lifespanlab.engine.workspace.workspace import Workspace
from support import TITLEHOLDERS, source


def estimates(result):
    return pytest.approx({name: quantity.estimate for name, quantity in result.quantities.items()}, nan_ok=True)


def test_a_pin_keeps_its_own_numbers_and_leaves_the_live_ones_alone():
    plain, earlier = Workspace(), {"through": "2010-01-01"}
    result = plain.with_pin("record").with_settings("record", earlier).run("record")
    assert estimates(result).expected == estimates(plain.with_settings("record", earlier).run("record"))
    assert estimates(result.pinned).expected == estimates(plain.run("record"))
    row = pinned_table(result).frame.set_index("quantity").loc["n"]
    assert (row["pinned"], row["change"]) == (69, row["estimate"] - 69) and row["change"] < 0
    assert result.pinned_label == "Pinned: Data through = latest"


def test_exports_hold_both_results():
    result = Workspace().with_pin("record").with_settings("record", {"through": "2010-01-01"}).run("record")
    files = result_files(result, figure_data=True)
    described = json.loads(files["run.json"])
    assert (described["settings"]["through"], described["pinned"]["settings"]["through"]) == ("2010-01-01", "")
    assert "pinned.csv" in files and b"Pinned" in files["age_process.csv"]


@pytest.mark.slow
def test_a_pin_outlives_its_file_and_is_saved(tmp_path):
    own = source(TITLEHOLDERS, "short.csv", leave_out="2,3")
    workspace = Workspace().with_sources([own]).with_pin("record").without_source(own.key)
    save_project(workspace, tmp_path / "pinned.lifespan")
    result = load_project(tmp_path / "pinned.lifespan").run("record")
    assert (result["n"].estimate, result.pinned["n"].estimate, result.pinned_label) == (69, 67, "Pinned: short.csv")


def test_a_pin_that_cannot_be_fitted_does_not_stop_the_live_result():
    impossible = Workspace().with_settings("record", {"through": "1956-01-01"})
    result = impossible.with_pin("record").with_defaults("record").run("record")
    assert result["n"].estimate == 69 and result.change_from_pin(result["n"]) == ""


@pytest.mark.parametrize(
    ("before", "after", "unit", "text"),
    [
        (125.34, 120.36, "years", "−4.9"),
        (0.72, 0.55, "probability", "−17 points"),
        (2040.9, 2043.1, "calendar year", "+3"),
        (125.0, math.inf, "years", ""),
    ],
)
def test_a_change_agrees_with_the_two_numbers_as_shown(before, after, unit, text):
    assert signed_change(before, after, unit) == text


@pytest.mark.parametrize(
    ("live", "pinned", "names"),
    [
        ("8,973 French women past 105, 1978–2017", "862 French men past 105, 1983–2017", ("women", "men")),
        ("69 people in 1955–2026 (without Jeanne Calment)", "70 people in 1955–2026", ("without Jeanne Calment", "")),
        ("240 people past 110", "9,835 people past 105", ("past 110", "past 105")),
        ("French people past 110", "people past 110", ("French people", "people")),
        ("Sweden, females", "United States, males", ("Sweden, females", "United States, males")),
        ("69 titleholders", "68 titleholders", ("69 titleholders", "68 titleholders")),
    ],
)
def test_series_are_named_by_what_differs_between_the_subjects(live, pinned, names):
    assert what_differs(live, pinned) == names


def test_each_pinned_series_has_a_legend_entry_of_its_own():
    result = Workspace().with_pin("record").with_settings("record", {"level": 0.8}).run("record")
    names = {each.key: each.label for each in series_of(result.figures["age_process"])}
    assert names["Pinned: Observed"] == "Observed (Confidence level = 0.95)" and names["Observed"] == "Observed"
