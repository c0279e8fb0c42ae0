# The one PyInstaller spec, for every platform. packaging/build.py runs it, having made the icons.
import re
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

from lifespanlab.engine.version import VERSION

WORK = Path(SPECPATH).parent / "build"
UNUSED_MODULES = [
    *(f"PySide6.Qt{name}" for name in ("DBus", "Network", "PrintSupport", "Qml", "Quick", "Test", "UiTools", "Xml")),
    *(f"pyqtgraph.{name}" for name in ("examples", "opengl", "jupyter")),
    *("matplotlib", "PIL", "pytest", "readline", "setuptools", "sqlite3", "ssl", "_ssl", "tkinter"),
    # The engine uses only scipy.special.
    *(f"scipy.{name}" for name in ("stats", "optimize", "integrate", "interpolate", "ndimage", "signal", "spatial")),
]
UNUSED_FILES = re.compile(
    r"PySide6/(Qt/)?translations/"
    r"|plugins/(egldeviceintegrations|generic|networkinformation|tls|xcbglintegrations|wayland-graphics-[^/]+)/"
    r"|plugins/platforms/(lib)?q(eglfs|linuxfb|minimal|vkkhrdisplay|vnc|direct2d)"
    r"|plugins/imageformats/(?!(lib)?q(svg|ico))"
    r"|qgtk3|qtvirtualkeyboard|opengl32sw"
    r"|Qt6?(Egl|Network|Pdf|Qml|Quick|VirtualKeyboard)"
)
# On Linux, Qt's system libraries are declared, not carried. These are the ones that Python itself needs.
CARRIED_FROM_SYSTEM = re.compile(r"lib(python|ffi|bz2|lzma|crypto|expat|mpdec)|.*\.cpython-")


def wanted(entry):
    name, origin = entry[0].replace("\\", "/"), str(entry[1])
    from_system = sys.platform == "linux" and re.match(r"(/usr)?/lib(64)?/", origin) and entry[2] == "BINARY"
    return not UNUSED_FILES.search(name) and not (from_system and not CARRIED_FROM_SYSTEM.match(Path(name).name))


analysis = Analysis(
    [str(Path(SPECPATH, "entry.py"))],
    datas=collect_data_files("lifespanlab.data") + collect_data_files("lifespanlab.resources"),
    hiddenimports=["lifespanlab.data", "lifespanlab.resources", *collect_submodules("lifespanlab.engine")],
    excludes=UNUSED_MODULES,
)
code = PYZ(analysis.pure)
icon = {"win32": str(WORK / "icon.ico"), "darwin": str(WORK / "icon.icns")}.get(sys.platform)
programs = [
    EXE(code, analysis.scripts, name="lifespanlab", exclude_binaries=True, console=sys.platform != "darwin", icon=icon)
]
if sys.platform == "win32":
    # Windows needs one program with a console, for the command line, and one without.
    programs.append(EXE(code, analysis.scripts, name="Lifespan Lab", exclude_binaries=True, console=False, icon=icon))
folder = COLLECT(*programs, list(filter(wanted, analysis.binaries)), list(filter(wanted, analysis.datas)), name="lifespanlab")
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="Lifespan Lab.app",
        icon=icon,
        version=VERSION,
        bundle_identifier="org.lifespanlab.LifespanLab",
        info_plist={
            "NSHighResolutionCapable": True,
            "CFBundleDocumentTypes": [
                {"CFBundleTypeName": "Lifespan Lab project", "CFBundleTypeExtensions": ["lifespan"], "CFBundleTypeRole": "Editor"}
            ],
        },
    )
