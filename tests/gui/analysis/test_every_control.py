"""Every control of every tab in the catalog is operated, with the bundled data and with files of each kind."""

import sys

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QLineEdit,
    QListWidget,
    QMenu,
)

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.framework.settings import specs
from lifespanlab.engine.workspace.sources import open_file
from lifespanlab.gui.shell.preferences import state_folder

pytestmark = pytest.mark.slow


def operate(qtbot, control, spec=None):
    """As a user would who knows only the kind of control. A kind that is not known here fails the test."""
    match control:
        case QComboBox():
            qtbot.keyClick(control, Qt.Key.Key_Up if control.currentIndex() else Qt.Key.Key_Down)
        case QAbstractSpinBox():
            qtbot.keyClick(control, Qt.Key.Key_Down if control.value() > control.minimum() else Qt.Key.Key_Up)
        case QAbstractSlider():
            qtbot.keyClick(control, Qt.Key.Key_Left)
        case QLineEdit():
            control.selectAll()
            number = 2000 if spec.low < 2000 < spec.high else spec.low
            qtbot.keyClicks(control, "2010-01-01" if spec.kind == "date" else spec.format(number))
            qtbot.keyClick(control, Qt.Key.Key_Return)
        case QAbstractButton():
            control.click()
        case _:
            pytest.fail(f"This test cannot operate a {type(control).__name__}.")
    if popup := QApplication.activePopupWidget():
        if isinstance(popup, QMenu):
            popup.actions()[0].trigger()
        elif (names := popup.findChild(QListWidget)).count():
            names.itemClicked.emit(names.item(names.count() - 1))
        popup.close()


@pytest.fixture(autouse=True)
def no_error_is_logged(user, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", lambda _, error, __: user.window.report(error))
    user.fill_in_next_dialog(lambda dialog: None)
    yield
    log = state_folder() / "errors.log"
    assert not log.exists(), log.read_text()


def cases():
    """A slot takes the first of its kinds that is open, so a later kind is reached by leaving out those before it."""
    for name, analysis in ANALYSES.items():
        yield pytest.param(name, None, id=f"{name}-bundled")
        for rank in range(max(len(slot.kinds) for slot in analysis.slots)):
            left_out = {kind for slot in analysis.slots for kind in slot.kinds[:-1][:rank]}
            yield pytest.param(name, left_out, id=f"{name}-files{rank}")


@pytest.mark.parametrize(("name", "left_out"), list(cases()))
def test_every_control_of_an_analysis(user, qtbot, every_kind_of_file, name, left_out):
    window = user.window
    user.compute_only(name)
    if left_out is not None:
        user.choose(
            "Open", ask_open_paths=[each for each in every_kind_of_file if open_file(each).kind not in left_out]
        )
    tab = user.tab(name)
    tab.form.more.click()
    user.settle()
    start, used = window.document.workspace, 0
    controls = [(picker.button, None) for picker in tab.sidebar.pickers] + [(tab.sidebar.pin, None)]
    for key, spec in specs(ANALYSES[name].settings).items():
        editor = tab.form.editors[key]
        assert editor.control.isVisible(), key
        controls += [(each, spec) for each in (editor.control, *editor.widget.findChildren(QAbstractButton))]
    for control, spec in controls:
        operate(qtbot, control, spec)
        if control.property("checked") and control.isCheckable() and control.text() == "Pause":
            control.click()
        used += window.document.workspace is not start
        qtbot.waitUntil(lambda: not window.lifecycle.busy and (tab.drawn or bool(tab.obstacle)), timeout=180_000)
        while window.document.workspace is not start:
            window.document.undo()
    for title in [*(section.title for section in ANALYSES[name].sections), "All numbers"]:
        user.tab(name, title)
    assert used >= len(controls) // 3


def test_every_control_of_the_data_tab(user, qtbot, every_kind_of_file):
    window, used, tried = user.window, 0, set()
    user.compute_only("counts")
    paths = [path for path in every_kind_of_file if path.stem == "titleholders"]
    user.choose("Open", ask_open_paths=paths, choose=None)
    user.answer(ask_open_paths=[])
    QApplication.clipboard().clear()
    tab, start = user.tab("data"), window.document.workspace

    def untried():
        """Found afresh each time, since a correction builds its form again. Links to websites are left alone."""
        user.settle()
        for control in (*tab.findChildren(QAbstractButton), *tab.findChildren(QComboBox)):
            name = f"{control.accessibleName()} {control.property('text')}"
            if control.isVisible() and control.isEnabled() and "↗" not in name and name not in tried:
                tried.add(name)
                return control
        return None

    tab.select(start.sources[-1].key)
    while control := untried():
        operate(qtbot, control)
        user.settle()
        user.messages()
        used += window.document.workspace is not start
        while window.document.workspace is not start:
            window.document.undo()
        tab.select(start.sources[-1].key)
    assert used
