"""Where a figure's data lies: its extent, and the mapping to pixels."""

from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.figures import (
    Band,
    Bars,
    Family,
    Figure,
    HeatMap,
    Label,
    Layer,
    Line,
    Points,
    Rule,
    Whiskers,
)

Range = tuple[float, float]
_FAR = 20_000


def on_axis(values: npt.ArrayLike, log: bool) -> Array:
    values = np.asarray(values, dtype=float)
    return np.log10(np.where(values > 0, values, np.nan)) if log else values


def cell_edges(centres: Array) -> Array:
    """Halfway between the centres, so that a line drawn over the cells meets them where their values stand."""
    halves = np.diff(centres) / 2 if len(centres) > 1 else np.array([0.5])
    return np.concatenate([centres[:1] - halves[0], centres[:-1] + halves, centres[-1:] + halves[-1]])


def _coordinates(layer: Layer) -> tuple[npt.ArrayLike, npt.ArrayLike]:
    match layer:
        case Line() | Points() | Label():
            return layer.x, layer.y
        case Band():
            return layer.x, [layer.lower, layer.upper]
        case Bars():
            return layer.edges, np.append(layer.heights, 0)
        case Whiskers():
            along = np.array([layer.estimate, layer.lower, layer.upper])
            return (along, layer.position) if layer.horizontal else (layer.position, along)
        case Rule():
            value, nothing = np.array([layer.value]), np.empty(0)
            return (value, nothing) if layer.vertical else (nothing, value)
        case Family():
            return layer.x, layer.rows
        case HeatMap():
            return cell_edges(layer.x), cell_edges(layer.y)


def _all_along(figure: Figure, axis: int) -> Array:
    return np.concatenate([[], *(np.ravel(_coordinates(layer)[axis]) for layer in (*figure.layers, *figure.behind))])


def lost_on_log_axes(figure: Figure) -> bool:
    """Whether the user's logarithmic axis leaves out values, since they are not above zero."""
    own = figure.original or figure
    made_log = figure.log_x and not own.log_x, figure.log_y and not own.log_y
    return any((_all_along(figure, axis) <= 0).any() for axis in (0, 1) if made_log[axis])


def _whole_range(figure: Figure, axis: int, log: bool) -> Range:
    if axis and figure.categories:
        return -0.6, len(figure.categories) - 0.4
    values = on_axis(_all_along(figure, axis), log)
    values = values[np.isfinite(values)]
    low, high = (values.min(), values.max()) if len(values) else (0.0, 1.0)
    filled = any(isinstance(layer, HeatMap) for layer in figure.layers)
    margin = (0.0 if filled else (0.025, 0.05)[axis] * (high - low)) if high > low else max(0.01 * abs(low), 0.5)
    return low if low == 0 and axis and not log and high > 0 else low - margin, high + margin


def home_ranges(figure: Figure) -> tuple[Range, Range]:
    """The figure's own view, in axis units. An end that it does not give, or that its axis lacks, follows the data."""
    ranges = []
    for axis, (given, log) in enumerate(((figure.x_range, figure.log_x), (figure.y_range, figure.log_y))):
        ends = on_axis(given or (np.nan, np.nan), log)
        known = np.isfinite(ends)
        low, high = ends if known.all() else np.where(known, ends, _whole_range(figure, axis, log))
        if low >= high:
            # One end was set beyond the other: the user's holds.
            from_holds = known[0] and (figure.edits.x_from, figure.edits.y_from)[axis] is not None
            room = max(0.01 * abs(low if from_holds else high), 0.5)
            low, high = (low, low + room) if from_holds else (high - room, high + room * (low == high))
        ranges.append((float(low), float(high)))
    return ranges[0], ranges[1]


@dataclass(frozen=True)
class Mapping:
    """From data to the pixels of the plot area. Categories run downwards."""

    figure: Figure
    x_range: Range
    y_range: Range
    width: float
    height: float

    def x(self, values: npt.ArrayLike) -> Array:
        low, high = self.x_range
        return np.clip((on_axis(values, self.figure.log_x) - low) / (high - low) * self.width, -_FAR, _FAR)

    def y(self, values: npt.ArrayLike) -> Array:
        bottom, top = reversed(self.y_range) if self.figure.categories else self.y_range
        return np.clip((top - on_axis(values, self.figure.log_y)) / (top - bottom) * self.height, -_FAR, _FAR)
