"""The file's own cells as a spreadsheet would show them, with each mark written beside its column or row."""

from collections.abc import Collection
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QItemSelection, QItemSelectionModel, QPointF, QRect, QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication, QHeaderView, QTableView

from lifespanlab.engine.reading.marking.marks import Mark, Marks, letters, mark_at
from lifespanlab.engine.reading.marking.roles import HEADER, KEYS, NUMBERS, OF_COLUMNS, SEXES, SKIP
from lifespanlab.gui.data.previews import Previews
from lifespanlab.gui.widgets.blocks import having, plain_tip
from lifespanlab.gui.widgets.guard import guarded
from lifespanlab.gui.widgets.tables import ROOT, Index, sections_between
from lifespanlab.gui.widgets.theme import LIGHT, Theme, current_theme, font

_ROW_HEIGHT, _HEADER_HEIGHT, _PADDING = 22, 50, 6
_NARROWEST, _WIDEST, _WIDEST_MARGIN = 76, 150, 190
_SAMPLED_ROWS = 40
# Thinned to a tint, the light theme's colours serve the dark one too.
_NUMBERS, _HEADERS, _LABELS = (QColor(colour) for colour in LIGHT.series[:3])
_LEFT = Qt.AlignmentFlag.AlignLeft.value | Qt.AlignmentFlag.AlignVCenter.value | Qt.TextFlag.TextSingleLine.value
_SHORT_TITLES = {"measure": "Measure", "value": "Value", "dead": "Dead?", "alive": "Alive?", "count": "Count"}


def role_title(role: str) -> str:
    return role if role in ("lx", "qx", "mx", "ax") else _SHORT_TITLES.get(role) or OF_COLUMNS[role]


def _labels_text(mark: Mark) -> str:
    labels = SEXES.get(mark.sex, "").lower(), mark.year, mark.age and f"age {mark.age}", mark.place
    return ", ".join(filter(None, [*labels, mark.base]))


def _roles_text(mark: Mark) -> str:
    titles = [role_title(role) for role in OF_COLUMNS if role in mark.roles]
    return ", ".join(titles) or ("Header" if HEADER in mark.roles else "Left out" if SKIP in mark.roles else "")


def _tint(colour: QColor, opacity: int) -> QColor:
    return QColor(colour.red(), colour.green(), colour.blue(), opacity)


def _column_colour(mark: Mark) -> QColor:
    return _NUMBERS if mark.roles & NUMBERS.keys() else _LABELS


class _Model(QAbstractTableModel):
    """The view paints the cells itself. The model serves tooltips and screen readers."""

    def __init__(self) -> None:
        super().__init__()
        self.previews: Previews | None = None
        self.numbers, self.width = np.zeros(0, dtype=int), 0

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.numbers)

    def columnCount(self, parent: Index = ROOT) -> int:
        return self.width

    def texts(self, position: int) -> list[str]:
        return self.previews.row(int(self.numbers[position])) if self.previews else []

    @guarded
    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.AccessibleTextRole, Qt.ItemDataRole.ToolTipRole):
            return None
        text = self.texts(index.row())[index.column()]
        return text if role != Qt.ItemDataRole.ToolTipRole else plain_tip(text) if len(text) > 10 else None


