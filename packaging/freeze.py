"""Freeze the installed package. build.py runs this with the Python that the installer will carry.

usage: python freeze.py WORK-FOLDER
"""

import os
import sys
from pathlib import Path

from project import HERE, run
from PySide6.QtGui import QIcon

from lifespanlab.gui.shell.system import start_headless
from lifespanlab.gui.widgets.theme import RESOURCES


def make_icon(work: Path) -> None:
    if sys.platform == "linux":
        return
    name, size = ("icon.icns", 512) if sys.platform == "darwin" else ("icon.ico", 256)
    start_headless()
    if not QIcon(str(RESOURCES / "icon.svg")).pixmap(size).save(str(work / name)):
        sys.exit(f"Qt could not write {name}")


def main(work: Path) -> None:
    make_icon(work)
    # By default PyInstaller only warns when it cannot sign, and Apple's processors refuse an unsigned program.
    os.environ["PYINSTALLER_STRICT_BUNDLE_CODESIGN_ERROR"] = "1"
    places = ["--distpath", str(work / "frozen"), "--workpath", str(work / "freezing")]
    options = ["--noconfirm", "--log-level", "WARN", *places]
    run(sys.executable, "-P", "-m", "PyInstaller", *options, HERE / "lifespanlab.spec")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
