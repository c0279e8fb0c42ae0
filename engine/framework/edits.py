"""What a user can change in a figure, as plain data. The editor's form and the saved project follow from it."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.settings import changed, setting, specs

FORMATS = {"png": "PNG image", "tiff": "TIFF image", "svg": "SVG drawing", "pdf": "PDF document"}
COLOURS = ("blue", "orange", "green", "purple", "red", "sky", "grey", "ink")
DASHES = ("solid", "dashed", "dotted", "dash-dot", "long dashes", "dash-dot-dot")
SHAPES = ("circle", "square", "triangle", "diamond", "wedge")
MARKERS = (*SHAPES, *(f"open {shape}" for shape in SHAPES))
MOST_PANELS = 12
# It becomes the name of a file.
PANELS_NAME = re.compile(r"panels_[0-9]{1,4}")
_LEGENDS = {
    "above": "Above the plot",
    "below": "Below the plot",
    "right": "To the right",
    "inside": "Inside, clear of the data",
    "none": "None",
}
_SCALES = {"linear": "Linear", "log": "Logarithmic"}
_SHOWN = {"both": "Both results", "live": "The live result", "pinned": "The pinned result"}
Record = TypeVar("Record")


def _text(label: str, help: str = "") -> Any:
    """None keeps the analysis's words, and blank removes them."""
    return setting(None, "text", label, help)


def _end(label: str) -> Any:
    return setting(None, "float", label, "Blank follows the data.", low=-1e100, high=1e100, blank="automatic")


def _one_of(label: str, choices: Mapping[str, str] | tuple[str, ...]) -> Any:
    named = choices if isinstance(choices, Mapping) else {name: name.capitalize() for name in choices}
    return setting(None, "choice", label, "", choices=named, blank="automatic")


def _points(default: float, label: str) -> Any:
    return setting(default, "float", label, "The size of the type in print.", unit="pt", low=4, high=24, step=0.5)


def _length(default: float, label: str) -> Any:
    return setting(default, "float", label, "The size of the whole figure in print.", unit="mm", low=40, high=400)


@dataclass(frozen=True)
class Size:
    """A figure in print."""

    width_mm: float = _length(170.0, "Width")
    height_mm: float = _length(105.0, "Height")
    dpi: int = setting(300, "int", "Resolution", "For PNG and TIFF.", unit="dpi", low=72, high=1200, step=100)
    text_pt: float = _points(8.0, "Numbers and legend")
    label_pt: float = _points(9.0, "Axis labels")
    title_pt: float = _points(10.5, "Title")


ONE_COLUMN, TWO_COLUMNS = Size(85.0, 75.0, 600, 7.0, 8.0, 9.0), Size(170.0, 105.0, 600)
PRESETS = {"One column": ONE_COLUMN, "Two columns": TWO_COLUMNS}
_PAGE_HEIGHT = 240


@dataclass(frozen=True)
class SeriesEdit:
    """For the series, or the row of a forest plot, that the analysis calls `key`."""

    key: str = setting("", "text", "Series", "")
    hidden: bool = setting(False, "bool", "Hidden", "")
    label: str | None = _text("Name")
    colour: str = setting("", "text", "Colour", "One of `COLOURS`, or #rrggbb.")
    dash: str | None = _one_of("Line", DASHES)
    marker: str | None = _one_of("Marker", MARKERS)


@dataclass(frozen=True)
class Panel:
    """`analysis` is blank for a figure of the same tab."""

    figure: str = setting("", "text", "Figure", "")
    shows: str = setting("both", "choice", "Shows", "", choices=_SHOWN)
    title: str | None = _text("Title")
    analysis: str = setting("", "text", "Analysis", "")


