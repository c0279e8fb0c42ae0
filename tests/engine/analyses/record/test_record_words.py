import numpy as np
import pytest

from lifespanlab.engine.analyses.record.definition import RECORD
from lifespanlab.engine.framework.references import KEY, cited
from lifespanlab.engine.models.record_process.process import Process
from lifespanlab.engine.models.record_process.simulation import simulate
from lifespanlab.engine.workspace.workspace import Workspace
from plain_words import faults
from support import TITLEHOLDERS, analyse, source
from validation import record as validation


def summary(*sources, **settings):
    workspace = Workspace().with_sources(list(sources)).with_settings("record", settings)
    return RECORD.summary.part(workspace.inputs("record"), workspace.settings("record"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [{}, {"include_calment": False, "record_age": 150, "level": 0.5}, {"through": "1983-01-01", "record_age": 110}],
)
def test_the_result_can_be_read_cold(settings):
    assert not faults(analyse("record", **settings))


def test_the_lead_has_the_numbers_of_the_cards():
    part = summary()
    year, rise = part.named["record_year"], part.named["mean_age_per_decade"]
    assert f"has risen {rise.estimate:.1f} years a decade since 1955" in part.lead
    assert f"record age of 122.45 around {year.text} (95% interval {year.span})" in part.lead


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"record_age": 125}, "someone reaches the age of 125 around"),
        ({"record_age": 112}, "already past 112."),
        ({"include_calment": False}, "Without Calment, "),
        ({"level": 0.8}, "(80% interval"),
    ],
)
def test_the_lead_follows_the_settings(settings, words):
    assert words in summary(**settings).lead and words not in summary().lead


def test_where_the_oldest_grow_younger_the_lead_says_so():
    worsening = Process.of(validation.BIRTHS, np.array([-0.012, np.log(8e-4), 0.087, 0.09, 0.0]))
    _, history, _ = next(validation.lists(1, 1, lambda rng: simulate(worsening, 1955, 2025, rng)))
    lead = summary(source(validation.list_text(history))).lead
    assert "has fallen" in lead and "the odds are against anyone reaching the record age" in lead


def test_the_subject_and_the_methods_are_those_of_this_run():
    usual, other = summary(), summary(through="2010-06-01", include_calment=False, ageing_rate=0.11, entry_age=60)
    assert usual.subject.endswith("1955-2026") and other.subject.endswith("1955-2010, without Calment")
    text = " ".join(other.methods)
    for words in (f"{other.named['n'].text} changes of title", "to 1 June 2010", "Calment", "at 0.11", "at age 60"):
        assert words in text and words not in " ".join(usual.methods)
    assert len(cited(text)) == len(set(KEY.findall(text))) == 2
    ended = summary(source(TITLEHOLDERS.rstrip().rpartition("\n")[0]))
    assert "censored" in text and "censored" not in " ".join(ended.methods)


@pytest.mark.slow
def test_the_card_of_the_future_age_has_the_forecasts_outer_band():
    result = analyse("record", to_year=2060)
    card, row = result.summary.headlines[2][1], result.tables["age_by_year"].iloc[-1]
    own = row[["Median", "Lower, uncertain parameters", "Upper, uncertain parameters"]]
    assert [card.estimate, card.lower, card.upper] == pytest.approx(own.tolist())
