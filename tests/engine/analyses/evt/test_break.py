import numpy as np
import pytest
from scipy import stats

from lifespanlab.engine.analyses.evt.breaks import find_break
from lifespanlab.engine.analyses.evt.settings import EvtSettings
from lifespanlab.engine.framework.figures import Rule
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.models.extremes.breaks import YearlyMaxima
from support import TITLEHOLDERS, csv_text, source

YEARS = np.delete(np.arange(1970.0, 2006), [3, 20])
AGES = (111 + 0.2 * (np.minimum(YEARS, 1992) - 1970) + np.random.default_rng(1).gumbel(0, 0.7, len(YEARS))).round(3)


def by_least_squares(years, ages, year):
    sides = years < year, years >= year, years > 0
    fits = [np.polyfit(years[side], ages[side], 1, full=True) for side in sides]
    two_lines, one_line = fits[0][1][0] + fits[1][1][0], fits[2][1][0]
    statistic = (one_line - two_lines) / 2 / (two_lines / (len(years) - 4))
    return [fit[0][0] for fit in fits], statistic, stats.f.sf(statistic, 2, len(years) - 4)


def found(years=YEARS, ages=AGES, **settings):
    text = csv_text("age,year", [*ages, *ages - 0.4], [*years.astype(int)] * 2)
    return find_break(Inputs((source(text).dataset,)), EvtSettings(maxima="yearly", **settings))


@pytest.mark.parametrize("whole_years", [False, True])
def test_the_chosen_break_is_that_of_least_squares(whole_years):
    part, ages = found(break_year=1992, whole_years=whole_years), np.floor(AGES) if whole_years else AGES
    slopes, statistic, p = by_least_squares(YEARS, ages, 1992)
    without = by_least_squares(np.delete(YEARS, AGES.argmax()), np.delete(ages, AGES.argmax()), 1992)[2]
    names = "break.slope_before break.slope_after break.slope_single break.mean_after test.break p_value.break"
    values = [part.named[name].estimate for name in [*names.split(), "p_value.break_without_oldest"]]
    assert values == pytest.approx([*slopes, ages[YEARS >= 1992].mean(), statistic, p, without])
    assert f"rose by {slopes[0]:.2g} a year before 1992" in part.findings[0]
    assert ("two lines beat one at the 5% level" in part.findings[0]) == (p < 0.05)
    for figure in part.figures:
        assert [each.value for each in figure.layers if isinstance(each, Rule) and each.setting] == [1992]


def test_the_search_tries_every_year_with_five_on_each_side():
    series = YearlyMaxima(YEARS, AGES, 1)
    expected = [by_least_squares(YEARS, AGES, year)[1] for year in YEARS[5:-4]]
    assert series.statistics == pytest.approx(expected) and series.best_year == YEARS[5 + np.argmax(expected)]
    part = found()
    assert part.named["break.year"].estimate == series.best_year and "in advance" not in part.findings[0]
    larger = max(series.searched_p, series.resampled_p)
    assert larger > series.p(max(expected)) and (", holds at" in part.findings[1]) == (larger < 0.05)


def test_with_one_candidate_the_search_is_the_f_test():
    series = YearlyMaxima(YEARS[12:22], AGES[12:22], 1)
    assert series.searched_p == pytest.approx(series.p(series.statistics[0]), abs=0.012)


def test_normal_errors_overstate_the_evidence_of_one_outlier():
    ages = 0.1 * YEARS + np.random.default_rng(2).normal(0, 0.3, len(YEARS)) + 9 * (YEARS == 2005)
    series = YearlyMaxima(YEARS, ages, 1)
    assert series.searched_p == 1 / 20_000 and series.resampled_p > 50 * series.searched_p


def test_maxima_on_one_line_have_no_break():
    assert YearlyMaxima(YEARS, 110 + 0.1 * YEARS, 1).searched_p == 1


@pytest.mark.slow
def test_too_little_on_one_side_or_too_few_years_is_said():
    for year in (1971, 2005):
        part = found(break_year=year)
        assert "Choose from 1972 to 2004" in part.findings[0] and "test.break" not in part.named
    assert "test.break" in found(break_year=1972).named and "test.break" in found(break_year=2004).named
    assert "at least 11" in found(YEARS[:10], AGES[:10]).findings[0] and found(YEARS[:11], AGES[:11]).figures


def test_the_statistic_does_not_depend_on_the_unit_of_age():
    assert YearlyMaxima(YEARS, AGES / 1000, 1).statistics == pytest.approx(YearlyMaxima(YEARS, AGES, 1).statistics)


def test_titleholders_get_the_lines_but_no_verdict():
    part = find_break(Inputs((source(TITLEHOLDERS).dataset,)), EvtSettings(break_year=2000))
    said = " ".join(part.findings)
    assert "No break is claimed" in said and "without Jeanne Calment" in said and "5% level" not in said
    assert "p_value.break_searched" in [caution.about for caution in part.cautions] and len(part.figures) == 2
