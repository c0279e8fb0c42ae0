"""The Debian package and the portable archive."""

import platform
import re
import runpy
import shutil
import subprocess
from pathlib import Path

from project import DIST, HERE, NOTICES, ROOT, VERSION, run

DEBIAN_PACKAGES = runpy.run_path(str(ROOT / "gui" / "shell" / "system.py"))["DEBIAN_PACKAGES"]


def _output(*command: str | Path) -> str:
    return subprocess.run([str(word) for word in command], capture_output=True, text=True).stdout.strip()


def _portable_readme() -> str:
    return (
        f"Lifespan Lab {VERSION}. Run ./lifespanlab from this folder; nothing needs installing.\n\n"
        f"It needs glibc {platform.libc_ver()[1]} or newer and Qt's system libraries, and names any that are missing.\n"
        f"On Debian or Ubuntu:\n\n    sudo apt-get install {' '.join(DEBIAN_PACKAGES)}\n"
    )


def _dependencies(frozen: Path) -> list[str]:
    """The packages of every library that the program links to and does not carry."""
    libraries = list(frozen.rglob("*.so*"))
    needed = set(re.findall(r"NEEDED\s+(\S+)", _output("objdump", "-p", *libraries)))
    owners = _output("dpkg", "-S", *(f"*/{name}" for name in needed - {library.name for library in libraries}))
    packages = set(re.findall(r"^([a-z0-9.+-]+):\w+: (?:/usr)?/lib/[\w-]+/[^/]+$", owners, re.MULTILINE))
    return [f"libc6 (>= {platform.libc_ver()[1]})", *sorted((packages | set(DEBIAN_PACKAGES)) - {"libc6"})]


def _build_deb(frozen: Path, tree: Path) -> Path:
    shutil.copytree(frozen, tree / "opt" / "lifespanlab", symlinks=True)
    for origin, place in (
        (HERE / "lifespanlab.desktop", "applications/lifespanlab.desktop"),
        (HERE / "lifespanlab.xml", "mime/packages/lifespanlab.xml"),
        (ROOT / "resources" / "icon.svg", "icons/hicolor/scalable/apps/lifespanlab.svg"),
        (ROOT / "LICENSE", "doc/lifespanlab/copyright"),
    ):
        (target := tree / "usr" / "share" / place).parent.mkdir(parents=True)
        shutil.copyfile(origin, target)
    (tree / "usr" / "bin").mkdir()
    (tree / "usr" / "bin" / "lifespanlab").symlink_to("/opt/lifespanlab/lifespanlab")
    fields = {
        "Package": "lifespanlab",
        "Version": VERSION,
        "Architecture": _output("dpkg", "--print-architecture"),
        "Maintainer": "The Lifespan Lab contributors",
        "Installed-Size": _output("du", "-sk", tree).split()[0],
        "Depends": ", ".join([*_dependencies(frozen), "shared-mime-info"]),
        "Section": "science",
        "Priority": "optional",
        "Description": "workbench for the limits of human life\n Fits and compares methods for the highest ages.",
    }
    (tree / "DEBIAN").mkdir()
    (tree / "DEBIAN" / "control").write_text("".join(f"{name}: {value}\n" for name, value in fields.items()))
    run("chmod", "-R", "u+w,go=rX", tree)
    package = DIST / f"lifespanlab_{VERSION}_{fields['Architecture']}.deb"
    run("dpkg-deb", "--root-owner-group", "-Zxz", "--build", tree, package)
    return package


def wrap(work: Path) -> list[Path]:
    frozen = work / "frozen" / "lifespanlab"
    for name in NOTICES:
        shutil.copy(work / name, frozen)
    (frozen / "README.txt").write_text(_portable_readme(), "utf-8")
    stem = DIST / f"lifespanlab-{VERSION}-linux-{platform.machine()}"
    archive = Path(shutil.make_archive(str(stem), "xztar", frozen.parent, frozen.name))
    if not shutil.which("dpkg-deb"):
        print("There is no dpkg-deb here, so only the portable archive was built.")
        return [archive]
    return [archive, _build_deb(frozen, work / "deb")]
