"""Verdicts on samples whose selection imitates a trend or a limit."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from lifespanlab.engine.analyses.evt import trend
from lifespanlab.engine.analyses.evt.definition import EVT
from lifespanlab.engine.analyses.evt.models import fit_tail
from lifespanlab.engine.analyses.evt.sample import sample_of
from lifespanlab.engine.analyses.evt.settings import EvtSettings
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.models.extremes.selection import some_start_higher
from support import SHARED, TITLEHOLDERS, csv_text, needs_shared, numerical_gradient, simulated_idl, source
from validation.evt import (
    LIMITLESS,
    YEARS,
    chosen_by_date,
    finds_limit,
    finds_trend,
    hazard_is_not_flat,
    hundred_oldest,
    lifespans,
    limited,
    mixed_floors,
    sample_from,
)

FAVOURED = "which the data favour"


def inputs(text):
    return Inputs((source(text).dataset,))


def summary(text, **settings):
    return EVT.summary_among(inputs(text), EvtSettings(**settings), with_verdict=True)


@pytest.mark.parametrize(("event", "covariate", "sign"), [("died", "birth_year", -1), ("born", "death_year", 1)])
def test_the_date_of_choosing_does_not_make_a_trend(event, covariate, sign):
    text = chosen_by_date(event, 5, 0, np.random.default_rng(1))
    found = summary(text, covariate=covariate)
    slope = found.named["trend.slope"]
    assert min(sign * slope.lower, sign * slope.upper) > 0 and found.named["p_value.trend"].estimate > 0.05
    assert "the ages show no trend" in found.findings[-1] and FAVOURED not in found.findings[-1]
    assert not any(quantity.name.startswith("trend") for _, quantity in found.headlines)
    assert any(caution.about == "trend.slope" and "biases" in caution.text for caution in found.cautions)
    assert trend.cohorts(inputs(text), EvtSettings(covariate=covariate)).findings[0].startswith("Do not rely")


def test_a_true_trend_is_found_even_where_the_slope_in_year_of_birth_hides_it():
    text = chosen_by_date("died", 5, 0.2, np.random.default_rng(2))
    found = summary(text)
    assert found.named["trend.slope"].upper < 0.2 and "By year of death, the ages rise at the 5%" in found.findings[-1]
    assert FAVOURED in summary(text, covariate="death_year").findings[-1]


@pytest.mark.parametrize("event", ["born", "died"])
def test_a_true_trend_over_many_years_is_favoured(event):
    found = summary(chosen_by_date(event, 40, 0.1, np.random.default_rng(3)))
    assert FAVOURED in found.findings[-1] and found.named["trend.slope"].estimate == pytest.approx(0.1, abs=0.02)
    assert not any(caution.about == "trend.slope" for caution in found.cautions)


def test_where_the_date_of_choosing_is_unknown_a_trend_must_show_by_both():
    rng = np.random.default_rng(4)
    findings = [summary(chosen_by_date("died", 20, 0, rng, count=400)).findings[-1] for _ in range(4)]
    assert not any(FAVOURED in each for each in findings) and any(
        "No trend is established" in each for each in findings
    )


def test_the_titleholders_keep_their_trend_and_so_does_a_list_without_births():
    assert finds_trend(TITLEHOLDERS) == 1
    ages = 110 + 0.1 * np.arange(40) + np.random.default_rng(5).gumbel(size=40)
    assert finds_trend(csv_text("age,year", ages, range(1970, 2010)), "death_year") == 1


def test_deaths_of_two_years_cannot_be_tested_for_a_trend():
    found = summary(chosen_by_date("died", 2, 0, np.random.default_rng(6)))
    assert "cannot be tested for a trend" in found.findings[-1] and np.isnan(found.named["p_value.trend"].estimate)


def test_sources_that_report_alike_are_seldom_said_not_to():
    rng, deaths = np.random.default_rng(7), np.tile([1, 1, 2, 3, 10, 40], 8)
    assert np.mean([some_start_higher(deaths, rng.binomial(deaths, 0.05)) for _ in range(500)]) < 0.02
    assert some_start_higher(np.append(deaths, [4, 5]), np.append(rng.binomial(deaths, 0.05), [4, 5]))


def test_maxima_are_counted_from_an_age_that_every_country_reports():
    rng = np.random.default_rng(0)
    text = mixed_floors(LIMITLESS["Gompertz, slope 0.11"], rng)
    assert "from age 110 give no evidence of a limit" in summary(text, maxima="yearly").findings[0]
    alone = "\n".join(line for line in text.splitlines() if "USA" not in line)
    assert sample_from(alone, maxima="yearly").counted_from == pytest.approx(105, abs=0.02)
    assert finds_limit(sample_from(mixed_floors(np.where(YEARS < 8, 0.7, 1e3), rng), maxima="yearly"), 1)


@needs_shared
@pytest.mark.slow
def test_the_idl_gives_one_verdict_through_1989_and_1990():
    idl = Inputs((source((SHARED / "data/idl/idl_complete.csv").read_bytes()).dataset,))
    for year in (1985, 1989, 1990):
        found = EVT.summary_among(idl, EvtSettings(through=date(year, 12, 31)), with_verdict=True)
        assert "from age 110 give no evidence of a limit" in found.findings[0]


def test_each_sex_of_a_list_of_the_oldest_enters_at_its_own_lowest_age():
    rng = np.random.default_rng(9)
    text = hundred_oldest(LIMITLESS["flat hazard 0.7"], rng)
    sample, found = sample_from(text), summary(text, threshold=108)
    assert found.named["gp.endpoint"].upper == np.inf and any("list of the oldest" in each for each in found.warnings)
    assert 1 / fit_tail(sample, "exp", 108).fit["scale"] == pytest.approx(0.7, abs=0.1)
    assert not hazard_is_not_flat(sample, 108) and hazard_is_not_flat(sample_from(text, allow_for_sampling=False), 108)
    assert hazard_is_not_flat(sample_from(hundred_oldest(limited(115), rng)), 108)
    women = sample.people["age"][sample.people["sex"] == "F"]
    assert sample_from(text, maxima="yearly").counted_from == pytest.approx(women.min())


@pytest.mark.parametrize("name", ["exp", "gp"])
def test_return_levels_of_a_list_of_the_oldest_are_those_of_the_list(name):
    sample = sample_from(hundred_oldest(LIMITLESS["flat hazard 0.7"], np.random.default_rng(9)))
    tail = fit_tail(sample, name, 108)
    target, theta = tail.return_level(10), tail.fit.theta
    value, gradient = target.measure(theta)
    assert target.shown(value) == pytest.approx(np.quantile(sample.ages, 0.9), abs=0.4)
    assert tail.share_older(np.array([target.shown(value)])) == pytest.approx(0.1)
    assert gradient == pytest.approx(numerical_gradient(lambda each: target.measure(each)[0], theta, 1e-5), rel=1e-4)
    assert target.measure(np.append(target.solve(3.0, theta), theta[1:]))[0] == pytest.approx(3)


def test_a_threshold_inside_a_whole_age_does_not_make_the_hazard_rise():
    halving = csv_text("age,count", range(105, 125), 2 ** np.arange(19, -1, -1))
    for allow in (True, False):
        tail = fit_tail(sample_from(halving, whole_years=True, allow_for_sampling=allow), "exp", 105.5)
        assert 1 / tail.fit["scale"] == pytest.approx(np.log(2), rel=1e-3)
    finding = summary(halving, threshold=105.5).findings[0]
    assert "pass 106. From there the hazard is consistent with being flat" in finding
    ages, counts = np.unique(lifespans(limited(115), 3000, np.random.default_rng(10)).astype(int), return_counts=True)
    assert "the hazard rises" in summary(csv_text("age,count", ages, counts), threshold=105.5).findings[0]


def test_uk_records_under_110_are_left_out_unless_asked_for():
    idl = Inputs((replace(source(simulated_idl(seed=2, scale=0.3)).dataset, simulated=False),))
    counts = [sample_of(idl, EvtSettings(maxima="all", include_uk_under_110=each)).people for each in (False, True)]
    young = [((people["country"] == "UK") & (people["age"] < 110)).sum() for people in counts]
    assert young[0] == 0 < young[1]
