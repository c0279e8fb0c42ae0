"""Records in the windows of the simulated IDL sample, with their ages drawn again from known laws."""

from functools import cache

import numpy as np

from checking import Rate
from lifespanlab.engine.analyses.common.records import Excesses, Selection, beyond, select
from lifespanlab.engine.analyses.survival.columns import covariates_of
from lifespanlab.engine.inference.hypotheses import ratio_test
from lifespanlab.engine.inference.profile import Profile, parameter_target
from lifespanlab.engine.models.laws.catalogue import EXPONENTIAL, GOMPERTZ, KANNISTO, PARETO
from lifespanlab.engine.models.lifetimes.likelihood import (
    Observations,
    exponential_rate,
    fit_lifetimes,
    pareto_endpoint,
    simulate_within,
)
from lifespanlab.engine.models.lifetimes.limit import beyond_gompertz_p, power_against, rise_p
from lifespanlab.engine.models.lifetimes.regression import fit_regression
from lifespanlab.engine.models.lifetimes.stability import stable_shape_test
from support import simulated_idl, source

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
    stated = np.mean([power_against(each.data, 20, 1) for each in samples(LIMITED, 5)])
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


def rates():
    for family, count in (
        (intervals, 500),
        (rises_found, 500),
        (limits_claimed, 200),
        (regressions, 300),
        (differences, 300),
    ):
        yield from family(count)
