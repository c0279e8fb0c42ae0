"""Build installers into dist/.

usage: python3 packaging/build.py             those of this platform
       python3 packaging/build.py --windows   the Windows installer; on Debian it is built under Wine
"""

import argparse
import os
import shutil
import sys
from pathlib import Path

import linux
import macos
import windows
from project import DIST, HERE, ROOT, pip, run
from wheels import build_wheel
from wine import Wine


def write_constraints(platform: str, work: Path) -> Path:
    files = [ROOT / "constraints.txt", *([HERE / "constraints-windows.txt"] if platform == "windows" else [])]
    lines = [line for file in files for line in file.read_text("utf-8").splitlines() if not line.startswith("#")]
    last_of_each = {line.partition("==")[0]: line for line in lines}
    (written := work / "constraints.txt").write_text("\n".join(last_of_each.values()), "utf-8")
    return written


def freeze(platform: str, work: Path, under_wine: bool) -> None:
    """In an environment of its own, so that no development tool is frozen in."""
    run(sys.executable, "-m", "venv", work / "venv")
    python = work / "venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    wanted = [f"{build_wheel(python, work)}[bundle]", "--constraint", str(write_constraints(platform, work))]
    if under_wine:
        windows_python = windows.install_python(python, work / "python", wanted)
        with Wine() as wine:
            wine.run(windows_python, wine.windows_path(HERE / "freeze.py"), wine.windows_path(work))
    else:
        pip(python, "install", *wanted)
        run(python, HERE / "freeze.py", work)


def main() -> None:
    parser = argparse.ArgumentParser(description="Build installers into dist/.")
    parser.add_argument("--windows", action="store_true", help="build the Windows installer, under Wine if need be")
    host = {"linux": "linux", "win32": "windows", "darwin": "macos"}[sys.platform]
    platform = "windows" if parser.parse_args().windows else host
    if platform == "windows":
        windows.require_tools()
    work = ROOT / "build" / platform
    shutil.rmtree(work, ignore_errors=True)
    work.mkdir(parents=True)
    DIST.mkdir(exist_ok=True)
    freeze(platform, work, under_wine=platform != host)
    for built in {"linux": linux.wrap, "windows": windows.wrap, "macos": macos.wrap}[platform](work):
        print(f"{built.name}: {built.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
