"""The licences of everything that an installer carries."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import Distribution, distribution, packages_distributions
from pathlib import Path

from contents import Entry, is_from_linux_system
from project import HERE, NOTICES, ROOT

_QT = """Qt and PySide6 are used under the GNU Lesser General Public License, version 3, which follows with the
General Public License that it builds on. They are unmodified shared libraries, and may be replaced.
Copyright (C) The Qt Company Ltd. and other contributors.
Source code: https://download.qt.io/official_releases/
"""
_CREATIVE_COMMONS = """The licences of the data are at these addresses. The data comes without warranty.
CC BY 4.0: https://creativecommons.org/licenses/by/4.0/legalcode
CC BY 3.0 IGO: https://creativecommons.org/licenses/by/3.0/igo/legalcode
"""
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)


def _kept(name: str) -> str:
    return (HERE / "licences" / name).read_text("utf-8")


def _frozen_packages(entries: Sequence[Entry]) -> list[Distribution]:
    """Those that gave the program a module or a file."""
    owners = packages_distributions()
    top_names = {re.split(r"[./\\]", name)[0] for name, _, _ in entries}
    names = {owner for name in top_names for owner in owners.get(name, ())} - {"lifespanlab"}
    return [distribution(name) for name in sorted(names, key=str.lower)]


def package_notice(package: Distribution) -> str:
    files = [file for file in package.files or () if _LICENCE_FILE.match(file.name)]
    texts = [file.read_binary().decode("utf-8", "replace") for file in files if file.suffix not in (".py", ".pyc")]
    stated = package.metadata.get_all("License-Expression") or package.metadata.get_all("License") or []
    return "\n\n".join(texts or stated).replace("\r\n", "\n")


def _system_notices(files: Sequence[Entry]) -> dict[str, str]:
    """For libraries copied from a Debian system, their packages' copyright files."""
    notices = {}
    for name, _, _ in filter(is_from_linux_system, files):
        with suppress(OSError):
            owner = subprocess.run(["dpkg", "-S", f"*/{Path(name).name}"], capture_output=True, text=True).stdout
            if package := owner.partition(":")[0]:
                notices[package] = Path("/usr/share/doc", package, "copyright").read_text("utf-8")
    return notices


def third_party_licences(modules: Sequence[Entry], files: Sequence[Entry]) -> str:
    homes = Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix)
    python = next(path for home in homes if (path := home / "LICENSE.txt").exists())
    notices = {
        "Bundled data": f"{(ROOT / 'data' / 'README.md').read_text('utf-8')}\n{_CREATIVE_COMMONS}",
        "Inter": (ROOT / "resources" / "fonts" / "OFL.txt").read_text("utf-8"),
        "Python": python.read_text("utf-8"),
        "Qt and PySide6": "\n".join([_QT, _kept("LGPL-3.txt"), _kept("GPL-3.txt")]),
        "Third-party code inside Qt": _kept("inside-Qt.txt"),
        "LibTIFF, inside Qt's writer of TIFF": _kept("LibTIFF.txt"),
    }
    for package in _frozen_packages([*modules, *files]):
        notices[f"{package.name} {package.version}"] = package_notice(package)
    if any("libicu" in name for name, _, _ in files):
        notices["ICU, which comes with Qt"] = _kept("ICU.txt")
    notices |= _system_notices(files)
    return "\n\n".join(f"{'=' * 78}\n{title}\n{'=' * 78}\n\n{text}" for title, text in notices.items())


def write_notices(folder: Path, modules: Sequence[Entry], files: Sequence[Entry]) -> None:
    own, others = NOTICES
    shutil.copy(ROOT / "LICENSE", folder / own)
    loader = ("PyInstaller", "", "EXECUTABLE")  # it starts the program, but is in neither list
    (folder / others).write_text(third_party_licences(modules, [*files, loader]), "utf-8")
