import pytest
from PySide6.QtWidgets import QApplication, QMessageBox

from lifespanlab.gui.shell import dialogs
from lifespanlab.gui.shell.window import MainWindow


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
