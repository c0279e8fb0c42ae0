"""What the program remembers between runs, all in one folder."""

import os
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths

_RECENT = 10


def state_folder() -> Path:
    usual = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation), "lifespanlab")
    return Path(os.environ.get("LIFESPANLAB_HOME") or usual)


def preferences() -> QSettings:
    return QSettings(str(state_folder() / "preferences.ini"), QSettings.Format.IniFormat)


def recent_files() -> list[Path]:
    return [Path(line) for line in str(preferences().value("recent", "")).splitlines()]


def remember_files(*used: Path) -> None:
    paths = dict.fromkeys([*(path.absolute() for path in reversed(used)), *recent_files()])
    preferences().setValue("recent", "\n".join(map(str, list(paths)[:_RECENT])))
