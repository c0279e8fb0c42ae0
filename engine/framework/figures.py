"""Figures described as data. NaN breaks a line; the renderer decides what each colour looks like."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np
import pandas as pd

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.edits import UNEDITED, Edits


class Colour(IntEnum):
    BLUE = 0
    ORANGE = 1
    GREEN = 2
    PURPLE = 3
    RED = 4
    SKY = 5
    GREY = 6
    INK = 7


def nth_colour(index: int) -> Colour:
    return Colour(index % len(Colour))


@dataclass(frozen=True)
class Style:
    """What the user's edits add to a layer. `dash` and `marker` are named as in `edits`; blank is the layer's own."""

    rgb: str = ""
    dash: str = ""
    marker: str = ""
    outlined: bool = False
    bar_opacity: float = 0.5


@dataclass(frozen=True, eq=False)
class _Styled:
    style: Style = field(default=Style(), kw_only=True)


@dataclass(frozen=True, eq=False)
class Line(_Styled):
    x: Array
    y: Array
    label: str = ""
    colour: Colour = Colour.BLUE
    dashed: bool = False
    width: float = 2.0
    opacity: float = 1.0


@dataclass(frozen=True, eq=False)
class Band(_Styled):
    x: Array
    lower: Array
    upper: Array
    label: str = ""
    colour: Colour = Colour.BLUE
    opacity: float = 0.2


@dataclass(frozen=True, eq=False)
class Points(_Styled):
    """`notes` are the hover read-outs. A click toggles the point's entry of `keys` in the list setting `setting`."""

    x: Array
    y: Array
    label: str = ""
    colour: Colour = Colour.INK
    notes: Sequence[str] = ()
    size: float = 6.0
    hollow: bool = False
    setting: str = ""
    keys: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Bars(_Styled):
    edges: Array
    heights: Array
    label: str = ""
    colour: Colour = Colour.GREY


@dataclass(frozen=True, eq=False)
class Whiskers(_Styled):
    """Estimates with intervals. An infinite end is drawn as an arrow."""

    position: Array
    estimate: Array
    lower: Array
    upper: Array
    label: str = ""
    colour: Colour = Colour.BLUE
    horizontal: bool = False
    notes: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Rule(_Styled):
    """A line across the plot. With `setting`, dragging it changes that setting."""

    value: float
    label: str = ""
    colour: Colour = Colour.GREY
    vertical: bool = True
    setting: str = ""


@dataclass(frozen=True, eq=False)
class Label(_Styled):
    x: float
    y: float
    text: str


@dataclass(frozen=True, eq=False)
class Family(_Styled):
    """One curve for each row of `rows`, coloured by `values` on a colour bar."""

    x: Array
    rows: Array
    values: Array
    label: str


@dataclass(frozen=True, eq=False)
class HeatMap(_Styled):
    """`z[i, j]` is the value at `x[i]`, `y[j]`; the colour bar spans `levels`."""

    x: Array
    y: Array
    z: Array
    label: str
    levels: tuple[float, float]


Layer = Line | Band | Points | Bars | Whiskers | Rule | Label | Family | HeatMap


@dataclass(frozen=True, eq=False)
class Figure:
    """`categories` name the positions 0, 1, ... of the y axis. An end of a range that is NaN follows the data.

    `behind` holds the layers of a pinned result; `behind_label` and `front_label` tell its series from the live ones.
    `subject` says whom the figure is about. A `folded` figure says much the same as another, and is shown on request.
    An `edited` one is its `original` with the user's `edits`. One with `panels` has no layers of its own.
    """

    name: str
    title: str
    x_label: str
    y_label: str
    layers: Sequence[Layer]
    caption: str = ""
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    log_x: bool = False
    log_y: bool = False
    categories: Sequence[str] = ()
    behind: Sequence[Layer] = ()
    behind_label: str = ""
    subject: str = ""
    folded: bool = False
    edited: bool = False
    front_label: str = ""
    edits: Edits = UNEDITED
    original: "Figure | None" = None
    panels: Sequence["Figure"] = ()

    def frame(self) -> pd.DataFrame:
        """Everything that is drawn, one row a point."""
        parts = [
            pd.DataFrame({"series": prefix + _series_name(layer, number)} | _cells(layer))
            for prefix, layers in (("", self.layers), ("Pinned: ", self.behind))
            for number, layer in enumerate(layers, start=1)
        ]
        parts += [panel.frame().assign(panel=panel_letter(at)) for at, panel in enumerate(self.panels)]
        parts = [part for part in parts if len(part)]
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=["series", "x", "y"])


def panel_letter(index: int) -> str:
    return chr(ord("a") + index)


def _series_name(layer: Layer, number: int) -> str:
    return getattr(layer, "label", "") or f"{type(layer).__name__.lower()} {number}"


def _cells(layer: Layer) -> dict[str, Sequence[object] | Array]:
    match layer:
        case Line():
            return {"x": layer.x, "y": layer.y}
        case Points():
            return {"x": layer.x, "y": layer.y, **({"note": layer.notes} if len(layer.notes) else {})}
        case Band():
            return {"x": layer.x, "lower": layer.lower, "upper": layer.upper}
        case Bars():
            return {"x": layer.edges[:-1], "x_end": layer.edges[1:], "y": layer.heights}
        case Whiskers():
            across, along = ("y", "x") if layer.horizontal else ("x", "y")
            notes = {"note": layer.notes} if len(layer.notes) else {}
            return {across: layer.position, along: layer.estimate, "lower": layer.lower, "upper": layer.upper, **notes}
        case Rule():
            return {"x" if layer.vertical else "y": [layer.value]}
        case Label():
            return {"x": [layer.x], "y": [layer.y], "note": [layer.text]}
        case Family():
            x, value = np.meshgrid(layer.x, layer.values)
            return {"x": x.ravel(), "y": layer.rows.ravel(), "value": value.ravel()}
        case HeatMap():
            x, y = np.meshgrid(layer.x, layer.y, indexing="ij")
            return {"x": x.ravel(), "y": y.ravel(), "value": layer.z.ravel()}


def histogram(values: Array, label: str, width: float | None = None, weights: Array | None = None) -> Bars:
    """A histogram scaled as a density."""
    if width:
        edges = np.arange(np.floor(values.min() / width), np.floor(values.max() / width) + 2) * width
    else:
        edges = np.histogram_bin_edges(values, min(40, max(6, round(1.5 * np.sqrt(len(values))))))
    # Told that the bins are even, NumPy need not sort the values.
    heights, edges = np.histogram(values, len(edges) - 1, (edges[0], edges[-1]), weights=weights, density=True)
    return Bars(edges, heights, label)
