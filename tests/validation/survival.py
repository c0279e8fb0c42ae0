"""Records in the windows of the simulated IDL sample with ages from known laws, and records of whole populations."""

from functools import cache, partial

import made_up_lives as lives
import numpy as np

from checking import Rate
from lifespanlab.engine.analyses.common.records import Excesses, Selection, beyond, select
from lifespanlab.engine.analyses.survival.covariates import covariates_of
from lifespanlab.engine.analyses.survival.thresholds import add_local_excess
from lifespanlab.engine.framework.results import Part
from lifespanlab.engine.inference.hypotheses import ratio_test
from lifespanlab.engine.inference.profile import Profile, parameter_target
from lifespanlab.engine.models.laws.catalogue import EXPONENTIAL, GAMMA_GOMPERTZ, GOMPERTZ, KANNISTO, PARETO
from lifespanlab.engine.models.laws.piecewise import PiecewisePareto
from lifespanlab.engine.models.lifetimes.completeness import thinning_after
from lifespanlab.engine.models.lifetimes.likelihood import (
    Observations,
    exponential_rate,
    fit_lifetimes,
    pareto_endpoint,
    simulate_within,
)
from lifespanlab.engine.models.lifetimes.limit import beyond_gompertz_p, powers_against, rise_p
from lifespanlab.engine.models.lifetimes.regression import fit_regression
from lifespanlab.engine.models.lifetimes.stability import stable_shape_test
from lifespanlab.engine.models.survival_chance import fitted_chance
from support import csv_text, simulated_idl, source

FLAT, LIMITED, RISING = (EXPONENTIAL, [1.4]), (PARETO, [1.5, -1.5 / 20]), (GOMPERTZ, [1.75, 0.05])


@cache
def design(threshold):
    return beyond(select(source(simulated_idl(seed=1, scale=1)).dataset, None, Selection()), threshold)


def samples(truth, count, threshold=110, male_ratio=1.0, size=None):
    (law, theta), rng, like = truth, np.random.default_rng(7), design(threshold)
    chosen = np.sort(rng.permutation(len(like.people))[:size])
    # Nobody could have entered a window that opens after the law's limit.
    chosen = chosen[law.survival(np.array(theta), like.data.windows[chosen, 0]) > 0]
    people, windows = like.people.iloc[chosen], like.data.windows[chosen]
    male = (people["sex"] == "M").to_numpy()
    for _ in range(count):
        ages = simulate_within(law, np.array(theta), windows, rng)
        ages[male] = simulate_within(law, np.array([theta[0] / male_ratio, *theta[1:]]), windows[male], rng)
        yield Excesses(people, Observations.of(ages, None, windows))


def covers(fit, target, value):
    lower, upper = Profile(fit, target).interval(0.95)
    return bool(lower <= value <= upper)


def claims_limit(data):
    return rise_p(data) < 0.05 and beyond_gompertz_p(data, 1) < 0.05


def intervals(count):
    for title, truth, size in (("flat", FLAT, None), ("flat", FLAT, 50), ("limit at 130", LIMITED, None)):
        rate, shape, endpoint = [], [], []
        for data in (each.data for each in samples(truth, count, size=size)):
            flat, pareto = fit_lifetimes(EXPONENTIAL, data), fit_lifetimes(PARETO, data)
            rate.append(covers(flat, exponential_rate(flat), 1 / 1.4))
            shape.append(covers(pareto, parameter_target(pareto, "shape"), 0 if truth is FLAT else truth[1][1]))
            endpoint.append(covers(pareto, pareto_endpoint(data, 110), np.inf if truth is FLAT else 130))
        title = f"{title}, {data.size:,.0f} people"
        if truth is FLAT:
            yield Rate("Survival: interval of the hazard, and of one-year survival", title, "95%", rate)
        yield Rate("Survival: interval of the Pareto shape", title, "95%", shape)
        yield Rate("Survival: interval of the endpoint", title, "97.5%" if truth is FLAT else "95%", endpoint)


def rises_found(count):
    def outcomes(test, truth, **options):
        return [test(each.data) for each in samples(truth, count, **options)]

    def rises(data):
        return rise_p(data) < 0.05

    size = design(110).data.size
    yield Rate("Survival: the hazard rises", f"flat, {size:,.0f} people", "5%", outcomes(rises, FLAT))
    yield Rate("Survival: the hazard rises", "flat, 50 people", "5%", outcomes(rises, FLAT, size=50))
    stated = np.mean([powers_against(each.data, 20, 1)[0] for each in samples(LIMITED, 5)])
    target = f"{stated:.0%}, the power stated"
    yield Rate("Survival: the hazard rises", f"limit at 130, {size:,.0f} people", target, outcomes(rises, LIMITED))


