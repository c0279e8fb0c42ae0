"""The lead, the subject and the methods: they must name the tables, and follow the data."""

from dataclasses import replace

import pytest

from lifespanlab.engine.analyses.weon.answer import tables_named
from lifespanlab.engine.analyses.weon.definition import WEON
from lifespanlab.engine.analyses.weon.settings import WeonSettings
from plain_words import faults
from support import analyse
from validation._mortality import LIMITED, LIMITLESS, as_inputs, simulated_table

TABLE = replace(simulated_table(LIMITLESS["Kannisto"], 1), place="Sweden", sex="Females")


def cut(table, years=slice(None), ages=slice(None)):
    return replace(table, years=table.years[years], ages=table.ages[ages], survivors=table.survivors[years, ages])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (TABLE, "Tables built with no limit give"),
        (cut(TABLE, years=slice(-1, None)), "A curve fitted to the life table of Swedish women for"),
        (cut(TABLE, years=slice(-1, None), ages=slice(91)), "Too few old ages"),
        (simulated_table(LIMITED["Pareto from 90, limit 115"], 1), "behave as before a real limit"),
        (
            replace(simulated_table(LIMITED["all die at 105"], 1), place="EAW", sex="Males", cohort=True),
            "of English and Welsh men born in",
        ),
    ],
)
def test_the_lead_says_what_the_tables_say(table, words):
    *_, result = WEON.stages(as_inputs(table), WeonSettings(bootstrap=50))
    assert words in result.lead and faults(result) == []
    methods = " ".join(result.summary.methods)
    assert ("50 samples" in methods) == bool(result["ultimate_limit"].span)
    assert ("A limit was tested" in methods) != ("Too few" in result.lead)


def test_a_place_is_named_in_the_lead_only_if_it_reads_as_one():
    hmd, file = (replace(TABLE, place=place) for place in ("France, Total Population", "t17_final"))
    assert "of French women for" in tables_named([hmd], codes=False)
    assert "of women for" in tables_named([file], codes=False) and "women in “t17_final” for" in tables_named([file])


@pytest.mark.slow
def test_each_figure_names_the_tables_that_it_draws():
    result = analyse("weon", year=1950, population="United States Males", from_year=1940, bootstrap=50)
    subjects = [result.figures[name].subject for name in ("hazard", "shape_family", "omega_against_beta2")]
    assert faults(result) == [] and subjects == [
        "The life table of American men for 1950",
        "83 life tables of American men for 1940–2022",
        "166 life tables of American women and men for 1940–2022",
    ]
