"""Whether the Pareto's answer depends on the threshold, with Northrop and Coleman's test of a stable shape."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.fits import add_log_likelihood, add_profiled, add_test
from lifespanlab.engine.analyses.common.records import FEWEST_DEATHS, Records, beyond, excesses_of, records_of
from lifespanlab.engine.analyses.common.stability import stability_figure, stability_frame, threshold_rule
from lifespanlab.engine.analyses.common.survival_settings import SurvivalSettings
from lifespanlab.engine.analyses.common.verdicts import SMALLEST_DRAWN_P, Verdict
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Line, Points, Rule, Whiskers
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.framework.wording import p_value, percent
from lifespanlab.engine.inference.hypotheses import TEST_SIZE, RatioTest
from lifespanlab.engine.models.laws.catalogue import PARETO
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes, pareto_endpoint
from lifespanlab.engine.models.lifetimes.stability import (
    deaths_and_expected,
    fit_piecewise,
    moved_piece_tests,
    stable_shape_test,
)

# A shape from fewer deaths than this is mostly noise.
_DEATHS_FOR_A_SHAPE = 30
# Thresholds tried, the highest of them that are drawn, and pieces: by default, and at most.
_MOST_TRIED, _MOST_DRAWN, _USUAL_PIECES, _MOST_PIECES = 24, 12, 6, 20
# Endpoints are drawn to this many years above the highest age; farther ones become arrows.
_AXIS_REACH = 45
# A rejection has gone, and not merely weakened, if p is above this wherever the pieces are moved to.
_GONE = 0.1
# In Poisson standard errors: a year with fewer deaths than this over its expected number is not singled out.
_EXCESS = 1.645


@derived(of="records", keep=1)
def by_threshold(records: Records, level: float) -> tuple[pd.DataFrame, dict[float, Quantity]]:
    """The Pareto's parameters and its endpoint, at whole thresholds that leave enough deaths."""
    ages = records.people["age"].to_numpy()
    first, last = np.floor(ages.min() + 0.01), np.floor(ages.max())
    step = np.ceil((last - first + 1) / _MOST_TRIED)
    tried = {age: beyond(records, age) for age in np.arange(first, last, step)}
    usable = [(age, each.data) for age, each in tried.items() if each.deaths >= _DEATHS_FOR_A_SHAPE]
    drawn = dict(usable[-_MOST_DRAWN:])
    frame, endpoints = stability_frame(drawn, level), {}
    for age in tracked(frame["Threshold"].tolist(), "Profiling each endpoint"):
        fit, target = fit_lifetimes(PARETO, drawn[age]), pareto_endpoint(drawn[age], age)
        endpoints[age] = add_profiled(Part(), f"endpoint@{age:g}", fit, target, level, "years")
    return frame, endpoints


def _pieces(part: Part, data: Observations, threshold: float, chosen: tuple[float, ...] | None) -> tuple[float, ...]:
    """The threshold, and then the ages above it that leave enough deaths."""

    def deaths_from(age: float) -> float:
        return data.weights[(data.earliest >= age - threshold) & data.ended].sum()

    if not chosen:
        # About half a mean lifetime, so that each piece holds a fair share of the deaths.
        step = max(round((data.mean - data.first_step) / 2), 1)
        usual = [threshold + data.first_step + step * count for count in range(1, _USUAL_PIECES)]
        return threshold, *(age for age in usual if deaths_from(age) >= _DEATHS_FOR_A_SHAPE)
    if len(chosen) > _MOST_PIECES:
        raise InputError(f"Setting pieces: give at most {_MOST_PIECES} ages, not {len(chosen)}.")
    kept = [age for age in chosen if age > threshold and deaths_from(age) >= FEWEST_DEATHS]
    if left_out := [f"{age:g}" for age in chosen if age != threshold and age not in kept]:
        part.warn(
            f"No piece starts at {listed(left_out)}: pieces lie above the threshold, {threshold:g}, and need "
            f"{FEWEST_DEATHS} deaths beyond them.",
            "piecewise.log_likelihood",
        )
    return threshold, *kept


