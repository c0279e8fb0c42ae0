"""The copied command finds the program, and hands it the arguments unchanged."""

import os
import subprocess
import sys

import pytest

from lifespanlab.engine.version import VERSION
from lifespanlab.engine.workspace.terminal import command_text, program_words, quote_for_windows

NAME = "lifespanlab.exe" if sys.platform == "win32" else "lifespanlab"


def installed(folder):
    folder.mkdir()
    (folder / NAME).touch(0o755)
    return folder / NAME


def test_the_command_runs_in_a_shell_with_an_empty_path(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    done = subprocess.run(command_text(["--version"]), shell=True, cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.strip() == f"Lifespan Lab {VERSION}"


def test_the_bare_name_is_used_only_where_the_path_leads_to_this_copy(tmp_path, monkeypatch):
    this, other = installed(tmp_path / "this"), installed(tmp_path / "other")
    monkeypatch.setattr(sys, "executable", str(this.with_name("Lifespan Lab")))
    monkeypatch.delenv("VIRTUAL_ENV", raising=False)
    monkeypatch.setenv("PATH", os.pathsep.join([str(other.parent), str(this.parent)]))
    assert program_words() == [str(this)]
    monkeypatch.setenv("PATH", str(this.parent))
    assert program_words() == ["lifespanlab"]
    monkeypatch.setenv("VIRTUAL_ENV", str(tmp_path))
    assert program_words() == [str(this)]


def test_without_a_script_python_runs_the_package(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    assert program_words() == [str(tmp_path / "python"), "-m", "lifespanlab"]


@pytest.mark.parametrize(
    ("word", "quoted"),
    [
        (r"C:\Données\âges.csv", r"C:\Données\âges.csv"),
        (r"C:\R&D\ages.csv", r'"C:\R&D\ages.csv"'),
        ("ages=110,115", '"ages=110,115"'),
        ("exclude=O'Brien;a|b>(c)^", '"exclude=O\'Brien;a|b>(c)^"'),
        ('exclude=Ann "Nan" Lee', '"exclude=Ann ""Nan"" Lee"'),
        ("C:\\My data\\", '"C:\\My data\\\\"'),
        ("top 5%.csv", '"top 5%.csv"'),
        ("C:\\%TEMP%.csv", '"C:\\%"TEMP"%.csv"'),
        ("", '""'),
    ],
)
def test_quoting_for_windows(word, quoted):
    assert quote_for_windows(word) == quoted
