"""A fresh Windows 10 under Wine, for building and checking the Windows installer on Debian."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Self

# Left on, these ask to download Mono and Gecko, wait for a debugger after a crash, and write Linux menu entries.
_SWITCHED_OFF = "mscoree,mshtml=;winedbg.exe,winemenubuilder.exe=d"
# Wine has its own C++ runtime, and a fresh Windows has none. So the program must use the one that it carries.
_MUST_BE_CARRIED = "msvcp140,msvcp140_1,msvcp140_2,vcruntime140,vcruntime140_1=n"


class Wine:
    """Within a `with` block, `environment` selects it. Afterwards its programs are ended and its files are gone."""

    def __enter__(self) -> Self:
        self._folder = tempfile.TemporaryDirectory(prefix="wine-", ignore_cleanup_errors=True)
        self.prefix = Path(self._folder.name)
        inherited = {name: value for name, value in os.environ.items() if name not in ("DISPLAY", "WAYLAND_DISPLAY")}
        self.environment = inherited | {
            "WINEPREFIX": str(self.prefix),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": f"{_SWITCHED_OFF};{_MUST_BE_CARRIED}",
            "LC_ALL": "C.UTF-8",  # Wine reads the names of files in the locale's encoding
        }
        # Started apart and kept alive: Wine's services would otherwise hold open the pipes of the first program.
        self._silently("wineserver", "--persistent")
        try:
            self._silently("wine", "wineboot", "--init")
            self._silently("wine", "winecfg", "/v", "win10")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        for request in ("--kill", "--wait"):
            subprocess.run(["wineserver", request], env=self.environment)
        self._folder.cleanup()

    def _silently(self, *command: str) -> None:
        nowhere = subprocess.DEVNULL
        subprocess.run(command, env=self.environment, stdin=nowhere, stdout=nowhere, stderr=nowhere, check=True)

    def run(self, *command: str | Path) -> None:
        """Through pipes, since Python under Wine cannot start with a Linux file as a standard stream."""
        done = subprocess.run(["wine", *map(str, command)], env=self.environment, input=b"", capture_output=True)
        print((done.stdout + done.stderr).decode("utf-8", "replace"), end="", file=sys.stderr)
        done.check_returncode()

    @staticmethod
    def windows_path(path: Path) -> str:
        return "Z:" + str(path.resolve()).replace("/", "\\")

    def linux_path(self, path: str) -> Path:
        drive, *names = path.split("\\")
        return self.prefix.joinpath("dosdevices", drive.lower(), *names)
