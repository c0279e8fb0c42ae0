#!/usr/bin/env python3
"""Set up .venv and start Lifespan Lab.

python3 launch.py [ARGUMENT ...]   run lifespanlab; with no arguments that opens the window
python3 launch.py --test [...]     run the tests; further arguments go to pytest
"""

from __future__ import annotations

import hashlib
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
WITHOUT_WINDOW = ("run", "report", "inspect", "settings", "--test", "--version", "--help", "-h")


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def succeeds(*command: str | Path) -> bool:
    """Output goes to standard error, which keeps that of `inspect` clean."""
    return subprocess.run([str(word) for word in command], stdout=sys.stderr, stdin=subprocess.DEVNULL).returncode == 0


def ensure_qt_libraries(display: bool) -> bool:
    """Install what is missing if that needs no password, and otherwise say how."""
    system = runpy.run_path(str(ROOT / "gui" / "shell" / "system.py"))
    if missing := system["missing_libraries"](display):
        command = system["install_command"](missing)
        prefix = [] if os.geteuid() == 0 else ["sudo", "-n"]
        if shutil.which(command[0]) and (not prefix or (shutil.which("sudo") and succeeds(*prefix, "true"))):
            say("Installing the system libraries that Qt needs.")
            if command[0] == "apt-get":
                succeeds(*prefix, "apt-get", "update", "-qq")
            succeeds(*prefix, *command)
    if missing := system["missing_libraries"](display):
        say(system["advice"](missing))
    return not missing


def ensure_installed(testing: bool) -> None:
    """Install again only when the requirements have changed or the folder has moved."""
    inputs = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt")) + bytes(ROOT)
    stamp = VENV / f"installed-{hashlib.sha256(inputs).hexdigest()[:12]}"
    if PYTHON.exists() and stamp.exists() and (stamp.read_text() == "test" or not testing):
        return
    say("Setting up .venv. The first time, this takes a minute or two.")
    usable = PYTHON.exists() and subprocess.run([PYTHON, "-m", "pip", "--version"], capture_output=True).returncode == 0
    if not (usable or succeeds(sys.executable, "-m", "venv", "--clear", VENV)):
        sys.exit("Could not make .venv. On Debian or Ubuntu, first run: sudo apt-get install python3-venv")
    install = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    # For a Python newer than a pinned library, pip would otherwise spend a long time compiling that library.
    install += ["--only-binary", ":all:", "--editable"]
    target = f"{ROOT}[test]" if testing else str(ROOT)
    if not succeeds(*install, target, "--constraint", ROOT / "constraints.txt"):
        say("The tested versions are not available for this Python; trying the nearest ones.")
        if not succeeds(*install, target):
            sys.exit("The installation failed; pip's message is above.")
    # pip compiles what it copies, but not the source that it only points to.
    succeeds(PYTHON, "-m", "compileall", "-q", *(ROOT / folder for folder in ("cli", "engine", "gui")))
    for old in VENV.glob("installed-*"):
        old.unlink()
    stamp.write_text("test" if testing else "run")


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Lifespan Lab needs Python 3.11 or newer; this is {sys.version.split()[0]}.")
    testing = arguments[:1] == ["--test"]
    window = not arguments or arguments[0] not in WITHOUT_WINDOW
    if not ensure_qt_libraries(display=window) and (window or testing):
        return 1
    ensure_installed(testing)
    if testing:
        on_every_core = "--numprocesses=auto", "--dist=worksteal"
        return subprocess.run([PYTHON, "-m", "pytest", *on_every_core, *arguments[1:]], cwd=ROOT).returncode
    return subprocess.run([PYTHON, "-P", "-m", "lifespanlab.cli", *arguments]).returncode


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
