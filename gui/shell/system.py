"""What Qt needs from the system, checked beforehand: without it Qt aborts and says nothing useful.

Only the standard library is imported here, because launch.py reads this file before anything is installed.
"""

import builtins
import ctypes
import os
import shutil
import sys
from pathlib import Path

# Library, then its package on Debian or Ubuntu, on Fedora, and on Arch.
_ALWAYS = (
    ("libEGL.so.1", "libegl1", "libglvnd-egl", "libglvnd"),
    ("libGL.so.1", "libgl1", "libglvnd-glx", "libglvnd"),
    ("libdbus-1.so.3", "libdbus-1-3", "dbus-libs", "dbus"),
    ("libfontconfig.so.1", "libfontconfig1", "fontconfig", "fontconfig"),
    ("libglib-2.0.so.0", "libglib2.0-0", "glib2", "glib2"),
    ("libxkbcommon.so.0", "libxkbcommon0", "libxkbcommon", "libxkbcommon"),
)
_WITH_DISPLAY = (
    ("libX11-xcb.so.1", "libx11-xcb1", "libX11-xcb", "libx11"),
    ("libxcb-cursor.so.0", "libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
    ("libxcb-icccm.so.4", "libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
    ("libxcb-image.so.0", "libxcb-image0", "xcb-util-image", "xcb-util-image"),
    ("libxcb-keysyms.so.1", "libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
    ("libxcb-randr.so.0", "libxcb-randr0", "libxcb", "libxcb"),
    ("libxcb-render-util.so.0", "libxcb-render-util0", "xcb-util-renderutil", "xcb-util-renderutil"),
    ("libxcb-shape.so.0", "libxcb-shape0", "libxcb", "libxcb"),
    ("libxcb-sync.so.1", "libxcb-sync1", "libxcb", "libxcb"),
    ("libxcb-xfixes.so.0", "libxcb-xfixes0", "libxcb", "libxcb"),
    ("libxcb-xkb.so.1", "libxcb-xkb1", "libxcb", "libxcb"),
    ("libxkbcommon-x11.so.0", "libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
)
_INSTALLERS = (("apt-get", "install", "-y"), ("dnf", "install", "-y"), ("pacman", "-S", "--needed", "--noconfirm"))
DEBIAN_PACKAGES = tuple(row[1] for row in _ALWAYS + _WITH_DISPLAY)


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing_libraries(display: bool) -> list[tuple[str, ...]]:
    if sys.platform != "linux":
        return []
    return [row for row in _ALWAYS + _WITH_DISPLAY * display if not _loads(row[0])]


def install_command(missing: list[tuple[str, ...]]) -> list[str]:
    """For this system's package manager; Debian's if none is known."""
    column = next((at for at, words in enumerate(_INSTALLERS) if shutil.which(words[0])), 0)
    return [*_INSTALLERS[column], *dict.fromkeys(row[column + 1] for row in missing)]


def advice(missing: list[tuple[str, ...]]) -> str:
    names = ", ".join(row[0] for row in missing)
    return (
        f"Qt needs these system libraries: {names}. Install them with:\n    sudo {' '.join(install_command(missing))}"
    )


def _display_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    failed = xcb.xcb_connection_has_error(connection)
    xcb.xcb_disconnect(connection)
    return not failed


def require_qt(display: bool) -> None:
    """Import Qt, or exit with advice where it could not start."""
    chosen = os.environ.get("QT_QPA_PLATFORM", "")
    on_x11 = display and sys.platform == "linux" and chosen in ("", "xcb") and not os.environ.get("WAYLAND_DISPLAY")
    if missing := missing_libraries(on_x11):
        raise SystemExit(f"lifespanlab: {advice(missing)}")
    if on_x11 and not (os.environ.get("DISPLAY") and _display_answers()):
        raise SystemExit("lifespanlab: there is no display for the window. 'lifespanlab run' and 'report' need none.")
    _import_without_hook()
    _restore_library_path()


def _restore_library_path() -> None:
    """PyInstaller points LD_LIBRARY_PATH at the frozen libraries, which would break a browser started from a link.

    This process keeps finding them, because the system's loader read the variable at the start.
    """
    if sys.platform == "linux" and getattr(sys, "frozen", False):
        os.environ.pop("LD_LIBRARY_PATH", None)
        if original := os.environ.get("LD_LIBRARY_PATH_ORIG"):
            os.environ["LD_LIBRARY_PATH"] = original


def _import_without_hook() -> None:
    """PySide hooks every later import and reads the module's source, for a `__feature__` that nothing here uses."""
    plain_import = builtins.__import__
    import PySide6.QtCore  # noqa: F401

    builtins.__import__ = plain_import


def start_headless() -> None:
    """Start Qt for drawing without a display."""
    require_qt(display=False)
    from PySide6.QtGui import QFontDatabase

    from lifespanlab.gui.widgets.theme import qt_application

    collections: list[Path] = []
    if os.name == "nt":
        # Off screen, Qt does not ask Windows for its fonts, so letters that Inter lacks would be drawn as boxes.
        # In a folder it passes over the collections, which hold Chinese and Japanese.
        folder = os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ["SYSTEMROOT"], "Fonts")))
        collections = sorted(Path(folder).glob("*.ttc"))
    qt_application("offscreen")
    for collection in collections:
        QFontDatabase.addApplicationFont(str(collection))
