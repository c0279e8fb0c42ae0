"""Which settings outlive a change of data."""

import gzip

import pytest

from lifespanlab.engine import run
from lifespanlab.engine.workspace.project import save_project
from lifespanlab.engine.workspace.switching import outdated_settings
from lifespanlab.engine.workspace.workspace import Workspace
from support import ROOT, TITLEHOLDERS, source


def bundled_rows(name):
    return gzip.decompress((ROOT / "data" / name).read_bytes()).decode().splitlines()


def left_of(analysis, settings, text):
    before = Workspace().with_settings(analysis, settings)
    return {key: value for _, key, value, _ in outdated_settings(before, before.with_sources([source(text)]))}


@pytest.mark.parametrize(
    ("settings", "outdated"),
    [
        ({"to_year": 1995, "year": 1992}, {}),
        ({"to_year": 1960}, {"to_year": None}),
        ({"from_year": 1960, "year": 1970}, {"year": None}),
    ],
)
def test_years_are_kept_if_the_new_tables_have_them(settings, outdated):
    rows = bundled_rows("usa_females.txt.gz")
    nineties = [*rows[:3], *(row for row in rows if row.lstrip().startswith("199"))]
    assert left_of("weon", settings, "\n".join(nineties)) == outdated


@pytest.mark.slow
@pytest.mark.parametrize(
    ("countries", "outdated"),
    [("Japan", {}), ("all", {}), ("Japan,Italy", {"countries": ("Japan",)}), ("Italy", {"countries": ()})],
)
def test_countries_are_kept_one_by_one(countries, outdated):
    rows = [row for row in bundled_rows("wpp2024.csv.gz") if row.startswith(("name,", "France,", "Japan,"))]
    assert left_of("mrad", {"countries": countries, "trajectories": 100}, "\n".join(rows)) == outdated


@pytest.mark.slow
def test_a_project_run_with_another_file_warns_of_what_it_dropped(tmp_path):
    save_project(Workspace().with_settings("evt", {"exclude": "Calment,Tanaka"}), tmp_path / "a.lifespan")
    (tmp_path / "short.csv").write_text("".join(TITLEHOLDERS.splitlines(keepends=True)[:41]), "utf-8")
    result = run("evt", [tmp_path / "a.lifespan", tmp_path / "short.csv"])
    assert result.settings.exclude == ("Calment",) and any("no longer has Tanaka" in text for text in result.warnings)
