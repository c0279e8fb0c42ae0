"""Tables that sort and copy."""

from typing import Any

import numpy as np
import pandas as pd
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QApplication, QHeaderView, QTableView

from lifespanlab.engine.framework.wording import cell
from lifespanlab.engine.workspace.outputs import table_text
from lifespanlab.gui.widgets.blocks import having, plain_tip
from lifespanlab.gui.widgets.guard import guarded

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
_PROSE_ROWS = 8


class FrameModel(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.set_frame(pd.DataFrame())

    def set_frame(self, frame: pd.DataFrame) -> None:
        self.beginResetModel()
        self.frame, self.order = frame, np.arange(len(frame))
        self._titles = [str(title) for title in frame.columns]
        self._columns = [frame.iloc[:, at].array for at in range(frame.shape[1])]
        self._alignments = [_RIGHT if pd.api.types.is_numeric_dtype(dtype) else _LEFT for dtype in frame.dtypes]
        self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.order)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self._titles)

    def text(self, row: int, column: int) -> str:
        return cell(self._columns[column][self.order[row]])

    @guarded
    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY:
            return self.text(index.row(), index.column())
        if role == _TOOLTIP and len(text := self.text(index.row(), index.column())) > 30:
            return plain_tip(text)
        return self._alignments[index.column()] if role == _ALIGNMENT else None

    @guarded
    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self._titles):
            return None
        return self._titles[section] if role == _DISPLAY else self._alignments[section] if role == _ALIGNMENT else None

    @guarded
    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.beginResetModel()
        self.order = np.arange(len(self.frame))
        if 0 <= column < len(self._columns):
            values = pd.Series(self._columns[column])
            self.order = values.sort_values(
                ascending=order == Qt.SortOrder.AscendingOrder, kind="stable"
            ).index.to_numpy()
        self.endResetModel()


class FrameView(QTableView):
    """Ctrl+C copies the selected rows, or all of them, with full precision."""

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
        self.source.set_frame(frame)
        header, metrics = self.horizontalHeader(), self.fontMetrics()
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        sample = frame.iloc[
            np.unique([*range(min(len(frame), 80)), *range(0, len(frame), len(frame) // 40 + 1)]).astype(int)
        ]
        self.prose = False
        for at, title in enumerate(frame.columns):
            longest = sorted(map(cell, sample.iloc[:, at].tolist()), key=len)[-3:]
            width = max(metrics.horizontalAdvance(text) for text in (f"{title} ", *longest)) + 26
            wraps = width > _WIDEST_COLUMN and len(frame) <= _PROSE_ROWS
            header.setSectionResizeMode(
                at, QHeaderView.ResizeMode.Stretch if wraps else QHeaderView.ResizeMode.Interactive
            )
            header.resizeSection(at, min(width, _WIDEST_COLUMN))
            self.prose |= wraps
        self.setWordWrap(self.prose)
        self.verticalHeader().setDefaultSectionSize(2 * ROW_HEIGHT + 6 if self.prose else ROW_HEIGHT)

    def selected_positions(self) -> list[int]:
        """Positions in the frame, in the order shown."""
        selection = self.selectionModel().selection()
        rows = {
            row for span in map(selection.at, range(selection.size())) for row in range(span.top(), span.bottom() + 1)
        }
        return self.source.order[sorted(rows)].tolist()

    def copy(self) -> None:
        rows = self.source.frame.iloc[self.selected_positions() or self.source.order]
        QApplication.clipboard().setText(table_text(rows, "\t"))

    @guarded
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)
