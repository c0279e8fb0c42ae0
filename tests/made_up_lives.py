"""Whole populations of supercentenarians, from which a test collects records as a publisher would."""

import numpy as np
import pandas as pd

from support import source

RATE = 0.7


def population(rng, count=6000, rate=RATE):
    """Everyone born from 1850 to 1890 who reached 110, more of them each year, with a flat hazard from then on."""
    born = pd.Timestamp("1890-12-31") - pd.to_timedelta((rng.exponential(20, count) % 41 * 365.25).round(), "D")
    days = np.ceil((110 + rng.exponential(1 / rate, count)) * 365.25)
    sex, home = np.where(rng.random(count) < 0.1, "M", "F"), rng.choice(["farm", "town", "city"], count)
    return pd.DataFrame({"born": born, "died": born + pd.to_timedelta(days, "D"), "sex": sex, "home": home})


def dying_in(people, first, last):
    return people[people["died"].dt.year.between(first, last)]


def oldest(people, count, by):
    order = (people["born"] - people["died"]).sort_values().index
    return people.loc[order].groupby(by).head(count)


def followed_until(people, day):
    """Whoever outlives that day is living, and was last seen on it."""
    people = people[people["born"] < pd.Timestamp(day) - pd.DateOffset(years=110)]
    living = people["died"] > day
    return people.assign(died=people["died"].mask(living), last_known_alive=np.where(living, day, ""))


def file_of(people):
    return source(people.to_csv(index=False))
