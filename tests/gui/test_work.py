"""The Data tab, and exports."""

from xml.etree import ElementTree

import numpy as np
import pypdf
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication, QLineEdit

from lifespanlab.engine.framework.edits import Edits, Size
from lifespanlab.engine.framework.figures import Colour, Figure, Line
from lifespanlab.engine.workspace.terminal import command_text
from lifespanlab.gui.drawing.export import figure_image
from lifespanlab.gui.widgets.blocks import plain_tip
from lifespanlab.gui.widgets.theme import qt_application
from support import TITLEHOLDERS


def test_a_paste_with_ambiguous_dates_asks(user):
    QApplication.clipboard().setText("<b>name</b>\tborn\tdied\nA\t01/02/1880\t03/04/1992")
    user.tab("data")
    user.choose("Paste data", choose="mdy")
    assert user.window.data_tab.page.views[0].source.frame["born"].tolist() == ["1880-01-02"]


@pytest.mark.slow
def test_ctrl_v_pastes_a_table_unless_a_field_is_being_typed_in(user, qtbot):
    tab, before = user.tab("compare"), len(user.window.document.workspace.sources)
    user.window.activateWindow()
    qtbot.waitUntil(user.window.isActiveWindow)
    field = next(each for each in tab.findChildren(QLineEdit) if each.placeholderText() == "record")
    for target, text, added in ((field, "125", 0), (user.window.tabs, TITLEHOLDERS, 1)):
        QApplication.clipboard().setText(text)
        target.setFocus()
        qtbot.keyClick(target, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
        user.settle()
        assert len(user.window.document.workspace.sources) == before + added
    assert field.text() == "125"


@pytest.mark.slow
def test_rows_are_left_out_and_holders_added_with_undo_and_the_file_untouched(user, tmp_path):
    path = tmp_path / "list.csv"
    path.write_text(TITLEHOLDERS, "utf-8")
    user.choose("Open", ask_open_paths=[path])
    tab, record = user.tab("data"), user.window.analysis_tabs["record"]
    tab.page.grid.go_to_row(2)
    tab.page.marker.row_roles.buttons["skip"].click()
    user.settle()
    assert record.result["n"].estimate == 68 and tab.shown.options == {"leave_out": "2"}
    typed = {"cell.72.name": "<b>=1+1", "cell.72.born": "1910-05-20", "cell.71.died": "2026-01-05"}
    user.fill_in_next_dialog(lambda dialog: [dialog.lines[key].setText(text) for key, text in typed.items()])
    tab.add_holder.click()
    user.settle()
    assert record.result.summary.headlines[1][0].startswith("<b>=1+1's chance") and "<b>" not in plain_tip("<b>=1+1")
    typed = {"cell.72.died": "1900-01-01"}
    tab.record_death.click()
    user.settle()
    assert "birth comes after the death" in user.messages()
    user.choose("Undo")
    assert record.result["n"].estimate == 68 and path.read_text("utf-8") == TITLEHOLDERS


@pytest.mark.slow
def test_windows_can_be_edited(user):
    tab = user.tab("survival")
    user.fill_in_next_dialog(lambda dialog: dialog.table.item(dialog.table.rowCount() - 6, 1).setText("2000"))
    tab.form.editors["windows"].control.click()
    user.settle()
    assert "USA 2000-2010" in tab.result.settings.windows and tab.result["n_outside_window"].estimate > 0


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["png", "tiff", "svg", "pdf"])
def test_a_figure_saves_at_the_chosen_size_on_white(user, tmp_path, kind):
    path = tmp_path / f"figure.{kind}"
    user.choose("Dark", ask_save_path=path)

    document = user.window.document
    document.apply(document.workspace.with_edits("record", "age_process", Edits(size=Size(127, 80, 600))), "size")
    user.tab("record").section.figure_cards[0].save.click()
    user.choose("Light")
    if kind in ("png", "tiff"):
        image = QImage(str(path))
        assert (image.width(), image.pixelColor(3, 3).name()) == (3000, "#ffffff")
    elif kind == "svg":
        assert QSvgRenderer(str(path)).isValid()
        groups = [group for group in ElementTree.parse(path).iter() if group.get("clip-path")]
        clips = {text.strip(): group.get("clip-path") for group in groups for text in group.itertext()}
        assert clips["Jeanne Calment"] not in (clips.get("Year"), clips.get("1980"))
    else:
        assert float(pypdf.PdfReader(path).pages[0].mediabox.width) == pytest.approx(360, abs=1)


def test_lines_keep_their_width_in_proportion_at_any_resolution(qapp):
    qt_application()
    figure = Figure(
        "line", "Title", "x", "y", [Line(np.array([0.0, 1]), np.array([0.5, 0.5]), colour=Colour.RED, width=3)]
    )

    def thickness(dpi):
        image = figure_image(figure, Size(dpi=dpi))
        colours = (image.pixelColor(image.width() // 2, y) for y in range(image.height()))
        return sum(colour.red() - colour.blue() for colour in colours if colour.red() > colour.blue()) / 213

    assert [thickness(96), thickness(600)] == pytest.approx([3, 3 * 600 / 96], rel=0.08)


@pytest.mark.parametrize("dpi", [72, 301, 600])
def test_an_image_is_white_from_top_to_bottom(qapp, dpi):
    qt_application()
    image = figure_image(Figure("line", "Title", "x", "y", [Line(np.arange(2.0), np.arange(2.0))]), Size(dpi=dpi))
    edges = {image.pixelColor(x, y).name() for x in (0, image.width() - 1) for y in range(image.height())}
    assert edges == {"#ffffff"}


@pytest.mark.slow
def test_table_folder_report_and_command_exports(user, tmp_path):
    tab = user.tab("compare")
    user.answer(ask_save_path=tmp_path / "saved.csv")
    tab.section.table_cards[0].save.click()
    user.choose("Export all", ask_folder=tmp_path / "all")
    exported = tmp_path / "all" / "compare" / f"{tab.section.table_cards[0].table.name}.csv"
    assert (tmp_path / "saved.csv").read_bytes() == exported.read_bytes()
    with_data = user.window.document.workspace.analyses_with_data()
    assert {path.parent.name for path in tmp_path.glob("all/*/results.csv")} == set(with_data) and len(with_data) >= 7
    assert len(list(tmp_path.glob("all/*/*.png"))) > 70
    user.fill_in_next_dialog(lambda dialog: dialog.full.click())
    user.choose("Export report", ask_save_path=tmp_path / "report.pdf")
    assert len(pypdf.PdfReader(tmp_path / "report.pdf").pages) > 20
    user.tab("evt").change("threshold", 111.0)
    user.choose("Copy as command")
    words = ["run", "evt", "--set", "threshold=111", "--out", "evt-results"]
    assert QApplication.clipboard().text() == command_text(words)


@pytest.mark.slow
def test_a_cancelled_export_writes_nothing(user, qtbot, tmp_path):
    user.tab("record")
    user.answer(run=1, ask_save_path=tmp_path / "report.pdf")
    user.window.menus.actions["Export report"].trigger()
    qtbot.waitUntil(
        lambda: user.window.status.progress.value() > 20 and "report" in user.window.status.activity.text(),
        timeout=60_000,
    )
    user.choose("Cancel")
    assert not (tmp_path / "report.pdf").exists() and not user.window.status.progress.isVisible()