def limits_claimed(count):
    many = design(105).data.size
    for title, truth, target in (
        ("flat", FLAT, "at most 5%"),
        ("Gompertz, no limit", RISING, "at most 5%"),
        ("Kannisto, no limit", (KANNISTO, [0.3, 0.11]), "at most 5%"),
        ("limit at 125", (PARETO, [1.75, -1.75 / 20]), "high"),
        ("limit at 115", (PARETO, [1.75, -1.75 / 10]), "high"),
    ):
        found = [claims_limit(each.data) for each in samples(truth, count // 2, threshold=105)]
        yield Rate("Survival: evidence for a limit", f"{title}, about {round(many, -2):,.0f} people", target, found)
    steep = [claims_limit(each.data) for each in samples((GOMPERTZ, [1.0, 1.0]), count, size=300)]
    yield Rate("Survival: evidence for a limit", "steep Gompertz, no limit, 300 people", "at most 5%", steep)


def regressions(count):
    for title, truth, target in (("flat", FLAT, "5%"), ("rising 5% a year", RISING, "high")):
        drawn = samples(truth, count, 108, male_ratio=1.3)
        fits = [fit_regression(each.data, covariates_of(each, ["sex", "cohort"])[0]) for each in drawn]
        title += f", men 1.3 times, {design(108).data.size:,.0f} people"
        yield Rate("Survival: no plateau", title, target, [each.plateau_test.rejects for each in fits])
    slope = [covers(each.fit, parameter_target(each.fit, "slope"), 0.05) for each in fits]
    male = [abs(each.fit["male"] - np.log(1.3)) < 1.96 * np.sqrt(each.fit.covariance[2, 2]) for each in fits]
    yield Rate("Survival: interval of the regression's slope", title, "95%", slope)
    yield Rate("Survival: interval of men's hazard ratio", title, "95%", male)


def differences(count):
    def by_sex(each):
        groups = [each.data.subset((each.people["sex"] == sex).to_numpy()) for sex in "FM"]
        return ratio_test(*(fit_lifetimes(EXPONENTIAL, data) for data in (each.data, *groups))).rejects

    def unstable(data):
        return stable_shape_test(data, (110, 111, 112, 113, 114)).rejects

    people = f"{design(110).data.size:,.0f} people"
    for title, ratio, target in (("none", 1.0, "5%"), ("men 1.5 times", 1.5, "high")):
        found = [by_sex(each) for each in samples(FLAT, count, male_ratio=ratio)]
        yield Rate("Survival: a difference between groups", f"{title}, {people}", target, found)
    found = [unstable(each.data) for each in samples(FLAT, count)]
    yield Rate("Survival: one Pareto shape is rejected", f"flat, five pieces, {people}", "5%", found)


def powers_to_claim(count):
    for limit, scale, size in ((130, 1.5, None), (116, 1.7, None), (115, 1.8, 300)):
        truth = PARETO, [scale, -scale / (limit - 110)]
        drawn = [each.data for each in samples(truth, count, size=size)]
        stated = np.nanmean([powers_against(data, limit - 110, 1)[1] for data in drawn[:10]])
        title = f"limit at {limit}, {drawn[0].size:,.0f} people"
        yield Rate("Survival: evidence for a limit", title, f"{stated:.0%}, as stated", list(map(claims_limit, drawn)))


def chances(count):
    for title, truth, law, threshold, ages in (
        ("flat", FLAT, EXPONENTIAL, 110, (112, 115)),
        ("flat, Pareto fitted", FLAT, PARETO, 110, (110, 120)),
        ("rising", RISING, GOMPERTZ, 105, (112, 115)),
        ("rising", RISING, GOMPERTZ, 110, (110, 120)),
        ("rising, gamma-Gompertz fitted", RISING, GAMMA_GOMPERTZ, 105, (112, 115)),
        ("limit at 130", LIMITED, PARETO, 110, (110, 120)),
    ):
        start, end = np.array(ages, dtype=float) - threshold
        reaching, surviving = truth[0].survival(np.array(truth[1]), np.array([start, end]))
        found = [fitted_chance(law, each.data, start, end, 0.95) for each in samples(truth, count, threshold)]
        covered = [each.lower <= surviving / reaching <= each.upper for each in found]
        claim = f"Survival: interval of the chance of living from {ages[0]} to {ages[1]}"
        yield Rate(claim, f"{title}, {design(threshold).data.size:,.0f} people", "95%", covered)


def _ten_oldest_by_country(people):
    return lives.oldest(people.assign(country=[f"C{at % 20}" for at in range(len(people))]), 10, "country")


# How the records of a population are published, and the settings with which they are then selected.
SELECTIONS = {
    "deaths of five years, chosen from a complete list": (lambda people: people, {"died_from": 1985, "died_to": 1989}),
    "deaths from 1985, chosen from a window": (
        lambda people: lives.dying_in(people, 1970, 1990).assign(country="XX"),
        {"windows": "XX 1970-1990", "died_from": 1985},
    ),
    "late cohorts and a column, chosen from a window": (
        lambda people: lives.dying_in(people, 1970, 1990).assign(country="XX"),
        {"windows": "XX 1970-1990", "born_from": 1873, "born_to": 1880, "where": ("home=farm", "home=town")},
    ),
    "five years, chosen from a list with living people": (
        lambda people: lives.followed_until(people, "1988-06-30"),
        {"died_from": 1985, "died_to": 1989},
    ),
    "the hundred oldest of each sex": (lambda people: lives.oldest(people, 100, "sex"), {}),
    "the ten oldest of each of 20 countries": (_ten_oldest_by_country, {}),
}


def selected(name, rng, count=3000):
    publish, settings = SELECTIONS[name]
    dataset = lives.file_of(publish(lives.population(rng, count))).dataset
    return beyond(select(dataset, None, Selection(**settings)), 110)


def selections(count):
    rng = np.random.default_rng(8)

    def halving_counts():
        deaths = np.bincount(rng.exponential(1 / lives.RATE, 4000).astype(int))
        dataset = source(csv_text("age,count", 105 + np.arange(len(deaths)), deaths)).dataset
        return beyond(select(dataset, None, Selection()), 105.5)

    makers = {name: partial(selected, name, rng) for name in SELECTIONS}
    for title, make in (makers | {"counts by whole age, threshold 105.5": halving_counts}).items():
        drawn = [make().data for _ in range(count)]
        fits = [fit_lifetimes(EXPONENTIAL, data) for data in drawn]
        covered = [covers(fit, exponential_rate(fit), lives.RATE) for fit in fits]
        yield Rate("Survival: interval of the hazard", f"flat, {title}", "95%", covered)
        yield Rate("Survival: the hazard rises", f"flat, {title}", "5%", [rise_p(data) < 0.05 for data in drawn])
    complete = (lives.file_of(lives.population(rng, 200)).dataset for _ in range(count))
    found = [bool(beyond(select(dataset, None, Selection()), 110).lowest) for dataset in complete]
    yield Rate("Survival: this is a list of the oldest", "a complete list of 200", "0%", found)
    for title, level in (("steady", np.full(30, 20)), ("growing", np.geomspace(5, 40, 30))):
        found = [thinning_after(rng.poisson(level)) is not None for _ in range(count)]
        yield Rate("Survival: the records thin out", f"{title} deaths over 30 years", "0%", found)


def calls_it_local(data, pieces=(110, 111, 112, 113, 114)):
    part = Part()
    if stable_shape_test(data, pieces).rejects:
        add_local_excess(part, data, pieces)
    return "local_excess.age" in part.named


def local_excesses(count):
    people = f"{design(110).data.size:,.0f} people"
    rng, lasting = np.random.default_rng(9), PiecewisePareto(np.array([0.0, 2.0]))
    found = [calls_it_local(each.data) for each in samples(FLAT, count)]
    yield Rate("Survival: a local excess of deaths", f"flat, {people}", "at most 5%", found)
    changing = (lasting.inverse_survival(np.array([2.0, -0.45, 0.0]), rng.random(1100)) for _ in range(count))
    found = [calls_it_local(Observations.of(ages)) for ages in changing]
    yield Rate("Survival: a local excess of deaths", "a lasting change at 112, 1,100 people", "at most 5%", found)


def rates():
    for family, count in (
        (intervals, 500),
        (rises_found, 500),
        (limits_claimed, 200),
        (regressions, 300),
        (differences, 300),
        (powers_to_claim, 100),
        (chances, 300),
        (selections, 200),
        (local_excesses, 200),
    ):
        yield from family(count)
