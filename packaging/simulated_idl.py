"""A made-up file in the IDL's layout, for trying the analysis without the IDL."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.survival_settings import IDL_V3
from lifespanlab.engine.datasets.dates import DAYS_PER_YEAR, SUPERCENTENARIAN_AGE, age_between, day_in_year, year_of

YOUNG_RATE, OLD_RATE = 0.62, 0.733
# People reaching 105 in the year 2000; the number grows by 5% a year.
_ENTRANTS = {"BEL": 25, "CAN": 10, "DEU": 45, "ESP": 50, "FRA": 70, "JPN": 220, "UK": 70, "USA": 480}
_GROWTH = 0.05


def simulated_idl(seed: int, scale: float) -> str:
    """The hazard is constant from 105 to 110 and again beyond; only deaths in the windows of IDL v3 are kept."""
    rng, frames = np.random.default_rng(seed), []
    for country, entrants in _ENTRANTS.items():
        count = round(scale * entrants / _GROWTH * np.exp(_GROWTH * 18))
        born = np.round(day_in_year(2018 - 105) - rng.exponential(1 / _GROWTH, count) * DAYS_PER_YEAR)
        first = rng.exponential(1 / YOUNG_RATE, count)
        died = born + np.ceil(
            (105 + np.where(first < 5, first, 5 + rng.exponential(1 / OLD_RATE, count))) * DAYS_PER_YEAR
        )
        age, year = age_between(born, died), year_of(died)
        old, young = (span or (0, 0) for span in IDL_V3[country])
        start, end = np.where((age >= SUPERCENTENARIAN_AGE)[:, None], old, young).T
        kept = (year >= start) & (year <= end) & (age >= 105)
        born, died, age = born[kept], died[kept], age[kept]
        columns = {
            "IDNUMBER": [f"{country}0SIM{number}" for number in range(len(age))],
            "AGEYEARS": age.astype(int),
            "DAYSSINCEBD": np.round(age % 1 * DAYS_PER_YEAR).astype(int),
            "AGEDAYS": (died - born).astype(int),
            "SEX": np.where(rng.random(len(age)) < 0.1, "M", "F"),
            "BDATE": pd.to_datetime(born, unit="D").strftime("%d/%m/%Y"),
            "DDATE": pd.to_datetime(died, unit="D").strftime("%d/%m/%Y"),
        }
        frames.append(pd.DataFrame(columns).assign(VALIDATION="YES", NOTE="simulated"))
    return pd.concat(frames).to_csv(sep=";", index=False, lineterminator="\n")
