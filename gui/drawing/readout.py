"""What lies under the pointer."""

from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.figures import Bars, Family, HeatMap, Layer, Line, Points, Whiskers
from lifespanlab.engine.framework.wording import number
from lifespanlab.gui.drawing.geometry import Mapping, cell_edges

_REACH = 9.0


@dataclass(frozen=True)
class Readout:
    """A click toggles `key` in the list setting `setting`, where there is one."""

    text: str
    setting: str = ""
    key: str = ""


def _nearest(to: Mapping, xs: Array, ys: Array, x: float, y: float) -> tuple[float, int]:
    distances = np.nan_to_num(np.hypot(to.x(xs) - x, to.y(ys) - y), nan=np.inf).ravel()
    return (float(distances.min()), int(distances.argmin())) if len(distances) else (np.inf, 0)


def _values(to: Mapping, label: str, x: float, y: float) -> str:
    axes = [f"{name}: {number(value)}" for name, value in ((to.figure.x_label, x), (to.figure.y_label, y)) if name]
    return "\n".join(filter(None, [label, *axes]))


def _candidate(layer: Layer, to: Mapping, x: float, y: float) -> tuple[float, Readout] | None:
    """Lines and areas count as farther away than they are, so that a point on top of them wins."""
    match layer:
        case Points() | Whiskers():
            xs, ys = (layer.x, layer.y) if isinstance(layer, Points) else (layer.position, layer.estimate)
            xs, ys = (ys, xs) if getattr(layer, "horizontal", False) else (xs, ys)
            distance, at = _nearest(to, xs, ys, x, y)
            if distance < _REACH:
                text = _values(to, layer.notes[at] if len(layer.notes) else layer.label, xs[at], ys[at])
                if isinstance(layer, Points) and layer.setting:
                    return distance, Readout(text, layer.setting, layer.keys[at])
                return distance, Readout(text)
        case Line():
            distance, at = _nearest(to, layer.x, layer.y, x, y)
            if distance < 2 * _REACH:
                return distance + _REACH, Readout(_values(to, layer.label, layer.x[at], layer.y[at]))
        case Family():
            distance, at = _nearest(to, layer.x, layer.rows, x, y)
            row, column = divmod(at, len(layer.x))
            if distance < _REACH:
                label = f"{layer.label} {layer.values[row]:g}"
                return distance, Readout(_values(to, label, layer.x[column], layer.rows[row, column]))
        case Bars():
            at = int(np.searchsorted(to.x(layer.edges), x)) - 1
            if 0 <= at < len(layer.heights) and y >= to.y(layer.heights[at]):
                return 4 * _REACH, Readout(_values(to, layer.label, layer.edges[at : at + 2].mean(), layer.heights[at]))
        case HeatMap():
            column = int(np.searchsorted(to.x(cell_edges(layer.x)), x)) - 1
            row = int(np.searchsorted(-to.y(cell_edges(layer.y)), -y)) - 1
            if 0 <= column < len(layer.x) and 0 <= row < len(layer.y):
                label = f"{layer.label} = {number(layer.z[column, row])}"
                return 4 * _REACH, Readout(_values(to, label, layer.x[column], layer.y[row]))
    return None


def readout_at(to: Mapping, x: float, y: float) -> Readout | None:
    """For a position in the plot's pixels."""
    if not (0 <= x <= to.width and 0 <= y <= to.height):
        return None
    found = [candidate for layer in to.figure.layers if (candidate := _candidate(layer, to, x, y))]
    return min(found, key=lambda candidate: candidate[0])[1] if found else None
