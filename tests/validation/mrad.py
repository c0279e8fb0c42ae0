"""The MRAD forecast in simulated worlds, where the projection's true error and the true hazard are known."""

from functools import lru_cache

import numpy as np
import pandas as pd

from checking import Rate
from lifespanlab.engine.datasets.counts import RegisteredDeaths
from lifespanlab.engine.models.calibration.past_projections import calibrate
from lifespanlab.engine.models.calibration.register import combined_register
from lifespanlab.engine.models.lifetimes.likelihood import Observations
from lifespanlab.engine.models.maximum_age.distribution import Maximum
from lifespanlab.engine.models.maximum_age.hazard import flat_hazard, rising_hazard
from lifespanlab.engine.models.projection.cohorts import medium_entrants
from lifespanlab.engine.models.projection.countries import IDL_COUNTRIES
from support import bundled_dataset

# Everyone is followed from 1970, so that each simulated year has one true number, and is 20 years ahead or more.
BASE, YEARS, DRAWS, TRUE_RATE = 1970, np.arange(1990, 2080), 400, 0.733
PAST, NEXT, ALL_AHEAD = YEARS < 2020, (YEARS >= 2020) & (YEARS < 2030), YEARS >= 2020
BLOCKS = (YEARS - 1990) // 5
COUNTRIES = len(IDL_COUNTRIES)


def steady(rng):
    return np.log(0.6) + rng.normal(0, 0.3, (COUNTRIES, 1)) + 0 * BLOCKS


def wandering(rng):
    walks = np.cumsum(rng.normal(0, 0.1, 18) + rng.normal(0, 0.08, (COUNTRIES, 18)), axis=1)
    return steady(rng) + (walks + rng.normal(0, 0.15, (COUNTRIES, 18)))[:, BLOCKS]


def drifting(rng):
    return steady(rng) - 0.02 * (YEARS - 2005)


WORLDS = {
    "Each country's error is constant": steady,
    "The errors wander": wandering,
    "The error grows 2% a year for ever": drifting,
}
RISING_RATE = 0.72
RISING_WORLDS = {
    "3.5% a year, 14,000 records from 105": (14_000, 105.0, 0.035),
    "3.5% a year, 1,100 records from 110": (1100, 110.0, 0.035),
    "0.1% a year, 1,100 records from 110": (1100, 110.0, 0.001),
}


@lru_cache(maxsize=1)
def projected():
    tables = bundled_dataset("wpp2024")
    from_1970 = [medium_entrants(tables, name, BASE, 109)[20:] for name in IDL_COUNTRIES]
    # The base of the calibration's own third decade moves on every ten years.
    past = [
        np.concatenate([medium_entrants(tables, name, b, 30)[20:] for b in (1970, 1980, 1990)])
        for name in IDL_COUNTRIES
    ]
    ahead = np.array(from_1970)[:, 30:]
    return np.hstack([past, ahead, ahead[:, -1:]])


def holds(draws, truth):
    lower, upper = np.quantile(draws, (0.025, 0.975))
    return bool(lower <= truth <= upper)


