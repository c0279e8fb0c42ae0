"""Marking a table on its grid in the Data tab, by mouse and by keyboard."""

import shlex

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from lifespanlab.cli.main import main
from lifespanlab.engine.api import read
from lifespanlab.engine.workspace.project import load_project
from lifespanlab.gui.data import templates
from lifespanlab.gui.data.mark_panel import TABLE
from support import TITLEHOLDERS, csv_text

pytestmark = pytest.mark.slow

AGES = np.arange(106)
LEFT = Qt.MouseButton.LeftButton


def survivors(level):
    return np.round(1e5 * np.exp(-level * np.expm1(0.09 * AGES))).astype(int)


def japanese(level=2e-4):
    return "生命表\n,男,女\n" + csv_text("年齢,生存数,生存数", AGES, survivors(2 * level), survivors(level))


@pytest.fixture
def opened(user, tmp_path):
    user.compute_only("record")

    def open_text(content, name="table.csv"):
        (tmp_path / name).write_text(content, "utf-8")
        user.choose("Open", ask_open_paths=[tmp_path / name])
        return user.tab("data").page

    return open_text


def click_margin(user, header, position, modifier=Qt.KeyboardModifier.NoModifier):
    """One pixel inside a row, where Qt would look for an edge to drag."""
    start = header.sectionViewportPosition(position)
    point = QPoint(5, start + 1) if header.orientation() == Qt.Orientation.Vertical else QPoint(start + 20, 5)
    user.qtbot.mouseClick(header.viewport(), LEFT, modifier, point)


def pick(user, box, value):
    box.activated.emit(box.findData(value))
    user.settle()


def mark_the_sexes(user, page):
    click_margin(user, page.grid.verticalHeader(), 1)
    page.marker.row_keys.buttons["sex"].click()
    user.settle()
    assert "'男' (above column B) is not known as a sex" in page.error.text() and "--read" not in page.error.text()
    pick(user, page.marker.words.boxes["男"], "male")
    pick(user, page.marker.words.boxes["女"], "female")


def test_a_refused_file_lands_on_its_grid_and_is_marked_previewed_and_undone(user, opened):
    page = opened(japanese())
    assert user.messages() == "" and page.error.isVisible() and "B4 and C4 both give lx" in page.advice.text()
    mark_the_sexes(user, page)
    shown = page.views[0].source.frame
    assert not page.error.isVisible() and page.previews.source in user.window.document.workspace.used("weon")
    assert shown[shown["population"] == "table Males"]["lx"].tolist() == pytest.approx(survivors(4e-4))
    user.choose("Undo")
    assert "'女'" in page.error.text() and page.marker.words.boxes["女"].currentData() == ""


def test_the_marks_give_the_same_data_from_a_project_the_command_line_and_python(user, opened, tmp_path, capsys):
    page = opened(japanese())
    mark_the_sexes(user, page)
    source, (command, _, _, python) = page.previews.source, page.commands.toPlainText().split("\n")
    user.choose("Save project", ask_save_path=tmp_path / "work.lifespan")
    assert load_project(tmp_path / "work.lifespan").source(source.key).dataset.frame().equals(source.dataset.frame())
    assert eval(python, {"read": read}).equals(source.dataset.frame())
    words = shlex.split(command)
    assert "mark.2=sex" in words and main(words[words.index("inspect") :]) == 0
    assert capsys.readouterr().out.count("table Females") >= len(AGES)


def test_quick_keys_all_count_and_each_is_one_step_to_undo(user, opened):
    page = opened(japanese())
    for key in ("Right", "Q", "L", "M", "Right", "W"):
        user.qtbot.keyClick(page.grid, getattr(Qt.Key, f"Key_{key}"))
    user.settle()
    options = page.previews.source.options
    assert (options["mark.B"], options["mark.C"]) == ("lx,male", "lx,female") and page.previews.source.kind
    user.choose("Undo")
    assert page.previews.source.options["mark.C"] == "lx"
    user.qtbot.keyClick(page.grid, Qt.Key.Key_Space)
    user.qtbot.keyClick(page.grid, Qt.Key.Key_H)
    user.settle()
    assert page.previews.source.options["mark.1-3"] == "header"


def test_a_block_of_columns_takes_a_typed_year_and_a_wrong_one_is_refused(user, opened):
    page = opened(japanese())
    mark_the_sexes(user, page)
    click_margin(user, page.grid.horizontalHeader(), 0)
    click_margin(user, page.grid.horizontalHeader(), 2, Qt.KeyboardModifier.ShiftModifier)
    field = page.marker.labels.fields["year"]
    for typed, mark in (("86", "lx"), ("1986", "lx,1986")):
        field.selectAll()
        user.qtbot.keyClicks(field, typed)
        user.qtbot.keyClick(field, Qt.Key.Key_Return)
        user.settle()
        assert page.previews.source.options["mark.B-C"] == mark and page.previews.source.options["mark.A"] == "age"
        assert page.marker.labels.advice.isVisible() == (typed == "86")


def test_marks_are_offered_again_from_the_disk_until_they_are_given_up(user, opened):
    mark_the_sexes(user, opened(japanese()))
    assert [template.name for template in templates.stored_templates()] == ["table.csv"]
    user.choose("New project")
    page = opened(japanese(3e-4), "later.csv")
    assert "header of table.csv" in page.advice.text() and not page.previews.source.kind
    page.accept.click()
    user.settle()
    assert page.previews.source.dataset.tables[0].survivors[0] * 1e5 == pytest.approx(survivors(3e-4))
    page.reset.click()
    user.settle()
    assert not page.previews.source.options and not templates.stored_templates()


def test_a_file_that_is_read_shows_how_and_a_correction_is_offered_for_the_next(user, opened):
    page = opened(csv_text("age,lx,x2", AGES, survivors(2e-4), survivors(4e-4)))
    assert page.grid.marks.options() == {"mark.1": "header", "mark.A": "age", "mark.B": "lx"}
    assert not page.previews.source.options
    for key in ("Right", "Delete", "Right", "L"):
        user.qtbot.keyClick(page.grid, getattr(Qt.Key, f"Key_{key}"))
    user.settle()
    user.answer(ask="Use the marks")
    page = opened(csv_text("age,lx,x2", AGES, survivors(2e-4), survivors(5e-4)), "next.csv")
    assert page.previews.source.dataset.tables[0].survivors[0] * 1e5 == pytest.approx(survivors(5e-4))


def test_a_guess_at_a_list_is_accepted_and_its_kind_changed(user, opened):
    page = opened(TITLEHOLDERS.replace("born,died", "start,finish"), "odd.csv")
    assert "not recognised" in page.error.text() and "would give titleholders" in page.advice.text()
    page.accept.click()
    assert user.tab("record").result.inputs[0].name == "odd.csv"
    user.tab("data")
    page.marker.tabs.setCurrentIndex(TABLE)
    pick(user, page.marker.corrections.boxes["kind"], "lifetimes")
    assert page.previews.source.kind == "lifetimes"


def test_a_damaged_store_of_marks_counts_as_empty(user, opened):
    mark_the_sexes(user, opened(japanese()))
    templates._path().write_text('[{"name": 3}', "utf-8")
    assert "guess" in opened(japanese(3e-4), "later.csv").advice.text()


def test_a_table_in_which_no_header_is_found_can_still_be_marked(user, opened):
    page = opened(japanese() + "注,一,二,三,四\n")
    assert user.messages() == "" and page.grid.marks.options()["mark.B-C"] == "lx"
