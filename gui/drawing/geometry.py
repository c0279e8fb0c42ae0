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


def home_ranges(figure: Figure) -> tuple[Range, Range]:
    """The view that shows everything, in axis units."""
    filled = any(isinstance(layer, HeatMap) for layer in figure.layers)
    coordinates = [_coordinates(layer) for layer in (*figure.layers, *figure.behind)]
    ranges = []
    for axis, (given, log) in enumerate(((figure.x_range, figure.log_x), (figure.y_range, figure.log_y))):
        values = on_axis(given or np.concatenate([np.ravel(pair[axis]) for pair in coordinates]), log)
        values = values[np.isfinite(values)]
        low, high = (values.min(), values.max()) if len(values) else (0.0, 1.0)
        margin = 0.0 if given or filled else (0.025, 0.05)[axis] * (high - low)
        margin = margin if high > low else max(0.01 * abs(low), 0.5)
        ranges.append((low if low == 0 and axis and not log and high > 0 else low - margin, high + margin))
    return ranges[0], (-0.6, len(figure.categories) - 0.4) if figure.categories else ranges[1]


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