def _add_piecewise(part: Part, records: Records, pieces: tuple[float, ...]) -> dict[float, RatioTest]:
    whole = fit_piecewise(beyond(records, pieces[0]).data, pieces)
    add_log_likelihood(part, "piecewise.log_likelihood", "piecewise Pareto", whole)
    names = ["piecewise.scale", *(f"piecewise.shape@{age:g}" for age in pieces)]
    estimates = whole.theta if whole.usable else np.full(len(names), np.nan)
    errors = [whole.std_error(unit) if whole.usable else np.nan for unit in np.eye(len(names))]
    for name, estimate, error in zip(names, estimates, errors, strict=True):
        part.keep(Quantity(name, estimate, error, unit="years" if name == names[0] else ""))
    tests = {}
    for at, age in enumerate(tracked(pieces[:-1], "Testing each threshold")):
        tests[age] = stable_shape_test(beyond(records, age).data, pieces[at:])
        add_test(part, f"stable_shape@{age:g}", tests[age])
    results = [(test.degrees, test.statistic, test.p) for test in tests.values()] + [(np.nan,) * 3]
    rows = [(*cells, *result) for *cells, result in zip(pieces, estimates[1:], errors[1:], results, strict=True)]
    frame = pd.DataFrame(rows, columns=["From age", "Shape", "Std. error", "Degrees of freedom", "LRT", "p-value"])
    caption = "Each test asks whether one shape serves from that age upward, for the lives beyond it alone."
    part.tables.append(Table("piecewise", "The piecewise Pareto", frame, caption))
    return {age: test for age, test in tests.items() if test.known}


def _finding(tests: dict[float, RatioTest]) -> str:
    first, *higher = tests
    verdict = Verdict(tests[first].p)
    text = f"From {first:g} upward, one Pareto shape {verdict.says('is rejected', 'is enough')}."
    rejected = [age for age in tests if tests[age].rejects]
    if verdict.rejects and (safe := [age for age in higher if age > rejected[-1]]):
        return f"{text} From {safe[0]:g} it is enough ({p_value(tests[safe[0]].p)})."
    if rejected and not verdict.rejects:
        return f"{text} It is rejected from {listed([f'{age:g}' for age in rejected])}, as one of several tests may be."
    return text


def add_local_excess(part: Part, data: Observations, pieces: tuple[float, ...]) -> None:
    """After one shape is rejected: whether the cause is a bunch of deaths at one age, and at which."""
    moved = [test.p for test in moved_piece_tests(data, pieces)]
    ages = np.arange(np.ceil(pieces[0]), np.floor(pieces[0] + data.earliest.max()) + 2)
    deaths, expected = deaths_and_expected(data, ages - pieces[0])
    frame = pd.DataFrame({"Age": ages[:-1], "Deaths": deaths, "Expected": expected})
    caption = "The expected deaths are those of one Pareto law, within the records' own windows."
    part.tables.append(Table("deaths_by_age", "Deaths at each age, observed and expected", frame, caption))
    if np.isnan(moved).any():
        return
    evidence = f"the pieces moved by a quarter and by a half of their width ({listed([p_value(p) for p in moved])})"
    if min(moved) <= _GONE:
        verb = "holds" if max(moved) < TEST_SIZE else "is in doubt"
        part.findings.append(f"The rejection {verb} with {evidence}.")
        return
    excess = np.where(expected >= FEWEST_DEATHS, (deaths - expected) / np.sqrt(expected.clip(1)), 0)
    text = f"The rejection vanishes with {evidence}, so it shows no lasting change of shape."
    if excess.max(initial=0) > _EXCESS:
        at = excess.argmax()
        part.add("local_excess.age", ages[at], "years")
        text += (
            f" It points to a local excess at {ages[at]:g}, where {deaths[at]:,.0f} died and one shape expects "
            f"{expected[at]:,.0f}."
        )
    part.findings.append(text)


