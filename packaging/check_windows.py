"""Install the Windows installer from dist/, use it, upgrade over it and uninstall it.

usage: python3 packaging/check_windows.py    (under a fresh Wine; on Windows it replaces your own installation)
"""

import os
import subprocess
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import smoke
from project import NOTICES, VERSION
from smoke import require
from windows import INSTALLER
from wine import Wine

_UNINSTALL_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\LifespanLab"
_OPENING_KEY = r"HKCU\Software\Classes\LifespanLab.Project\shell\open\command"
_SUFFIX_KEY = r"HKCU\Software\Classes\.lifespan"
_NOTICES_MUST_HOLD = ("GNU LESSER GENERAL PUBLIC LICENSE", "creativecommons.org/licenses/by/4.0", "HarfBuzz", "numpy")


@dataclass(frozen=True)
class Windows:
    """Windows itself, or Wine: the words that start a program there, and its paths as this Python sees them."""

    launcher: tuple[str, ...]
    environment: Mapping[str, str]
    local_path: Callable[[str], Path]

    def run(self, *command: str | Path) -> subprocess.CompletedProcess[bytes]:
        words = [*self.launcher, *map(str, command)]
        return subprocess.run(words, env=self.environment, input=b"", capture_output=True, timeout=smoke.PATIENCE)

    def folder(self, variable: str) -> Path:
        return self.local_path(self.run("cmd", "/c", "echo", f"%{variable}%").stdout.decode().strip())

    def registry(self, key: str) -> str:
        """Blank if there is no such key."""
        done = self.run("reg", "query", key)
        return "" if done.returncode else done.stdout.decode(errors="replace")


class Installation:
    def __init__(self, system: Windows) -> None:
        self.system = system
        self.folder = system.folder("LOCALAPPDATA") / "Programs" / "Lifespan Lab"
        self.shortcut = system.folder("APPDATA") / "Microsoft/Windows/Start Menu/Programs/Lifespan Lab.lnk"
        self.command = [*system.launcher, str(self.folder / "lifespanlab.exe")]
        self.own_file = self.folder / "mine.lifespan"

    def install(self) -> None:
        require(self.system.run(INSTALLER, "/S").returncode == 0, "the installer failed")
        require(self.shortcut.exists(), "the Start menu has no entry")
        require(VERSION in self.system.registry(_UNINSTALL_KEY), "the program is not listed for uninstalling")
        require("LifespanLab.Project" in self.system.registry(_SUFFIX_KEY), "projects have no file type")
        require('Lifespan Lab.exe" "%1"' in self.system.registry(_OPENING_KEY), "projects do not open by double-click")
        notices = "".join((self.folder / name).read_text("utf-8") for name in NOTICES)
        for words in _NOTICES_MUST_HOLD:
            require(words in notices, f"the licences lack '{words}'")

    def use(self) -> None:
        with smoke.in_scratch_folder(self.command, self.system.environment) as program:
            smoke.check_commands(program)

    def upgrade(self) -> None:
        (stale := self.folder / "_internal" / "of-the-version-before.dll").touch()
        self.own_file.touch()
        # Debian 12's Wine cannot show the window, but can run it unseen. It passes a QT_ variable on only so prefixed.
        unseen = {"WINEQT_QPA_PLATFORM": "offscreen"}
        windowed = [*self.system.launcher, str(self.folder / "Lifespan Lab.exe")]
        with (
            smoke.in_scratch_folder(windowed, {**self.system.environment, **unseen}) as program,
            smoke.open_window(program) as window,
        ):
            smoke.require_stays_open(window)
            refused = self.system.run(INSTALLER, "/S").returncode
            require(refused and stale.exists(), "the installer changed a running program")
        self.install()
        require(not stale.exists(), "the upgrade kept a library of the version before")
        require(self.own_file.exists(), "the upgrade removed the user's own file")
        with smoke.in_scratch_folder(self.command, self.system.environment) as program:
            smoke.check_quickly(program)

    def uninstall(self) -> None:
        self.system.run(self.folder / "Uninstall.exe", "/S")
        # The uninstaller returns at once, and goes on from a copy of itself. Its own key is the last thing it removes.
        smoke.wait_until(lambda: not self.system.registry(_UNINSTALL_KEY), "the uninstaller did not finish")
        left = list(self.folder.iterdir())
        require(left == [self.own_file], f"only the user's own file should be left, not {left}")
        require(not self.shortcut.exists(), "the Start menu keeps its entry")
        require(not any(map(self.system.registry, (_SUFFIX_KEY, _OPENING_KEY))), "the file type is still registered")
        self.own_file.unlink()
        self.folder.rmdir()


def check(system: Windows, where: str) -> None:
    installation = Installation(system)
    installation.install()
    installation.use()
    installation.upgrade()
    installation.uninstall()
    print(f"{INSTALLER.name} installs, works, upgrades and uninstalls {where}.")


if __name__ == "__main__":
    if os.name == "nt":
        check(Windows((), os.environ, Path), "on Windows")
    else:
        with Wine() as wine:
            check(Windows(("wine",), wine.environment, wine.linux_path), "under Wine")
