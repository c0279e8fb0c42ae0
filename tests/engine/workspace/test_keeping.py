"""Projects, atomic writes and exported text."""

import errno
import json
import os
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.workspace.atomic import remove_drafts, write_files
from lifespanlab.engine.workspace.outputs import result_files, table_bytes
from lifespanlab.engine.workspace.project import FORMAT_VERSION, load_project, save_project
from lifespanlab.engine.workspace.workspace import Workspace
from support import ROOT, TITLEHOLDERS, source

VERSION_1 = ROOT / "tests" / "fixtures" / "version1.lifespan"


@pytest.mark.slow
def test_a_project_gives_the_same_numbers_back(tmp_path):
    workspace = Workspace().with_sources([source(TITLEHOLDERS, leave_out="2,3")])
    workspace = workspace.with_choice("weon", "Life tables", ["usa_total"])
    workspace = workspace.with_settings(
        "compare", {"evt.exclude": "Calment", "record.ageing_rate": 0.1 + 1e-12, "seed": 7}
    )
    save_project(workspace, tmp_path / "a.lifespan")
    again = load_project(tmp_path / "a.lifespan")
    assert all(again.settings(name) == workspace.settings(name) for name in ANALYSES)
    assert result_files(again.run("compare"), True) == result_files(workspace.run("compare"), True)


def test_a_project_of_format_1_opens_whole():
    workspace = load_project(VERSION_1)
    assert workspace.used("record")[0].dataset.people["name"].iloc[[0, -1]].tolist() == [
        "Jennie Howell",
        "Added holder",
    ]
    assert (workspace.settings("record").entry_age, workspace.settings("evt").exclude) == (30, ("Jeanne Calment",))
    assert [each.key for each in workspace.used("weon")] == ["usa_total"]


def test_a_project_of_format_2_keeps_its_pin():
    workspace = load_project(VERSION_1.with_stem("version2"))
    assert not workspace.settings("record").include_calment and workspace.settings("mrad").calibrate_through == 2011
    assert workspace.pins["record"].workspace.settings("record").include_calment


def test_a_project_of_format_3_keeps_its_marks_and_its_edits_to_figures():
    workspace = load_project(VERSION_1.with_stem("version3"))
    assert workspace.main_sources("closure")[0].options["mark.C"] == "deaths,female"
    figure = workspace.run("closure").figures["closure_rates"]
    assert (figure.title, figure.edits.greyscale, figure.edits.size.width_mm) == ("Mine", True, 85)


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(VERSION_1.parent.glob("*.lifespan")), ids=lambda path: path.stem)
def test_a_released_project_gives_the_numbers_that_it_was_saved_with(path):
    workspace, saved = load_project(path), json.loads(path.with_suffix(".json").read_text())
    # The release's value depended on the processor. The MRAD's tests hold its successor to that value.
    saved.get("mrad", {}).pop("people_reaching_110", None)
    for analysis, numbers in saved.items():
        result = workspace.run(analysis)
        assert {name: result[name].estimate for name in numbers} == pytest.approx(numbers, rel=1e-5)


def test_a_project_is_calibrated_on_its_own_copy_of_the_register(tmp_path):
    today = Workspace().source("deaths_at_110")
    rows = [row for row in today.content.splitlines(keepends=True) if b"Japan" not in row]
    earlier = replace(today, content=b"".join(rows))
    save_project(Workspace().with_edited(earlier), tmp_path / "earlier.lifespan")
    inputs = load_project(tmp_path / "earlier.lifespan").inputs("mrad")
    assert inputs.provenance[-1].sha256 == earlier.sha256 != today.sha256
    assert len(inputs.references[0].periods) == len(earlier.dataset.periods) < len(today.dataset.periods)


def test_newer_and_damaged_projects_are_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "new.lifespan", "w") as archive:
        archive.writestr("project.json", json.dumps({"format_version": FORMAT_VERSION + 1}))
    with pytest.raises(InputError, match="newer Lifespan Lab"):
        load_project(tmp_path / "new.lifespan")
    (tmp_path / "cut.lifespan").write_bytes(VERSION_1.read_bytes()[:-200])
    with pytest.raises(InputError, match="damaged, cut off"):
        load_project(tmp_path / "cut.lifespan")


@pytest.mark.parametrize(("owner", "step", "code"), [(os, "fsync", errno.ENOSPC), (Path, "replace", errno.EACCES)])
def test_a_full_disk_or_a_locked_file_leaves_every_old_file_whole(tmp_path, monkeypatch, owner, step, code):
    folder = tmp_path / "out"
    write_files({folder / "a": b"old", folder / "c": b"old"})
    real, calls = getattr(owner, step), []

    def failing_third(*arguments):
        calls.append(arguments)
        if len(calls) == 3:
            raise OSError(code, os.strerror(code))
        return real(*arguments)

    monkeypatch.setattr(owner, step, failing_third)
    with pytest.raises(InputError, match="c could not be written"):
        write_files({folder / name: b"new" for name in "abc"})
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == {"a": b"old", "c": b"old"}


def test_the_draft_of_a_killed_save_is_removed_but_not_that_of_a_running_one(tmp_path):
    script = (
        "import os, pathlib, sys; from lifespanlab.engine.workspace.atomic import write_file;"
        "os.fsync = lambda _: (print(flush=True), input()); write_file(pathlib.Path(sys.argv[1]), b'new')"
    )
    (target := tmp_path / "work.lifespan").write_bytes(b"old")
    (tmp_path / ".notes.part").touch()
    with subprocess.Popen(
        [sys.executable, "-c", script, target], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as save:
        save.stdout.readline()
        remove_drafts(tmp_path)
        drafts = list(tmp_path.glob("*-0.part"))
        save.kill()
    assert len(drafts) == 1 and drafts[0].exists() and target.read_bytes() == b"old"
    write_files({target: b"newer"})
    assert sorted(path.name for path in tmp_path.iterdir()) == [".notes.part", "work.lifespan"]


@pytest.mark.skipif(sys.platform == "win32", reason="making a link needs a privilege there")
@pytest.mark.parametrize("target", ["loop", "loop/results.csv"])
def test_a_link_that_leads_back_to_itself_is_an_input_error(tmp_path, target):
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(InputError, match="leads back to itself"):
        write_files({tmp_path / target: b""})


def test_text_never_becomes_a_formula_and_numbers_stay_numbers():
    content = table_bytes(
        pd.DataFrame({"=name": ["=1+1", "@x", "-2+3", "Brémont"], "value": [-1.5, 2, 3, float("inf")]})
    )
    assert content == "\ufeff'=name,value\n'=1+1,-1.5\n'@x,2\n'-2+3,3\nBrémont,inf\n".encode()


@pytest.mark.parametrize("columns", [["wide"], ["wide", "gaps", "whole", "nullable"]])
def test_numbers_are_written_as_pandas_writes_them(columns):
    rng = np.random.default_rng(1)
    wide = np.append(rng.normal(size=200) * 10.0 ** rng.integers(-30, 30, 200), [np.nan, np.inf, -np.inf, -0.0])
    frame = pd.DataFrame({"wide": wide, "gaps": np.nan, "whole": 7, "nullable": pd.array(wide, "Float64")})[columns]
    expected = frame.to_csv(index=False, float_format="%.12g", lineterminator="\n")
    assert table_bytes(frame).decode("utf-8-sig") == expected
    assert frame["wide"].dtype == float
