"""Colours, fonts and the style sheet, in light and dark."""

import os
from dataclasses import asdict, dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from lifespanlab.engine.version import VERSION

RESOURCES = Path(str(files("lifespanlab.resources")))


@dataclass(frozen=True)
class Theme:
    """`series` follows `figures.Colour`, and is Okabe and Ito's colour-blind-safe palette."""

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
    veil: str
    series: tuple[str, ...]
    ramp: tuple[float, float]


LIGHT = Theme(
    "#f3f5f8", "#ffffff", "#ffffff", "#f8f9fb", "#e0e4ea", "#bcc4cf", "#eceff3", "#1c2430", "#5b6675", "#0b66a4",
    "#e2eef8", "#8a5a00", "#b3261e", "rgba(243, 245, 248, 205)",
    ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#8b95a1", "#1c2430"), (0.0, 0.92),
)  # fmt: skip
DARK = Theme(
    "#14181e", "#1d232b", "#252c36", "#222932", "#2f3845", "#4d5968", "#2a323d", "#e6eaf0", "#a0abb9", "#6cb8ee",
    "#233a4f", "#eec06a", "#ff938a", "rgba(20, 24, 30, 205)",
    ("#4ba8e8", "#f0b030", "#2cc79c", "#e08fbc", "#f5803a", "#a8dcf7", "#8b95a1", "#e6eaf0"), (0.2, 1.0),
)  # fmt: skip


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
    os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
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


def apply_theme(theme: Theme) -> None:
    application, role = qt_application(), QPalette.ColorRole
    sheet = Template((RESOURCES / "style.qss").read_text("utf-8")).substitute(
        asdict(theme), folder=RESOURCES.as_posix()
    )
    if sheet == application.styleSheet():
        return
    palette = QPalette(QColor(theme.field), QColor(theme.page))
    for colour, roles in (
        (theme.ink, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (theme.surface, (role.Base, role.ToolTipBase, role.HighlightedText)),
        (theme.accent, (role.Highlight, role.Link, role.Accent)),
        (theme.muted, (role.PlaceholderText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.edge))
    application.setPalette(palette)
    # Replacing one sheet by another restyles each widget once for every ancestor, which takes four times as long.
    application.setStyleSheet("")
    application.setStyleSheet(sheet)
