import csv
import json
import re
import shlex
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pypdf
import pytest
from PySide6.QtGui import QImage

from lifespanlab.cli.main import main
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.workspace.opening import command_line
from lifespanlab.engine.workspace.outputs import result_files
from lifespanlab.engine.workspace.sources import open_file
from lifespanlab.engine.workspace.workspace import Workspace
from lifespanlab.gui.shell import system
from made_up_counts import YEARS, hmd_text, with_highest_ages
from support import TITLEHOLDERS


@pytest.fixture
def holders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "my list.csv"
    path.write_text(TITLEHOLDERS.replace("Jeanne Calment", "=<b>Calment</b>"), "utf-8")
    return path


@pytest.mark.slow
def test_run_needs_no_display_and_writes_everything(holders, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    command = [
        sys.executable,
        "-m",
        "lifespanlab",
        "run",
        "record",
        "--set",
        "seed=3",
        holders.name,
        "--out",
        "out",
    ]
    subprocess.run(command, check=True)
    out = holders.parent / "out"
    with (out / "results.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.reader(file)) == ["quantity", "estimate", "std_error", "lower", "upper", "unit"]
    described = json.loads((out / "run.json").read_text("utf-8"))
    assert (described["seed"], described["inputs"][0]["sha256"]) == (3, open_file(holders).sha256)
    picture = QImage(str(out / "age_process.png"))
    assert (picture.width(), round(picture.dotsPerMeterX() * 0.0254)) == (2008, 300)
    assert sum(path.with_suffix(".csv").exists() for path in out.glob("*.png")) == len(list(out.glob("*.png"))) > 10
    assert "\n'=<b>Calment</b>," in (out / "titleholders.csv").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run record missing.csv", "missing.csv could not be opened"),
        ("run weon 'my list.csv'", "holds titleholders, but weon takes life tables"),
        ("run record --set entry_age=45", "entry_age: Entry age must be one of 0, 30, 60"),
        ("run record --set through=1957-01-01", "needs at least 5"),
        ("run record 'my list.csv' --read other.csv:kind=births", "names none of the files"),
        ("run records", "There is no analysis 'records'"),
        ("report", "must end in .pdf or .html"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(holders, capsys, arguments, message):
    assert main([*shlex.split(arguments), "--out", "out"]) == 2
    assert message in capsys.readouterr().err
    assert not (holders.parent / "out").exists()


def test_inspect_prints_only_csv_on_standard_output(holders, capsys):
    assert main(["inspect", str(holders), "--read", "leave_out=2"]) == 0
    printed = capsys.readouterr()
    rows = list(csv.DictReader(printed.out.splitlines()))
    assert (len(rows), rows[0]["born"]) == (69, "1845-02-11")
    assert "Kind: titleholders" in printed.err


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="the command is quoted for cmd.exe there")
@pytest.mark.parametrize("name", ["list.csv", "year=2020.csv", "-list.csv", " it's 12:30=x.csv"])
def test_the_copied_command_repeats_the_result(holders, name):
    holders = holders.rename(holders.with_name(name))
    workspace = Workspace().with_sources([open_file(holders, {"leave_out": "2", "cell.71.died": "2026-01-05"})])
    workspace = workspace.with_settings("evt", {"exclude": ("Sarah Knauss",), "threshold": 111.5})
    assert main([*shlex.split(command_line(workspace, "evt"))[1:], "--no-figures"]) == 0
    written = (holders.parent / "evt-results" / "results.csv").read_bytes()
    assert written == result_files(workspace.run("evt"), False)["results.csv"]


def test_no_command_names_files_that_would_give_other_numbers():
    register = Workspace().source("deaths_at_110")
    earlier = Workspace().with_edited(replace(register, content=register.content.replace(b"Japan", b"Nippon")))
    with pytest.raises(InputError, match="exists only in this project"):
        command_line(earlier, "mrad")


@pytest.mark.slow
def test_reports_hold_findings_figures_and_provenance_with_names_as_text(qapp, holders):
    for name in ("report.html", "report.pdf"):
        assert main(["report", str(holders), "--set", "evt.threshold=111", "--out", name]) == 0
    page = (holders.parent / "report.html").read_text("utf-8")
    assert "=&lt;b&gt;Calment" in page and "<b>Calment" not in page
    assert page.count('src="data:image/png') > 70 and not re.search(r'(src|href)="(?!data:|#)', page)
    text = "".join(
        "".join(each.extract_text() for each in pypdf.PdfReader(holders.parent / "report.pdf").pages).split()
    )
    for expected in (
        "=<b>Calment</b>",
        "threshold=111",
        open_file(holders).sha256,
        "HumanMortalityDatabase",
        "SIMULATED",
    ):
        assert expected in text


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has libraries to check")
def test_a_missing_library_or_display_is_named_not_an_abort(monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(system.shutil, "which", lambda name: name == "apt-get")
    monkeypatch.setattr(system, "_loads", lambda library: "icccm" not in library)
    with pytest.raises(SystemExit, match=r"sudo apt-get install -y libxcb-icccm4$"):
        main([])
    monkeypatch.setattr(system, "_loads", lambda library: True)
    with pytest.raises(SystemExit, match="no display"):
        main([])


@pytest.mark.slow
def test_a_report_leaves_out_only_a_chapter_whose_data_another_reports(qapp, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Workspace, "analyses_with_data", lambda _: ["counts", "closure"])
    few = with_highest_ages(np.linspace(100, 108, len(YEARS)), np.linspace(99, 106, len(YEARS)))
    (tmp_path / "few.txt").write_text(hmd_text(few), "utf-8")
    report = ["report", "few.txt", "--short", "--out", "report.html"]
    assert main(report) == 0 and "Close a table was left out" in capsys.readouterr().err
    assert main([*report, "--chapters", "counts,closure"]) == main([*report, "--set", "closure.law=beard"]) == 2
    monkeypatch.setattr(Workspace, "analyses_with_data", lambda _: ["record", "closure"])
    assert main(report) == 2
