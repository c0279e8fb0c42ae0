import sys
import threading
from itertools import combinations

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.workspace.workspace import Workspace
from lifespanlab.gui.shell.preferences import state_folder
from lifespanlab.gui.widgets.theme import DARK
from support import TITLEHOLDERS

LEFT = Qt.MouseButton.LeftButton


def pixel(view, x, y):
    to = view.canvas.plot.to
    return view.mapFromScene(view.canvas.area.mapToScene(QPointF(float(to.x(x)), float(to.y(y)))))


def type_into(qtbot, editor, text):
    editor.control.selectAll()
    qtbot.keyClicks(editor.control, text)
    qtbot.keyClick(editor.control, Qt.Key.Key_Return)


@pytest.mark.slow
def test_every_section_of_every_tab_shows_something(user):
    for name in user.window.document.workspace.analyses_with_data():
        for title in [*(section.title for section in ANALYSES[name].sections), "All numbers"]:
            tab = user.tab(name, title)
            assert any(card.isVisible() for card in tab.section.figure_cards + tab.section.table_cards), (name, title)
            assert tab.summary.points and not tab.cover.isVisible()
            assert not user.window.grab().isNull()
        assert all(editor.control.toolTip() for editor in tab.form.editors.values())
    assert user.window.width() == 1366


@pytest.mark.slow
def test_typing_a_setting_recomputes_and_undo_takes_it_back(user, qtbot):
    tab = user.tab("record")
    type_into(qtbot, tab.form.editors["through"], "2018-04-21")
    assert tab.result is None and tab.state.text() == "Updating…"
    user.settle()
    assert "63 changes" in " ".join(tab.summary.points)
    user.choose("Undo")
    assert tab.result["n"].estimate == 69 and tab.form.editors["through"].control.text() == ""


def test_a_bad_value_is_refused_and_an_impossible_one_hides_the_old_result(user, qtbot):
    tab = user.tab("record")
    type_into(qtbot, tab.form.editors["through"], "soon")
    assert tab.form.editors["through"].control.property("invalid") and tab.result is not None
    type_into(qtbot, tab.form.editors["through"], "1956-01-01")
    user.settle()
    assert tab.result is None and tab.cover.isVisible() and "at least 5" in tab.cover.notice.text()


@pytest.mark.slow
def test_a_tab_does_not_come_into_view_with_figures_that_are_out_of_date(user):
    tab = user.tab("evt")
    user.tab("record")
    user.window.tabs.setCurrentWidget(tab)
    assert tab.section.figure_cards[0].isVisible()
    user.tab("record")
    tab.change("threshold", 111)
    user.window.tabs.setCurrentWidget(tab)
    assert not any(card.isVisible() for card in tab.section.figure_cards)
    user.settle()
    assert tab.drawn and tab.section.figure_cards[0].isVisible()


@pytest.mark.slow
def test_the_last_of_many_quick_changes_wins(user):
    tab = user.tab("evt")
    for threshold in (111, 112, 113, 109.5):
        tab.form.editors["threshold"].control.setValue(threshold)
        QApplication.processEvents()
        assert tab.result is None or tab.result.settings.threshold == threshold
    user.settle()
    assert tab.result.settings.threshold == 109.5 and tab.complete


@pytest.mark.slow
def test_cancel_stops_the_fit_and_says_so(user, qtbot):
    tab = user.tab("survival", "Bootstrap")
    tab.change("bootstrap", 10_000)
    qtbot.waitUntil(lambda: user.window.status.activity.text() == "Bootstrap", timeout=60_000)
    qtbot.mouseClick(user.window.status.cancel_button, LEFT)
    assert not user.window.engine.busy and not tab.complete
    assert tab.cover.isVisible() and tab.cover.notice.text() == "Cancelled."
    tab.change("bootstrap", 30)
    user.settle()
    assert tab.complete and not tab.cover.isVisible()


def test_closing_during_a_fit_ends_the_thread(user, qtbot):
    user.tab("survival", "Bootstrap").change("bootstrap", 9_000)
    qtbot.waitUntil(lambda: user.window.status.activity.text() == "Bootstrap", timeout=60_000)
    assert user.window.close()
    assert "engine" not in [thread.name for thread in threading.enumerate()]


@pytest.mark.slow
def test_opening_or_dropping_a_file_recomputes_and_a_bad_one_changes_nothing(user, tmp_path):
    good, bad = tmp_path / "short.csv", tmp_path / "bad.csv"
    good.write_text("".join(TITLEHOLDERS.splitlines(keepends=True)[:41]), "utf-8")
    bad.write_text(TITLEHOLDERS.replace("1875-02-21", "1875-13-21"), "utf-8")
    user.choose("Open", ask_open_paths=[good])
    assert (
        user.tab("evt").result["n"].estimate == 40
        and user.tab("record").sidebar.pickers[0].button.text() == "short.csv"
    )
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(str(bad))])
    user.window.dropEvent(
        QDropEvent(QPointF(), Qt.DropAction.CopyAction, dropped, LEFT, Qt.KeyboardModifier.NoModifier)
    )
    user.settle()
    assert user.window.data_tab.isVisible() and user.window.data_tab.page.error.text().startswith("Row 32")
    assert user.tab("record").result["n"].estimate == 39


