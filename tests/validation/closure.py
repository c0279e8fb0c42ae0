"""Coverage of the closed table's intervals, and the laws' record across countries."""

import runpy

import numpy as np
import pandas as pd

from checking import Rate
from lifespanlab.engine.analyses.closure.settings import ClosureSettings
from lifespanlab.engine.analyses.closure.study import resampled, spread, study_of
from lifespanlab.engine.datasets.counts import DeathCounts
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.models.closure.track_record import FILE, best_on_record
from made_up_counts import YEARS, expected, table
from support import ROOT, SHARED

LEVEL, SLOPE = 0.06, 0.12
BUILD = runpy.run_path(str(ROOT / "packaging" / "build_closures.py"))
EXTRACT = SHARED / "extracts" / "deaths_80_and_over.csv.gz"
YOUNGER_AGES = [
    ("SWE", SHARED / "data/hmd/SWE.fltper_1x1.txt"),
    ("SWE", SHARED / "data/hmd/SWE.mltper_1x1.txt"),
    ("JPN", SHARED / "data/hmd/JPN.bltper_1x1.txt"),
    ("FRATNP", SHARED / "publishers/FRATNP.fltcoh_1x1.txt.gz"),
    ("NOR", SHARED / "publishers/norway_mortality.rda"),
]


def true_rates(damping=1):
    gompertz = LEVEL * np.exp(SLOPE * (np.arange(131) + 0.5 - 80))
    return gompertz / (1 + damping * gompertz)


def true_expectancy(rates, age):
    alive = np.exp(rates[age:] - np.cumsum(rates[age:]))
    return np.sum(-np.diff(alive, append=0) / rates[age:])


def covered(rng, size, roughness=0.0, damping=1, **settings):
    """Whether the intervals of the rate at 105 and of life expectancy at 90 hold the truth."""
    deaths, exposures = expected(LEVEL, SLOPE, damping, size, YEARS[:1])
    drawn = rng.poisson(deaths * rng.normal(1, roughness, deaths.shape)).astype(float)
    tables = table(drawn, years=YEARS[:1]), table(exposures, measure="exposures", years=YEARS[:1])
    samples = resampled(study_of(Inputs((DeathCounts("made up", tables),)), ClosureSettings(**settings)), 1)
    rates = true_rates(damping)
    pairs = (samples.rates[:, 105], rates[105]), (samples.closed.ex[:, 90], true_expectancy(rates, 90))
    return [bool(lower <= truth <= upper) for values, truth in pairs for _, lower, upper in [spread(values, 0.95)]]


def band_rates(rng, count):
    for truth, target, case in (
        ("Kannisto, 2,000 deaths past 80", "95%", {"size": 2_000}),
        ("Kannisto, 300,000 deaths", "95%", {"size": 300_000}),
        ("the same with 3% noise by age", "95%", {"size": 300_000, "roughness": 0.03}),
        (
            "Beard, fitted from 80, 300,000 deaths, 3% noise",
            "95%",
            {"size": 300_000, "roughness": 0.03, "damping": 1.3, "law": "beard", "fit_from": 80},
        ),
        ("Gompertz, closed by Kannisto, 300,000 deaths", "low: the law is wrong", {"size": 300_000, "damping": 0}),
    ):
        bands, expectancies = zip(*(covered(rng, **case) for _ in range(count)), strict=True)
        yield Rate("Closure: band at 105 covers", truth, target, list(bands))
        if target == "95%":
            yield Rate("Closure: life expectancy at 90 covers", truth, target, list(expectancies))


def record_rates():
    """The record is computed again, and must be the bundled one."""
    scores = BUILD["every_score"](EXTRACT, YOUNGER_AGES)
    pd.testing.assert_frame_equal(BUILD["summarised"](scores), pd.read_csv(ROOT / "data" / FILE), rtol=2e-3)
    for kind, own in scores.query("law != 'weon' and sex != 'total'").groupby("kind"):
        default = best_on_record(kind == "cohort")
        deviances = own.pivot(index=["place", "sex", "first"], columns=["law", "fit_from"], values="deviance").dropna()
        truth = f"real {kind} tables, ages 100-109"
        wins = deviances[default] < deviances[BUILD["USUAL"]]
        yield Rate("Closure: the default beats Kannisto from 80", truth, "over 50%", wins.tolist())
        stays = [deviances.drop(place).sum().idxmin() == default for place in deviances.index.unique("place")]
        yield Rate("Closure: the default stays best with one population left out", truth, "high", stays)


def rates(count=300):
    yield from band_rates(np.random.default_rng(0), count)
    if EXTRACT.exists():
        yield from record_rates()
