"""Several populations in one figure: a colour each while they can be told apart, else one in colour among the grey."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.weon.settings import WeonSettings
from lifespanlab.engine.analyses.weon.study import curves_of, shown_population
from lifespanlab.engine.framework.figures import Colour, Layer, Points
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.wording import number
from lifespanlab.engine.models.weon.curves import Curves

AXES = {
    "alpha": "Characteristic life α (years)",
    "omega": "Limit ω (years)",
    "vertex": "Vertex ν (years)",
    "beta2": "Quadratic coefficient β2",
}
# Red, grey and ink are kept for controls and fits.
_COLOURS = (Colour.BLUE, Colour.ORANGE, Colour.GREEN, Colour.PURPLE, Colour.SKY)
_MOST_POINTS = 1200
_FEWEST_CORRELATED = 8


@dataclass(frozen=True, eq=False)
class Group:
    label: str
    colour: Colour
    members: tuple[Curves, ...]

    @property
    def crowd(self) -> bool:
        return len(self.members) > 1


def groups_of(inputs: Inputs, settings: WeonSettings) -> list[Group]:
    fitted = curves_of(inputs, settings)
    if len(fitted) <= len(_COLOURS):
        return [Group(each.table.label, colour, (each,)) for each, colour in zip(fitted, _COLOURS, strict=False)]
    shown = shown_population(inputs, settings)
    others = tuple(each for each in fitted if each.table is not shown.table)
    return [Group(f"{len(others)} others", Colour.GREY, others), Group(shown.table.label, Colour.BLUE, (shown,))]


def measure(curves: Curves, name: str) -> np.ndarray:
    """A value for each year, by its name in the results."""
    if name.startswith("beta"):
        return curves.upper.coefficients[int(name.removeprefix("beta"))]
    return curves.upper.r_squared if name == "r_squared" else getattr(curves, name)


def gathered(fitted: tuple[Curves, ...], *names: str) -> pd.DataFrame:
    """A row for each table."""
    labels = np.repeat(np.array([c.table.label for c in fitted], dtype=object), [len(c.alpha) for c in fitted])
    years = np.concatenate([c.table.years for c in fitted]).astype(int)
    values = {name: np.concatenate([measure(c, name) for c in fitted]) for name in names}
    return pd.DataFrame({"Population": labels, "Year": years, **values})


def _drawn(curves: Curves, x: str, y: str, limited: str, below: float) -> np.ndarray:
    """Which tables have both values, with that of `limited` between zero and `below`."""
    limit = measure(curves, limited)
    return np.asarray(np.isfinite(measure(curves, x) + measure(curves, y)) & (limit > 0) & (limit < below))


def points(group: Group, x: str, y: str, limited: str, below: float, hollow: bool = False) -> Points:
    """Evenly thinned, if there are very many."""
    drawn = np.concatenate([_drawn(curves, x, y, limited, below) for curves in group.members])
    frame = gathered(group.members, x, y)[drawn]
    frame = frame.iloc[:: 1 + len(frame) // _MOST_POINTS]
    notes = [f"{name}, {year}" if year else name for name, year in zip(frame["Population"], frame["Year"], strict=True)]
    size = 2.5 if len(frame) > _MOST_POINTS / 2 else 4
    return Points(frame[x].to_numpy(), frame[y].to_numpy(), group.label, group.colour, notes, size, hollow)


def scatter(groups: list[Group], x: str, y: str, limited: str, below: float) -> tuple[list[Layer], str]:
    """The points, and a sentence on their correlation. Pooled, it would mostly show how the sexes differ."""
    layers: list[Layer] = [points(group, x, y, limited, below) for group in groups]
    found = []
    for curves in (curves for group in groups for curves in group.members):
        pairs = np.array([measure(curves, x), measure(curves, y)])[:, _drawn(curves, x, y, limited, below)]
        if pairs.shape[1] >= _FEWEST_CORRELATED and np.ptp(pairs, axis=1).all():
            found.append(np.corrcoef(pairs)[0, 1])
    if not found:
        return layers, "No population here has enough different tables for a correlation."
    ends = " to ".join(dict.fromkeys(number(round(end, 2)) for end in (min(found), max(found))))
    return layers, f"Within a population, the correlation here is {ends}."
