"""The lead, the subject and the methods: they must name the sample, and follow the data."""

import numpy as np
import pytest
from scipy import stats

from lifespanlab.engine.analyses.evt.answer import on_a_limit
from lifespanlab.engine.analyses.evt.definition import EVT
from lifespanlab.engine.analyses.evt.settings import EvtSettings
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.models.limit_test import LimitTest, PowerCurve
from plain_words import faults
from support import analyse, csv_text, simulated_idl, source
from validation.evt import chosen_by_date


def summary(text, **settings):
    return EVT.summary_among(Inputs((source(text).dataset,)), EvtSettings(**settings))


@pytest.mark.parametrize(
    ("trend", "words"), [(0.1, "ages rose by about 1"), (-0.1, "ages fell by about 1"), (0, "showed no clear trend")]
)
def test_the_lead_follows_the_trend(trend, words):
    part = summary(chosen_by_date("died", 30, trend, np.random.default_rng(1), count=1000), threshold=105)
    assert words in part.lead and "cannot be tested for a limit" in part.lead and "who died in 1980–2009" in part.lead


def test_the_methods_name_the_date_in_which_the_trend_was_tested():
    for event, year in ("died", "death"), ("born", "birth"):
        methods = summary(chosen_by_date(event, 5, 0, np.random.default_rng(1))).methods
        assert f"in the year of {year}, by which the sample had been chosen" in " ".join(methods)


@pytest.mark.parametrize(
    ("shape", "words"), [(-0.15, "still rises past 110"), (0, "shows no clear rise"), (0.15, "falls with age")]
)
def test_the_lead_of_counted_deaths_follows_their_hazard(shape, words):
    counts = np.round(-5000 * np.diff(stats.genpareto(shape, scale=1.5).sf(np.arange(25)))).astype(int)
    part = summary(csv_text("age,count", 110 + np.flatnonzero(counts), counts[counts > 0]))
    assert words in part.lead and f"{counts.sum():,} people aged 110–" in part.lead
    assert "interval-censored" in " ".join(part.methods)


@pytest.mark.parametrize(
    ("p", "power", "words"),
    [(0.01, 0.5, "evidence for a"), (0.5, 0.05, "rarely"), (0.5, 0.5, "could be missed"), (0.5, 0.9, "usually")],
)
def test_the_lead_says_how_much_finding_no_limit_is_worth(p, power, words):
    assert words in on_a_limit(LimitTest(0, p, p, PowerCurve((125,), (power,), 299)))


def test_yearly_maxima_are_named_after_everyone_who_could_have_been_the_oldest():
    years = np.repeat(np.arange(1980, 2000), 6)
    ages = 110 + np.sort(np.random.default_rng(2).exponential(1.4, (20, 6))).ravel()
    text = csv_text("age,year,sex,country", ages, years, list("MFFFFF") * 20, ["SWE"] * 120)
    part = summary(text, maxima="yearly")
    assert part.subject == "The highest age at death in each of 20 years, 1980–1999, among Swedish people"
    assert part.lead.startswith("For Swedish people,") and part.lead.endswith("is being tested.")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("files", "settings", "whom"),
    [
        ((), {}, "people who were the oldest alive in 1955–"),
        ((), {"exclude": "Calment", "model": "trend_scale", "covariate": "death_year"}, "(without Jeanne Calment)"),
        ((), {"through": "1965-01-01", "model": "gp"}, "oldest alive in 1955–1965"),
        ((simulated_idl(1, 0.3),), {}, "among simulated people in"),
        ((simulated_idl(1, 0.1),), {"maxima": "all", "threshold": 125}, "simulated people aged 105–"),
    ],
)
def test_nothing_is_owed_to_a_newcomer(files, settings, whom):
    result = analyse("evt", *files, **settings)
    assert faults(result) == [] and whom in result.summary.subject and whom in result.summary.methods[0]
    biased = any("biases the trend" in text for text in result.warnings)
    assert all(("biased" in text) == biased for text, each in result.summary.headlines if each.name == "trend.slope")
