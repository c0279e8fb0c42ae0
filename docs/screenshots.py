"""Take the screenshots of the README and the tour.

usage: xvfb-run -s "-screen 0 2400x1400x24" .venv/bin/python docs/screenshots.py
"""

import os
import tempfile
import time
from pathlib import Path

from lifespanlab.gui.shell.window import MainWindow
from lifespanlab.gui.widgets.theme import qt_application

IMAGES = Path(__file__).resolve().parent / "images"
SHOTS = (
    ("record", "Age process", "light"),
    ("evt", "Trend", "light"),
    ("survival", "Limit", "light"),
    ("mrad", "Hindcast", "light"),
    ("weon", "Ultimate limit", "dark"),
    ("compare", "Track record", "light"),
    ("data", "", "light"),
)


def settle(window: MainWindow) -> None:
    quiet_since = time.monotonic()
    while time.monotonic() - quiet_since < 0.6:
        qt_application().processEvents()
        time.sleep(0.005)
        if window.busy:
            quiet_since = time.monotonic()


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
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ |= {"LIFESPANLAB_HOME": home, "QT_SCALE_FACTOR": "1.5"}
        main()