def _p_value_figure(tests: dict[float, RatioTest], threshold: float) -> Figure:
    ages, p = np.array(list(tests)), np.maximum([test.p for test in tests.values()], SMALLEST_DRAWN_P)
    notes = [f"{test.size:,.0f} people\n{p_value(test.p)}" for test in tests.values()]
    layers: list[Layer] = [
        Line(ages, p, "p-value"),
        Points(ages, p, colour=Colour.BLUE, notes=notes),
        Rule(TEST_SIZE, percent(TEST_SIZE), Colour.GREY, vertical=False),
    ]
    caption = "Below the line, one shape is rejected for the lives beyond that threshold."
    spans = (threshold - 0.5, ages[-1] + 0.5), (np.nanmin([*p, TEST_SIZE]) / 3, 1.2)
    title = "Does one Pareto law fit all ages past the threshold?"
    return Figure("stable_shape", title, "Threshold (years)", "p-value", layers, caption, *spans, log_y=True)


def _endpoint_figure(endpoints: dict[float, Quantity], oldest: float, threshold: float, level: float) -> Figure:
    estimate, lower, upper = np.array([(each.estimate, each.lower, each.upper) for each in endpoints.values()]).T
    notes = [f"From {age:g}\n{each.phrase}" for age, each in endpoints.items()]
    layers: list[Layer] = [
        Rule(oldest, "Highest age", vertical=False),
        threshold_rule(threshold),
        Whiskers(np.array(list(endpoints)), estimate, lower, upper, f"Endpoint, {percent(level)}", notes=notes),
    ]
    caption = "An arrow runs off the scale or has no end. A real limit would stay put as the threshold rises."
    title, span = "The Pareto endpoint by threshold", (oldest - 5, oldest + _AXIS_REACH)
    axes = "Threshold (years)", "Endpoint (years)"
    return Figure("endpoint_by_threshold", title, *axes, layers, caption, y_range=span)


def thresholds(inputs: Inputs, settings: SurvivalSettings) -> Part:
    records, data, part = records_of(inputs, settings), excesses_of(inputs, settings).data, Part()
    threshold, level = settings.threshold, settings.level
    frame, endpoints = by_threshold(records, level)
    pieces = _pieces(part, data, threshold, settings.pieces)
    tests = _add_piecewise(part, records, pieces) if len(pieces) > 1 else {}
    if tests:
        part.findings.append(_finding(tests))
        part.figures.append(_p_value_figure(tests, threshold))
        part.methods.append(
            "The stability of the Pareto shape was tested by likelihood ratios against a piecewise Pareto law, with "
            f"pieces from ages {listed([f'{age:g}' for age in pieces], len(pieces))} [@northrop2014]."
        )
        if threshold in tests and tests[threshold].rejects:
            add_local_excess(part, data, pieces)
    elif len(pieces) > 1:
        part.findings.append("The piecewise fits did not converge, so a stable shape cannot be tested.")
    else:
        part.findings.append("There is no second piece with enough deaths, so a stable shape cannot be tested.")
    if len(frame):
        part.quantities += endpoints.values()
        part.figures.append(_endpoint_figure(endpoints, threshold + data.earliest.max(), threshold, level))
        shape, scale = (stability_figure(frame, parameter, threshold, level) for parameter in ("Shape", "Scale"))
        part.figures += [replace(shape, folded=True), scale]
        ends = [(each.estimate, each.lower, each.upper) for each in endpoints.values()]
        frame = frame.join(pd.DataFrame(ends, columns=["Endpoint", "Endpoint lower", "Endpoint upper"]))
        part.tables.append(Table("stability", "The Pareto fit by threshold", frame, folded=True))
    return part
