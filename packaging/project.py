"""What every build script knows of the checkout. Like them, it needs only the standard library."""

import runpy
import subprocess
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
DIST = ROOT / "dist"
VERSION: str = runpy.run_path(str(ROOT / "engine" / "version.py"))["VERSION"]
NOTICES = ("LICENSE.txt", "THIRD-PARTY-LICENCES.txt")


def run(*command: str | Path) -> None:
    subprocess.run([str(word) for word in command], check=True)


def pip(python: str | Path, *arguments: str | Path) -> None:
    run(python, "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments)
