import re

import numpy as np
import pytest

from lifespanlab.engine.analyses.compare.definition import COMPARE
from lifespanlab.engine.framework.references import KEY, cited
from lifespanlab.engine.workspace.workspace import Workspace
from plain_words import BADLY_PRINTED, faults
from support import TITLEHOLDERS, analyse, csv_text, source
from validation import compare as validation

METHODS = ("record", "gev", "mrad", "mrad_rising")
pytestmark = pytest.mark.slow


def opening(*sources, **settings):
    """The summary with its verdict, and the first section."""
    workspace = Workspace().with_sources(list(sources)).with_settings("compare", settings)
    result = next(each for each in workspace.stages("compare") if not each.summary.pending)
    return result.summary, result.sections["Questions"]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"record_age": 140, "level": 0.5, "mrad.countries": "USA,Japan", "mrad.trajectories": 50},
        {"record.through": "1999-01-01", "record_age": 112},
    ],
)
def test_the_result_can_be_read_cold(settings):
    result = analyse("compare", **settings)
    assert not faults(result)
    told = " ".join(" ".join(vars(answer).values()) for answer in result.sections["Questions"].answers)
    assert not re.search(BADLY_PRINTED, told)


def test_it_opens_on_five_answers_with_their_intervals_dates_and_sources():
    summary, part = opening(year=2040, from_age=112, to_age=115)
    assert COMPARE.sections[0].title == "Questions"
    when, oldest, holder, survival, limit = part.answers
    assert when.value == summary.named["pooled.record_year"].text and "2032 to after 2100" in when.sentence
    for answer, name in ((oldest, "oldest_age@2040"), (holder, "p_holder_reaches"), (survival, "p_survive")):
        pooled = part.named[f"pooled.{name}"]
        assert answer.value.startswith(pooled.text) and f"95% interval {pooled.span}" == answer.interval
        assert answer.interval in answer.sentence and pooled.lower < pooled.estimate < pooled.upper
    assert "2040" in oldest.question and "Ethel Caterham" in holder.question and "112 to 115" in survival.question
    assert limit.value == "None shown" and summary.lead.endswith(limit.sentence)
    for answer in (when, oldest, holder, limit):
        assert "16 August 2026" in answer.source and "Gerontology Research Group" in answer.source
        assert "user" not in answer.source and "Simulated by" not in answer.source
    by_method = part.tables[0].frame.set_index("Method")
    assert len(by_method) == 5 and by_method.loc["Flat MRAD"].iloc[1] == part.named["mrad.oldest_age@2040"].phrase
    assert "International Database on Longevity version 3, to 31 December 2017" in survival.source


def test_the_answers_agree_with_the_other_tabs_and_with_the_formulas():
    found, record = opening(from_age=112, to_age=115)[1].named, analyse("record")
    by_year = record.tables["age_by_year"].set_index("Year")
    assert found["record.oldest_age@2050"].estimate == pytest.approx(by_year.loc[2050, "Median"], abs=0.03)
    assert found["record.p_holder_reaches"].estimate == pytest.approx(record["p_holder_reaches"].estimate)
    own = [found[f"{method}.p_holder_reaches"].estimate for method in METHODS]
    assert found["pooled.p_holder_reaches"].estimate == pytest.approx(np.mean(own))
    ages = [found[f"{method}.oldest_age@2050"].estimate for method in METHODS]
    assert min(ages) < found["pooled.oldest_age@2050"].estimate < max(ages)
    flat, rising = np.exp(-3 * 0.733), np.exp(-0.7175 * (np.exp(5 * 0.0349) - np.exp(2 * 0.0349)) / 0.0349)
    assert found["pooled.p_survive"].estimate == pytest.approx((flat + rising) / 2, rel=2e-3)


def test_next_new_year_the_holder_is_probably_still_the_oldest():
    age = opening(year=2027)[1].named["pooled.oldest_age@2027"]
    assert age.lower < age.estimate == age.upper == pytest.approx(117 + 133 / 365, abs=0.01)


def test_a_question_that_has_no_answer_says_why_and_leaves_the_others():
    when, oldest, _, survival, _ = opening(year=2000, from_age=115, to_age=112)[1].answers
    assert "run from 2027 to 2100" in oldest.sentence and "must be above the first" in survival.sentence
    assert not (oldest.source or survival.source) and when.source
    file = source(csv_text("year,trajectory,indicator", range(2025, 2081, 5), [1] * 12, [0.4] * 12))
    assert "run from 2027 to 2080" in opening(file, year=2090)[1].answers[1].sentence
    ended = source(TITLEHOLDERS.rstrip().rpartition("\n")[0])
    assert "ends with the death of Inah Canabarro Lucas" in opening(ended)[1].answers[2].sentence


def test_the_answers_change_with_the_age_to_beat():
    far, past = (opening(record_age=age)[1].answers for age in (135, 112))
    assert (far[0].question, far[0].value) == ("When will someone reach 135?", "After 2100")
    assert "extrapolation" in opening(to_age=125)[1].answers[3].sentence and "extrapolation" not in far[3].sentence
    assert past[0].value == past[2].value == "Already"


def test_a_quotation_owns_up_to_an_edited_list_and_to_changed_settings():
    edited = source(TITLEHOLDERS, **{"cell.71.last_known_alive": "2026-10-01"})
    quoted = opening(edited, **{"record.include_calment": False})[1].answers[0].source
    assert "1 October 2026" in quoted and "as edited by the user" in quoted and "user's own settings" in quoted


def test_in_a_world_with_a_limit_the_lead_and_the_answer_say_so():
    summary, part = opening(*validation.world(validation.ending_at(116), np.random.default_rng(1)))
    assert summary.lead.endswith("The data point to a limit to human life.")
    assert part.answers[4].value == "Probably"
    assert "records.csv" in part.answers[4].source and "records.csv" in part.answers[3].source


def test_records_that_show_a_limit_also_place_it():
    ages = 110 + 8 * (1 - np.random.default_rng(1).random(1500) ** 0.5)
    limit = opening(source(csv_text("age", ages.round(4))))[1].answers[4]
    assert limit.value == "Probably" and float(re.search(r"near (\S+)", limit.sentence)[1]) == pytest.approx(
        118, abs=0.3
    )


def test_the_methods_name_only_what_was_pooled():
    usual = " ".join(opening()[0].methods)
    assert len(cited(usual)) == len(KEY.findall(usual)) > 0
    other = " ".join(opening(**{"mrad.countries": "Sweden", "evt.exclude": "Calment"})[0].methods)
    assert "four methods" in usual and "@pearce2021" in usual and "Calment" not in usual
    assert "two methods" in other and "@pearce2021" not in other and "out of the fit of the GEV with trend" in other
