"""One dataset: the file's grid with its marks, the panel that changes them, and what they give."""

from collections.abc import Mapping
from functools import partial

import pandas as pd
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QComboBox, QLayout, QPlainTextEdit, QSplitter, QTabWidget, QWidget

from lifespanlab.engine.reading.marking.marked import options_with
from lifespanlab.engine.reading.marking.marks import Mark, Marks, has_marks
from lifespanlab.engine.reading.marking.roles import SKIP
from lifespanlab.engine.reading.options import SEPARATORS, left_out
from lifespanlab.gui.data import templates
from lifespanlab.gui.data.files import Files
from lifespanlab.gui.data.grid import MarkedGrid
from lifespanlab.gui.data.mark_editors import drop_down, show_choice
from lifespanlab.gui.data.mark_panel import MarkPanel
from lifespanlab.gui.data.previews import Origin, Previews
from lifespanlab.gui.data.status import commands_of, status_of
from lifespanlab.gui.widgets.blocks import column, having, label, panel, push_button, row, scrolling, set_text
from lifespanlab.gui.widgets.tables import FrameView

_PANEL_WIDTH = 324
_PICKER_WIDTH = 170
# Room for a button and for three lines, so that the grid does not move under the mouse as they come and go.
_HEADING_HEIGHT, _STRIP_HEIGHT = 28, 68


