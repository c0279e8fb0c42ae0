"""Names the data in one slot of an analysis, and offers the other open data that would fit."""

from itertools import takewhile

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QPushButton, QSizePolicy, QWidget

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.framework.analysis import Slot
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.reading.merging import MERGEABLE
from lifespanlab.engine.workspace.sources import Source
from lifespanlab.gui.shell.document import Document
from lifespanlab.gui.widgets.blocks import column, having, label, plain_tip, set_fitted_text


def _shorter(names: list[str]) -> list[str]:
    """Ever shorter ways to name several files."""
    if len(names) < 2:
        return []
    alike = takewhile(lambda words: len(set(words)) == 1, zip(*(name.split() for name in names), strict=False))
    count, shared = f"{len(names)} files", " ".join(words[0] for words in alike).rstrip(",")
    return [listed(names, 1), *[f"{count}: {shared}"] * bool(shared), count]


class SourcePicker(QWidget):
    """A slot that follows another tab's changes that tab's choice. `chosen` gives the analysis, slot and keys."""

    chosen = Signal(str, str, list)

    def __init__(self, document: Document, analysis: str, slot: Slot) -> None:
        super().__init__()
        self.button = having(QPushButton(), objectName="picker", accessibleName=slot.title)
        self._document, self._analysis, self._slot = document, analysis, slot
        self._owner = slot.follows or (analysis, slot.title)
        self.button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._menu = QMenu(self)
        self.button.clicked.connect(self._offer)
        self.setLayout(column(label(slot.title), self.button, spacing=3))

    def _in_use(self) -> list[Source]:
        return self._document.workspace.filling(self._analysis, self._slot.title)

    def _candidates(self) -> list[Source]:
        return [source for source in self._document.workspace.sources if source.fits(self._slot)]

    def refresh(self) -> None:
        names = [source.name for source in self._in_use()]
        main = self._slot is ANALYSES[self._analysis].slots[0]
        text = listed(names) or self._slot.otherwise or ("None open" if main else "")
        self.button.setEnabled(bool(self._candidates()))
        set_fitted_text(self.button, text, *_shorter(names))
        self.button.setToolTip(plain_tip(f"{self._slot.title}: {listed(names, 20) or self._slot.otherwise}"))
        # With nothing to choose between, only the main data need be named.
        own = any(not source.shipped for source in self._in_use())
        self.setVisible(bool(text) and (main or own or len(self._candidates()) > len(names)))

    def _offer(self) -> None:
        menu, in_use = self._menu, self._in_use()
        menu.clear()
        if self._slot.otherwise and not self._slot.follows:
            menu.addAction(self._slot.otherwise).triggered.connect(lambda: self._choose([]))
        for source in self._candidates():
            action = menu.addAction(source.name.replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(source in in_use)
            action.triggered.connect(lambda _=False, key=source.key: self._pick_key(key))
        menu.popup(self.button.mapToGlobal(self.button.rect().bottomLeft()))

    def _pick_key(self, key: str) -> None:
        """The menu holds keys, since it outlives the data that it lists."""
        if source := self._document.workspace.source(key):
            self.pick(source)

    def pick(self, source: Source) -> None:
        """Files that can be merged are ticked on and off. Shipped data mixes with others only as life tables."""
        in_use = self._in_use()
        mixes = source.kind in MERGEABLE and all(other.kind == source.kind for other in in_use)
        if not (mixes and (source.kind == "life_tables" or not any(each.shipped for each in (source, *in_use)))):
            self._choose([source])
        elif source in in_use:
            self._choose([other for other in in_use if other is not source] or [source])
        else:
            self._choose([*in_use, source])

    def _choose(self, sources: list[Source]) -> None:
        self.chosen.emit(*self._owner, [source.key for source in sources])
