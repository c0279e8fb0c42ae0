"""The editor's page for a figure's series: which are drawn, what they are called, and how they look."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QSize
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QCheckBox, QColorDialog, QMenu, QPushButton, QWidget

from lifespanlab.engine.framework.editing import with_series
from lifespanlab.engine.framework.edits import COLOURS, SeriesEdit
from lifespanlab.engine.framework.figures import Family, Figure, HeatMap, Line, Points, Rule, Whiskers
from lifespanlab.engine.framework.series import Series, as_edited, series_of
from lifespanlab.engine.framework.settings import specs
from lifespanlab.gui.drawing.legend import SWATCH, paint_swatch
from lifespanlab.gui.drawing.marks import colour_of
from lifespanlab.gui.exporting.editor.fields import Words
from lifespanlab.gui.exporting.editor.pages import Page
from lifespanlab.gui.widgets.blocks import column, having, label, plain_tip, row
from lifespanlab.gui.widgets.theme import LIGHT, Theme, in_greyscale

_ICON = QSize(SWATCH + 6, 18)
_COLOUR_NAMES = {name: name.capitalize() for name in COLOURS} | {"sky": "Sky blue", "ink": "Black"}


def _icon(series: Series, theme: Theme) -> QIcon:
    """On white, as it prints."""
    picture = QPixmap(_ICON * 2)
    picture.setDevicePixelRatio(2)
    picture.fill(QColor(theme.surface))
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        paint_swatch(painter, series, 3, _ICON.height() / 2, theme)
    return QIcon(picture)


class SeriesRow(QWidget):
    series: Series

    def __init__(self, report: Callable[[SeriesEdit, str], object]) -> None:
        super().__init__()
        self._report, self._theme = report, LIGHT
        self.shown = having(QCheckBox(), toolTip="Draw this series")
        self.look = having(QPushButton(), toolTip="Colour, line and marker", iconSize=_ICON, objectName="swatch")
        self.name = Words("Name", partial(self.change, "label"), switch=False)
        self.menu = QMenu(self.look)
        self.look.setMenu(self.menu)
        self.menu.aboutToShow.connect(self.fill_menu)
        self.shown.clicked.connect(lambda on: self.change("hidden", not on))
        self.setLayout(row(self.shown, self.look, self.name, spacing=4))

    def change(self, name: str, value: Any) -> None:
        self._report(replace(self.series.edit, **{name: value}), f"{name} of {self.series.key}")

    def fill_menu(self) -> None:
        self.menu.clear()
        colours = {
            name: title for name, title in _COLOUR_NAMES.items() if not self._theme.grey or name in ("grey", "ink")
        }
        self._offer("colour", colours).addAction("Another…", self._ask_colour)
        for name, kinds in ("dash", (Line, Rule)), ("marker", (Points, Whiskers)):
            if self.series.has(*kinds):
                self._offer(name, dict(specs(SeriesEdit)[name].choices))

    def _offer(self, name: str, choices: dict[str, str]) -> QMenu:
        spec = specs(SeriesEdit)[name]
        menu = self.menu.addMenu(spec.label)
        menu.addAction("Automatic", partial(self.change, name, spec.parse("")))
        for value, title in choices.items():
            sample = as_edited(replace(self.series, edit=replace(self.series.edit, **{name: value})))  # type: ignore[arg-type]
            menu.addAction(_icon(sample, self._theme), title, partial(self.change, name, value))
        return menu

    def _ask_colour(self) -> None:
        colour = QColorDialog.getColor(QColor(colour_of(self.series.main, self._theme)), self, "Colour")
        if colour.isValid():
            self.change("colour", colour.name())

    def show_series(self, series: Series, theme: Theme) -> None:
        self.series, self._theme = series, theme
        self.shown.setChecked(not series.edit.hidden)
        self.shown.setAccessibleName(f"Draw {series.key}")
        self.look.setIcon(_icon(series, theme))
        self.look.setAccessibleName(f"Look of {series.key}")
        self.look.setEnabled(not series.has(Family, HeatMap))
        self.name.show_value(series.edit.label, series.own_label)
        having(self.name.line, placeholderText=series.key, toolTip=plain_tip(series.key))


class SeriesPage(Page):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[SeriesRow] = []
        self.row_names: list[Words] = []
        self._series, self._names, self._heading = column(spacing=4), column(spacing=4), label("ROWS", "group")
        self.add("full_strength")
        self.form.addRow(self._series)
        self.form.addRow(label("A series with no name is drawn, but is not in the legend.", "caption"))
        self.form.addRow(self._heading)
        self.form.addRow(self._names)

    def _change_series(self, edit: SeriesEdit, what: str) -> None:
        self.changed.emit(with_series(self.figure, edit), what)

    def _rename_row(self, at: int, name: str | None) -> None:
        edits, key = self.figure.edits, (self.figure.original or self.figure).categories[at]
        rows = [each for each in edits.rows if each.key != key] + [SeriesEdit(key, label=name)] * (name is not None)
        self.changed.emit(replace(edits, rows=tuple(rows)), f"row {key}")

    def show_figure(self, figure: Figure) -> None:
        self.figure, own, every = figure, figure.original or figure, series_of(figure)
        self.fields["full_strength"].show_value(figure.edits.full_strength)
        self.form.setRowVisible(0, bool(own.behind))
        while len(self.rows) < len(every):
            self.rows.append(SeriesRow(self._change_series))
            self._series.addWidget(self.rows[-1])
        while len(self.row_names) < len(own.categories):
            self.row_names.append(Words("Row", partial(self._rename_row, len(self.row_names)), switch=False))
            self._names.addWidget(self.row_names[-1])
        for widgets, count in (self.rows, len(every)), (self.row_names, len(own.categories)):
            for at, widget in enumerate(widgets):
                widget.setVisible(at < count)
        for widget, series in zip(self.rows, every, strict=False):
            widget.show_series(series, in_greyscale(LIGHT) if figure.edits.greyscale else LIGHT)
        for words, name, given in zip(self.row_names, figure.categories, own.categories, strict=False):
            words.show_value(name, given)
        self._heading.setVisible(bool(own.categories))
