"""Dates, settings, running and the public interface."""

import ast
import json
import re
import subprocess
import sys
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifespanlab import engine
from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.datasets.dates import age_between, date_at, day_number, decimal_year
from lifespanlab.engine.framework.analysis import Analysis, Section
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import Cancelled, Progress, watched_by
from lifespanlab.engine.framework.results import Part, Pending
from lifespanlab.engine.framework.settings import Spec, changed, specs
from lifespanlab.engine.workspace.workspace import Workspace
from support import ROOT


@given(st.dates(date(1750, 1, 1), date(1950, 1, 1)), st.dates(date(1951, 1, 1), date(2100, 1, 1)))
def test_age_is_completed_years_plus_days(born, day):
    def birthday(year):
        return date.fromordinal(date(year, born.month, 1).toordinal() + born.day - 1)

    year = day.year - (birthday(day.year) > day)
    assert age_between(day_number(born), day_number(day)) == year - born.year + (day - birthday(year)).days / 365.25
    assert date_at(decimal_year(day_number(day))) == day


@pytest.mark.parametrize("analysis", ANALYSES)
def test_every_setting_has_help_and_survives_as_text(analysis):
    defaults = ANALYSES[analysis].settings()
    for name, spec in specs(defaults).items():
        assert spec.label and spec.help and spec.group
        assert spec.parse(spec.format(getattr(defaults, name))) == getattr(defaults, name)


@given(st.lists(st.text('ab ,"é=', min_size=1).map(lambda text: " ".join(text.split())).filter(bool), min_size=1))
def test_names_with_commas_and_quotes_survive_as_text(names):
    spec = Spec("names", "Names", "")
    assert spec.parse(spec.format(tuple(names))) == tuple(names)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("level", "95", "from 0.5 to 0.999"),
        ("level", "nan", "a number"),
        ("through", "1/2/2000", "YYYY-MM-DD"),
        ("treshold", "1", "Did you mean threshold"),
    ],
)
def test_a_bad_setting_is_explained(key, value, message):
    with pytest.raises(InputError, match=message):
        changed(ANALYSES["evt"].settings(), {key: value})


def test_a_setting_recomputes_only_the_sections_that_read_it():
    before, after = (Workspace().with_settings("record", {"frozen_year": year}).run("record") for year in (1980, 1990))
    assert [title for title, part in after.sections.items() if part is not before.sections[title]] == ["Reigns"]


def test_a_verdict_follows_the_first_result_and_takes_its_place_in_the_finding():
    def saying(title, *findings, **details):
        return Section(title, lambda *_: Part(list(findings)), **details)

    sections = saying("Quick"), saying("Costly", on_demand=True), saying("Other")
    summary, verdict = saying("Summary", "Before.", Pending("Testing."), "After."), saying("Verdict", "No limit.")
    analysis = Analysis("toy", "Toy", object, (), summary, sections, verdict)
    stages = list(analysis.stages(Inputs(()), None, everything=False))
    assert [(each.findings[1], list(each.sections)) for each in stages] == [
        ("Testing.", ["Quick"]),
        ("No limit.", ["Quick"]),
        ("No limit.", ["Quick", "Other"]),
    ]
    for title in ("Costly", "Other"):
        assert [list(each.sections) for each in analysis.stages(Inputs(()), None, title)][:2] == [[], [title]]
    *_, whole = analysis.stages(Inputs(()), None)
    assert (whole.findings, len(whole.sections)) == (["Before.", "No limit.", "After."], 3)


def test_cancelling_stops_an_analysis():
    progress = Progress(lambda fraction, status: progress.cancel() if status == "Bootstrap" else None)
    with watched_by(progress), pytest.raises(Cancelled):
        Workspace().with_settings("survival", {"bootstrap": 10_000}).run("survival")


@pytest.mark.slow
def test_the_engine_has_no_qt():
    for path in (ROOT / "engine").rglob("*.py"):
        imports = [
            node
            for node in ast.walk(ast.parse(path.read_text("utf-8")))
            if isinstance(node, ast.Import | ast.ImportFrom)
        ]
        assert not re.search(r"PySide|PyQt|pyqtgraph|\.gui|\.cli", " ".join(map(ast.unparse, imports))), path
    script = "import sys, lifespanlab.engine as e; e.run('evt'); sys.exit('PySide6' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.slow
def test_the_example_in_the_docs_runs(tmp_path, monkeypatch, capsys):
    example = re.search(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text("utf-8"), re.DOTALL)[1]
    monkeypatch.chdir(tmp_path)
    exec(example, {})
    assert len(example.splitlines()) <= 10
    assert "126.1" in capsys.readouterr().out and (tmp_path / "evt-results" / "results.csv").exists()


RELEASED = json.loads((ROOT / "tests" / "fixtures" / "released_names.json").read_text("utf-8"))


@pytest.mark.slow
@pytest.mark.parametrize("analysis", ANALYSES)
def test_released_names_are_all_still_there(analysis):
    bundled = analysis in Workspace().analyses_with_data()
    result = engine.run(analysis, () if bundled else ROOT / "tests" / "fixtures" / "version2.lifespan")
    assert not result.tables.keys() & result.figures.keys(), "a table and a figure would share a file"
    present = {
        "settings": specs(result.settings),
        "quantities": {name.partition("@")[0] for name in result.quantities},
        "tables": result.tables,
        "figures": result.figures,
        "columns": [f"{name}/{column}" for name, frame in result.tables.items() for column in frame.columns],
    }
    for group, names in RELEASED.get(analysis, {}).items():
        assert set(names.split()) <= {name.replace(" ", "_") for name in present[group]}


@pytest.mark.parametrize("name", ["record", "evt", "mrad", "weon"])
def test_compare_finds_the_work_of_the_other_tabs_again(name):
    workspace = Workspace()
    assert ANALYSES[name].share_of(workspace.inputs("compare")) == workspace.inputs(name)
