"""Choosing the threshold: mean residual life, parameter stability, and the fit that follows."""

from functools import lru_cache

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.stability import stability_figure, stability_frame, threshold_rule
from lifespanlab.engine.analyses.evt.models import TAILS, fit_tail, lifetimes_over
from lifespanlab.engine.analyses.evt.sample import FEWEST, Sample, sample_of
from lifespanlab.engine.analyses.evt.settings import MODEL_TITLES, EvtSettings
from lifespanlab.engine.datasets.holders import hover_notes
from lifespanlab.engine.framework.arrays import Array, thinned
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Layer, Line, Points
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.inference.profile import critical_root

_THRESHOLDS = 14
_FEWEST_ABOVE = 10


def _dead(sample: Sample) -> pd.DataFrame:
    """In order of age, with `older`: the number of deaths in this row and those after it."""
    dead = sample.people[~sample.living].sort_values("age")
    return dead.assign(older=dead["count"][::-1].cumsum())


def _passed_by(dead: pd.DataFrame, count: int) -> float:
    """The highest age that this many reached, or else the second lowest."""
    return float(dead["earliest"].iloc[max((dead["older"] >= count).sum() - 1, 1)])


def _on_edges(thresholds: Array, dead: pd.DataFrame) -> Array:
    """A threshold inside an interval of age would cut it in two."""
    if not dead["width"].all():
        return thresholds
    edges = np.unique(dead["earliest"])
    return np.unique(edges[np.maximum(np.searchsorted(edges, thresholds, side="right") - 1, 0)])


@lru_cache(maxsize=4)
def _stability(sample: Sample, level: float) -> pd.DataFrame:
    dead = _dead(sample)
    thresholds = _on_edges(np.linspace(dead["earliest"].min(), _passed_by(dead, _FEWEST_ABOVE), _THRESHOLDS), dead)
    return stability_frame({threshold: lifetimes_over(sample, threshold) for threshold in thresholds}, level)


@lru_cache(maxsize=4)
def _mean_excesses(sample: Sample) -> Array:
    """Rows of thresholds, the mean excess over each, and its standard error."""
    dead = _dead(sample)
    ages, counts = dead["age"].to_numpy(), dead["count"].to_numpy()
    lowest = ages[0] - 0.02 * np.ptp(ages)
    rows = []
    for threshold in _on_edges(np.linspace(lowest, _passed_by(dead, FEWEST), 120, endpoint=False), dead):
        excess, weights = ages[ages > threshold] - threshold, counts[ages > threshold]
        if (count := weights.sum()) > 1:
            mean = weights @ excess / count
            variance = weights @ (excess - mean) ** 2 / (count - 1)
            rows.append((threshold, mean, np.sqrt(variance / count)))
    return np.array(rows).T


def _as_collected(sample: Sample) -> str:
    truncated = sample.records and (sample.people["source"] != "none").any()
    return " The deaths are drawn as collected; only the fits allow for their windows." if truncated else ""


def _residual_life(sample: Sample, settings: EvtSettings) -> Figure:
    thresholds, mean, std_error = _mean_excesses(sample)
    margin = critical_root(settings.level) * std_error
    layers: list[Layer] = [
        Band(thresholds, mean - margin, mean + margin, f"{percent(settings.level)} band"),
        Line(thresholds, mean, "Mean excess of the dead"),
        threshold_rule(settings.threshold),
    ]
    caption = "The mean excess is a straight line above a threshold where the Pareto model holds." + _as_collected(
        sample
    )
    return Figure(
        "mean_residual_life", "Mean residual life", "Threshold (years)", "Mean excess (years)", layers, caption
    )


def _tail_fit(sample: Sample, threshold: float) -> Figure:
    dead = _dead(sample)
    deaths = dead["count"].sum()
    shown = dead.drop_duplicates("earliest") if dead["width"].all() else dead
    shown = shown.iloc[thinned(len(shown), 400)]
    ages = shown["earliest"].to_numpy()
    observed = Points(ages, shown["older"].to_numpy() / (deaths + 1), "Deaths", notes=hover_notes(shown), size=4)
    layers: list[Layer] = [observed, threshold_rule(threshold)]
    for name, colour in zip(TAILS, (Colour.BLUE, Colour.ORANGE), strict=True):
        if (tail := fit_tail(sample, name, threshold)) and tail.fit.converged:
            excess = np.linspace(0, 1.1 * (ages[-1] - threshold), 200)
            share = tail.share * tail.distribution.survival(tail.fit.theta, excess)
            layers.append(Line(threshold + excess, share, MODEL_TITLES[name], colour, dashed=name == "exp"))
    floor = 0.2 / deaths
    return Figure(
        "tail_fit",
        "The fit above the threshold",
        "Age (years)",
        "Share older",
        layers,
        "A Pareto curve that bends down has an end." + _as_collected(sample),
        y_range=(floor, 1.3),
        log_y=True,
    )


def threshold_choice(inputs: Inputs, settings: EvtSettings) -> Part:
    sample, part = sample_of(inputs, settings), Part()
    part.figures += [_residual_life(sample, settings), _tail_fit(sample, settings.threshold)]
    frame = _stability(sample, settings.level)
    if len(frame):
        part.figures += [
            stability_figure(frame, name, settings.threshold, settings.level) for name in ("Shape", "Scale")
        ]
        part.tables.append(Table("stability", "The Pareto fit by threshold", frame))
    return part
