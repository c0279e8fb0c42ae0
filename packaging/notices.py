"""The licences of everything that an installer carries."""

import re
import subprocess
import sys
import sysconfig
from contextlib import suppress
from importlib.metadata import distributions
from pathlib import Path

from lifespanlab.gui.widgets.theme import RESOURCES

HERE = Path(__file__).resolve().parent
_BUILD_ONLY = {"altgraph", "lifespanlab", "macholib", "pefile", "pip", "pyinstaller-hooks-contrib", "setuptools"}
_QT = """Qt and PySide6 are used under the GNU Lesser General Public License, version 3, which follows with the
General Public License that it builds on. They are unmodified shared libraries, and may be replaced.
Source code: https://download.qt.io/official_releases/
The third-party code inside Qt is listed at https://doc.qt.io/qt-6/licenses-used-in-qt.html
"""


def _system_notices(folder: Path) -> dict[str, str]:
    """For libraries copied from a Debian system, their packages' copyright files."""
    notices = {}
    for library in sorted(folder.glob("_internal/lib*.so*")):
        with suppress(OSError):
            owner = subprocess.run(["dpkg", "-S", f"*/{library.name}"], capture_output=True, text=True).stdout
            if not library.is_symlink() and (package := owner.partition(":")[0]):
                notices[package] = Path("/usr/share/doc", package, "copyright").read_text("utf-8")
    return notices


def third_party_licences(folder: Path) -> str:
    gnu = "\n".join((HERE / "licences" / name).read_text("utf-8") for name in ("LGPL-3.txt", "GPL-3.txt"))
    homes = Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix)
    python = next(path for home in homes if (path := home / "LICENSE.txt").exists())
    notices = {
        "Bundled data": (RESOURCES.parent / "data" / "README.md").read_text("utf-8"),
        "Inter": (RESOURCES / "fonts" / "OFL.txt").read_text("utf-8"),
        "Python": python.read_text("utf-8"),
        "Qt and PySide6": f"{_QT}\n{gnu}",
    }
    for package in sorted(distributions(), key=lambda package: package.name.lower()):
        if package.name.lower().replace("_", "-") not in _BUILD_ONLY:
            files = [
                file for file in package.files or () if re.match(r"licen[cs]e|copying|notice", file.name, re.IGNORECASE)
            ]
            texts = [
                file.read_binary().decode("utf-8", "replace") for file in files if file.suffix not in (".py", ".pyc")
            ]
            stated = package.metadata.get_all("License-Expression") or package.metadata.get_all("License") or []
            notices[f"{package.name} {package.version}"] = "\n\n".join(texts or stated)
    notices |= _system_notices(folder)
    return "\n\n".join(f"{'=' * 78}\n{title}\n{'=' * 78}\n\n{text}" for title, text in notices.items())
