"""What the program must not assume of the system that it starts on."""

import os
import runpy
import sys

import pytest

from lifespanlab.gui.shell.system import require_qt
from support import ROOT


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has this variable")
@pytest.mark.parametrize("original", [None, "/home/me/lib"])
def test_programs_started_by_the_frozen_one_get_the_users_library_path(monkeypatch, original):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setenv("LD_LIBRARY_PATH", "/opt/lifespanlab/_internal")
    monkeypatch.setenv("LD_LIBRARY_PATH_ORIG", original or "")
    require_qt(display=False)
    assert os.environ.get("LD_LIBRARY_PATH") == original


def test_the_launcher_compiles_nothing_and_falls_back_on_other_wheels(tmp_path):
    install, commands = runpy.run_path(str(ROOT / "launch.py"))["ensure_installed"], []

    def succeeds(*command):
        commands.append(" ".join(map(str, command)))
        return "--constraint" not in command

    install.__globals__.update(VENV=tmp_path, PYTHON=tmp_path / "python", succeeds=succeeds)
    install(testing=False)
    pinned, nearest = (command for command in commands if "pip install" in command)
    assert "--only-binary :all:" in pinned and "--only-binary :all:" in nearest and "--constraint" not in nearest