class _Margin(QHeaderView):
    """The letters of the columns or the numbers of the rows, each with its mark. A click selects in that direction."""

    def __init__(self, orientation: Qt.Orientation, grid: "MarkedGrid") -> None:
        super().__init__(orientation, grid)
        self._grid, self._of_rows = grid, orientation == Qt.Orientation.Vertical
        self.thickness = _HEADER_HEIGHT
        self.setSectionsClickable(True)

    def sizeHint(self) -> QSize:
        return QSize(self.thickness, self.thickness)

    @guarded
    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grid.select_by_rows(self._of_rows)
        self._grid.setFocus()
        if self._of_rows and (position := self.logicalIndexAt(event.position().toPoint())) >= 0:
            # Qt ignores a press near the edge of a row, where one that is not fixed would be resized.
            middle = QPointF(event.position().x(), self.sectionViewportPosition(position) + _ROW_HEIGHT / 2)
            event = QMouseEvent(event.type(), middle, middle, event.button(), event.buttons(), event.modifiers())
        super().mousePressEvent(event)

    @guarded
    def paintSection(self, painter: QPainter, rect: QRect, index: int) -> None:
        theme, grid = current_theme(), self._grid
        selected = grid.by_rows == self._of_rows and any(first <= index <= last for first, last in grid.selected())
        painter.fillRect(rect, QColor(theme.tint if selected else theme.page))
        painter.setPen(QColor(theme.border))
        painter.drawLine(rect.bottomLeft(), rect.bottomRight())
        painter.drawLine(rect.topRight(), rect.bottomRight())
        (self._paint_row if self._of_rows else self._paint_column)(painter, rect, index, theme)

    def _paint_column(self, painter: QPainter, rect: QRect, column: int, theme: Theme) -> None:
        mark = mark_at(self._grid.marks.columns, column)
        if mark.roles:
            painter.fillRect(rect.left(), rect.bottom() - 2, rect.width() - 1, 3, _column_colour(mark))
        line = QRect(rect.left() + _PADDING, rect.top() + 1, rect.width() - _PADDING - 2, 15)
        _write(painter, line, letters(column), QColor(theme.muted), 11)
        role, colour = (_roles_text(mark), theme.ink) if mark.roles else ("not used", theme.muted)
        _write(painter, line.translated(0, 15), role, QColor(colour), 12, bool(mark.roles))
        _write(painter, line.translated(0, 30), _labels_text(mark), QColor(theme.ink), 11)

    def _paint_row(self, painter: QPainter, rect: QRect, position: int, theme: Theme) -> None:
        number = int(self._grid.source.numbers[position])
        mark, severity = self._grid.row_mark(number), self._grid.severities.get(number, "")
        if mark and SKIP not in mark.roles:
            colour = _HEADERS if mark.is_header else _LABELS
            painter.fillRect(rect.right() - 2, rect.top(), 3, rect.height(), colour)
        ink = {"error": theme.error, "warning": theme.warning}.get(severity, theme.muted)
        line = rect.adjusted(_PADDING, 0, -4, 0)
        _write(painter, line, str(number), QColor(ink), 11, bool(severity))
        line.setLeft(line.left() + self._grid.number_width)
        text = ", ".join(filter(None, [_roles_text(mark), _labels_text(mark)]))
        _write(painter, line, text or severity, QColor(theme.ink if text else ink), 11, bool(mark.roles))


def _write(painter: QPainter, box: QRect, text: str, colour: QColor, size: int, strong: bool = False) -> None:
    if text:
        painter.setFont(font(size, strong))
        painter.setPen(colour)
        painter.drawText(box, _LEFT, painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, box.width()))