@pytest.mark.slow
def test_the_picker_switches_and_combines_datasets(user):
    tab = user.tab("weon")
    tab.sidebar.pickers[0].pick(user.window.document.workspace.source("usa_males"))
    user.settle()
    assert [each.name for each in tab.result.inputs] == ["United States, females"]


@pytest.mark.slow
def test_hovering_names_a_person_and_clicking_leaves_them_out(user, qtbot):
    tab = user.tab("evt", "Trend")
    view = tab.section.figure_cards[0].view
    calment = pixel(view, 1875, 122.449)
    assert view.readout(view.mapToScene(calment)).text.startswith("Jeanne Calment\n1875-02-21 to 1997-08-04")
    qtbot.mouseClick(view.viewport(), LEFT, pos=calment)
    user.settle()
    assert tab.result.settings.exclude == ("Jeanne Calment",) and "without Jeanne Calment" in " ".join(
        tab.summary.points
    )


@pytest.mark.slow
def test_dragging_the_threshold_refits(user, qtbot):
    tab = user.tab("evt", "Threshold")
    view = tab.section.figure_cards[0].view
    path = [pixel(view, threshold, 3) for threshold in np.linspace(110, 112, 6)]
    qtbot.mouseMove(view.viewport(), path[0])
    qtbot.mousePress(view.viewport(), LEFT, pos=path[0])
    for point in path[1:]:
        qtbot.wait(30)
        qtbot.mouseMove(view.viewport(), point)
    qtbot.mouseRelease(view.viewport(), LEFT, pos=path[-1])
    user.settle()
    assert tab.result.settings.threshold == 112 == tab.form.editors["threshold"].control.value()


@pytest.mark.slow
def test_zoom_survives_a_new_result_until_reset(user, qtbot):
    tab = user.tab("record")
    view = tab.section.figure_cards[0].view
    qtbot.keyClick(view, Qt.Key.Key_Plus)
    zoomed = view.canvas.area.viewRange()
    tab.change("level", 0.8)
    user.settle()
    assert view.canvas.area.viewRange() == zoomed
    qtbot.keyClick(view, Qt.Key.Key_0)
    assert np.ptp(view.canvas.area.viewRange()[0]) > np.ptp(zoomed[0])


@pytest.mark.slow
def test_play_steps_through_the_years(user, qtbot):
    tab = user.tab("weon")
    play = tab.form.editors["year"].play
    qtbot.mouseClick(play, LEFT)
    qtbot.waitUntil(lambda: "1936" <= tab.section.figure_cards[0].figure.title[-4:] < "2000", timeout=60_000)
    qtbot.mouseClick(play, LEFT)
    assert play.text() == "Play"


def test_tables_sort_and_copy(user):
    view = user.tab("record").section.table_cards[0].view
    view.sortByColumn(3, Qt.SortOrder.DescendingOrder)
    view.selectRow(0)
    view.copy()
    assert QApplication.clipboard().text().splitlines()[1].startswith("Jeanne Calment\t1875-02-21")


def test_an_unexpected_error_is_shown_and_logged_and_the_window_lives_on(user, monkeypatch):
    tab = user.tab("record")
    with monkeypatch.context() as patch:
        patch.setattr(Workspace, "inputs", lambda *_: 1 / 0)
        user.choose("Compute again")
    assert "ZeroDivisionError" in user.messages() and "Traceback" in (state_folder() / "errors.log").read_text()
    with monkeypatch.context() as patch:
        patch.setattr(sys, "excepthook", lambda _, error, __: user.window.report(error))
        patch.setattr("lifespanlab.gui.drawing.plot.paint_layer", None)
        user.window.grab()
    assert "TypeError" in user.messages()
    user.choose("Compute again")
    assert tab.complete


@pytest.mark.slow
def test_dark_theme_and_help(user):
    tab = user.tab("mrad")
    user.choose("Dark")
    assert tab.section.figure_cards[0].view.canvas.theme is DARK
    user.choose("Help for this tab")
    assert "maximum reported age at death" in user.window.menus.help.browser.toPlainText()
    user.choose("About and how to cite")
    text = user.window.menus.help.browser.toPlainText()
    assert "Pearce and Raftery (2021)" in text and "Probabilistic forecasting" in text and "@" not in text
    user.choose("Figures for a paper")
    assert "Greyscale" in user.window.menus.help.browser.toPlainText()
    user.choose("Light")


def test_cards_never_overlap_while_a_section_is_being_filled(user, monkeypatch):
    part = user.tab("weon", "Trends").section.part
    section = user.tab("record").section
    monkeypatch.setattr("lifespanlab.gui.widgets.turns._TURN", -1)
    section.show_part(part, new_section=True)
    while section.filling.running:
        section.filling.turn()
        places = [card.geometry() for card in section.figure_cards + section.table_cards if card.isVisible()]
        assert not any(one.intersects(other) for one, other in combinations(places, 2))


def test_the_figures_hold_still_and_no_old_verdict_shows_while_one_is_pending(user):
    tab = user.tab("evt")
    place, verdict = tab.section.geometry(), tab.summary.cards[-1]._value.text()
    pending = next(Workspace().stages("evt"))
    assert pending.summary.pending
    tab.summary.show_result(pending)
    QApplication.processEvents()
    assert tab.section.geometry() == place and tab.summary.cards[-1]._value.text() == "…" != verdict