class DatasetPage(QWidget):
    """A change shows on the grid at once, and is sent to the document, from which the next previews come."""

    def __init__(self, files: Files, updating: QWidget) -> None:
        """`updating` is shown above the grid."""
        super().__init__()
        self._files = files
        self.previews: Previews | None = None
        self._sent: list[dict[str, str]] = []
        self.grid = MarkedGrid()
        halves = having(QSplitter(Qt.Orientation.Vertical), childrenCollapsible=False, handleWidth=6)
        for content in (self.grid, self._build_outcome()):
            halves.addWidget(panel(column(content, margin=(4, 4)), "card"))
        halves.setSizes([660, 340])
        middle = column(self._build_heading(), self._build_status(), updating, halves, margin=(12, 8), spacing=6)
        middle.setStretch(3, 1)
        self.marker = MarkPanel(self.grid)
        self.marker.marked.connect(self._mark)
        self.marker.rows_left_out.connect(self._leave_out)
        self.marker.corrections.corrected.connect(self._correct)
        right = scrolling(panel(column(self.marker, margin=(10, 8)), "form"))
        right.setFixedWidth(_PANEL_WIDTH)
        QShortcut(QKeySequence("F6"), self).activated.connect(self.grid.setFocus)
        self.setLayout(row(panel(middle, "page"), right, spacing=0))

    def _build_heading(self) -> QLayout:
        self.name, self.about = label(role="title"), label(role="caption")
        self.sheet = drop_down("Sheet", {}, partial(self._correct, "sheet"))
        self.separator = drop_down("Separator", SEPARATORS, partial(self._correct, "separator"))
        self._pickers = {self.sheet: _titled("Sheet", self.sheet), self.separator: _titled("Split at", self.separator)}
        self.name.setMinimumHeight(_HEADING_HEIGHT)
        self.reset = push_button("Start again", "Take away every mark and correction of this file", self._reset)
        heading = row(self.name, *self._pickers.values(), self.reset)
        heading.setStretch(0, 1)
        return column(heading, self.about, spacing=1)

    def _build_status(self) -> QWidget:
        self.error, self.advice = label(role="error"), label()
        self.accept = push_button("Use these marks", "Read the file as it is marked below", self._accept)
        self.recall = push_button("Use earlier marks", "", self._recall)
        words = row(column(self.error, self.advice, spacing=3), self.accept, self.recall, margin=(11, 7))
        words.setStretch(0, 1)
        self._strip = panel(words, "strip")
        return self._strip

    def _build_outcome(self) -> QWidget:
        self.pages, self.views = QTabWidget(), [FrameView() for _ in range(3)]
        for view, title in zip(self.views, ("As read", "Problems", "Detected"), strict=True):
            self.pages.addTab(having(view, accessibleName=title), title)
        for view in self.views[1:]:
            view.horizontalHeader().setStretchLastSection(True)
        self.views[1].activated.connect(self._go_to_problem)
        self.views[1].clicked.connect(self._go_to_problem)
        self.commands = having(QPlainTextEdit(readOnly=True), accessibleName="Command", tabChangesFocus=True)
        self.pages.addTab(self.commands, "Command")
        return self.pages

    def show_previews(self, previews: Previews) -> None:
        """The previews of a change are passed over if later changes are on their way."""
        source = previews.source
        if self.previews and self.previews.source.key == source.key and source.options in self._sent[:-1]:
            del self._sent[: self._sent.index(dict(source.options)) + 1]
            return
        self.previews, self._sent = previews, []
        self._show_outcome_as_current(True)
        self.grid.show_cells(previews)
        self._show_marks(previews.marks, previews.options)
        self._show_status(previews)
        self._show_pickers(previews)
        self.marker.corrections.show_options(previews.reading, source.options)
        self.commands.setPlainText(commands_of(source))
        self.pages.setTabText(1, f"Problems ({len(previews.reading.problems)})")
        for view, frame in zip(self.views, previews.frames, strict=True):
            view.show_frame(frame)

    def clear(self) -> None:
        """Let go of a source that was closed, or that another takes the place of."""
        self.previews, self._sent = None, []
        self.grid.show_cells(None)
        for view in self.views:
            view.show_frame(pd.DataFrame())
        for widget in (self.error, self.accept, self.recall, self.reset, self.marker, *self._pickers.values()):
            widget.hide()
        set_text(self.advice, "Reading the file…")
        self.commands.clear()
        self.pages.setTabText(1, "Problems")

    def _show_outcome_as_current(self, current: bool) -> None:
        for widget in (self.advice, self.views[0], self.accept):
            widget.setEnabled(current)

    def _show_marks(self, marks: Marks, options: Mapping[str, str]) -> None:
        self.grid.show_marks(marks, left_out(options))
        self.marker.refresh()
        self.marker.show()

    def _show_status(self, previews: Previews) -> None:
        source, offer, status = previews.source, previews.offer, status_of(previews)
        self._strip.setMinimumHeight(0 if source.shipped else _STRIP_HEIGHT)
        set_text(self.error, status.error)
        set_text(self.advice, status.advice)
        self.accept.setVisible(previews.origin in (Origin.SUGGESTED, Origin.RECALLED) and not previews.reading.error)
        self.recall.setVisible(bool(offer) and previews.origin is not Origin.RECALLED)
        self.recall.setToolTip(f"Those of {offer.name}, which has the same header" if offer else "")
        self.reset.setVisible(bool(source.options) and not source.shipped)

    def _show_pickers(self, previews: Previews) -> None:
        source, cells = previews.source, previews.cells
        names = previews.file.sheet_names if previews.file else ()
        self.sheet.clear()
        if previews.origin is not Origin.USER and cells:
            self.sheet.addItem("Auto" if "sheet" in source.options else f"Auto: {cells.grid.part}", "")
        for name in names:
            self.sheet.addItem(name, name)
        show_choice(self.sheet, source.options.get("sheet"))
        show_choice(self.separator, cells.separator if cells else "")
        self._pickers[self.sheet].setVisible(len(names) > 1)
        self._pickers[self.separator].setVisible(
            bool(cells and cells.separator) and previews.origin is not Origin.DETECTED
        )

    @property
    def is_waiting(self) -> bool:
        return bool(self._sent)

    @property
    def _options(self) -> dict[str, str]:
        """As they will be when every change that was sent is made."""
        assert self.previews
        return self._sent[-1] if self._sent else dict(self.previews.source.options)

    def _send(self, options: dict[str, str], action: str) -> None:
        assert self.previews
        source = self.previews.source
        if options != self._options:
            outdated = dict.fromkeys(option for earlier in (source.options, *self._sent) for option in earlier)
            if not source.shipped:  # a change that would break bundled data is refused, and so may never come back
                self._sent.append(options)
                self._show_outcome_as_current(False)
            self._files.correct(source.key, outdated | options, action)

    def _mark(self, marks: Marks, restored: frozenset[int] = frozenset()) -> None:
        if self.previews and self.previews.cells and not self.previews.source.shipped:
            options = options_with(marks, self.previews.cells, self._options if self._sent else self.previews.options)
            options = _with_left_out(options, left_out(self._options) - restored)
            if marks != self.grid.marks or restored:
                self._send(options, "marking")
            self._show_marks(marks, options)
        self.marker.refresh()

    def _leave_out(self, out: bool) -> None:
        """A file that is read rightly needs no marks to lose a few rows."""
        assert self.previews
        numbers = self.grid.source.numbers
        rows = frozenset(n for first, last in self.grid.selected() for n in numbers[first : last + 1].tolist())
        marks = self.marker.changed_marks(lambda _: Mark(frozenset([SKIP] * out)))
        unmarked = self.previews.origin is Origin.DETECTED and not has_marks(self._options)
        if unmarked and (out or marks == self.grid.marks or self.previews.source.shipped):
            before = left_out(self._options)
            options = _with_left_out(self._options, before | rows if out else before - rows)
            self._send(options, "choice of rows")
            self._show_marks(self.grid.marks, options)
        else:
            self._mark(marks, rows & left_out(self._options))

    def _correct(self, option: str, value: str) -> None:
        if self.previews:
            others = {key: each for key, each in self._options.items() if key != option}
            self._send(others | ({option: value} if value else {}), "correction")

    def _accept(self) -> None:
        assert self.previews
        self._send(self.previews.options, "marking")
        self.grid.setFocus()

    def _recall(self) -> None:
        if self.previews and self.previews.offer:
            self._send(self.previews.offer.options, "marking")

    def _reset(self) -> None:
        """Marks that are given up are not offered again."""
        assert self.previews
        templates.forget(self.previews.source.sha256)
        self._send({}, "removal of the marks")

    def _go_to_problem(self) -> None:
        view = self.views[1]
        for number in view.source.frame["Row"].iloc[view.selected_positions()[:1]].dropna():
            self.grid.go_to_row(int(number))


def _titled(title: str, box: QComboBox) -> QWidget:
    box.setFixedWidth(_PICKER_WIDTH)
    return panel(row(label(title, "caption", wrap=False), box, spacing=5))


def _with_left_out(options: Mapping[str, str], rows: set[int]) -> dict[str, str]:
    others = {option: value for option, value in options.items() if option != "leave_out"}
    return others | ({"leave_out": ",".join(map(str, sorted(rows)))} if rows else {})
