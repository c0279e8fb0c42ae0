"""The open datasets: where each came from, how it was read, its problems, and the means to correct it."""

from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QGridLayout,
    QListWidget,
    QListWidgetItem,
    QStackedWidget,
    QWidget,
)

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.datasets.kinds import KIND_TITLES
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.reading.marking.marks import has_marks
from lifespanlab.engine.workspace.sources import Source
from lifespanlab.gui.data import holder_dialogs, templates
from lifespanlab.gui.data.dataset_page import DatasetPage
from lifespanlab.gui.data.files import Files
from lifespanlab.gui.data.previews import Previews, previews_of
from lifespanlab.gui.shell import dialogs
from lifespanlab.gui.shell.document import Document
from lifespanlab.gui.shell.engine_thread import EngineThread, Job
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
)
from lifespanlab.gui.widgets.guard import guarded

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


def _previewing(source: Source) -> Iterator[Previews]:
    yield previews_of(source)


def _offers(sources: list[Source]) -> dict[str, tuple[str, templates.Offer]]:
    return {source.key: (source.name, offer) for source in sources if (offer := templates.offer_for(source))}


class DataTab(QWidget):
    """The first entry of its list is the guide, which has a blank key."""

    def __init__(self, document: Document, engine: EngineThread, files: Files) -> None:
        super().__init__()
        self._document, self._engine, self._files = document, engine, files
        self.shown: Source | None = None
        self._wanted = ""
        self._built = False
        document.changed.connect(self._refresh)
        files.opened.connect(self._look_for_earlier_marks)

    def _build(self) -> None:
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
        self._stack = QStackedWidget()
        self.setLayout(row(sidebar, self._stack, spacing=0))
        self.guide = _guide_page(self._files.ask_and_open)
        self._stack.addWidget(self.guide)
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
        self.page = DatasetPage(self._files, self.updating)
        for view in (self.page.grid, *self.page.views):
            view.viewport().installEventFilter(self._engine.interpreter)
        self._stack.addWidget(self.page)
        self._built = True

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        if not self._built:
            self._build()
        self.shown = None if self.page.is_waiting else self.shown  # the reading of a mark may have been cancelled
        self._refresh()

    def select(self, key: str) -> None:
        self._wanted = key
        self._refresh()

    def _refresh(self) -> None:
        if self._built and self.page.previews and not self._document.workspace.source(self.page.previews.source.key):
            self.shown = None
            self.page.clear()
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
        self.page.name.setText(source.name)
        origin = source.path or source.credit or "From the clipboard"
        use = f"Used by {listed(users, 9)}" if users else "Not in use"
        self.page.about.setText(f"{origin}. {use}.")
        if source is self.shown:
            return
        # A dataset can be marked further while its last mark is being read.
        if not (self.page.previews and self.page.previews.source.key == source.key):
            self.page.clear()
            self.updating.hide()
        self.shown = None
        self._engine.submit(Job(self, partial(_previewing, source), self._receive, partial(report_error, self)))

    def _receive(self, previews: Previews) -> None:
        if (source := previews.source) is not self._document.workspace.source(self._wanted):
            return
        self.page.show_previews(previews)
        self.shown = source
        self.updating.setVisible(source.kind == "titleholders")
        for each in (self.still_alive, self.record_death):
            each.setEnabled(len(holder_dialogs.living_holders(source)) > 0)

    def _look_for_earlier_marks(self, sources: list[Source]) -> None:
        """A refused file is offered them on its page. One that was read may be misread as the earlier one was."""
        readable = [source for source in sources if source.kind and not has_marks(source.options)]
        if readable and templates.stored_templates():
            self._engine.call(partial(_offers, readable), self._offer, partial(report_error, self))

    def _offer(self, offers: dict[str, tuple[str, templates.Offer]]) -> None:
        if not offers:
            return
        names, earlier = [name for name, _ in offers.values()], {offer.name for _, offer in offers.values()}
        question = (
            f"You have marked how to read {listed(sorted(earlier))}. The same header is in {listed(names)}, "
            "which could also be read without marks."
        )
        if dialogs.ask(self, question, "Use the marks", "Read without them") == "Use the marks":
            for key, (_, offer) in offers.items():
                self._files.correct(key, offer.options, "marking")

    def _close(self) -> None:
        self._files.close(self._wanted)

    def _edit(self, ask: Callable[[QWidget, Source], dict[str, str]], action: str) -> None:
        if self.shown and (changes := ask(self, self.shown)):
            self._files.correct(self.shown.key, changes, action, must_read=True)
