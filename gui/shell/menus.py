"""The menu bar and its shortcuts."""

from collections.abc import Callable
from functools import partial
from typing import Protocol

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar, QTabWidget

from lifespanlab.gui.data.files import Files
from lifespanlab.gui.exporting.exporter import Exporter
from lifespanlab.gui.shell.document import Document
from lifespanlab.gui.shell.help import HelpWindow
from lifespanlab.gui.shell.lifecycle import Lifecycle
from lifespanlab.gui.shell.preferences import recent_files

_FOR_AN_ANALYSIS = (
    "Export this tab",
    "Copy as command",
    "Pin or unpin this result",
    "Compute again",
    "Next section",
    "Previous section",
)


class Commands(Protocol):
    """What the menus ask of the window."""

    document: Document
    lifecycle: Lifecycle
    files: Files
    exporter: Exporter
    tabs: QTabWidget
    theme_choice: str

    @property
    def current_analysis(self) -> str: ...
    def finish_typing(self) -> None: ...
    def recompute(self) -> None: ...
    def cancel(self) -> None: ...
    def choose_theme(self, choice: str) -> None: ...
    def toggle_pin(self) -> None: ...
    def turn_section(self, step: int) -> None: ...


class Menus(QObject):
    """`actions` holds each action by its text, without mnemonic or ellipsis."""

    def __init__(self, bar: QMenuBar, window: Commands) -> None:
        super().__init__(bar)
        self._parent = bar.window()
        self._window, self.actions = window, dict[str, QAction]()
        self.help: HelpWindow | None = None
        files, exporter, add = window.files, window.exporter, self._add

        menu = bar.addMenu("&File")
        add(menu, "&New project", "Ctrl+N", window.lifecycle.new)
        add(menu, "&Open…", "Ctrl+O", files.ask_and_open)
        self.recent = menu.addMenu("Open r&ecent")
        self.recent.aboutToShow.connect(self._list_recent)
        add(menu, "&Save project", "Ctrl+S", window.lifecycle.save)
        add(menu, "Save project &as…", "Ctrl+Shift+S", partial(window.lifecycle.save, ask_name=True))
        menu.addSeparator()
        add(menu, "Export this &tab…", "Ctrl+E", lambda: exporter.export_folder([window.current_analysis]))
        add(menu, "E&xport all…", "Ctrl+Shift+E", exporter.export_all)
        add(menu, "Export all with the &project…", "", partial(exporter.export_all, with_project=True))
        add(menu, "Export &report…", "Ctrl+R", exporter.export_report)
        menu.addSeparator()
        add(menu, "&Quit", "Ctrl+Q", self._parent.close)

        menu = bar.addMenu("&Edit")
        add(menu, "&Undo", "Ctrl+Z", window.document.undo)
        add(menu, "&Redo", "Ctrl+Shift+Z; Ctrl+Y", window.document.redo)
        menu.addSeparator()
        add(menu, "&Paste data", "Ctrl+V", files.paste)
        add(menu, "&Copy as command", "Ctrl+Shift+C", lambda: exporter.copy_command(window.current_analysis))
        menu.addSeparator()
        add(menu, "P&in or unpin this result", "Ctrl+P", window.toggle_pin)
        add(menu, "Compute &again", "F5", window.recompute)
        add(menu, "Ca&ncel", "Esc", window.cancel)

        menu = bar.addMenu("&View")
        for index in range(window.tabs.count()):
            add(menu, window.tabs.tabText(index), f"Ctrl+{index + 1}", partial(window.tabs.setCurrentIndex, index))
        menu.addSeparator()
        add(menu, "&Next section", "Ctrl+]", partial(window.turn_section, 1))
        add(menu, "&Previous section", "Ctrl+[", partial(window.turn_section, -1))
        menu.addSeparator()
        themes = QActionGroup(self)
        for choice, text in (("system", "Follow the &system"), ("light", "&Light"), ("dark", "&Dark")):
            action = themes.addAction(add(menu, text, "", partial(window.choose_theme, choice)))
            action.setCheckable(True)
            action.setChecked(choice == window.theme_choice)

        menu = bar.addMenu("&Help")
        add(menu, "&Help for this tab", "F1", lambda: self._show_help(window.current_analysis or "data", "window"))
        add(menu, "&Figures for a paper", "", partial(self._show_help, "figures"))
        add(menu, "&About and how to cite", "", partial(self._show_help, "about"))

        window.document.changed.connect(self._update)
        window.tabs.currentChanged.connect(self._update)
        self._update()

    def _add(self, menu: QMenu, text: str, shortcuts: str, run: Callable[[], object]) -> QAction:
        action = self.actions[text.replace("&", "").removesuffix("…")] = menu.addAction(text)
        action.setShortcuts(QKeySequence.listFromString(shortcuts) if shortcuts else [])
        if run != self._window.cancel:
            action.triggered.connect(self._window.finish_typing)
        action.triggered.connect(lambda: run())
        return action

    def _update(self) -> None:
        document = self._window.document
        for name, what in (("Undo", document.undo_text), ("Redo", document.redo_text)):
            self.actions[name].setText(f"&{name} {what}".strip())
            self.actions[name].setEnabled(bool(what))
        for name in _FOR_AN_ANALYSIS:
            self.actions[name].setEnabled(bool(self._window.current_analysis))

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in recent_files():
            action = self.recent.addAction(str(path).replace("&", "&&"))
            action.triggered.connect(lambda _=False, path=path: self._window.files.open([path]))
        if self.recent.isEmpty():
            self.recent.addAction("Nothing yet").setEnabled(False)

    def _show_help(self, *pages: str) -> None:
        self.help = self.help or HelpWindow(self._parent)
        self.help.show_pages(*pages)
