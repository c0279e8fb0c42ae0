"""Choosing the threshold: mean residual life, parameter stability, and the fit that follows."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.stability import stability_figure, stability_frame, threshold_rule
from lifespanlab.engine.analyses.evt.models import TAILS, excesses_over, fit_tail
from lifespanlab.engine.analyses.evt.sample import FEWEST, Sample, sample_of
from lifespanlab.engine.analyses.evt.settings import MODEL_TITLES, EvtSettings
from lifespanlab.engine.datasets.holders import hover_notes
from lifespanlab.engine.framework.arrays import Array, thinned
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Layer, Line, Points
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.inference.profile import critical_root
from lifespanlab.engine.models.extremes.threshold import mean_excess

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


@derived(of="sample", keep=2)
def _stability(sample: Sample, level: float) -> pd.DataFrame:
    dead = _dead(sample)
    thresholds = _on_edges(np.linspace(dead["earliest"].min(), _passed_by(dead, _FEWEST_ABOVE), _THRESHOLDS), dead)
    return stability_frame({threshold: excesses_over(sample, threshold).data for threshold in thresholds}, level)


def _as_collected(sample: Sample) -> str:
    truncated = sample.records and (sample.people["source"] != "none").any()
    return " The deaths are drawn as collected; only the fits allow for their windows." if truncated else ""


def _residual_life(sample: Sample, settings: EvtSettings) -> Figure:
    dead = _dead(sample)
    ages, counts = dead["age"].to_numpy(), dead["count"].to_numpy()
    tried = np.linspace(ages[0] - 0.02 * np.ptp(ages), _passed_by(dead, FEWEST), 120, endpoint=False)
    rows = np.array([(each, *mean_excess(ages, counts, each)) for each in _on_edges(tried, dead)])
    thresholds, mean, std_error = rows[np.isfinite(rows[:, 1])].T
    margin = critical_root(settings.level) * std_error
    layers: list[Layer] = [
        Band(thresholds, mean - margin, mean + margin, f"{percent(settings.level)} band"),
        Line(thresholds, mean, "Mean excess of the dead"),
        threshold_rule(settings.threshold),
    ]
    caption = "The mean excess is a straight line above a threshold where the Pareto model holds."
    axes = "Threshold (years)", "Mean excess (years)"
    return Figure("mean_residual_life", "Mean residual life", *axes, layers, caption + _as_collected(sample))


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
            span = np.linspace(threshold + tail.entry, threshold + 1.1 * (ages[-1] - threshold), 200)
            layers.append(Line(span, tail.share_older(span), MODEL_TITLES[name], colour, dashed=name == "exp"))
    title, caption = "The fit above the threshold", "A Pareto curve that bends down has an end." + _as_collected(sample)
    shares = 0.2 / deaths, 1.3
    return Figure("tail_fit", title, "Age (years)", "Share older", layers, caption, y_range=shares, log_y=True)


def threshold_choice(inputs: Inputs, settings: EvtSettings) -> Part:
    sample, part = sample_of(inputs, settings), Part()
    part.figures += [_residual_life(sample, settings), _tail_fit(sample, settings.threshold)]
    frame = _stability(sample, settings.level)
    if len(frame):
        part.figures += [
            stability_figure(frame, name, settings.threshold, settings.level) for name in ("Shape", "Scale")
        ]
        part.tables.append(Table("stability", "The Pareto fit by threshold", frame, folded=True))
    return part
