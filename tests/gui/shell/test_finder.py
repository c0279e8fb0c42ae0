"""Files as macOS hands them over."""

from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QFileOpenEvent

from lifespanlab.gui.shell import application
from lifespanlab.gui.shell.application import FinderListener


def test_files_open_together_and_those_of_the_command_line_not_twice(qapp, qtbot, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(application, "_LAUNCH_MS", 0)
    receiver, opened = QObject(), []
    receiver.installEventFilter(FinderListener(receiver, opened.append, ["bin/lifespanlab", "named.csv"]))

    def hand_over(*names):
        for name in names:
            qapp.sendEvent(receiver, QFileOpenEvent(str(Path(name).absolute())))
        for _ in range(5):
            qtbot.wait(1)

    hand_over("bin/lifespanlab", "named.csv", "women.txt", "men.txt")
    assert opened == [[tmp_path / "women.txt", tmp_path / "men.txt"]]
    hand_over("named.csv")
    assert opened[1:] == [[tmp_path / "named.csv"]]