class MarkedGrid(QTableView):
    """Either whole columns or whole rows are selected. `typed` gives a letter, or a blank for Delete."""

    selection_changed = Signal()
    typed = Signal(str)
    entered = Signal()

    def __init__(self) -> None:
        super().__init__(showGrid=False)
        having(self, tabKeyNavigation=False, accessibleName="The file's cells")
        self.source, self.marks, self.by_rows = _Model(), Marks(), False
        self.severities: dict[int, str] = {}
        self.number_width = 0
        self._left_out: Collection[int] = ()
        self._margins = _Margin(Qt.Orientation.Horizontal, self), _Margin(Qt.Orientation.Vertical, self)
        self.setHorizontalHeader(self._margins[0])
        self.setVerticalHeader(self._margins[1])
        self._margins[1].setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self._margins[1].setMinimumSectionSize(_ROW_HEIGHT)
        self._margins[1].setDefaultSectionSize(_ROW_HEIGHT)
        self.setModel(self.source)
        self.setCornerButtonEnabled(False)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectColumns)
        self.selectionModel().selectionChanged.connect(self._selection_changed)

    def show_cells(self, previews: Previews | None) -> None:
        """The same sheet keeps its selection and its place."""
        model, cells = self.source, previews.cells if previews else None
        numbers = previews.row_numbers if previews and cells else np.zeros(0, dtype=int)
        is_same = bool(model.previews and model.previews.cells is cells) and len(numbers) == len(model.numbers)
        if not is_same:
            model.beginResetModel()
        model.previews, model.numbers, model.width = previews if cells else None, numbers, cells.width if cells else 0
        self.severities = previews.severities if previews else {}
        if not is_same:
            model.endResetModel()
            self._fit_columns()
            self.scrollToTop()
            self.select(0, 0, by_rows=False)

    def show_marks(self, marks: Marks, left_out: Collection[int]) -> None:
        self.marks, self._left_out = marks, left_out
        metrics = self.fontMetrics()
        self.number_width = metrics.horizontalAdvance(str(self.source.numbers.max(initial=0))) + _PADDING
        texts = ["warning", *(f"{_roles_text(span.mark)} {_labels_text(span.mark)}" for span in marks.rows)]
        self._margins[1].thickness = min(
            self.number_width + max(map(metrics.horizontalAdvance, texts)) + 2 * _PADDING, _WIDEST_MARGIN
        )
        for first, last, mark in marks.columns:
            needed = max(map(metrics.horizontalAdvance, (_roles_text(mark), _labels_text(mark)))) + _PADDING + 4
            for column in range(first, min(last + 1, self.source.width)):
                self.setColumnWidth(column, max(self.columnWidth(column), min(needed, _WIDEST)))
        self.updateGeometries()
        self._repaint()

    def _fit_columns(self) -> None:
        """A line of title runs on over the blank cells beside it, so it needs no room of its own."""
        positions = range(len(self.source.numbers))
        rows = [self.source.texts(position) for position in (*positions[:_SAMPLED_ROWS], *positions[-3:])]
        rows = [texts for texts in rows if sum(map(bool, texts)) > 1] or rows
        for column in range(self.source.width):
            longest = max((texts[column] for texts in rows), key=len)
            width = self.fontMetrics().horizontalAdvance(longest[:60]) + 2 * _PADDING + 2
            self.setColumnWidth(column, min(max(width, _NARROWEST), _WIDEST))

    def row_mark(self, number: int) -> Mark:
        if number in self._left_out:
            return Mark(frozenset([SKIP]))
        previews = self.source.previews
        found = previews.glossary.headings.get(number) if previews and previews.marks == self.marks else None
        return mark_at(self.marks.rows, number) or found or Mark()

    def selected(self) -> list[tuple[int, int]]:
        """The first and last position of each selected run of rows, or of columns."""
        selection = self.selectionModel().selection()
        spans = map(selection.at, range(selection.size()))
        return sorted((s.top(), s.bottom()) if self.by_rows else (s.left(), s.right()) for s in spans)

    def select(self, first: int, last: int, by_rows: bool) -> None:
        """Select a run of positions, and bring the first into view."""
        model, current = self.source, self.currentIndex()
        self._set_direction(by_rows)
        if not model.width:
            return
        if by_rows:
            corners = model.index(first, 0), model.index(last, model.width - 1)
            current = model.index(first, max(current.column(), 0))
        else:
            corners = model.index(0, first), model.index(len(model.numbers) - 1, last)
            current = model.index(max(current.row(), 0), first)
        self.selectionModel().setCurrentIndex(current, QItemSelectionModel.SelectionFlag.NoUpdate)
        self.selectionModel().select(QItemSelection(*corners), QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._selection_changed()

    def select_by_rows(self, by_rows: bool) -> None:
        """Turn the selection, keeping the current cell in it."""
        if by_rows != self.by_rows:
            position = max(self.currentIndex().row() if by_rows else self.currentIndex().column(), 0)
            self.select(position, position, by_rows)

    def go_to_row(self, number: int) -> None:
        for position in np.flatnonzero(self.source.numbers == number).tolist():
            self.select(position, position, by_rows=True)
            self.scrollTo(self.currentIndex(), QAbstractItemView.ScrollHint.PositionAtCenter)

    def _set_direction(self, by_rows: bool) -> None:
        behaviour = QAbstractItemView.SelectionBehavior
        self.by_rows = by_rows
        self.setSelectionBehavior(behaviour.SelectRows if by_rows else behaviour.SelectColumns)

    def _selection_changed(self) -> None:
        self._repaint()
        self.selection_changed.emit()

    def _repaint(self) -> None:
        for view in (self, *self._margins):
            view.viewport().update()

    @guarded
    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, modifiers = event.key(), event.modifiers()
        if event.matches(QKeySequence.StandardKey.Copy):
            QApplication.clipboard().setText(self._selected_text())
        elif key == Qt.Key.Key_Space:
            self.select_by_rows(not self.by_rows)
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.entered.emit()
        elif key in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.typed.emit("")
        elif event.text().isalpha() and not modifiers & ~Qt.KeyboardModifier.ShiftModifier:
            self.typed.emit(event.text().lower())
        else:
            super().keyPressEvent(event)

    def _selected_text(self) -> str:
        chosen = [at for first, last in self.selected() for at in range(first, last + 1)]
        rows = map(self.source.texts, chosen if self.by_rows else range(len(self.source.numbers)))
        return "\n".join("\t".join(texts if self.by_rows else [texts[at] for at in chosen]) for texts in rows)

    @guarded
    def paintEvent(self, event: QPaintEvent) -> None:
        """Qt would call Python nine times for each cell, which is too slow for a screenful."""
        area, theme = self.viewport().rect(), current_theme()
        rows = sections_between(self.verticalHeader(), area.top(), area.bottom())
        columns = sections_between(self.horizontalHeader(), area.left(), area.right())
        marks = {column: mark_at(self.marks.columns, column) for column in columns}
        first_header = min((span.first for span in self.marks.rows if span.mark.is_header), default=0)
        with QPainter(self.viewport()) as painter:
            for position in rows:
                self._paint_row(painter, position, marks, first_header, theme)
            self._paint_selection(painter, theme)

    def _paint_row(
        self, painter: QPainter, position: int, marks: dict[int, Mark], first_header: int, theme: Theme
    ) -> None:
        number, texts = int(self.source.numbers[position]), self.source.texts(position)
        row, top = self.row_mark(number), self.rowViewportPosition(position)
        is_data = number >= first_header and not (row.is_header or SKIP in row.roles)
        boxes = {at: QRect(self.columnViewportPosition(at), top, self.columnWidth(at), _ROW_HEIGHT) for at in marks}
        for column, box in boxes.items():
            if row.is_header:
                painter.fillRect(box, _tint(_HEADERS, 64 if row.roles & KEYS.keys() else 36))
            elif is_data and marks[column].roles:
                painter.fillRect(box, _tint(_column_colour(marks[column]), 30))
            painter.fillRect(box.left(), box.bottom(), box.width(), 1, _tint(QColor(theme.border), 150))
        for column, box in boxes.items():
            blanks = next((at for at, text in enumerate(texts[column + 1 :]) if text), len(texts) - column - 1)
            room = sum(map(self.columnWidth, range(column + 1, column + 1 + min(blanks, 12))))
            is_used = row.is_header or (is_data and (marks[column].roles or not self.marks.columns))
            ink = QColor(theme.ink if is_used else theme.muted)
            _write(painter, box.adjusted(_PADDING, 0, room - 2, 0), texts[column], ink, 13)

    def _paint_selection(self, painter: QPainter, theme: Theme) -> None:
        accent, area = QColor(theme.accent), self.viewport().rect().adjusted(-2, -2, 2, 2)
        corner = self.source.index(len(self.source.numbers) - 1, self.source.width - 1)
        painter.setPen(accent)
        for first, last in self.selected():
            start = self.source.index(*((first, 0) if self.by_rows else (0, first)))
            end = corner.siblingAtRow(last) if self.by_rows else corner.siblingAtColumn(last)
            box = self.visualRect(start).united(self.visualRect(end)).intersected(area).adjusted(0, 0, -1, -1)
            painter.fillRect(box, _tint(accent, 26))
            painter.drawRect(box)
        if self.hasFocus() and self.currentIndex().isValid():
            for inset in (0, 1):
                painter.drawRect(self.visualRect(self.currentIndex()).adjusted(inset, inset, -1 - inset, -1 - inset))
