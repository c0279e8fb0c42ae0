"""Compare's pool, and its verdict on a limit in worlds whose titleholders and records are the same simulated lives."""

from collections import defaultdict
from functools import partial

import numpy as np

from checking import Rate
from lifespanlab.engine.analyses.compare import evidence
from lifespanlab.engine.analyses.compare.forecasts import forecasts_of
from lifespanlab.engine.analyses.compare.limits import limits_of
from lifespanlab.engine.models.forecasts.gev_trend import trend_track_record
from lifespanlab.engine.models.record_process.simulation import simulate_future
from lifespanlab.engine.workspace.workspace import Workspace
from support import csv_text, source
from validation.record import (
    END,
    FLAT,
    GROWTH,
    PEOPLE,
    RISING,
    TRUTH,
    list_text,
    lists,
    lists_under,
    oldest_of,
    population,
)

RECORDS, ASKED_YEAR = 1100, 2050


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
    entries, ages = population(law, rng)
    history = oldest_of(entries, ages)
    records = ages[(ages > 110) & (entries < END - 20)][-RECORDS:]
    return [source(list_text(history), "holders.csv"), source(csv_text("age", records.round(4)), "records.csv")]


def conclusion(sources):
    """Whether a limit is claimed, and the finding. The life tables are the bundled ones."""
    workspace = Workspace().with_sources(sources)
    inputs, settings = workspace.inputs("compare"), workspace.settings("compare")
    limits = limits_of(inputs, settings)
    bodies = evidence.evidence_of(inputs, limits)
    return evidence.establishes_limit(evidence.tested(bodies)), evidence.finding(bodies, limits, settings.level)


def _year_by_process(history, age, rng):
    future = simulate_future(TRUTH, history, 2130, rng)
    return np.min(future.born[future.ages >= age] + age, initial=np.inf)


def _reaching_105(years):
    """People a year. After the list's end, their number grows by 2% a year."""
    return PEOPLE * GROWTH * np.exp(np.where(years < END, GROWTH, 0.02) * (years - END))


def _year_under(law, history, age, rng):
    """Only those who reach `age` are drawn."""
    cumulative = np.linspace(0, 60, 6001)
    so_far, needed = np.interp([history.ages[-1] - 105, age - 105], law(cumulative), cumulative)
    if so_far + rng.exponential() > needed:
        return history.born[-1] + age
    entries = np.arange(history.born[-1] + 105, END + 120, 0.1)
    return np.interp(rng.exponential(), np.cumsum(0.1 * _reaching_105(entries) * np.exp(-needed)), entries) + age - 105


def _oldest_by_process(history, rng):
    return simulate_future(TRUTH, history, ASKED_YEAR, rng).ages[-1]


def _oldest_under(law, history, rng):
    """In `ASKED_YEAR`, by when the holder is dead."""
    cumulative, ages = np.linspace(0, 60, 6001), np.arange(ASKED_YEAR - history.born[-1], 105, -0.02)
    alive = _reaching_105(ASKED_YEAR - ages + 105) * np.exp(-np.interp(ages - 105, law(cumulative), cumulative))
    return np.interp(rng.exponential(), np.cumsum(0.02 * alive), ages)


def pool_rates(count):
    """The MRAD keeps the UN's real tables, so in none of these worlds is it exactly right."""
    for truth, drawn, year_of, oldest_of_year in (
        ("The record process", lists(count, 6), _year_by_process, _oldest_by_process),
        ("Flat hazard", lists_under(FLAT, count, 7), partial(_year_under, FLAT), partial(_oldest_under, FLAT)),
        ("Rising hazard", lists_under(RISING, count, 8), partial(_year_under, RISING), partial(_oldest_under, RISING)),
    ):
        held = defaultdict(list)
        for at, (_, history, rng) in enumerate(drawn):
            workspace = Workspace().with_sources([source(list_text(history))])
            forecasts = forecasts_of(workspace.inputs("compare"), workspace.settings("compare"))
            year, track = forecasts.year("pooled"), forecasts.methods["pooled"].track_record()
            true_year = year_of(history, forecasts.age, rng)
            # An end beyond the horizon is infinite, and so is any year beyond it.
            true_year = true_year if true_year <= forecasts.years[-1] else np.inf
            held["`pooled.record_year`"].append(year.lower <= true_year <= year.upper)
            oldest = forecasts.oldest_alive(ASKED_YEAR)["pooled"]
            held[f"`{oldest.name}`"].append(oldest.lower <= oldest_of_year(history, rng) <= oldest.upper)
            for span in (5, 10):
                if len(outcomes := track.over(span).held(0.95)):
                    held[f"the highest age in {span} years"].append(outcomes[at % len(outcomes)])
        for name, outcomes in held.items():
            yield Rate(f"Compare: the pool's interval for {name} covers", truth, "95%", outcomes)


def rates():
    yield from pool_rates(100)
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
