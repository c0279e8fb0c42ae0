"""What the installers leave out. tests/packaging checks that the product needs none of it."""

import re
import sys
from pathlib import Path

_QT = ("DBus", "Network", "PrintSupport", "Qml", "Quick", "Test", "UiTools", "Xml")
# The engine uses only scipy.special. The rest would double the download, and scipy.linalg crashes under Wine.
_SCIPY = (
    "cluster", "datasets", "fft", "fftpack", "integrate", "interpolate", "io", "linalg", "ndimage", "odr", "optimize",
    "signal", "sparse", "spatial", "stats",
)  # fmt: skip
UNUSED_MODULES = (
    *(f"PySide6.Qt{name}" for name in _QT),
    *(f"pyqtgraph.{name}" for name in ("examples", "opengl", "jupyter")),
    *(f"scipy.{name}" for name in _SCIPY),
    *("matplotlib", "PIL", "pytest", "readline", "setuptools", "sqlite3", "ssl", "_ssl", "tkinter"),
)
_UNUSED_FILES = re.compile(
    r"PySide6/(Qt/)?translations/"
    r"|plugins/(egldeviceintegrations|generic|networkinformation|tls|xcbglintegrations|wayland-graphics-[^/]+)/"
    r"|plugins/platforms/(lib)?q(eglfs|linuxfb|minimal|vkkhrdisplay|vnc|direct2d)"
    r"|plugins/imageformats/(?!(lib)?q(svg|ico|tiff))"
    r"|qgtk3|qtvirtualkeyboard|opengl32sw"
    r"|Qt6?(Egl|Network|Pdf|Qml|Quick|VirtualKeyboard)"
)
# On Linux, Qt's system libraries are declared, not carried. These are the ones that Python itself needs.
_CARRIED_FROM_SYSTEM = re.compile(r"lib(python|ffi|bz2|lzma|crypto|expat|mpdec)|.*\.cpython-")

Entry = tuple[str, str, str]  # as PyInstaller lists a file: its name in the program, where it comes from, its kind


def is_from_linux_system(entry: Entry) -> bool:
    _, origin, kind = entry
    return sys.platform == "linux" and kind == "BINARY" and bool(re.match(r"(/usr)?/lib(64)?/", origin))


def wanted(entry: Entry) -> bool:
    name = entry[0].replace("\\", "/")
    if is_from_linux_system(entry):
        return bool(_CARRIED_FROM_SYSTEM.match(Path(name).name))
    return not _UNUSED_FILES.search(name)
