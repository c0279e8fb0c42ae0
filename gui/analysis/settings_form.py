"""The form for an analysis, made from its declared settings: the main ones, and the rest folded away."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.settings import Spec, specs
from lifespanlab.gui.analysis.editors import editor_for
from lifespanlab.gui.analysis.editors.base import Editor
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
    edited = Signal(str, object)
    reset_requested = Signal()

    def __init__(self, settings: Any) -> None:
        super().__init__()
        self.editors: dict[str, Editor] = {}
        self._captions: dict[str, QWidget] = {}
        self._refusals: dict[str, QLabel] = {}
        self._shown, self._defaults, self._specs = settings, type(settings)(), specs(settings)
        main, rest = _grid(), _grid()
        self.folded, self.changed_note = panel(rest), label(role="changed")
        self.more = link("", "Show or hide the settings that few people change", self._toggle)
        self.reset = link("Reset", "Put this tab's settings back to their defaults", self.reset_requested.emit)
        _add_across(main, label("SETTINGS", "group"))
        groups: dict[str, list[str]] = {}
        for name, spec in self._specs.items():
            if spec.main:
                self._add(main, name)
            else:
                groups.setdefault(spec.group, []).append(name)
        for group, names in groups.items():
            _add_across(rest, label(group.upper(), "group"))
            for name in names:
                self._add(rest, name)
        self.setLayout(column(main, row(self.more, None, self.reset), self.changed_note, self.folded, spacing=6))
        self.folded.hide()
        self.more.setVisible(bool(groups))
        self.show_settings(settings)

    def _add(self, grid: QGridLayout, name: str) -> None:
        spec = self._specs[name]
        editor = self.editors[name] = editor_for(spec)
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
        self.folded.setVisible(self.folded.isHidden())
        self._mark_changes()

    def _mark_changes(self) -> None:
        """A setting that differs from its default is never out of sight."""
        changed = [name for name in self.editors if getattr(self._shown, name) != getattr(self._defaults, name)]
        for name, caption in self._captions.items():
            restyle(caption, "changed", name in changed)
        closed = self.folded.isHidden()
        unseen = [self._specs[name].label for name in changed if closed and not self._specs[name].main]
        set_text(self.changed_note, f"Also changed: {listed(unseen, 4)}" if unseen else "")
        self.more.setText("More settings" if closed else "Fewer settings")
        self.reset.setEnabled(bool(changed))

    def show_settings(self, settings: Any) -> None:
        for name, editor in self.editors.items():
            if getattr(settings, name) != getattr(self._shown, name):
                self._refusals[name].hide()
            editor.show_value(getattr(settings, name))
        self._shown = settings
        self._mark_changes()

    def offer(self, options: Mapping[str, Sequence[Any]]) -> None:
        for name, values in options.items():
            self.editors[name].offer(values)
