"""Editing figures in the window."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QMenu

from lifespanlab.cli.main import main
from lifespanlab.engine.framework.editing import PANELS
from lifespanlab.engine.framework.edits import ONE_COLUMN, Edits
from lifespanlab.engine.workspace.project import load_project
from lifespanlab.gui.drawing.export import figure_bytes, figure_image
from lifespanlab.gui.drawing.geometry import home_ranges

pytestmark = pytest.mark.slow
LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def tab(user):
    user.compute_only("record")
    return user.tab("record")


def edit(user, card, steps):
    def fill(editor):
        editor.show()
        steps(editor)

    user.fill_in_next_dialog(fill)
    card.edit.click()
    user.settle()


def type_in(qtbot, line, text):
    line.selectAll()
    qtbot.keyClicks(line, text)
    qtbot.keyClick(line, Qt.Key.Key_Return)


def pick(menu, *path):
    """A blank stands for the first entry. `QAction.menu` is avoided, since in PySide 6.9 it can destroy the menu."""
    menu.aboutToShow.emit()
    *titles, last = path
    for title in titles:
        submenus = menu.findChildren(QMenu, options=Qt.FindChildOption.FindDirectChildrenOnly)
        menu = next(each for each in submenus if title in ("", each.title()))
    next(each for each in menu.actions() if last in ("", each.text())).trigger()


def test_a_figure_made_in_the_editor_is_the_one_that_the_command_line_gives(user, tab, qtbot, tmp_path, monkeypatch):
    card, project = tab.section.figure_cards[0], tmp_path / "work.lifespan"
    user.answer(ask_save_path=tmp_path / "saved.tiff")

    def steps(editor):
        before = editor.preview.picture.pixmap().toImage()
        editor.text.fields["title"].shown.click()
        assert editor.preview.picture.pixmap().toImage() != before
        type_in(qtbot, editor.text.fields["y_label"].line, "Age of the doyenne")
        type_in(qtbot, editor.text.fields["x_from"], "1980")
        observed = next(row for row in editor.series.rows if row.series.key == "Observed")
        type_in(qtbot, observed.name.line, "Validated")
        pick(observed.menu, "Marker", "Open diamond")
        editor.print.presets["One column"].click()
        editor.print.fields["greyscale"].click()
        qtbot.keyClick(editor.print.fields["format"], Qt.Key.Key_Down)
        assert editor.isVisible() and editor.preview.picture.width() == pytest.approx(before.width() / 2, abs=1)
        editor.save.click()

    with monkeypatch.context() as patch:
        patch.setattr(tab, "_submit", lambda: pytest.fail("An edit must not ask for a fit."))
        edit(user, card, steps)
    figure = card.figure
    assert (figure.title, figure.y_label, figure.x_range[0]) == ("", "Age of the doyenne", 1980)
    assert figure.edits.size == ONE_COLUMN and "Validated" in set(figure.frame()["series"])
    user.choose("Copy as command", ask="Save and copy", ask_save_path=project)
    assert project.name in QApplication.clipboard().text()
    assert not main(["run", "record", str(project), "--out", str(tmp_path / "out")])
    assert (tmp_path / "out" / f"{figure.name}.tiff").read_bytes() == (tmp_path / "saved.tiff").read_bytes()
    assert QImage(str(tmp_path / "out" / f"{figure.name}.png")).allGray()
    user.choose("Undo")
    assert not card.figure.edited
    user.choose("Redo")
    tab.change("level", 0.8)
    user.settle()
    assert card.figure.edits == figure.edits and card.figure.original is not figure.original


def test_the_editor_refuses_a_bad_range_and_undoes_step_by_step(user, tab, qtbot):
    def steps(editor):
        fields = editor.text.fields
        type_in(qtbot, fields["y_to"], "120")
        for text, cause in ("old", "must be a number"), ("130", "not from 130 to 120"):
            type_in(qtbot, fields["y_from"], text)
            assert cause in editor.preview.remarks.text() and editor.figure.edits == Edits(y_to=120)
        type_in(qtbot, fields["title"].line, "Two words")
        editor.undo.click()
        assert editor.figure.edits == Edits(y_to=120) and fields["title"].line.text() == editor.figure.title
        editor.redo.click()
        assert editor.figure.title == "Two words"
        editor.reset.click()

    edit(user, tab.section.figure_cards[0], steps)
    assert not user.window.document.modified


def test_a_click_on_the_legend_hides_a_series_and_brings_it_back(user, tab, qtbot):
    card = tab.section.figure_cards[0]
    box = next(box for series, box in card.view.canvas.plot.legend.boxes.items() if series.key == "Observed")
    for drawn in (False, True):
        qtbot.mouseClick(card.view.viewport(), LEFT, pos=box.center().toPoint())
        user.settle()
        assert ("Observed" in set(tab.result.figures[card.figure.name].frame()["series"])) == drawn
        assert (b"Observed" in figure_bytes(card.figure, "svg")) == drawn


@pytest.mark.parametrize("scale", ["linear", "log"])
def test_a_zoom_is_what_is_copied_and_exported(user, tab, qtbot, scale):
    card, document = tab.section.figure_cards[0], user.window.document
    document.apply(document.workspace.with_edits("record", card.figure.name, Edits(y_scale=scale)), "scale")
    user.settle()
    whole, corner = card.view.canvas.area.viewRange(), card.view.canvas.plot.area.center().toPoint()
    qtbot.mousePress(card.view.viewport(), LEFT, pos=corner)
    for step in (20, 40, 60):
        qtbot.wait(30)
        qtbot.mouseMove(card.view.viewport(), corner + QPoint(step, step))
    qtbot.mouseRelease(card.view.viewport(), LEFT, pos=corner + QPoint(60, 60))
    card.copy.click()
    user.settle()
    seen, exported = card.view.canvas.area.viewRange(), document.workspace.run("record").figures[card.figure.name]
    assert np.ptp(seen[0]) < np.ptp(whole[0]) / 3 and np.allclose(home_ranges(exported), seen)
    assert QApplication.clipboard().image() == figure_image(exported) and card.reset.isVisible()
    card.reset.click()
    user.settle()
    assert np.allclose(card.view.canvas.area.viewRange(), whole) and card.figure.edits == Edits(y_scale=scale)


def test_a_rule_can_still_be_dragged_on_a_logarithmic_axis(user, qtbot):
    user.compute_only("evt")
    tab, document = user.tab("evt", "Threshold"), user.window.document
    card = tab.section.figure_cards[0]
    document.apply(document.workspace.with_edits("evt", card.figure.name, Edits(x_scale="log")), "scale")
    user.settle()
    plot, viewport = card.view.canvas.plot, card.view.viewport()
    path = [(plot.area.topLeft() + QPointF(x, 40)).toPoint() for x in plot.to.x(np.linspace(110, 112, 6))]
    qtbot.mouseMove(viewport, path[0])
    qtbot.mousePress(viewport, LEFT, pos=path[0])
    for point in path[1:]:
        qtbot.wait(30)
        qtbot.mouseMove(viewport, point)
    qtbot.mouseRelease(viewport, LEFT, pos=path[-1])
    user.settle()
    assert tab.result.settings.threshold == 112 and not card.figure.edits.zoom


def test_panels_are_made_from_two_tabs_follow_both_and_can_be_deleted(user, qtbot):
    other, tab = user.tab("evt"), user.tab("record")
    first = tab.section.figure_cards[0].figure

    def combine(editor):
        pick(editor.panels.menu, "From Extreme values", "", "")
        editor.panels.rows[1].edit.click()
        type_in(qtbot, editor.text.fields["x_label"].line, "Borrowed")
        editor.back.click()
        editor.panels.rows[1].earlier.click()

    edit(user, tab.section.figure_cards[0], combine)
    card = tab.section.figure_cards[0]
    assert tab.sections.tabText(tab.sections.currentIndex()) == PANELS and card.figure.edited
    assert [panel.x_label for panel in card.figure.panels] == ["Borrowed", first.x_label]
    before = card.figure.panels[0].frame()
    other.change("exclude", ("Jeanne Calment",))
    user.settle()
    assert not card.figure.panels[0].frame().equals(before)
    edit(user, card, lambda editor: editor.panels.delete.click())
    assert PANELS not in map(tab.sections.tabText, range(tab.sections.count())) and card.figure.name == first.name


def test_edits_reach_the_recovery_copy_while_the_editor_is_open_and_are_one_step_to_undo(user, qtbot):
    tab, document = user.tab("record"), user.window.document
    card, copy = tab.section.figure_cards[0], user.window.lifecycle.recovery.path

    def rename_twice(editor):
        type_in(qtbot, editor.text.fields["x_label"].line, "Kept")
        qtbot.waitUntil(copy.exists, timeout=60_000)
        assert load_project(copy).edits("record")[card.figure.name].x_label == "Kept"
        type_in(qtbot, editor.text.fields["y_label"].line, "Later")

    edit(user, card, rename_twice)
    assert (card.figure.x_label, card.figure.y_label) == ("Kept", "Later")
    document.undo()
    assert not document.modified
