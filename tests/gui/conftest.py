import gzip

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication, QMessageBox

from lifespanlab.gui.shell import dialogs
from lifespanlab.gui.shell.window import MainWindow
from made_up_counts import country, hmd_text
from support import ROOT, TITLEHOLDERS, csv_text


class Driver:
    """The real window, with the user's answers to file dialogs and questions supplied by the test."""

    def __init__(self, qtbot, monkeypatch):
        self.qtbot, self._monkeypatch = qtbot, monkeypatch
        self.answer(ask="Discard")
        self.window = MainWindow()
        self.window.resize(1366, 740)
        self.window.show()

    def answer(self, **answers):
        for name, value in answers.items():
            self._monkeypatch.setattr(dialogs, name, lambda *_, value=value: value)

    def compute_only(self, name):
        """Saves the time that the other tabs would take in the background."""
        self.window.tabs.setCurrentWidget(self.window.analysis_tabs[name])
        for other, tab in self.window.analysis_tabs.items():
            if other != name:
                self._monkeypatch.setattr(tab, "refresh", lambda: None)
        self.window.cancel()
        self.window.recompute()

    def fill_in_next_dialog(self, fill):
        def run(dialog):
            fill(dialog)
            dialog.accept()
            return dialog.result()

        self._monkeypatch.setattr(dialogs, "run", run)

    def settle(self):
        window = self.window

        def finished():
            tab = window.tabs.currentWidget()
            if window.busy:
                return False
            return bool(not window.current_analysis or tab.section.part or tab.cover.isVisible())

        def idle():
            # Qt shows a new widget, and then lays it out, each in a turn of the event loop after the work is finished.
            before = finished()
            for _ in range(2):
                QApplication.processEvents()
            return before and finished()

        self.qtbot.waitUntil(idle, timeout=180_000)

    def tab(self, name, section=None):
        tab = self.window.analysis_tabs.get(name, self.window.data_tab)
        self.window.tabs.setCurrentWidget(tab)
        if section:
            self.qtbot.waitUntil(lambda: not tab.drawing)
            titles = [tab.sections.tabText(index) for index in range(tab.sections.count())]
            tab.sections.setCurrentIndex(titles.index(section))
        self.settle()
        return tab

    def choose(self, action, **answers):
        self.answer(**answers)
        self.window.menus.actions[action].trigger()
        self.settle()

    def messages(self):
        boxes = [box for box in self.window.findChildren(QMessageBox) if box.isVisible()]
        for box in boxes:
            box.accept()
        return " ".join(box.text() for box in boxes)


@pytest.fixture
def user(qtbot, monkeypatch):
    driver = Driver(qtbot, monkeypatch)
    yield driver
    unexpected = driver.messages()
    driver.answer(ask="Discard")
    driver.window.close()
    driver.window.deleteLater()
    assert not unexpected


@pytest.fixture
def every_kind_of_file(tmp_path):
    """Paths that hold each kind of dataset between them."""

    def bundled(name):
        return gzip.decompress((ROOT / "data" / name).read_bytes()).decode()

    years, rng = np.arange(1840, 1911), np.random.default_rng(1)
    places = ("name,", "France,", "Japan,")
    texts = {
        "titleholders": TITLEHOLDERS,
        "lifetimes": bundled("simulated_idl.csv.gz").replace("simulated", ""),
        "life_tables": bundled("usa_females.txt.gz"),
        "populations": "\n".join(row for row in bundled("wpp2024.csv.gz").splitlines() if row.startswith(places)),
        "trajectories": csv_text("year,trajectory,indicator", range(2025, 2081, 5), [1] * 12, [0.4] * 12),
        "births": csv_text("Year,Births", years, np.round(6000 * np.exp(0.005 * years))),
        "windows": "country,from_110,to_110,from_105,to_105\nFRA,1987,2017,1987,2017\n",
        "registered_deaths": (ROOT / "data" / "deaths_at_110.csv").read_text("utf-8"),
    }
    for table in (*country("Utopia", rng), *country("Arcadia", rng)):
        texts[f"{table.place}.{table.measure}"] = hmd_text(table)
    (folder := tmp_path / "files").mkdir()
    for name, text in texts.items():
        (folder / f"{name}.txt").write_text(text, "utf-8")
    return sorted(folder.iterdir())
