"""Death counts made from a known law, for the tests and the validation of the analysis `counts`."""

from dataclasses import replace

import numpy as np

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.datasets.counts import CountTable, DeathCounts
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.settings import changed

AGES = np.arange(80, 111)
YEARS = np.arange(1950, 2010)
COUNTS = ANALYSES["counts"]


def table(female, male=None, place="Utopia", measure="deaths", years=YEARS, ages=AGES):
    male = female if male is None else male
    return CountTable(place, measure, years, ages, {"female": female, "male": male, "total": female + male})


def expected(level=0.06, slope=0.12, damping=1.0, size=30_000, years=YEARS):
    """Deaths and exposures by year and age, when `size` people turn 80 every year and rates are steady in each age."""
    gompertz = np.reshape(level, (-1, 1)) * np.exp(slope * (AGES + 0.5 - 80)) * np.ones((len(years), 1))
    rates = gompertz / (1 + damping * gompertz)
    alive = size * np.exp(rates - rates.cumsum(axis=1))
    deaths = -np.diff(alive, append=0, axis=1)
    return deaths, deaths / rates


def country(place="Utopia", rng=None, years=YEARS, **law):
    """Its tables of deaths and exposures: exactly as expected, or Poisson if `rng` is given. Men are half as many."""
    deaths, exposures = expected(years=years, **law)
    drawn = [rng.poisson(deaths * share).astype(float) if rng else deaths * share for share in (1, 0.5)]
    return table(*drawn, place, years=years), table(exposures, exposures / 2, place, "exposures", years)


def overstated(counts, share=0.01, years=YEARS):
    """In these years, a share of those who die at 95 to 99 are registered ten years older."""
    by_sex = {sex: cells.copy() for sex, cells in counts.by_sex.items()}
    for cells in by_sex.values():
        moved = np.round(share * cells[:, 15:20]) * np.isin(counts.years, years)[:, None]
        cells[:, 15:20] -= moved
        cells[:, 25:30] += moved
    return replace(counts, by_sex=by_sex)


def with_highest_ages(female, male, years=YEARS):
    """One death a year for each sex, at these exact ages."""
    return table(*(1.0 * (np.minimum(ages, 110).astype(int)[:, None] == AGES) for ages in (female, male)), years=years)


def hmd_text(counts):
    title = "Deaths (1x1)" if counts.measure == "deaths" else "Exposure to risk (period 1x1)"
    lines = [f"{counts.place}, {title}     Last modified: 01-Jan-2020, MPv6", "", "Year  Age  Female  Male  Total"]
    for row, year in enumerate(counts.years):
        for column, age in enumerate(counts.ages):
            cells = (f"{each[row, column]:.2f}".replace("nan", ".") for each in counts.by_sex.values())
            lines.append(f"{year}  {age}{'+' if age == counts.ages[-1] else ''}  {'  '.join(cells)}")
    return "\n".join(lines) + "\n"


def given(*tables, **settings):
    """The arguments of a section."""
    return Inputs((DeathCounts("made up", tables),)), changed(COUNTS.settings(), settings)


def run(*tables, **settings):
    *_, result = COUNTS.stages(*given(*tables, **settings))
    return result
