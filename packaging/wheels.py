"""Build the wheel, and print where it is.

usage: python3 packaging/wheels.py EMPTY-FOLDER
"""

import shutil
import sys
import tomllib
from pathlib import Path

from project import ROOT, pip


def build_wheel(python: Path, work: Path) -> Path:
    """From a copy: in the checkout, setuptools would mix in what an earlier or a parallel build left there."""
    source = work / "source"
    folders = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]["package-dir"]
    for folder in folders.values():
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    pip(python, "wheel", "--no-deps", "--wheel-dir", work, source)
    return next(work.glob("*.whl"))


if __name__ == "__main__":
    print(build_wheel(Path(sys.executable), Path(sys.argv[1])))
