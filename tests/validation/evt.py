"""Extreme values: the size and power of each verdict, and the coverage of each headline interval.

The histories here are simulated person by person, and share no code with the product's controls.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from checking import Rate
from lifespanlab.engine.analyses.evt.breaks import find_break
from lifespanlab.engine.analyses.evt.models import endpoint_target, fit_maxima, fit_tail
from lifespanlab.engine.analyses.evt.sample import sample_of
from lifespanlab.engine.analyses.evt.settings import EvtSettings
from lifespanlab.engine.analyses.evt.trend_verdict import trend_verdict
from lifespanlab.engine.analyses.evt.verdict import design_of
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.inference.hypotheses import ratio_test
from lifespanlab.engine.inference.profile import Profile
from lifespanlab.engine.models.extremes.breaks import YearlyMaxima
from lifespanlab.engine.models.extremes.gev import Gev, GevForm
from lifespanlab.engine.models.extremes.simulated_test import simulate_test
from support import csv_text, source

YEARS = np.linspace(0, 45, 9001)
_WERE = {"died": "died", "born": "were born"}


def limited(limit):
    return 0.55 / np.maximum(1 - YEARS / (limit - 105), 1e-9)


# By years past 105.
LIMITLESS = {
    "flat hazard 0.7": 0.7 + 0 * YEARS,
    "Kannisto": 1 / (1 + np.exp(-0.12 * YEARS)),
    "Gompertz, slope 0.11": 0.5 * np.exp(0.11 * YEARS),
    "Gompertz, slope 0.14": 0.45 * np.exp(0.14 * YEARS),
}
LIMITED = {f"limit at {limit}": limited(limit) for limit in (115, 125)}
LIMITED["flat hazard 0.7, then a wall at 115"] = np.where(YEARS < 10, 0.7, 1e3)


def lifespans(hazard, count, rng):
    cumulative = np.append(0, np.cumsum((hazard[1:] + hazard[:-1]) / 2) * YEARS[1])
    return 105 + np.interp(rng.exponential(size=count), cumulative, YEARS)


def iso(years):
    return np.datetime64("1970-01-01") + np.round((years - 1970) * 365.25).astype(int)


def titleholders(hazard, rng, growth=0.06, waves=0.0):
    """1955 to 2025. Twenty people reach 105 in 1950, and ever more after; `waves` bend that growth."""
    cohorts = np.arange(1825, 1921)
    entrants = 20 * np.exp(growth * (cohorts - 1845) + waves * np.sin(cohorts / 5))
    born = np.repeat(cohorts, rng.poisson(entrants))
    born = np.sort(born + rng.random(len(born)))
    died = born + lifespans(hazard, len(born), rng)
    holds = (died >= np.maximum.accumulate(died)) & (died > 1955) & (died < 2025)
    return csv_text("name,born,died", [f"P{at}" for at in range(holds.sum())], iso(born[holds]), iso(died[holds]))


def yearly_records(hazard, rng):
    """Fifty years of deaths past 105, from two a year to 300."""
    years = np.repeat(np.arange(1968, 2018), np.geomspace(2, 300, 50).round().astype(int))
    return csv_text("age,year", lifespans(hazard, len(years), rng).round(4), years)


def chosen_by_date(event, span, trend, rng, count=200):
    """People past 110 with a flat hazard, whose `event`, "born" or "died", falls in `span` years.

    Their ages rise by `trend` for each of those years.
    """
    elapsed = span * rng.random(count)
    ages = 110 + trend * elapsed + rng.exponential(1.4, count)
    born = 1848 + elapsed if event == "born" else 1980 + elapsed - ages
    return csv_text("born,died", iso(born), iso(born + ages))


def mixed_floors(hazard, rng):
    """Like the IDL to 1989. One country reports from 105, and another from 110 only. Both widen their coverage."""
    span = np.arange(1965, 1990)
    small, large = np.repeat(span, np.where(span < 1984, 3, 120)), np.repeat(span, np.where(span < 1980, 25, 300))
    years, ages = np.append(small, large), lifespans(hazard, len(small) + len(large), rng).round(4)
    countries = np.repeat(["DNK", "USA"], [len(small), len(large)])
    reported = (countries == "DNK") | (ages >= 110)
    return csv_text("age,year,country", ages[reported], years[reported], countries[reported])


def hundred_oldest(hazard, rng):
    """Of each sex, among 30,000 women and 3,000 men who passed 105 and died from 1990 to 2019."""
    ages = np.concatenate([np.sort(lifespans(hazard, count, rng))[-100:] for count in (30_000, 3000)])
    died = 1990 + 30 * rng.random(200)
    return csv_text("sex,born,died", np.repeat(["F", "M"], 100), iso(died - ages), iso(died))


def sample_from(text, **settings):
    return sample_of(Inputs((source(text).dataset,)), replace(EvtSettings(), **settings))


def finds_limit(sample, seed):
    design = design_of(sample)
    return bool(design and simulate_test(design, EvtSettings().fastest_ageing, seed).test.claims_limit)


def finds_trend(text, covariate="birth_year", **settings):
    """+1 for rising ages, −1 for falling ones, 0 for no trend."""
    return trend_verdict(sample_from(text, **settings), covariate).test.direction


def plain_gev_finds_limit(sample):
    gev, gumbel = (fit_maxima(sample, name, "").fit for name in ("gev", "gumbel"))
    return ratio_test(gumbel, gev).rejects and gev["shape"] < 0


def covers(fit, target, truth):
    lower, upper = Profile(fit, target).interval(0.95)
    return bool(lower <= truth <= upper)


def limit_rates(count):
    rng = np.random.default_rng(1)
    for truth, hazard in (LIMITLESS | LIMITED).items():
        target = "at most 10%" if truth in LIMITLESS else "high (power)"
        samples = [sample_from(titleholders(hazard, rng)) for _ in range(count)]
        found = [finds_limit(sample, seed) for seed, sample in enumerate(samples)]
        yield Rate("Titleholders support a limit", truth, target, found)
        if truth == "flat hazard 0.7":
            found = [plain_gev_finds_limit(sample) for sample in samples]
            yield Rate("Titleholders: the plain GEV alone would find a limit", truth, "not a verdict", found)
        samples = [sample_from(yearly_records(hazard, rng), maxima="yearly") for _ in range(count)]
        found = [finds_limit(sample, seed) for seed, sample in enumerate(samples)]
        yield Rate("Yearly maxima support a limit", truth, target, found)
    hazard = LIMITLESS["Gompertz, slope 0.11"]
    found = [finds_limit(sample_from(titleholders(hazard, rng, waves=0.7)), seed) for seed in range(count)]
    yield Rate("Titleholders support a limit", "Gompertz, slope 0.11, cohorts in waves", "at most 10%", found)
    found = [break_holds(titleholders(LIMITLESS["flat hazard 0.7"], rng)) for _ in range(count)]
    yield Rate("Titleholders: the search alone would find a break", "flat hazard 0.7", "not a verdict", found)


def selection_rates(count):
    rng, flat = np.random.default_rng(4), LIMITLESS["flat hazard 0.7"]
    for event, span in (("died", 5), ("died", 30), ("born", 5), ("born", 30)):
        found = [bool(finds_trend(chosen_by_date(event, span, 0, rng))) for _ in range(count)]
        yield Rate("The data favour a trend", f"none; 200 people who {_WERE[event]} within {span} years", "5%", found)
    for event, span, trend in (("died", 5, 0.2), ("died", 30, 0.1), ("died", 30, 0.03), ("born", 30, 0.03)):
        found = [finds_trend(chosen_by_date(event, span, trend, rng)) == 1 for _ in range(count)]
        truth = f"ages rise by {trend} a year; 200 people who {_WERE[event]} within {span} years"
        yield Rate("The data favour a trend", truth, "high (power)", found)
    found = [bool(finds_trend(yearly_records(flat, rng), maxima="yearly")) for _ in range(count)]
    yield Rate("The data favour a trend", "none; maxima of years of 2 to 300 deaths", "5%", found)
    for truth, hazard, target in (
        ("flat hazard 0.7", flat, "at most 10%"),
        ("Gompertz, slope 0.11", LIMITLESS["Gompertz, slope 0.11"], "at most 10%"),
        ("flat hazard 0.7, then a wall at 113", np.where(YEARS < 8, 0.7, 1e3), "high (power)"),
    ):
        found = [finds_limit(sample_from(mixed_floors(hazard, rng), maxima="yearly"), seed) for seed in range(count)]
        yield Rate("Yearly maxima support a limit", f"{truth}; countries report from 105 and from 110", target, found)


def tail_rates(count):
    rng = np.random.default_rng(5)
    for truth, hazard, target in (
        ("flat hazard 0.7", LIMITLESS["flat hazard 0.7"], "5%"),
        ("limit at 115", limited(115), "high (power)"),
    ):
        found = [hazard_is_not_flat(sample_from(hundred_oldest(hazard, rng)), 108) for _ in range(count)]
        yield Rate("The Pareto beats the exponential", f"{truth}; the hundred oldest of each sex", target, found)
        found = [hazard_is_not_flat(_counted(hazard, rng), 105.5) for _ in range(count)]
        yield Rate("The Pareto beats the exponential", f"{truth}; counts by whole age, threshold 105.5", target, found)
    hazard = LIMITLESS["Gompertz, slope 0.11"]
    found = [finds_limit(sample_from(hundred_oldest(hazard, rng), maxima="yearly"), seed) for seed in range(count)]
    yield Rate(
        "Yearly maxima support a limit", "Gompertz, slope 0.11; the hundred oldest of each sex", "at most 10%", found
    )


def hazard_is_not_flat(sample, threshold):
    return ratio_test(*(fit_tail(sample, name, threshold).fit for name in ("exp", "gp"))).rejects


def break_holds(text):
    found = find_break(Inputs((source(text).dataset,)), EvtSettings()).named
    return max(found["p_value.break_searched"].estimate, found["p_value.break_resampled"].estimate) < 0.05


def break_rates(count):
    rng, years = np.random.default_rng(2), np.arange(1968.0, 2007)
    plateau = 0.15 * (np.minimum(years, 1990) - years)
    for truth, draw, target in (
        ("one line, normal errors", lambda: rng.normal(0, 1.7, len(years)), "5%"),
        ("one line, Gumbel errors", lambda: rng.gumbel(0, 1.36, len(years)), "5%"),
        ("rise of 0.15 a year stops in 1990", lambda: plateau + rng.gumbel(0, 1.36, len(years)), "high (power)"),
    ):
        series = [YearlyMaxima(years, 0.15 * years + draw(), seed) for seed in range(count)]
        found = [max(each.searched_p, each.resampled_p) < 0.05 for each in series]
        yield Rate("The best break holds", truth, target, found)
        found = [each.p(each.statistic(1990)) < 0.05 for each in series]
        yield Rate("Two lines beat one at a year chosen in advance", truth, target, found)


def interval_rates(count):
    rng, years, nobody = np.random.default_rng(3), np.linspace(0, 67, 70), np.zeros(70, dtype=bool)
    ends, trends, slopes, shapes, flat, pareto, rises = [], [], [], [], [], [], []
    for _ in range(count):
        ages = 113 + 2.5 * np.expm1(-0.2 * rng.gumbel(size=70)) / -0.2
        gev = Gev(GevForm(), ages, nobody, 0 * years)
        ends.append(covers(fit := gev.fit(), gev.endpoint(), 125.5))
        trends.append(ratio_test(fit, Gev(GevForm(1), ages, nobody, years).fit()).rejects)
        gev = Gev(GevForm(1), 109 + 0.125 * years + 0.9 * np.expm1(0.24 * rng.gumbel(size=70)) / 0.24, nobody, years)
        slopes.append(covers(fit := gev.fit(), gev.coefficient("slope"), 0.125))
        shapes.append(covers(fit, gev.coefficient("shape"), 0.24))
        model = fit_maxima(sample_from(yearly_records(LIMITLESS["flat hazard 0.7"], rng), maxima="yearly"), "gev", "")
        flat.append(covers(model.fit, model.gev.endpoint(), np.inf))
        tail = fit_tail(_counted(limited(125), rng), "gp", 105.0)
        pareto.append(covers(tail.fit, endpoint_target(tail), 125))
        sample = _counted(LIMITLESS["flat hazard 0.7"], rng)
        rises.append(hazard_is_not_flat(sample, 105.0))
    yield Rate("GEV endpoint interval covers", "70 independent GEV ages", "95%", ends)
    yield Rate("The data favour a trend", "70 independent GEV ages", "5%", trends)
    yield Rate("Trend interval covers", "70 GEV ages with the thesis's trend", "95%", slopes)
    yield Rate("Shape interval covers", "70 GEV ages with the thesis's trend", "95%", shapes)
    yield Rate("GEV endpoint interval is unbounded", "flat hazard, years of 2 to 300 deaths", "at least 95%", flat)
    yield Rate("Pareto endpoint interval covers", "limit at 125, 3,000 deaths counted by whole age", "95%", pareto)
    yield Rate("The hazard of records is not flat", "flat hazard, 3,000 deaths counted by whole age", "5%", rises)


def _counted(hazard, rng):
    counts = pd.Series(lifespans(hazard, 3000, rng).astype(int)).value_counts().sort_index()
    return sample_from(csv_text("age,count", counts.index, counts), whole_years=True)


def rates():
    yield from limit_rates(60)
    yield from selection_rates(200)
    yield from tail_rates(100)
    yield from break_rates(100)
    yield from interval_rates(200)
