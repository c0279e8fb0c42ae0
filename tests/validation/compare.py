"""Compare's verdict on a limit, in worlds whose titleholders and records are the same simulated lives."""

import numpy as np

from checking import Rate
from lifespanlab.engine.analyses.compare import evidence
from lifespanlab.engine.analyses.compare.limits import limits_of
from lifespanlab.engine.models.forecasts.gev_trend import trend_track_record
from lifespanlab.engine.models.forecasts.history import History
from lifespanlab.engine.workspace.workspace import Workspace
from support import csv_text, source
from validation.record import END, START, list_text, lists

RECORDS = 1100


def flat(cumulative):
    return cumulative / 0.7


def gompertz(cumulative):
    """A hazard of 0.6 at 105 that rises by 8% a year, for ever."""
    return np.log1p(0.08 * cumulative / 0.6) / 0.08


def ending_at(limit):
    """The Pareto law with a hazard of 0.45 at 105."""
    return lambda cumulative: (limit - 105) * -np.expm1(-cumulative / (0.45 * (limit - 105)))


def world(law, rng):
    """Ever more people reach 105. `law` turns a cumulative hazard into the years lived after that."""
    growth, first = 0.05, START - 25
    entries = first + np.sort(np.log1p(rng.random(150_000) * np.expm1(growth * (END - first)))) / growth
    ages = 105 + law(rng.exponential(size=len(entries)))
    # Whole days, and at most one holder born or dead on each, as in a real list.
    born, died = (np.round(times * 365.25) / 365.25 for times in (entries - 105, entries - 105 + ages))
    holds = (died > np.maximum.accumulate(np.append(-np.inf, died[:-1])) + 0.01) & (died >= START)
    born, died = born[holds], died[holds]
    born, at = np.unique(born, return_index=True)
    count = np.searchsorted(died[at], END) + 1
    ends = np.minimum(died[at][:count], END)
    history = History(ends, ends - born[:count], ends[:-1] - born[1:count], True)
    records = ages[(ages > 110) & (entries < END - 20)][-RECORDS:]
    return [source(list_text(history), "holders.csv"), source(csv_text("age", records.round(4)), "records.csv")]


def conclusion(sources):
    """Whether a limit is claimed, and the finding. The life tables are the bundled ones."""
    workspace = Workspace().with_sources(sources)
    inputs, settings = workspace.inputs("compare"), workspace.settings("compare")
    limits = limits_of(inputs, settings)
    bodies = evidence.evidence_of(inputs, limits)
    return evidence.establishes_limit(evidence.tested(bodies)), evidence.finding(bodies, limits, settings.level)


def rates():
    rng = np.random.default_rng(1)
    for truth, law, target, count in (
        ("Flat hazard", flat, "at most 5%", 50),
        ("Gompertz hazard, no limit", gompertz, "at most 5%", 50),
        ("Limit at 116", ending_at(116), "high", 25),
        ("Limit at 125", ending_at(125), "high", 25),
    ):
        found = [conclusion(world(law, rng)) for _ in range(count)]
        yield Rate("Compare: the evidence as a whole supports a limit", truth, target, [each for each, _ in found])
        if target == "high":
            denied = ["no evidence of a limit" in words for _, words in found]
            yield Rate("Compare: says that there is no evidence of a limit", truth, "low", denied)
    tracks = [trend_track_record(history, None, 1) for _, history, _ in lists(200, 2)]
    for span in (5, 10):
        held = [each[at % len(each)] for at, track in enumerate(tracks) for each in [track.over(span).held(0.95)]]
        yield Rate(
            f"Compare: the GEV's interval for the highest age in {span} years covers", "The record process", "95%", held
        )
