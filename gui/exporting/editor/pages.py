"""The editor's pages for a figure's text and axes, and for its size in print."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QFrame, QPushButton

from lifespanlab.engine.framework.editing import scalable
from lifespanlab.engine.framework.edits import PRESETS, Edits, Size
from lifespanlab.engine.framework.figures import Figure
from lifespanlab.engine.framework.settings import specs
from lifespanlab.gui.drawing.export import RASTER_FORMATS
from lifespanlab.gui.exporting.editor.fields import AxisEnd, Switch, Words, field_for
from lifespanlab.gui.widgets.blocks import having, label, push_button, row

SPECS = specs(Edits) | specs(Size)
_ENDS = ("x_from", "x_to", "y_from", "y_to")


class Page(QFrame):
    """`changed` gives the figure's new edits and the name of what changed. `refused` says why a value is no good."""

    changed = Signal(object, str)
    refused = Signal(str)
    figure: Figure

    def __init__(self) -> None:
        super().__init__()
        having(self, objectName="form")
        self.fields: dict[str, Any] = {}
        self.form = QFormLayout(self, horizontalSpacing=10, verticalSpacing=6)
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.form.setContentsMargins(12, 8, 12, 8)

    def add(self, *names: str) -> None:
        for name in names:
            spec, report = SPECS[name], partial(self.change, name)
            field = self.fields[name] = Words(spec.label, report) if spec.kind == "text" else field_for(spec, report)
            if isinstance(field, Switch):
                self.form.addRow(field)
            else:
                self.form.addRow(spec.label, field)

    def add_heading(self, text: str) -> None:
        self.form.addRow(label(text.upper(), "group"))

    def change(self, name: str, value: Any) -> None:
        self.changed.emit(replace(self.figure.edits, **{name: value}), name)

    def show_figure(self, figure: Figure) -> None:
        raise NotImplementedError


class TextPage(Page):
    def __init__(self) -> None:
        super().__init__()
        self.add("title", "subtitle")
        self._first_axis_row = self.form.rowCount()
        for axis, heading in ("x", "Horizontal axis"), ("y", "Vertical axis"):
            self.add_heading(heading)
            self.add(f"{axis}_label")
            low, high = (self._end(f"{axis}_{end}", heading) for end in ("from", "to"))
            self.form.addRow("From", row(low, label("to"), high))
            self.add(f"{axis}_scale")
        self.add_heading("Plot")
        self.add("legend", "grid")

    def _end(self, name: str, axis: str) -> AxisEnd:
        self.fields[name] = AxisEnd(SPECS[name], partial(self.change, name), self.refused.emit)
        return having(self.fields[name], accessibleName=f"{axis}: {SPECS[name].label.lower()}")

    def _ends(self) -> dict[str, Any]:
        """A zoom from the tab shows as the ends of the axes. Named rows have no ends to type."""
        edits = self.figure.edits
        zoom = dict(zip(_ENDS[:2] if self.figure.categories else _ENDS, edits.zoom, strict=False))
        return {name: getattr(edits, name) for name in _ENDS} | zoom

    def change(self, name: str, value: Any) -> None:
        if name in _ENDS:
            self.changed.emit(replace(self.figure.edits, zoom=(), **self._ends() | {name: value}).checked(), name)
        else:
            super().change(name, value)

    def show_figure(self, figure: Figure) -> None:
        self.figure, own, edits = figure, figure.original or figure, figure.edits
        texts = {"title": own.title, "subtitle": own.subject, "x_label": own.x_label, "y_label": own.y_label}
        for name, text in texts.items():
            self.fields[name].show_value(getattr(edits, name), text)
        scales = {"x_scale": figure.log_x, "y_scale": figure.log_y}
        values = {name: "log" if log else "linear" for name, log in scales.items()}
        for name, value in (values | self._ends() | {"legend": edits.legend, "grid": edits.grid}).items():
            self.fields[name].show_value(value)
        for name, free in zip(scales, scalable(own), strict=True):
            self.fields[name].setEnabled(free)
        for name in _ENDS[2:]:
            self.fields[name].setEnabled(not figure.categories)
        for at in range(self._first_axis_row, self.form.rowCount()):
            self.form.setRowVisible(at, not figure.panels)


class PrintPage(Page):
    def __init__(self) -> None:
        super().__init__()
        self.presets: dict[str, QPushButton] = {
            name: push_button(f"{name}, {size.width_mm:g} mm", "Set the size and the type", partial(self._preset, name))
            for name, size in PRESETS.items()
        }
        self.form.addRow(row(*(having(each, objectName="choice", checkable=True) for each in self.presets.values())))
        self.add("width_mm", "height_mm", "greyscale")
        self.add_heading("Type")
        self.add("text_pt", "label_pt", "title_pt")
        self.add_heading("File")
        self.add("format", "dpi")

    def _preset(self, name: str) -> None:
        self.changed.emit(self.figure.edits.sized_for(PRESETS[name]), name)
        self.show_figure(self.figure)

    def change(self, name: str, value: Any) -> None:
        edits = self.figure.edits
        if name in specs(Size):
            self.changed.emit(replace(edits, size=replace(edits.size, **{name: value})), name)
        else:
            super().change(name, value)

    def show_figure(self, figure: Figure) -> None:
        self.figure, edits = figure, figure.edits
        for name, field in self.fields.items():
            field.show_value(getattr(edits.size if name in specs(Size) else edits, name))
        for name, button in self.presets.items():
            button.setChecked(edits == edits.sized_for(PRESETS[name]))
        self.fields["dpi"].setEnabled(edits.format in RASTER_FORMATS)
