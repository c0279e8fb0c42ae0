"""Choosing people, countries or covariates from a list that can be searched."""

import difflib
from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtWidgets import QFrame, QLineEdit, QListWidget, QListWidgetItem, QWidget

from lifespanlab.engine.framework.settings import Spec
from lifespanlab.gui.analysis.editors.base import ButtonEditor, toggled
from lifespanlab.gui.widgets.blocks import column, having, label, link, row, set_text

_NAME = Qt.ItemDataRole.UserRole
# A shorter list is taken in at a glance, and needs no search.
_SEARCH_FROM = 9
_MOST_ROWS = 12


def _is_ticked(name: str, value: tuple[str, ...]) -> bool:
    return len(toggled(value, name)) < len(value)


class TickList(QFrame):
    """A pop-up. `chosen` gives the names after each tick, so the result follows while it stays open."""

    chosen = Signal(tuple)

    def __init__(self, parent: QWidget, spec: Spec, titles: Mapping[str, str], value: tuple[str, ...]) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        having(self, objectName="popup")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._value = value
        self.search = having(QLineEdit(placeholderText="Search"), accessibleName=f"Search: {spec.label}")
        self.list, self.hint = (
            having(QListWidget(), objectName="ticks", accessibleName=spec.label),
            label(role="caption"),
        )
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._items = [QListWidgetItem(title, self.list) for title in titles.values()]
        for item, name in zip(self._items, titles, strict=True):
            item.setData(_NAME, name)
            # The whole row toggles, so Qt must not toggle the box by itself too.
            item.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable)
        clear = link(spec.blank[:1].upper() + spec.blank[1:] or "None", "Untick all", lambda: self._choose(()))
        everything = link("Tick all", "Tick all that are listed", self._tick_all)
        self.setLayout(
            column(self.search, self.hint, self.list, row(clear, None, everything), margin=(8, 8), spacing=5)
        )
        self.search.setVisible(len(titles) >= _SEARCH_FROM)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._toggle_best)
        self.list.itemClicked.connect(self._toggle)
        for key in (Qt.Key.Key_Space, Qt.Key.Key_Return):
            action = self.list.addAction("", key)
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            action.triggered.connect(lambda: self._toggle(self.list.currentItem()))
        self._show_ticks()
        self._filter("")
        self.list.setFixedHeight(max(self.list.sizeHintForRow(0), 22) * min(len(titles), _MOST_ROWS) + 4)
        (self.search if len(titles) >= _SEARCH_FROM else self.list).setFocus()

    def _listed(self) -> list[QListWidgetItem]:
        return [item for item in self._items if not item.isHidden()]

    def _filter(self, text: str) -> None:
        titles, wanted = [item.text().casefold() for item in self._items], text.strip().casefold()
        found = [title for title in titles if wanted in title]
        close = [] if found else difflib.get_close_matches(wanted, titles, n=3)
        # "niger" is in Nigeria too, and "oman" in Romania.
        ranked = sorted(found, key=lambda title: (title != wanted, not title.startswith(wanted))) or close
        self._best = self._items[titles.index(ranked[0])] if ranked else None
        for item, title in zip(self._items, titles, strict=True):
            item.setHidden(title not in (found or close))
        set_text(self.hint, "" if found else "Did you mean:" if close else "Nothing to choose from.")

    def _show_ticks(self) -> None:
        for item in self._items:
            ticked = _is_ticked(item.data(_NAME), self._value)
            item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)

    def _choose(self, value: tuple[str, ...]) -> None:
        self._value = value
        self._show_ticks()
        self.chosen.emit(value)

    def _toggle(self, item: QListWidgetItem | None) -> None:
        if item:
            self._choose(toggled(self._value, item.data(_NAME)))

    def _toggle_best(self) -> None:
        self._toggle(self._best)
        self.search.selectAll()

    def _tick_all(self) -> None:
        unticked = [item for item in self._listed() if item.checkState() == Qt.CheckState.Unchecked]
        self._choose((*self._value, *(item.data(_NAME) for item in unticked)))


class Names(ButtonEditor):
    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self._options: Sequence[str] = list(spec.choices)

    def offer(self, options: Sequence[Any]) -> None:
        self._options = options

    def edit(self) -> None:
        # A name that the data lacks is listed too, or it could never be unticked.
        strangers = self.value
        for name in self._options:
            strangers = min(strangers, toggled(strangers, name), key=len)
        ticked_first = sorted((*strangers, *self._options), key=lambda name: not _is_ticked(name, self.value))
        titles = {name: self.spec.choices.get(name, name) for name in ticked_first}
        self.popup = TickList(self.button, self.spec, titles, self.value)
        self.popup.chosen.connect(self.edited)
        self.popup.setFixedWidth(max(self.button.width(), 240))
        self.popup.adjustSize()
        corner = self.button.mapToGlobal(QPoint(0, self.button.height() + 2))
        corner.setY(min(corner.y(), self.button.screen().availableGeometry().bottom() - self.popup.height()))
        self.popup.move(corner)
        self.popup.show()
