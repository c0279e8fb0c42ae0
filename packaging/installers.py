"""Freeze the installed package and wrap it for this platform. build.py runs this in its environment."""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

from linux import build_deb, portable_readme
from notices import third_party_licences
from PySide6.QtGui import QIcon

from lifespanlab.engine.version import VERSION
from lifespanlab.gui.shell.system import start_headless
from lifespanlab.gui.widgets.theme import RESOURCES

HERE = Path(__file__).resolve().parent
WORK, DIST = HERE.parent / "build", HERE.parent / "dist"


def run(*command: str | Path) -> None:
    subprocess.run([str(word) for word in command], check=True)


def make_icons() -> None:
    start_headless()
    for suffix, size in (("ico", 256), ("icns", 512)):
        if not QIcon(str(RESOURCES / "icon.svg")).pixmap(size).save(str(WORK / f"icon.{suffix}")):
            sys.exit(f"Qt could not write icon.{suffix}")


def add_notices(folder: Path) -> None:
    shutil.copy(HERE.parent / "LICENSE", folder / "LICENSE.txt")
    (folder / "THIRD-PARTY-LICENCES.txt").write_text(third_party_licences(folder), "utf-8")


def for_linux(frozen: Path) -> None:
    add_notices(frozen)
    (frozen / "README.txt").write_text(portable_readme(), "utf-8")
    shutil.make_archive(
        str(DIST / f"lifespanlab-{VERSION}-linux-{platform.machine()}"), "xztar", frozen.parent, frozen.name
    )
    if shutil.which("dpkg-deb"):
        build_deb(frozen, WORK / "deb", DIST)
    else:
        print("There is no dpkg-deb here, so only the portable archive was built.")


def for_windows(frozen: Path) -> None:
    add_notices(frozen)
    compiler = shutil.which("makensis") or Path(os.environ["PROGRAMFILES(X86)"], "NSIS", "makensis.exe")
    values = {"VERSION": VERSION, "SOURCE": frozen, "ICON": WORK / "icon.ico"}
    values["OUTPUT"] = DIST / f"lifespanlab-{VERSION}-windows-setup.exe"
    run(compiler, "-V2", *(f"-D{name}={value}" for name, value in values.items()), HERE / "installer.nsi")


def for_macos(frozen: Path) -> None:
    image = WORK / "image"
    image.mkdir()
    shutil.move(frozen.with_name("Lifespan Lab.app"), image)
    (image / "Applications").symlink_to("/Applications")
    add_notices(image)
    target = DIST / f"lifespanlab-{VERSION}-macos-{platform.machine()}.dmg"
    run("hdiutil", "create", "-volname", "Lifespan Lab", "-srcfolder", image, "-format", "ULFO", "-ov", target)


def main() -> None:
    DIST.mkdir(exist_ok=True)
    make_icons()
    places = ["--distpath", str(WORK / "frozen"), "--workpath", str(WORK / "freezing")]
    run(
        sys.executable,
        "-P",
        "-m",
        "PyInstaller",
        "--noconfirm",
        "--log-level",
        "WARN",
        *places,
        HERE / "lifespanlab.spec",
    )
    {"linux": for_linux, "win32": for_windows, "darwin": for_macos}[sys.platform](WORK / "frozen" / "lifespanlab")
    for built in sorted(DIST.glob(f"*{VERSION}*")):
        print(f"{built.name}: {built.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
