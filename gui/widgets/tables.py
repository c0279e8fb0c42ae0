"""Tables that sort and copy."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from PySide6.QtCore import QAbstractTableModel, QMimeData, QModelIndex, QPersistentModelIndex, QRect, Qt
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication, QHeaderView, QTableView

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.printing import PrintedTable, as_it_is
from lifespanlab.engine.workspace.office import table_html, table_plain
from lifespanlab.engine.workspace.outputs import table_text
from lifespanlab.gui.widgets.blocks import having, plain_tip
from lifespanlab.gui.widgets.guard import guarded
from lifespanlab.gui.widgets.theme import current_theme

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
ROW_HEIGHT = 25
_DISPLAY, _ALIGNMENT, _TOOLTIP = (
    int(role) for role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.TextAlignmentRole, Qt.ItemDataRole.ToolTipRole)
)
_LEFT, _RIGHT = (
    side | Qt.AlignmentFlag.AlignVCenter for side in (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight)
)
_WIDEST_COLUMN = 340
_NARROW_HEADING = 80
_PROSE_ROWS = 8
# In pixels, as the style sheet pads the cells that Qt paints.
_PADDING = 9


class FrameModel(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.set_table(as_it_is(pd.DataFrame()))

    def set_table(self, table: PrintedTable, titles: Sequence[str] = ()) -> None:
        self.beginResetModel()
        self.table, self.frame, self.order = table, table.frame, np.arange(len(table.frame))
        self._titles = titles or table.headings
        self.alignments = [_RIGHT if column.numeric else _LEFT for column in table.columns]
        self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.order)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self._titles)

    def text(self, row: int, column: int) -> str:
        return self.texts(slice(row, row + 1), column)[0]

    def texts(self, rows: Array | slice, column: int) -> list[str]:
        return self.table.texts(self.table.columns[column], self.order[rows])

    @guarded
    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY:
            return self.text(index.row(), index.column())
        if role == _TOOLTIP and len(text := self.text(index.row(), index.column())) > 30:
            return plain_tip(text)
        return self.alignments[index.column()] if role == _ALIGNMENT else None

    @guarded
    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self._titles):
            return None
        return self._titles[section] if role == _DISPLAY else self.alignments[section] if role == _ALIGNMENT else None

    @guarded
    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.beginResetModel()
        self.order = np.arange(len(self.frame))
        if 0 <= column < len(self._titles):
            values = pd.Series(self.frame.iloc[:, self.table.columns[column].sources[0]].array)
            self.order = values.sort_values(
                ascending=order == Qt.SortOrder.AscendingOrder, kind="stable"
            ).index.to_numpy()
        self.endResetModel()


def sections_between(header: QHeaderView, start: int, end: int) -> range:
    """The rows or columns that show between two positions in pixels."""
    first, last = header.logicalIndexAt(start), header.logicalIndexAt(end)
    return range(0) if first < 0 else range(first, last + 1 if last >= 0 else header.count())


def _in_two_lines(heading: str) -> str:
    """Broken before a bracket, or else at the space or hyphen that is nearest to its middle."""
    breaks = [found.end() for found in re.finditer(r" (?=\()" if " (" in heading else "[ -]", heading)]
    at = min(breaks, key=lambda at: abs(2 * at - len(heading)), default=0)
    return f"{heading[:at].rstrip()}\n{heading[at:]}".lstrip()


class FrameView(QTableView):
    """Ctrl+C copies the selected rows, or all of them: data with every digit, and a result as it is printed."""

    def __init__(self, model: FrameModel | None = None) -> None:
        super().__init__(showGrid=False)
        having(self, alternatingRowColors=True, tabKeyNavigation=False)
        self.source = model or FrameModel()
        self.setModel(self.source)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(ROW_HEIGHT)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        self.prose = False

    def show_frame(self, frame: pd.DataFrame) -> None:
        self.show_table(as_it_is(frame))

    def show_table(self, table: PrintedTable) -> None:
        header, metrics, frame = self.horizontalHeader(), self.fontMetrics(), table.frame

        def widest(texts: Sequence[str]) -> int:
            return max(map(metrics.horizontalAdvance, texts), default=0)

        sample = np.union1d(np.arange(min(len(frame), 80)), np.arange(0, len(frame), len(frame) // 40 + 1))
        cells = [widest(sorted(set(table.texts(column, sample)), key=len)[-4:]) for column in table.columns]
        titles = [
            _in_two_lines(title) if table.title and widest([title]) > max(width, _NARROW_HEADING) else title
            for title, width in zip(table.headings, cells, strict=True)
        ]
        self.source.set_table(table, titles)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.prose = False
        for at, title in enumerate(titles):
            width = max(cells[at], widest(title.splitlines()) + _PADDING // 2) + 2 * _PADDING + 4
            wraps = width > _WIDEST_COLUMN and len(frame) <= _PROSE_ROWS
            header.setSectionResizeMode(
                at, QHeaderView.ResizeMode.Stretch if wraps else QHeaderView.ResizeMode.Interactive
            )
            header.resizeSection(at, min(width, _WIDEST_COLUMN))
            self.prose |= wraps
        self.setWordWrap(self.prose)
        self.verticalHeader().setDefaultSectionSize(2 * ROW_HEIGHT + 6 if self.prose else ROW_HEIGHT)

    @guarded
    def paintEvent(self, event: QPaintEvent) -> None:
        """Qt would call Python nine times for each cell, which is too slow for a screenful."""
        if self.prose:
            super().paintEvent(event)
            return
        area = event.rect()
        rows = sections_between(self.verticalHeader(), area.top(), area.bottom())
        with QPainter(self.viewport()) as painter:
            self._paint_stripes(painter, rows)
            painter.setPen(self.palette().text().color())
            for column in sections_between(self.horizontalHeader(), area.left(), area.right()):
                self._paint_texts(painter, rows, column)
            if self.hasFocus() and self.currentIndex().isValid():
                painter.setPen(QColor(current_theme().edge))
                painter.drawRect(self.visualRect(self.currentIndex()).adjusted(0, 0, -1, -1))

    def _paint_stripes(self, painter: QPainter, rows: range) -> None:
        width, selected, theme = self.horizontalHeader().length(), self._selected_spans(), current_theme()
        for row in rows:
            plain = theme.stripe if row % 2 else theme.surface
            colour = theme.tint if any(row in span for span in selected) else plain
            painter.fillRect(0, self.rowViewportPosition(row), width, self.rowHeight(row), QColor(colour))

    def _paint_texts(self, painter: QPainter, rows: range, column: int) -> None:
        left, width = self.columnViewportPosition(column) + _PADDING, self.columnWidth(column) - 2 * _PADDING
        height, metrics = self.rowHeight(rows.start), painter.fontMetrics()
        box = QRect(left, self.rowViewportPosition(rows.start), width, height)
        flags = self.source.alignments[column].value | Qt.TextFlag.TextSingleLine.value
        for text in self.source.texts(slice(rows.start, rows.stop), column):
            painter.drawText(box, flags, metrics.elidedText(text, Qt.TextElideMode.ElideRight, width, flags))
            box.translate(0, height)

    def _selected_spans(self) -> list[range]:
        selection = self.selectionModel().selection()
        return [range(span.top(), span.bottom() + 1) for span in map(selection.at, range(selection.size()))]

    def selected_positions(self) -> list[int]:
        """Positions in the frame, in the order shown."""
        rows = {row for span in self._selected_spans() for row in span}
        return self.source.order[sorted(rows)].tolist()

    def chosen_rows(self) -> PrintedTable:
        return self.source.table.with_rows(self.selected_positions() or self.source.order)

    def copy(self) -> None:
        table, content = self.chosen_rows(), QMimeData()
        if table.title:
            content.setHtml(table_html(table))
        content.setText(table_plain(table) if table.title else table_text(table.frame, "\t"))
        QApplication.clipboard().setMimeData(content)

    @guarded
    def wheelEvent(self, event: QWheelEvent) -> None:
        """Without a scroll bar of its own, a table leaves the wheel to the page that it is on."""
        if self.verticalScrollBarPolicy() == Qt.ScrollBarPolicy.ScrollBarAlwaysOff and event.angleDelta().y():
            event.ignore()
        else:
            super().wheelEvent(event)

    @guarded
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)
