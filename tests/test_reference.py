"""The published and recomputed values in ../shared/reference, through the command line."""

import shlex
import subprocess
import sys
import tomllib

import pytest

from support import SHARED, needs_shared

REFERENCE = SHARED / "reference"
COVERED = ("papers", "forecasts", "files", "landmarks", "hazard", "tables", "closure")


@pytest.mark.slow
@needs_shared
@pytest.mark.parametrize("stem", COVERED)
def test_reference_values(stem, monkeypatch):
    monkeypatch.setenv("LIFESPANLAB", shlex.join([sys.executable, "-m", "lifespanlab"]))
    cases = REFERENCE / f"{stem}.toml"
    checked = subprocess.run([sys.executable, REFERENCE / "check", "--cases", cases], capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout
    assert checked.stdout.count("ok   ") == len(tomllib.loads(cases.read_text("utf-8")))
