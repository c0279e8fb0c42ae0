"""Colours, fonts and the style sheet, in light and dark."""

import os
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files
from pathlib import Path
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QPalette
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from lifespanlab.engine.version import VERSION

RESOURCES = Path(str(files("lifespanlab.resources")))
_Role = QPalette.ColorRole
# What Qt paints by itself takes these colours from the palette.
_ROLES = {
    "page": (_Role.Window,),
    "surface": (_Role.Base, _Role.ToolTipBase, _Role.HighlightedText),
    "field": (_Role.Button,),
    "stripe": (_Role.AlternateBase,),
    "ink": (_Role.Text, _Role.WindowText, _Role.ButtonText, _Role.ToolTipText),
    "muted": (_Role.PlaceholderText,),
    "accent": (_Role.Highlight, _Role.Link, _Role.Accent),
}


@dataclass(frozen=True)
class Theme:
    """`series` follows `figures.Colour`, and is Okabe and Ito's colour-blind-safe palette. `cover` is ARGB."""

    page: str
    surface: str
    field: str
    stripe: str
    border: str
    edge: str
    grid: str
    ink: str
    muted: str
    accent: str
    tint: str
    warning: str
    error: str
    cover: str
    series: tuple[str, ...]
    ramp: tuple[float, float]
    grey: bool = False


LIGHT = Theme(
    "#f3f5f8", "#ffffff", "#ffffff", "#f8f9fb", "#e0e4ea", "#bcc4cf", "#eceff3", "#1c2430", "#5b6675", "#0b66a4",
    "#e2eef8", "#8a5a00", "#b3261e", "#cdf3f5f8",
    ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#8b95a1", "#1c2430"), (0.0, 0.92),
)  # fmt: skip
DARK = Theme(
    "#14181e", "#1d232b", "#252c36", "#222932", "#2f3845", "#4d5968", "#2a323d", "#e6eaf0", "#a0abb9", "#6cb8ee",
    "#233a4f", "#eec06a", "#ff938a", "#cd14181e",
    ("#4ba8e8", "#f0b030", "#2cc79c", "#e08fbc", "#f5803a", "#a8dcf7", "#8b95a1", "#e6eaf0"), (0.2, 1.0),
)  # fmt: skip


@cache
def in_greyscale(theme: Theme) -> Theme:
    """For a figure: neutral greys only. Every series is in ink, unless it is grey."""
    ink, grey, grid = ("#eaeaea", "#959595", "#323232") if theme is DARK else ("#000000", "#777777", "#ebebeb")
    series = (*[ink] * 6, grey, ink)
    return replace(theme, ink=ink, muted=ink, edge=grey, grid=grid, series=series, grey=True)


@cache
def font(size: int, strong: bool = False) -> QFont:
    """Sized in pixels, so that text keeps its proportions on every paint device."""
    made = QFont("Inter")
    made.setPixelSize(size)
    made.setWeight(QFont.Weight.DemiBold if strong else QFont.Weight.Normal)
    made.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    made.setFeature(QFont.Tag("calt"), 0)  # or the file name 1x1 would be shown as 1×1
    made.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)
    return made


def qt_application(platform: str = "") -> QApplication:
    """The one QApplication, with the bundled font."""
    # Past 64 pixels Qt fills text as outlines, which at 1200 dpi stalls the window for each title.
    os.environ.setdefault("QT_MAX_CACHED_GLYPH_SIZE", "256")
    application = QApplication.instance() or QApplication(
        ["lifespanlab", *(["-platform", platform] if platform else [])]
    )
    assert isinstance(application, QApplication)
    if not application.property("prepared"):
        for face in sorted((RESOURCES / "fonts").glob("*.otf")):
            QFontDatabase.addApplicationFont(str(face))
        application.setApplicationName("Lifespan Lab")
        application.setApplicationVersion(VERSION)
        application.setDesktopFileName("lifespanlab")
        application.setWindowIcon(QIcon(str(RESOURCES / "icon.svg")))
        application.setStyle("Fusion")
        application.setFont(font(13))
        application.setProperty("prepared", True)
    return application


def chosen_theme(choice: str) -> Theme:
    """`choice` is "light", "dark" or "system"."""
    system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    return DARK if choice == "dark" or (choice == "system" and system_is_dark) else LIGHT


def _palette(theme: Theme) -> QPalette:
    palette = QPalette(QColor(theme.field), QColor(theme.page))
    for name, roles in _ROLES.items():
        for role in roles:
            palette.setColor(role, QColor(getattr(theme, name)))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(theme.edge))
    return palette


def apply_theme(theme: Theme, window: QWidget) -> None:
    """The style sheet goes on the window, where Qt applies it four times as fast as on the application."""
    application, palette = qt_application(), _palette(theme)
    application.setProperty("dark", theme is DARK)
    application.setPalette(palette)
    QToolTip.setPalette(palette)
    sheet = Template((RESOURCES / "style.qss").read_text("utf-8"))
    window.setStyleSheet(sheet.substitute(vars(theme), folder=RESOURCES.as_posix()))


def current_theme() -> Theme:
    application = QApplication.instance()
    return DARK if application and application.property("dark") else LIGHT
