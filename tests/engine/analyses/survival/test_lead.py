"""The lead, the subject and the methods: they must name the selection, and follow the data."""

import re

import made_up_lives as lives
import numpy as np
import pytest
from scipy import stats

from lifespanlab.engine.analyses.common.places import place_named, place_of_file
from lifespanlab.engine.analyses.survival.definition import SURVIVAL
from lifespanlab.engine.workspace.workspace import Workspace
from plain_words import MOST_WORDS_IN_A_LEAD, NOT_IN_A_LEAD, faults
from support import SHARED, analyse, csv_text, needs_shared, source

PEOPLE = lives.population(np.random.default_rng(3), 1500)


def summary(file, with_verdict=False, **settings):
    workspace = Workspace().with_sources([file]).with_settings("survival", settings)
    part = SURVIVAL.summary_among(workspace.inputs("survival"), workspace.settings("survival"), with_verdict)
    assert len(part.lead.split()) <= MOST_WORDS_IN_A_LEAD
    assert not any(re.search(pattern, part.lead) for pattern in NOT_IN_A_LEAD.values())
    return part


def drawn_from(law, count):
    return source(csv_text("age", 110 + law.ppf((np.arange(count) + 0.5) / count)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("law", "count", "words"),
    [
        (stats.genpareto(-0.3, scale=2), 5500, "put that limit at about 116.6"),
        (stats.gompertz(2, scale=4), 3000, "still rises, by about 28% a year"),
        (stats.gompertz(0.5, scale=0.8), 3000, "still rises, by about 250% a year"),
        (stats.expon(scale=1.4), 1000, "shows no clear rise: about 49% survive each year"),
        (stats.genpareto(0.2), 800, "falls with age"),
        (stats.genpareto(-0.3, scale=2), 60, "may still rise with age, but the evidence is weak"),
        (stats.genpareto(0.09), 800, "may fall with age, but the evidence is weak"),
        (stats.expon(scale=1.4), 25, "too few to tell"),
        (stats.beta(1, 0.5, scale=4), 200, "could not be fitted"),
    ],
)
def test_the_lead_says_what_the_data_say(law, count, words):
    lead = summary(drawn_from(law, count), with_verdict=True).lead
    assert f"{count:,} people past 110," in lead and words in lead
    assert ("neither show a limit" in lead) == ("still rise" in words or "no clear rise" in words)


def test_no_limit_is_claimed_or_denied_before_it_is_tested():
    assert summary(drawn_from(stats.genpareto(-0.3, scale=2), 5500)).lead.endswith("is being tested.")


def test_the_selection_is_named_everywhere():
    file = lives.file_of(lives.dying_in(PEOPLE, 1970, 1990).assign(country="ITA"))
    part = summary(file, sex="female", born_from=1870, born_to=1875, where="home=farm", windows="ITA 1970-1990")
    count = f"{part.named['n'].estimate:.0f}"
    assert f"{count} selected Italian women past 110 born in 1870–1875," in part.lead
    assert re.fullmatch(
        rf"{count} Italian women past 110 born in 1870–1875 who died in \S+ \(home=farm\)", part.subject
    )
    methods = " ".join(part.methods)
    assert f"{count} Italian women" in methods and "home=farm" in methods and "left and right truncation" in methods
    assert "untruncated" not in methods and "censored" not in methods and "@idl" not in methods


def test_the_methods_tell_of_this_sampling_alone():
    followed = lives.followed_until(PEOPLE, "1988-06-30")
    part = summary(lives.file_of(followed), level=0.9)
    methods = " ".join(part.methods)
    assert f"({followed['died'].isna().sum()}) were right-censored" in methods and "The 90% confidence" in methods
    assert "taken as untruncated" in methods and "who died" not in part.subject
    oldest = summary(lives.file_of(lives.oldest(PEOPLE, 60, "sex")))
    assert "each group entered at the lowest age" in " ".join(oldest.methods) and "past 110 " not in oldest.lead


@pytest.mark.slow
@pytest.mark.parametrize(
    ("countries", "in_lead", "in_subject"),
    [
        (["FRA", "JPN"], "French and Japanese people past 110", "French and Japanese people"),
        (["FRA", "JPN", "XX"], "past 110 in 3 countries", "in 3 countries"),
        (["Peru"], "past 110 in Peru", "in Peru"),
        (["XX"], "people past 110 who", "in “XX”"),
        (["FRA", ""], "1,500 people past 110 who", "1,500 people past 110 who"),
    ],
)
def test_countries_are_named_only_as_far_as_they_are_known(countries, in_lead, in_subject):
    part = summary(lives.file_of(PEOPLE.assign(country=np.resize(countries, len(PEOPLE)))))
    assert in_lead in part.lead and in_subject in part.subject


def test_a_file_names_a_country_only_by_spelling_out_one():
    assert place_of_file("french_with_bounds.csv") == place_of_file("France 2020.xlsx") == place_named("FRA")
    for name in ("can_use.csv", "non-french.csv", "french_and_dutch.csv", "african_american.csv", "input.csv"):
        assert place_of_file(name) is None


def test_a_rise_that_covariates_explain_is_warned_of():
    rng = np.random.default_rng(1)
    frail = np.arange(3000) % 2 == 0
    # Each group's hazard rises, but their mixture's falls.
    ages = 110 + stats.gompertz(np.where(frail, 20, 3), scale=10).rvs(random_state=rng)
    file = source(csv_text("age,ward", ages, np.where(frail, "a", "b")))
    workspace = Workspace().with_sources([file]).with_settings("survival", {"covariates": "ward"})
    hazard = SURVIVAL.sections[0].part(workspace.inputs("survival"), workspace.settings("survival"))
    assert "falls" in summary(file).lead and "finds a rise, unlike" in hazard.warnings[0]


@pytest.mark.slow
def test_nothing_is_owed_to_a_newcomer_with_the_bundled_sample_or_with_long_names():
    assert faults(analyse("survival", bootstrap=20, from_age=112, covariates="sex,cohort")) == []
    homes = PEOPLE["home"].map(
        lambda home: f"Lived for most of their life in or near a {home} in the north of the land"
    )
    result = analyse("survival", lives.file_of(PEOPLE.assign(home=homes)), group_by="home", covariates="home")
    names = result.figures["rates_by_column"].categories
    assert faults(result) == [] and len(set(names)) == 3 and max(map(len, names)) <= 32


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "settings", "whom"),
    [
        ("publishers/french.rda", {"sex": "female", "threshold": 105}, "8,973 French women past 105 who died in 1978"),
        ("publishers/japanese.rda", {"sex": "male", "threshold": 105}, "Japanese men past 105 born in 18"),
        ("data/idl/idl_complete.csv", {}, "1,119 people past 110 in 13 countries who died in 1968–2017"),
    ],
)
def test_real_records_are_named(name, settings, whom):
    result = analyse("survival", source((SHARED / name).read_bytes(), name), bootstrap=0, **settings)
    assert whom in result.lead and whom in result.summary.methods[0] and faults(result) == []
    assert all(whom in figure.subject for figure in result.figures.values())


def test_a_difference_between_groups_is_doubted_only_if_the_hazard_rises():
    (groups,) = (each for each in SURVIVAL.sections if each.title == "Groups")
    shares = (np.arange(1000) + 0.5) / 1000
    for law, doubted in (stats.gompertz(2, scale=4), True), (stats.expon(scale=1.4), False):
        ages = 110 + np.append(law.ppf(shares), 0.8 * law.ppf(shares))
        workspace = Workspace().with_sources([source(csv_text("age,sex", ages, np.repeat(["F", "M"], 1000)))])
        part = groups.part(workspace.inputs("survival"), workspace.settings("survival"))
        assert "a difference by sex" in part.findings[0] and bool(part.warnings) == doubted