def one_world(errors, rng):
    """Whether each interval held.

    As in fact, the USA has under half the others' ratio, an inflated register, and validated deaths to 2001. Spain's
    deaths are withheld, to stand for a country without counts.
    """
    lowered = np.where(np.array(IDL_COUNTRIES) == "United States", 0.4, 1)[:, None]
    people = rng.poisson(projected() * lowered * np.exp(errors(rng)))
    rows = [
        (name, year + 2, year + 6, people[at, (YEARS - year) // 5 == 0].sum() * (3 if name == "United States" else 1))
        for at, name in enumerate(IDL_COUNTRIES)
        for year in range(1990, 2020, 5)
        if name != "Spain"
    ]
    usa = people[IDL_COUNTRIES.index("United States")]
    validated = [("United States", year + 2, year + 6, usa[(YEARS - year) // 5 == 0].sum()) for year in (1990, 1995)]
    rows = [(*row, "registered") for row in rows] + [(*row, "validated") for row in validated]
    register = RegisteredDeaths(
        "simulated", pd.DataFrame(rows, columns=["country", "first_year", "last_year", "deaths", "basis"])
    )
    calibration = calibrate(
        bundled_dataset("wpp2024"),
        combined_register(None, register, None, counts_only=True),
        BASE,
        DRAWS,
        int(rng.integers(1e6)),
    )
    ratios = np.array([calibration.ratios(name, BASE, YEARS)[0] for name in IDL_COUNTRIES])
    expected = ratios * projected()[:, None]

    def count_holds(countries, years):
        return holds(rng.poisson(expected[countries][..., years].sum(axis=(0, 2))), people[countries][:, years].sum())

    rate = flat_hazard(Observations.of(rng.exponential(1 / TRUE_RATE, 1000))).posterior
    maximum = Maximum(rate, expected[..., ALL_AHEAD].sum(axis=(0, 2)), np.ones(len(rate.rates)))
    highest = 110 + rng.exponential(1 / TRUE_RATE, people[:, ALL_AHEAD].sum()).max()
    everywhere, at = slice(None), IDL_COUNTRIES.index
    return {
        "13 countries, next 10 years": count_holds(everywhere, NEXT),
        "13 countries, next 60 years": count_holds(everywhere, ALL_AHEAD),
        "a small country, next 10 years": count_holds([at("Sweden")], NEXT),
        "a country without counts, next 10 years": count_holds([at("Spain")], NEXT),
        "the USA, next 10 years": count_holds([at("United States")], NEXT),
        "highest": bool(0.025 <= maximum.reach(np.array([highest]))[0] <= 0.975),
    }


def rate_holds(rng):
    """Deaths collected only within a window, so that late entrants are truncated."""
    room, excess = rng.uniform(0, 25, 1200), rng.exponential(1 / TRUE_RATE, 1200)
    windows = np.column_stack([0 * room, room, np.full((1200, 2), np.inf)])
    posterior = flat_hazard(Observations.of(excess, windows=windows).subset(excess < room)).posterior
    below = np.interp(TRUE_RATE, posterior.rates, np.cumsum(posterior.weights) - posterior.weights / 2)
    return bool(0.025 <= below <= 0.975)


def rising_world(rng, size, from_age, slope):
    """Records from `from_age` under a Gompertz hazard, truncated by windows, and the oldest of 75,000 later people."""

    def lives(count, rate):
        return np.log1p(slope * rng.exponential(size=count) / rate) / slope

    room, excess = rng.uniform(0, 35, size), lives(size, RISING_RATE * np.exp(slope * (from_age - 110)))
    windows = np.column_stack([0 * room, room, np.full((size, 2), np.inf)])
    fitted = rising_hazard(Observations.of(excess, windows=windows).subset(excess < room), from_age)
    maximum = Maximum(fitted.posterior, np.array([75_000.0]), np.ones(len(fitted.posterior.weights)))
    true_survival = np.exp(-RISING_RATE * np.expm1(slope * 14) / slope)
    lower, upper = maximum.chances(np.array([124.0])).interval(0.95)[:, 0]
    return {
        "the slope": abs(fitted.slope - slope) <= 1.96 * fitted.slope_error,
        "the hazard at 110": abs(np.log(fitted.rate / RISING_RATE)) <= 1.96 * fitted.std_error / fitted.rate,
        "the chance of 124": lower <= 1 - (1 - true_survival) ** 75_000 <= upper,
        "the highest age": 0.025 <= maximum.reach(110 + lives(75_000, RISING_RATE).max(keepdims=True))[0] <= 0.975,
    }


def rising_rates(truth, worlds):
    rng = np.random.default_rng(15)
    outcomes = pd.DataFrame([rising_world(rng, *RISING_WORLDS[truth]) for _ in range(worlds)])
    for what, held in outcomes.items():
        yield Rate(f"MRAD, rising hazard, 95% interval of {what}", truth, "95%", held.tolist())


def world_rates(truth, worlds):
    rng = np.random.default_rng(13)
    outcomes = pd.DataFrame([one_world(WORLDS[truth], rng) for _ in range(worlds)])
    for name, held in outcomes.items():
        what = "the highest age" if name == "highest" else f"people reaching 110: {name}"
        yield Rate(f"MRAD, 95% interval of {what}", truth, "95%", held.tolist())


def rates():
    for truth in WORLDS:
        yield from world_rates(truth, 200)
    for truth in RISING_WORLDS:
        yield from rising_rates(truth, 400)
    rng = np.random.default_rng(14)
    yield Rate(
        "MRAD, 95% interval of the hazard past 110", "Flat, truncated", "95%", [rate_holds(rng) for _ in range(400)]
    )
