"""Coverage and error rates of the analysis of death counts."""

from functools import partial

import numpy as np

from checking import Rate
from lifespanlab.engine.analyses.common.fits import add_parameter
from lifespanlab.engine.analyses.counts import exaggeration, extinct_cohorts, highest_age
from lifespanlab.engine.analyses.counts.countries import countries_of, pooled_share
from lifespanlab.engine.framework.results import Part
from lifespanlab.engine.inference.profile import critical_root
from lifespanlab.engine.models.death_counts.death_rates import DeathRates
from lifespanlab.engine.models.death_counts.exaggeration import mantel_haenszel
from made_up_counts import AGES, YEARS, country, expected, given, overstated, table, with_highest_ages

LEVEL, SLOPE = 0.07, 0.13


def covers(quantity, truth):
    return bool(quantity.lower <= truth <= quantity.upper)


def opened(*tables, **settings):
    inputs, chosen = given(*tables, **settings)
    return *countries_of(inputs, chosen), chosen


def trend(rng, start, before, after):
    """Gumbel errors: a yearly maximum is skewed, which the fit does not allow for."""
    line = start + before * (np.minimum(YEARS, 1969) - 1950) + after * np.maximum(YEARS - 1969, 0)
    ages = [line + shift + rng.gumbel(-np.euler_gamma, 1, len(YEARS)) for shift in (0, -2)]
    return highest_age.assess(*opened(with_highest_ages(*ages)))


def trend_rates(rng, count):
    for start in (100, 104, 105.5, 107.5):
        steady = [trend(rng, start, 0.1, 0.1) for _ in range(count)]
        hidden = np.mean([each["maximum.n_open"].estimate for each in steady]) / (2 * len(YEARS))
        truth = f"60 years, Gumbel errors, {hidden:.0%} of ages 110+"
        yield Rate("Counts: pace interval covers", truth, "95%", [covers(each[highest_age.PACE], 1) for each in steady])
        changes = [each["p_value.change_of_pace"].estimate < 0.05 for each in steady]
        yield Rate("Counts: pace changed", f"steady pace; {truth}", "5%", changes)
    changes = [trend(rng, 101, 0.044, 0.111)["p_value.change_of_pace"].estimate < 0.05 for _ in range(count)]
    yield Rate("Counts: pace changed", "Wilmoth's two slopes, 60 years", "high", changes)


def one_year(rng, size, damping, roughness=0.0):
    deaths, exposures = expected(LEVEL, SLOPE, damping, size, YEARS[:1])
    drawn = rng.poisson(deaths[0, :-1] * rng.normal(1, roughness, len(AGES) - 1))
    return DeathRates(AGES[:-1], drawn.astype(float), exposures[0, :-1], np.empty(0), 0)


def law_rates(rng, count):
    for size, roughness, truth in (
        (2_000, 0, "2,000 deaths"),
        (30_000, 0, "30,000 deaths"),
        (300_000, 0.03, "300,000 deaths, 3% noise by age"),
    ):
        draw = partial(one_year, rng, size, roughness=roughness)
        kannisto = [draw(1) for _ in range(count)]
        slopes = [add_parameter(Part(), "slope", each.fits["kannisto"], 0.95) for each in kannisto]
        yield Rate("Counts: Kannisto slope covers", truth, "95%", [covers(each, SLOPE) for each in slopes])
        for samples, law, target in (
            ([draw(0) for _ in range(count)], "Gompertz", "5%"),
            (kannisto, "Kannisto", "high"),
        ):
            slows = [each.slowing_test.rejects for each in samples]
            yield Rate("Counts: the rise slows", f"{law}, {truth}", target, slows)


def lived(rng, per_year=150):
    """Individuals who turn 100 on any day and then have a hazard of 0.5, tabulated by year and age of death."""
    turned = rng.uniform(1930, 2010, rng.poisson(80 * per_year))
    beyond = rng.exponential(2, len(turned))
    edges = np.append(YEARS, 2010), np.append(AGES, np.inf)
    return table(np.histogram2d(turned + beyond, 100 + beyond, edges)[0])


def share_rates(rng, count):
    truth, samples = "individual lives, 150 centenarians a year", [opened(lived(rng)) for _ in range(count)]
    chances = [pooled_share("", extinct_cohorts.dying(each, 100), 0.95) for each, _ in samples]
    yield Rate("Counts: q at 100 covers", truth, "95%", [covers(each, 1 - np.exp(-0.5)) for each in chances])
    shares = [exaggeration.chosen_shares(each) for each, _ in samples]
    ratios = [pooled_share("", each, 0.95) for each in shares]
    yield Rate("Counts: ratio covers", truth, "95%", [covers(each, np.exp(-2.5)) for each in ratios])
    relatives = [mantel_haenszel(own, other) for own, other in zip(shares[::2], shares[1::2], strict=True)]
    covered = [abs(np.log(each.ratio)) <= critical_root(0.95) * each.log_error for each in relatives]
    yield Rate("Counts: relative ratio covers", truth, "95%", covered)


def exaggeration_rates(rng, count):
    falling = np.linspace(0.12, 0.07, len(YEARS))

    def accused(share, years, alone, level=falling, size=30_000):
        own = overstated(country(rng=rng, level=level, slope=SLOPE, size=size)[0], share, years)
        sweden = country("Sweden", rng, level=falling, slope=SLOPE)[0]
        shown, trusted, settings = opened(own, sweden)
        return "look exaggerated" in exaggeration.assess(shown, shown if alone else trusted, settings).brief

    for truth, target, draw in (
        ("true ages, falling mortality", "at most 5%", partial(accused, 0, YEARS, False)),
        ("true ages, small country", "at most 5%", partial(accused, 0, YEARS, False, size=1_500)),
        ("true ages, rates at 100 a quarter lower", "at most 5%", partial(accused, 0, YEARS, False, 0.5 * falling)),
        ("true ages, rising mortality, alone", "at most 5%", partial(accused, 0, YEARS, True, falling[::-1])),
        ("1% at 95-99 made 10 years older for 20 years", "high", partial(accused, 0.01, YEARS[:20], False)),
        ("the same, alone", "high", partial(accused, 0.01, YEARS[:20], True)),
        ("the same in all years, alone", "high", partial(accused, 0.01, YEARS, True)),
    ):
        yield Rate("Counts: ages look exaggerated", truth, target, [draw() for _ in range(count)])


def rates(count=600):
    for seed, group in enumerate((trend_rates, law_rates, share_rates, exaggeration_rates)):
        yield from group(np.random.default_rng(seed), count)
