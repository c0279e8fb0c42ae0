"""Closing every year of a country, for women and men and by every law but Weon's, against a loop over SciPy."""

import statistics
import time
import timeit

import numpy as np
from measuring import counts_files, print_row, seconds
from scipy import optimize, special

from lifespanlab.engine.models.closure.laws import LAWS, RATE_AT_110, fit_law
from lifespanlab.engine.models.closure.life_table import close
from lifespanlab.engine.models.closure.schedules import from_counts

FIRST, LAST, TOP = 80, 99, 130
FITTED, CLOSED = np.arange(FIRST, LAST + 1), np.arange(LAST + 1, TOP + 1)


def formula(law, sex):
    """The rate as a function of the parameters and the decades past 80, and where a search starts."""

    def logistic(level, slope, damping, t):
        return np.exp(level + slope * t) / (1 + damping * np.exp(level + slope * t))

    return {
        "gompertz": (lambda p, t: logistic(*p, 0, t), [-2.5, 1]),
        "kannisto": (lambda p, t: logistic(*p, 1, t), [-2.5, 1]),
        "beard": (lambda p, t: logistic(*p, t), [-2.5, 1, 0.5]),
        "log_quadratic": (lambda p, t: np.exp(p[0] + p[1] * t + p[2] * t**2), [-2.5, 1, 0]),
        "coale_kisker": (lambda p, t: RATE_AT_110[sex] * np.exp(p[0] * (t - 3.05) + p[1] * (t - 3.05) ** 2), [0.5, 0]),
    }[law]


def plain_rates(law, sex, deaths, exposures):
    ages = np.arange(FIRST, TOP + 1)
    if law == "denuit_goderniaux":
        seen = (deaths > 0) & (exposures > 0)
        logs = np.log(1 - np.exp(-deaths[seen] / exposures[seen]))
        (c,), _ = optimize.curve_fit(lambda x, c: c * (130 - x) ** 2, FITTED[seen], logs, [-0.001])
        return -np.log(1 - np.exp(c * np.maximum(130 - ages, 1) ** 2))
    (rate, start), decades = formula(law, sex), (ages + 0.5 - 80) / 10

    def cost(p):
        """Half the deviance, which is small enough for SciPy's differences to be accurate."""
        return np.sum(special.kl_div(deaths, exposures * rate(p, decades[: len(FITTED)]))[exposures > 0])

    bounds = [(None, None), (None, None), (0, None)] if law == "beard" else None
    best = optimize.minimize(cost, start, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-11})
    return np.maximum.accumulate(rate(best.x, decades))


def plain_expectancy(rates):
    """At the first closed age."""
    rates = rates[-len(CLOSED) :]
    alive = np.exp(rates - np.cumsum(rates))
    return np.sum(-np.diff(alive, append=0) / rates)


def main():
    deaths, exposures = (each.dataset.tables[0] for each in counts_files())
    sexes = [from_counts(deaths, exposures, sex) for sex in ("female", "male")]
    cases = [(law, tables) for law in LAWS if law != "weon" for tables in sexes]

    def batch():
        closed = (close(tables, fit_law(law, tables, FIRST, LAST).rates, FIRST, LAST + 1, TOP) for law, tables in cases)
        return np.array([each.ex[:, LAST + 1] for each in closed])

    def loop():
        return [
            [
                plain_expectancy(plain_rates(law, tables.sex, died[ages], lived[ages]))
                for died, lived in zip(tables.deaths, tables.exposures, strict=True)
            ]
            for law, tables in cases
            for ages in [tables.between(FIRST, LAST)]
        ]

    ours, took = batch(), statistics.median(timeit.repeat(batch, timer=time.process_time, number=1, repeat=5))
    start = time.process_time()
    with np.errstate(all="ignore"):
        expected = loop()
    plain_took = time.process_time() - start
    np.testing.assert_allclose(ours, expected, atol=0.002, equal_nan=False)
    print_row("Work", "Processor time", "Baseline", "Its time", "Ratio", header=True)
    title = f"Close {ours.size:,} tables: every year, two sexes, six laws"
    print_row(title, seconds(took), "A loop over SciPy", seconds(plain_took), f"{plain_took / took:.0f}x")


if __name__ == "__main__":
    main()
