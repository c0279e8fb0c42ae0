"""The form for an analysis, made from its declared settings: the main ones, and the rest folded away."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import chain
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QAbstractButton, QGridLayout, QLabel, QWidget

from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.settings import Spec, specs
from lifespanlab.gui.analysis.editors import editor_for
from lifespanlab.gui.analysis.editors.base import Editor
from lifespanlab.gui.analysis.editors.slider import YearSlider
from lifespanlab.gui.widgets.blocks import column, label, link, panel, plain_tip, restyle, row, set_text

_LONGEST_BESIDE = 12


def _needs_full_width(spec: Spec) -> bool:
    wordy = any(len(text) > _LONGEST_BESIDE for text in spec.choices.values())
    return wordy or spec.kind in ("names", "numbers") or spec.control == "slider"


def _grid() -> QGridLayout:
    grid = QGridLayout()
    grid.setContentsMargins(0, 0, 0, 0)
    grid.setVerticalSpacing(5)
    grid.setColumnStretch(0, 1)
    grid.setColumnMinimumWidth(1, 112)
    return grid


def _add_across(grid: QGridLayout, widget: QWidget) -> None:
    grid.addWidget(widget, grid.rowCount(), 0, 1, 2)


class SettingsForm(QWidget):
    """`ready` tells a playing slider when the last step has been drawn."""

    edited = Signal(str, object)
    reset_requested = Signal()

    def __init__(self, settings: Any) -> None:
        super().__init__()
        self.ready: Callable[[], bool] = lambda: True
        self._editors: dict[str, Editor] = {}
        self._captions: dict[str, QWidget] = {}
        self._refusals: dict[str, QLabel] = {}
        self._options: dict[str, Sequence[Any]] = {}
        self._shown, self._defaults, self._specs = settings, type(settings)(), specs(settings)
        self._main, self._rest = _grid(), _grid()
        self.folded, self.changed_note = panel(self._rest), label(role="changed")
        self.more = link("", "Show or hide the settings that few people change", self._toggle)
        self.reset = link("Reset", "Put this tab's settings back to their defaults", self.reset_requested.emit)
        _add_across(self._main, label("SETTINGS", "group"))
        self.setLayout(column(self._main, row(self.more, None, self.reset), self.changed_note, self.folded, spacing=6))
        self.folded.hide()
        self.more.setVisible(not all(spec.main for spec in self._specs.values()))
        for name in (name for name, spec in self._specs.items() if spec.main):
            self._add(self._main, name)
        self.show_settings(settings)

    @property
    def main_stops(self) -> list[QWidget]:
        """For the Tab key, in order."""
        editors = [editor for name, editor in self._editors.items() if self._specs[name].main]
        stops = [(editor.control, *editor.widget.findChildren(QAbstractButton)) for editor in editors]
        return [*chain.from_iterable(stops), self.more, self.reset]

    @property
    def editors(self) -> dict[str, Editor]:
        self._build_folded()
        return self._editors

    def _build_folded(self) -> None:
        """Put off until they are unfolded, which shortens the first visit to a tab."""
        groups: dict[str, list[str]] = {}
        for name in (name for name in self._specs if name not in self._editors):
            groups.setdefault(self._specs[name].group, []).append(name)
        previous: QWidget = self.reset
        for group, names in groups.items():
            _add_across(self._rest, label(group.upper(), "group"))
            for name in names:
                self._add(self._rest, name)
                QWidget.setTabOrder(previous, self._editors[name].control)
                previous = self._editors[name].control
        if groups:
            self.offer(self._options)
            self.show_settings(self._shown)

    def _add(self, grid: QGridLayout, name: str) -> None:
        spec = self._specs[name]
        editor = self._editors[name] = editor_for(spec)
        if isinstance(editor, YearSlider):
            editor.ready = lambda: self.ready()
        caption = self._captions[name] = editor.widget if spec.kind == "bool" else label(spec.label)
        if spec.kind == "bool":
            _add_across(grid, editor.widget)
        elif _needs_full_width(spec):
            _add_across(grid, caption)
            _add_across(grid, editor.widget)
        else:
            line = grid.rowCount()
            grid.addWidget(caption, line, 0)
            grid.addWidget(editor.widget, line, 1)
        unit = f" Unit: {spec.unit}." if spec.unit else ""
        default = spec.in_words(spec.format(getattr(self._defaults, name))) or "none"
        for widget in (caption, editor.widget, editor.control):
            widget.setToolTip(plain_tip(f"{spec.help}{unit}\nDefault: {default}\n--set {name}"))
        refusal = self._refusals[name] = label(role="error")
        _add_across(grid, refusal)
        refusal.hide()
        editor.refused.connect(partial(set_text, refusal))
        editor.edited.connect(partial(self._edited, name))

    def _edited(self, name: str, value: Any) -> None:
        self._refusals[name].hide()
        self.edited.emit(name, value)

    def _toggle(self) -> None:
        self._build_folded()
        self.folded.setVisible(self.folded.isHidden())
        self._mark_changes()

    def _mark_changes(self) -> None:
        """A setting that differs from its default is never out of sight."""
        changed = [name for name in self._specs if getattr(self._shown, name) != getattr(self._defaults, name)]
        for name, caption in self._captions.items():
            restyle(caption, "changed", name in changed)
        closed = self.folded.isHidden()
        unseen = [self._specs[name].label for name in changed if closed and not self._specs[name].main]
        set_text(self.changed_note, f"Also changed: {listed(unseen, 4)}" if unseen else "")
        self.more.setText("More settings" if closed else "Fewer settings")
        self.reset.setEnabled(bool(changed))

    def show_settings(self, settings: Any) -> None:
        for name, editor in self._editors.items():
            if getattr(settings, name) != getattr(self._shown, name):
                self._refusals[name].hide()
            editor.show_value(getattr(settings, name))
        self._shown = settings
        self._mark_changes()

    def offer(self, options: Mapping[str, Sequence[Any]]) -> None:
        self._options |= options
        for name in options.keys() & self._editors.keys():
            self._editors[name].offer(options[name])
