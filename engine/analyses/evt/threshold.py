"""Choosing the threshold: mean residual life, parameter stability, and the fit that follows."""

from functools import lru_cache

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.evt.models import TAILS, excesses_over, fit_tail
from lifespanlab.engine.analyses.evt.sample import FEWEST, Sample, sample_of
from lifespanlab.engine.analyses.evt.settings import MODEL_TITLES, EvtSettings
from lifespanlab.engine.datasets.holders import hover_notes
from lifespanlab.engine.framework.arrays import thinned
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Layer, Line, Points
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.inference.profile import critical_root
from lifespanlab.engine.inference.stability import stability_figure, stability_frame, threshold_rule


@lru_cache(maxsize=4)
def _stability(sample: Sample, level: float) -> pd.DataFrame:
    deaths = np.sort(sample.ages[~sample.living])
    thresholds = np.linspace(deaths[0], deaths[max(len(deaths) - 10, 1)], 14)
    return stability_frame({threshold: excesses_over(sample, threshold) for threshold in thresholds}, level)


def _residual_life(sample: Sample, settings: EvtSettings) -> Figure:
    deaths = np.sort(sample.ages[~sample.living])
    thresholds = np.linspace(deaths[0] - 0.02 * np.ptp(deaths), deaths[-FEWEST], 120, endpoint=False)
    above = [deaths[deaths > threshold] - threshold for threshold in thresholds]
    thresholds, above = thresholds[[len(each) > 1 for each in above]], [each for each in above if len(each) > 1]
    mean = np.array([excess.mean() for excess in above])
    margin = critical_root(settings.level) * np.array([e.std(ddof=1) / np.sqrt(len(e)) for e in above])
    layers: list[Layer] = [
        Band(thresholds, mean - margin, mean + margin, f"{percent(settings.level)} band"),
        Line(thresholds, mean, "Mean excess of the dead"),
        threshold_rule(settings.threshold),
    ]
    caption = "The mean excess is a straight line above a threshold where the Pareto model holds."
    return Figure(
        "mean_residual_life", "Mean residual life", "Threshold (years)", "Mean excess (years)", layers, caption
    )


def _tail_fit(sample: Sample, threshold: float) -> Figure:
    people = sample.people[~sample.living].sort_values("age")
    kept = thinned(len(people), 400)
    ages = people["age"].to_numpy()[kept]
    observed = Points(ages, 1 - (kept + 1) / (len(people) + 1), "Deaths", notes=hover_notes(people.iloc[kept]), size=4)
    layers: list[Layer] = [observed, threshold_rule(threshold)]
    for name, colour in zip(TAILS, (Colour.BLUE, Colour.ORANGE), strict=True):
        if (tail := fit_tail(sample, name, threshold)) and tail.fit.converged:
            excess = np.linspace(0, 1.1 * (ages[-1] - threshold), 200)
            share = tail.share * tail.distribution.survival(tail.fit.theta, excess)
            layers.append(Line(threshold + excess, share, MODEL_TITLES[name], colour, dashed=name == "exp"))
    floor = 0.2 / len(people)
    return Figure(
        "tail_fit",
        "The fit above the threshold",
        "Age (years)",
        "Share older",
        layers,
        "A curve that bends down ends at a limit.",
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