@dataclass(frozen=True)
class Edits:
    """With `panels`, these make a new figure out of others. `zoom` is a view that overrides the ends of both axes."""

    title: str | None = _text("Title")
    subtitle: str | None = _text("Subtitle", "Whom the figure is about.")
    x_label: str | None = _text("Label")
    x_from: float | None = _end("From")
    x_to: float | None = _end("To")
    x_scale: str | None = _one_of("Scale", _SCALES)
    y_label: str | None = _text("Label")
    y_from: float | None = _end("From")
    y_to: float | None = _end("To")
    y_scale: str | None = _one_of("Scale", _SCALES)
    grid: bool = setting(True, "bool", "Grid lines", "Without them, the axes have tick marks.")
    legend: str = setting("above", "choice", "Legend", "It never covers data.", choices=_LEGENDS)
    greyscale: bool = setting(False, "bool", "Greyscale", "Series then differ by dash and marker.")
    full_strength: bool = setting(False, "bool", "Pinned result at full strength", "Otherwise it is drawn faintly.")
    format: str = setting("png", "choice", "Format", "Exports and the command line write it too.", choices=FORMATS)
    columns: int = setting(2, "int", "Panels in a row", "", low=1, high=4)
    size: Size = Size()
    zoom: tuple[float, ...] = ()
    series: tuple[SeriesEdit, ...] = ()
    rows: tuple[SeriesEdit, ...] = ()
    panels: tuple[Panel, ...] = ()

    @property
    def grid_of_panels(self) -> tuple[int, int]:
        """The numbers of columns and rows."""
        count = max(len(self.panels), 1)
        return min(self.columns, count), math.ceil(count / self.columns)

    def sized_for(self, preset: Size) -> "Edits":
        """Panels take the smaller type, and as much height as their rows need."""
        if self.panels:
            columns, rows = self.grid_of_panels
            height = min(round(rows * min(max(0.8 * preset.width_mm / columns, 50), 65) + 10), _PAGE_HEIGHT)
            preset = replace(ONE_COLUMN, width_mm=preset.width_mm, height_mm=float(height))
        return replace(self, size=preset)

    def checked(self) -> "Edits":
        """Raises InputError for what no single field shows."""
        if self.zoom and not (len(self.zoom) == 4 and all(abs(end) < math.inf for end in self.zoom)):
            raise InputError("A zoom must be four numbers.")
        for low, high in (
            (self.x_from, self.x_to),
            (self.y_from, self.y_to),
            *([self.zoom[:2], self.zoom[2:]] if self.zoom else []),
        ):
            if low is not None and high is not None and low >= high:
                raise InputError(f"An axis must run from a lower number to a higher one, not from {low:g} to {high:g}.")
        for each in self.series:
            if each.colour not in ("", *COLOURS) and not re.fullmatch("#[0-9a-f]{6}", each.colour):
                raise InputError(
                    f"The colour of {each.key} must be a name such as blue, or #rrggbb, not '{each.colour}'."
                )
        if len(self.panels) > MOST_PANELS:
            raise InputError(f"A figure can have at most {MOST_PANELS} panels.")
        return self


UNEDITED = Edits()


def plain(value: Any) -> Any:
    """For JSON: of each record, the fields that differ from their defaults. A size is given whole."""
    if isinstance(value, Edits | Size | SeriesEdit | Panel):
        names = [
            each.name for each in fields(value) if isinstance(value, Size) or getattr(value, each.name) != each.default
        ]
        return {name: plain(getattr(value, name)) for name in names}
    return [plain(each) for each in value] if isinstance(value, tuple) else value


def _record(default: Record, saved: object) -> Record:
    if not isinstance(saved, dict):
        raise InputError(f"{saved!r} is not a set of named values.")
    for name, value in saved.items():
        if name not in specs(default):
            raise InputError(f"There is no edit called '{name}'.")
        if not isinstance(value, str if specs(default)[name].kind == "text" else str | int | float):
            raise InputError(f"{name} cannot be {value!r}.")
    return changed(default, saved)


def edits_from(saved: object, figure: str) -> Edits:
    """The reverse of `plain`. Raises InputError, with the cause, for anything that `plain` could not have written."""
    if not isinstance(saved, dict):
        raise InputError(f"{saved!r} is not a set of named values.")
    own = dict(saved)
    zoom, series, rows, panels = lists = [own.pop(name, []) for name in ("zoom", "series", "rows", "panels")]
    if not all(isinstance(each, list) for each in lists) or not all(isinstance(end, int | float) for end in zoom):
        raise InputError("series, rows and panels must be lists, and zoom a list of numbers.")
    if bool(panels) != bool(PANELS_NAME.fullmatch(figure)):
        raise InputError("A figure of panels must have at least one, and a name such as panels_1.")
    size = _record(Size(), own.pop("size", {}))
    return replace(
        _record(UNEDITED, own),
        size=size,
        zoom=tuple(zoom),
        series=tuple(_record(SeriesEdit(), each) for each in series),
        rows=tuple(_record(SeriesEdit(), each) for each in rows),
        panels=tuple(_record(Panel(), each) for each in panels),
    ).checked()
