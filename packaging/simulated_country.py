"""Made-up deaths and exposures, for trying Death counts without a file.

Everyone's age is right and every death is counted. The death rate follows Kannisto's law,
m(x) = a exp(b (x - 80)) / (1 + a exp(b (x - 80))), whose level a falls from year to year.
"""

import numpy as np
import pandas as pd

from lifespanlab.engine.datasets.counts import SIMULATED_COUNTRY

SEED = 1
YEARS = np.arange(1960, 2020)
FIRST_AGE, OPEN_AGE, LAST_AGE = 60, 110, 125
# The level a in 1960, its yearly fall, and the slope b.
LAWS = {"female": (0.095, 0.013, 0.125), "male": (0.125, 0.010, 0.112)}
# People of each sex who reach the first age in 1960, and the yearly growth of their number.
ENTRANTS, GROWTH = 110_000, 0.006
# The simulation starts so much earlier that the oldest people of the first year have lived through it.
RUN_IN = LAST_AGE - FIRST_AGE


def death_rates(sex: str, year: int, ages: np.ndarray) -> np.ndarray:
    level, fall, slope = LAWS[sex]
    odds = level * np.exp(slope * (ages - 80) - fall * max(year - YEARS[0], 0))
    return odds / (1 + odds)


def simulated_country(seed: int = SEED) -> str:
    """As CSV. Everyone has their birthday on 1 January, so a year of age is lived within one calendar year."""
    rng, ages, frames = np.random.default_rng(seed), np.arange(FIRST_AGE, LAST_AGE), []
    group = np.minimum(ages, OPEN_AGE) - FIRST_AGE
    labels = [*map(str, range(FIRST_AGE, OPEN_AGE)), f"{OPEN_AGE}+"]
    for sex in LAWS:
        alive = np.zeros(len(ages), dtype=int)
        for year in range(YEARS[0] - RUN_IN, YEARS[-1] + 1):
            alive[0] = rng.poisson(ENTRANTS * np.exp(GROWTH * (year - YEARS[0])))
            rates = death_rates(sex, year, ages + 0.5)
            deaths = rng.binomial(alive, -np.expm1(-rates))
            # Under a constant rate, those who die have lived this part of the year on average.
            lived = 1 / rates - 1 / np.expm1(rates)
            exposure = alive - deaths * (1 - lived)
            if year >= YEARS[0]:
                counts = {"deaths": np.bincount(group, deaths).astype(int), "exposure": np.bincount(group, exposure)}
                keys = {"country": SIMULATED_COUNTRY, "year": year, "age": labels, "sex": sex}
                frames.append(pd.DataFrame(keys | counts))
            alive = np.append(0, (alive - deaths)[:-1])
    return pd.concat(frames).to_csv(index=False, float_format="%.2f", lineterminator="\n")
