"""The open datasets: where each came from, how it was read, its problems, and the means to correct it."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd
from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QGridLayout,
    QListWidget,
    QListWidgetItem,
    QStackedWidget,
    QTabWidget,
    QWidget,
)

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.datasets.kinds import KIND_TITLES
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.reading.options import left_out
from lifespanlab.engine.workspace.sources import Source
from lifespanlab.gui.data import holder_dialogs
from lifespanlab.gui.data.corrections import Corrections
from lifespanlab.gui.data.files import Files
from lifespanlab.gui.data.previews import Previews, previews_of
from lifespanlab.gui.shell import dialogs
from lifespanlab.gui.shell.document import Document
from lifespanlab.gui.shell.engine_thread import EngineThread
from lifespanlab.gui.shell.errors import report_error
from lifespanlab.gui.shell.guide import GUIDES, TITLEHOLDERS_SITE, guide_card, site_link
from lifespanlab.gui.widgets.blocks import (
    SIDEBAR_WIDTH,
    column,
    having,
    label,
    panel,
    push_button,
    row,
    scrolling,
    set_text,
)
from lifespanlab.gui.widgets.guard import guarded
from lifespanlab.gui.widgets.tables import FrameView
from lifespanlab.gui.widgets.turns import Turns

_KEY = Qt.ItemDataRole.UserRole
_ORIGINS = {"bundled": "Bundled", "simulated": "Simulated", "pasted": "Pasted"}


def _guide_page(open_files: Callable[[], object]) -> QWidget:
    cards = QGridLayout()
    cards.setSpacing(12)
    for index, guide in enumerate(GUIDES):
        cards.addWidget(guide_card(guide, open_files), *divmod(index, 2))
        cards.setColumnStretch(index % 2, 1)
    advice = (
        "Open each file as its publisher issues it, or drop it on the window. The tabs that can use it switch to it."
    )
    return panel(
        column(label("Get real data", "value"), label(advice), cards, None, margin=(22, 16), spacing=10), "page"
    )


class DataTab(QWidget):
    """The first entry of its list is the guide, which has a blank key."""

    def __init__(self, document: Document, engine: EngineThread, files: Files) -> None:
        super().__init__()
        self._document, self._engine, self._files = document, engine, files
        self.shown: Source | None = None
        self._wanted = ""
        self._built = False
        self._drawing = Turns(self)
        engine.interpreter.give_way_to(self._drawing)
        document.changed.connect(self._refresh)

    @property
    def drawing(self) -> bool:
        return self._drawing.running

    def _build(self) -> Iterator[None]:
        self.list = having(QListWidget(), accessibleName="Open datasets")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.currentItemChanged.connect(self._chosen)
        opening = push_button("Open…", "Open data files, or drop them on the window (Ctrl+O)", self._files.ask_and_open)
        pasting = push_button("Paste", "Read a table from the clipboard (Ctrl+V)", self._files.paste)
        self.close_button = push_button(
            "Close", "Take this dataset out of the project; its file is not touched", self._close
        )
        sidebar = panel(
            column(label("DATASETS", "group"), self.list, row(opening, pasting, self.close_button), margin=(12, 8)),
            "sidebar",
        )
        sidebar.setFixedWidth(SIDEBAR_WIDTH)
        yield
        self._stack = QStackedWidget()
        self.setLayout(row(sidebar, self._stack, spacing=0))
        yield
        self.guide = _guide_page(self._files.ask_and_open)
        yield
        self._stack.addWidget(self.guide)
        parts = row(spacing=0)
        self._stack.addWidget(panel(parts))
        yield
        self._name, self._about, self.error = label(role="title"), label(role="caption"), label(role="error")
        self.pages = QTabWidget()
        self.views = [FrameView() for _ in range(4)]
        for view, title in zip(self.views, ("File", "As read", "Problems", "Detected"), strict=True):
            self.pages.addTab(view, title)
            view.setAccessibleName(title)
            view.viewport().installEventFilter(self._engine.interpreter)
        for view in self.views[2:]:
            view.horizontalHeader().setStretchLastSection(True)
        self.views[2].activated.connect(self._go_to_problem)
        yield
        self.leave_out = push_button(
            "Leave out or restore rows", "For the rows selected under File or Problems", self._toggle_rows
        )
        self.add_holder = push_button(
            "Add titleholder…",
            "The original file is not changed",
            partial(self._edit, holder_dialogs.ask_titleholder, "new titleholder"),
        )
        self.record_death = push_button(
            "Record a death…",
            "The original file is not changed",
            partial(self._edit, holder_dialogs.ask_death, "recorded death"),
        )
        self.still_alive = push_button(
            "Still alive…",
            "Give a later date on which the holder was known to be alive",
            partial(self._edit, holder_dialogs.ask_still_alive, "later date"),
        )
        edits = row(
            self.still_alive, self.record_death, self.add_holder, None, site_link("Today's list", TITLEHOLDERS_SITE)
        )
        advice = label("To bring the list up to date, say what has happened since, or open a newer list.")
        self.updating = panel(column(advice, edits, margin=(11, 8), spacing=6), "strip")
        self.updating.hide()
        middle = column(
            self._name,
            self._about,
            self.error,
            self.updating,
            panel(column(self.pages, margin=(8, 4)), "card"),
            row(self.leave_out, None),
            margin=(14, 10),
            spacing=6,
        )
        middle.setStretch(4, 1)
        self.corrections = Corrections()
        self.corrections.corrected.connect(
            lambda option, value: self._files.correct(self._wanted, {option: value}, "correction")
        )
        right = scrolling(panel(column(self.corrections, None, margin=(12, 6)), "form"))
        right.setFixedWidth(SIDEBAR_WIDTH + 80)
        yield
        for each in (panel(middle, "page"), right):
            yield
            parts.addWidget(each)
        yield
        self._built = True
        self._refresh()

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        if not (self._built or self.drawing):
            self._drawing.start(self._build())
        self._refresh()

    def select(self, key: str) -> None:
        self._wanted = key
        self._refresh()

    def _refresh(self) -> None:
        if self.shown and not self._document.workspace.source(self.shown.key):
            self.shown = None
            for view in self.views:  # their frames may be views of the closed data
                view.show_frame(pd.DataFrame())
        if not (self._built and self.isVisible()):
            return
        sources = sorted(self._document.workspace.sources, key=lambda source: source.shipped)
        current = self._document.workspace.source(self._wanted)
        self.list.blockSignals(True)
        self.list.clear()
        QListWidgetItem("Get real data\u2028What to download, and where", self.list).setData(_KEY, "")
        for source in sources:
            kind = KIND_TITLES.get(source.kind, "⚠ could not be read")
            item = QListWidgetItem(f"{source.name}\u2028{_ORIGINS.get(source.origin, 'File')}: {kind}", self.list)
            item.setData(_KEY, source.key)
        self.list.setCurrentRow(sources.index(current) + 1 if current else 0)
        self.list.blockSignals(False)
        self._load(current)

    def _chosen(self, item: QListWidgetItem | None) -> None:
        if item:
            self._load(self._document.workspace.source(item.data(_KEY)))

    def _load(self, source: Source | None) -> None:
        self._wanted = source.key if source else ""
        self._stack.setCurrentIndex(1 if source else 0)
        self.close_button.setEnabled(source is not None and not source.shipped)
        if source is None:
            return
        workspace = self._document.workspace
        users = [analysis.title for name, analysis in ANALYSES.items() if source in workspace.used(name)]
        self._name.setText(source.name)
        origin = source.path or source.credit or "From the clipboard"
        use = f"Used by {listed(users, 9)}" if users else "Not in use"
        part = source.reading.part if source.is_read else ""
        self._about.setText(f"{origin}. {use}." + f" Several sheets were read; File shows {part}." * bool(part))
        if source is self.shown:
            self._drawing.start(self.corrections.showing(source))
            return
        for each in (self.pages, self.corrections, self.leave_out, self.updating):
            each.setEnabled(False)
        self.shown = None
        self._drawing.stop()
        self._engine.call(partial(previews_of, source), self._receive, partial(report_error, self))

    def _receive(self, previews: Previews) -> None:
        if previews.source is self._document.workspace.source(self._wanted):
            self._drawing.start(self._show(previews))

    def _show(self, previews: Previews) -> Iterator[None]:
        """The table on view is filled last, so that it is scrolled back before it is painted."""
        source, scrolled = previews.source, self.views[0].verticalScrollBar().value()
        yield from self.corrections.showing(source)
        for view, frame in sorted(zip(self.views, previews.frames, strict=True), key=lambda pair: pair[0].isVisible()):
            yield
            view.show_frame(frame)
        self.views[0].verticalScrollBar().setValue(scrolled)
        yield
        self.shown = source
        self.pages.setTabText(2, f"Problems ({len(source.reading.problems)})")
        set_text(self.error, str(source.reading.error or ""))
        for each in (self.pages, self.corrections, self.leave_out, self.updating):
            each.setEnabled(True)
        self.updating.setVisible(source.kind == "titleholders")
        for each in (self.still_alive, self.record_death):
            each.setEnabled(len(holder_dialogs.living_holders(source)) > 0)

    def _close(self) -> None:
        self._files.close(self._wanted)

    def _selected_rows(self) -> set[int]:
        view = self.views[self.pages.currentIndex()]
        if self.pages.currentIndex() not in (0, 2):
            return set()
        return set(view.source.frame.iloc[view.selected_positions(), 0].dropna().astype(int).tolist())

    def _go_to_problem(self) -> None:
        rows = self.views[0].source
        for position in np.flatnonzero(
            np.isin(rows.frame.iloc[:, 0].to_numpy()[rows.order], list(self._selected_rows()))
        )[:1]:
            self.pages.setCurrentIndex(0)
            self.views[0].selectRow(int(position))

    def _toggle_rows(self) -> None:
        if not (self.shown and (selected := self._selected_rows())):
            dialogs.tell(self, "Select some rows first, under File or Problems.")
            return
        out = left_out(self.shown.options)
        rows = out - selected if selected <= out else out | selected
        self._files.correct(self.shown.key, {"leave_out": ",".join(map(str, sorted(rows))) or None}, "choice of rows")

    def _edit(self, ask: Callable[[QWidget, Source], dict[str, str]], action: str) -> None:
        if self.shown and (changes := ask(self, self.shown)):
            self._files.correct(self.shown.key, changes, action, must_read=True)
