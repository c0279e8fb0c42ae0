"""Build this platform's installers into dist/.

usage: python3 packaging/build.py
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "build"


def main() -> None:
    """Everything runs in an environment of its own, so that no development tool is frozen in."""
    shutil.rmtree(WORK, ignore_errors=True)
    python = WORK / "venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    subprocess.run([sys.executable, "-m", "venv", WORK / "venv"], check=True)
    install = ["install", "--quiet", "--disable-pip-version-check", "--constraint", str(ROOT / "constraints.txt")]
    subprocess.run([python, "-m", "pip", *install, f"{ROOT}[bundle]"], check=True)
    subprocess.run([python, ROOT / "packaging" / "installers.py"], check=True)


if __name__ == "__main__":
    main()
