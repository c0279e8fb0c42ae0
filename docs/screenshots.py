"""Take the screenshots of the README and the tour.

usage: xvfb-run -s "-screen 0 2400x1400x24" .venv/bin/python docs/screenshots.py
"""

import os
import tempfile
import time
from pathlib import Path

from PySide6.QtWidgets import QComboBox, QDialog, QTabWidget

from lifespanlab.engine.framework.edits import Edits, SeriesEdit, Size
from lifespanlab.engine.framework.series import series_of
from lifespanlab.gui.shell import dialogs
from lifespanlab.gui.shell.window import MainWindow
from lifespanlab.gui.widgets.theme import qt_application

IMAGES = Path(__file__).resolve().parent / "images"
SHOTS = (
    ("record", "Age process", "light"),
    ("evt", "Trend", "light"),
    ("survival", "Hazard", "light"),
    ("mrad", "Highest age", "light"),
    ("weon", "Ultimate limit", "dark"),
    ("closure", "Death rates", "light"),
    ("compare", "Questions", "light"),
    ("data", "", "light"),
)


def settle(window: MainWindow) -> None:
    quiet_since = time.monotonic()
    while time.monotonic() - quiet_since < 0.6:
        qt_application().processEvents()
        time.sleep(0.005)
        if window.busy:
            quiet_since = time.monotonic()


def show_editor(window: MainWindow) -> None:
    """Women beside men, in one column and in greyscale."""

    def take_picture(editor: QDialog) -> None:
        editor.show()
        editor.findChild(QTabWidget).setCurrentIndex(1)
        editor.preview.findChild(QComboBox).setCurrentIndex(2)
        settle(window)
        editor.grab().save(str(IMAGES / "editor.png"))
        editor.close()

    tab = window.analysis_tabs["survival"]
    window.tabs.setCurrentWidget(tab)
    tab.change("sex", "male")
    tab.sidebar.toggle_pin()
    tab.change("sex", "female")
    settle(window)
    card = tab.section.figure_cards[0]
    shown = ("By age", "Exponential")
    hidden = tuple(SeriesEdit(s.key, hidden=True) for s in series_of(card.figure) if not s.key.endswith(shown))
    edits = Edits(
        title="",
        subtitle="Simulated people past 110",
        greyscale=True,
        full_strength=True,
        size=Size(85, 75, 600, 7, 8, 9),
        series=hidden,
    )
    window.document.apply(window.document.workspace.with_edits("survival", card.figure.name, edits), "editing")
    settle(window)
    dialogs.run = take_picture
    card.edit.click()
    while window.document.undo_text:
        window.document.undo()


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    window = MainWindow()
    window.resize(1366, 768)
    window.show()
    for name, section, theme in SHOTS:
        window.choose_theme(theme)
        window.tabs.setCurrentWidget(window.analysis_tabs.get(name, window.data_tab))
        settle(window)
        if section:
            tab = window.analysis_tabs[name]
            tab.sections.setCurrentIndex([each.title for each in tab.analysis.sections].index(section))
        if name == "evt":
            tab.sidebar.toggle_pin()
            tab.change("exclude", ("Jeanne Calment",))
        window.setFocus()
        settle(window)
        window.grab().save(str(IMAGES / f"{name}.png"))
        while window.document.undo_text:
            window.document.undo()
    show_editor(window)
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ |= {"LIFESPANLAB_HOME": home, "QT_SCALE_FACTOR": "1.5"}
        main()
