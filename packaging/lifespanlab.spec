# The one PyInstaller spec, for every platform. freeze.py runs it, having made the icon.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

sys.path.append(SPECPATH)
from contents import UNUSED_MODULES, wanted
from macos import APPLICATION, property_list
from notices import write_notices
from project import NOTICES, VERSION

WORK = Path(DISTPATH).parent

analysis = Analysis(
    [str(Path(SPECPATH, "entry.py"))],
    datas=collect_data_files("lifespanlab"),
    hiddenimports=["lifespanlab.data", "lifespanlab.resources", *collect_submodules("lifespanlab.engine")],
    excludes=list(UNUSED_MODULES),
)
files = list(filter(wanted, analysis.binaries + analysis.datas))
write_notices(WORK, analysis.pure, files)

code = PYZ(analysis.pure)
icon = {"win32": str(WORK / "icon.ico"), "darwin": str(WORK / "icon.icns")}.get(sys.platform)
# On macOS a program with a console would get no window and no place in the Dock.
consoles = {"lifespanlab": sys.platform != "darwin"}
if sys.platform == "win32":
    # Windows needs one program with a console, for the command line, and one without.
    consoles["Lifespan Lab"] = False
programs = [
    EXE(code, analysis.scripts, name=name, exclude_binaries=True, console=console, icon=icon)
    for name, console in consoles.items()
]
folder = COLLECT(*programs, files, name="lifespanlab")
if sys.platform == "darwin":
    BUNDLE(
        folder,
        # Data goes to Contents/Resources, so the notices travel with the application and are signed with it.
        [(name, str(WORK / name), "DATA") for name in NOTICES],
        name=APPLICATION,
        icon=icon,
        version=VERSION,
        bundle_identifier="org.lifespanlab.LifespanLab",
        info_plist=property_list(),
    )
