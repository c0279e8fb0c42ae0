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


@pytest.mark.parametrize("own_files", [False, True], ids=["bundled", "files"])
@pytest.mark.parametrize("name", ANALYSES)
def test_every_control_works_without_an_error(user, qtbot, monkeypatch, every_kind_of_file, name, own_files):
    window = user.window
    monkeypatch.setattr(sys, "excepthook", lambda _, error, __: window.report(error))
    user.compute_only(name)
    if own_files:
        user.choose("Open", ask_open_paths=every_kind_of_file)
    tab = user.tab(name)
    user.fill_in_next_dialog(lambda dialog: None)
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
    log = state_folder() / "errors.log"
    assert not log.exists(), log.read_text()
    assert used >= len(controls) // 3
