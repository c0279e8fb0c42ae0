"""The form for an analysis, made from its declared settings."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from lifespanlab.engine.framework.settings import Spec, specs
from lifespanlab.gui.analysis.editors import Editor, editor_for
from lifespanlab.gui.widgets.blocks import label, plain_tip, set_text

_LONGEST_BESIDE = 12


def _needs_full_width(spec: Spec) -> bool:
    wordy = any(len(text) > _LONGEST_BESIDE for text in spec.choices.values())
    return wordy or spec.kind in ("names", "numbers") or spec.control == "slider"


class SettingsForm(QWidget):
    edited = Signal(str, object)

    def __init__(self, settings: Any) -> None:
        super().__init__()
        self.editors: dict[str, Editor] = {}
        self._refusals: dict[str, QLabel] = {}
        self._shown = settings
        grid, group = QGridLayout(self), ""
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(5)
        grid.setColumnStretch(0, 1)
        grid.setColumnMinimumWidth(1, 112)

        def across(widget: QWidget) -> None:
            grid.addWidget(widget, grid.rowCount(), 0, 1, 2)

        for name, spec in specs(settings).items():
            if spec.group != group:
                across(label((group := spec.group).upper(), "group"))
            editor = self.editors[name] = editor_for(spec)
            caption = label(spec.label)
            if spec.kind == "bool":
                across(editor.widget)
            elif _needs_full_width(spec):
                across(caption)
                across(editor.widget)
            else:
                grid.addWidget(caption, at := grid.rowCount(), 0)
                grid.addWidget(editor.widget, at, 1)
            tip = plain_tip(f"{spec.help}{f' Unit: {spec.unit}.' if spec.unit else ''}\n--set {name}")
            for widget in (caption, editor.widget, editor.control):
                widget.setToolTip(tip)
            across(self._refusals.setdefault(name, label(role="error")))
            self._refusals[name].hide()
            editor.refused.connect(partial(set_text, self._refusals[name]))
            editor.edited.connect(partial(self._edited, name))
        self.show_settings(settings)

    def _edited(self, name: str, value: Any) -> None:
        self._refusals[name].hide()
        self.edited.emit(name, value)

    def show_settings(self, settings: Any) -> None:
        for name, editor in self.editors.items():
            if getattr(settings, name) != getattr(self._shown, name):
                self._refusals[name].hide()
            editor.show_value(getattr(settings, name))
        self._shown = settings

    def offer(self, options: Mapping[str, Sequence[Any]]) -> None:
        for name, values in options.items():
            self.editors[name].offer(values)
