"""The four calculations, each against something independent."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from lifespanlab.engine.framework.wording import p_value
from made_up_counts import AGES, YEARS, country, expected, run, table, with_highest_ages
from validation import counts as validation

TWICE, MALE = np.tile(YEARS, 2), np.repeat([0, 1], len(YEARS))
BENT = np.column_stack([TWICE * 0 + 1, np.minimum(TWICE, 1969) - 1950, np.maximum(TWICE - 1969, 0), MALE])
STRAIGHT = np.column_stack([TWICE * 0 + 1, TWICE - 1950, MALE])


def highest_ages(start, before, after, seed=1):
    exact = BENT @ [start, before, after, -2] + np.random.default_rng(seed).normal(0, 1.2, len(TWICE))
    return with_highest_ages(*np.split(exact, 2)), np.floor(np.minimum(exact, 110)) + 0.5


def test_the_highest_age_needs_half_a_death_at_or_above_it():
    deaths = np.zeros((5, len(AGES)))
    deaths[:, 20] = 3
    deaths[0, [25, 27]] = 0.31, 0.19
    deaths[1, 28] = 0.49
    deaths[2, 30] = 1
    deaths[3, 26] = np.nan
    deaths[4, 3] = np.nan
    result = run(table(deaths, years=YEARS[:5]))
    frame = result.tables["highest_ages"]
    np.testing.assert_array_equal(frame["Women"], [105.5, 100.5, 110.5, np.nan, 100.5])
    assert list(frame["Women: remark"]) == ["estimated", "estimated", "open group", "missing", ""]
    assert (result["maximum.n"].estimate, result["maximum.n_open"].estimate) == (8, 2)
    assert any("estimates, not registered" in warning for warning in result.warnings)


def test_the_joined_lines_and_their_test_are_those_of_least_squares():
    deaths, ages = highest_ages(100, -0.05, 0.1)
    result = run(deaths)
    best, covariance = optimize.curve_fit(lambda _, *theta: BENT @ theta, TWICE, ages, np.ones(4))
    for name, estimate, variance in zip(
        ("intercept", "slope_before", "slope_after", "male"), best, covariance.diagonal(), strict=True
    ):
        found = result[f"maximum.{name}"]
        assert (found.estimate, found.std_error) == approx((estimate, variance**0.5), rel=1e-4)
        assert (found.lower, found.upper) == approx(stats.t.interval(0.95, 116, estimate, variance**0.5), rel=1e-3)
    contrast = np.array([0, -1, 1, 0])
    t = contrast @ best / np.sqrt(contrast @ covariance @ contrast)
    assert result["test.change_of_pace"].estimate == approx(t**2, rel=1e-4)
    assert result["p_value.change_of_pace"].estimate == approx(2 * stats.t.sf(t, 116), rel=1e-2)
    assert result["maximum.per_decade"].upper == approx(10 * result["maximum.slope_after"].upper)
    said = " ".join(result.findings)
    assert (
        f"fell by {-10 * best[1]:.2f} years a decade until 1969, then rose by {10 * best[2]:.2f} years a decade."
        in said
    )
    assert "the pace changed at the 5% level" in said and f"{-best[3]:.1f} years below women's" in said


def test_the_open_group_does_not_pass_for_a_slowing():
    deaths, ages = highest_ages(105, 0.15, 0.15)
    result, is_open = run(deaths), ages > 110

    def best(design):
        def cost(theta):
            law = stats.norm((design @ theta[:-1]), theta[-1])
            return -np.where(is_open, law.logsf(110), law.logpdf(ages)).sum()

        return optimize.minimize(cost, [*np.linalg.lstsq(design, ages, rcond=None)[0], 1.0])

    bent, straight = best(BENT), best(STRAIGHT)
    slope = result["maximum.censored.slope_after"]
    assert slope.estimate == approx(bent.x[2], rel=1e-3) and slope.lower < 0.15 < slope.upper
    assert slope.upper - slope.estimate == approx(stats.t.ppf(0.975, 116) * slope.std_error)
    assert result["test.change_of_pace"].estimate == approx(116 * np.expm1((straight.fun - bent.fun) / 60), abs=1e-3)
    assert result["maximum.slope_after"].upper < 0.15
    assert result["maximum.per_decade"].estimate == approx(10 * slope.estimate)
    assert "the pace shows no change" in " ".join(result.findings) and "open group 110+" in result.warnings[0]


def test_a_slope_within_chance_is_said_to_be():
    deaths, ages = highest_ages(103, 0, 0)
    result = run(deaths, break_year=None)
    slope = result["maximum.slope"]
    p = 2 * stats.t.sf(abs(slope.estimate) / slope.std_error, len(ages) - 3)
    assert p > 0.05 and f"within chance at the 5% level ({p_value(p)})." in result.findings[0]


def test_a_country_always_in_the_open_group_gets_no_trend():
    result = run(with_highest_ages(*np.full((2, len(YEARS)), 112)))
    assert "too often in the open group 110+" in result.findings[0] and "open_group" in result.figures
    assert result["maximum.slope_after"].estimate == 0 and np.isnan(result["maximum.slope_after"].lower)
    assert np.isnan([result[name].estimate for name in ("maximum.per_decade", "p_value.change_of_pace")]).all()
    assert not any("Highest" in caption for caption, _ in result.summary.headlines)


@pytest.mark.parametrize("break_year", [None, 1900, 1950, 2009])
def test_a_break_that_is_not_inside_the_years_gives_one_line(break_year):
    deaths, ages = highest_ages(100, 0.05, 0.05)
    result = run(deaths, break_year=break_year, from_year=1940)
    slope, intercept = np.polyfit(TWICE - 1940, ages, 1)
    assert result["maximum.slope"].estimate == approx(slope) and "maximum.slope_after" not in result.quantities
    assert result["maximum.intercept"].estimate + result["maximum.male"].estimate / 2 == approx(intercept)


@pytest.mark.parametrize(("law", "damping"), [("gompertz", 0), ("kannisto", 1), ("beard", 1.4)])
def test_each_law_is_recovered_from_its_own_deaths(law, damping):
    result = run(*country(damping=damping), from_age=85)
    assert (result[f"{law}.level"].estimate, result[f"{law}.slope"].estimate) == approx((0.06, 0.12), rel=1e-4)
    assert 1 / result["beard.plateau"].estimate == approx(damping, abs=1e-3)
    assert ("slows with age at the 5% level" in result.findings[2]) == (damping > 0)
    assert ("Kannisto's law fits better" in " ".join(result.findings)) == (damping > 0)
    assert f"beats Gompertz's in {60 if damping else 0} of 60 years" in " ".join(result.findings)
    assert result.tables["rates"]["Rate"].to_numpy() == approx(result.tables["rates"][law.capitalize()], rel=1e-3)


def test_the_laws_of_every_year_are_those_of_each_year():
    result = run(*country(rng=np.random.default_rng(3), level=np.linspace(0.09, 0.05, 60)), year=1971, sex="male")
    row = result.tables["laws_by_year"].set_index("Year").loc[1971]
    for name in ("gompertz.level", "gompertz.slope", "kannisto.level", "kannisto.slope"):
        assert row[name.replace(".", " ").capitalize()] == approx(result[name].estimate, rel=1e-3)


def test_rough_deaths_are_said_to_be_and_do_not_pass_for_a_bend():
    deaths, exposures = expected(damping=0, size=300_000)
    heaped = deaths * np.where(AGES % 2, 0.95, 1.05)
    result = run(table(heaped), table(exposures, measure="exposures"))
    rates = result.tables["rates"].query("Beard * Exposure >= 5")
    fitted = rates["Beard"] * rates["Exposure"]
    assert result["laws.dispersion"].estimate == approx(
        ((rates["Deaths"] - fitted) ** 2 / fitted).sum() / (len(rates) - 3)
    )
    assert "shows no slowing" in result.findings[2] and f"{result['laws.dispersion'].estimate ** 0.5:.1f} times" in str(
        result.warnings
    )


def test_falling_rates_are_not_called_a_slowing_rise():
    assert "do not show mortality rising" in run(*country(level=0.3, slope=-0.02)).findings[2]


def test_a_handful_of_deaths_gives_open_intervals():
    deaths, exposures = np.zeros((2, 1, len(AGES)))
    deaths[0, 20:23], exposures[0, 20:23] = 1, (4, 2, 1)
    result = run(table(deaths, years=YEARS[:1]), table(exposures, None, "Utopia", "exposures", YEARS[:1]), from_age=100)
    assert result["gompertz.slope"].estimate == approx(np.log(2), rel=1e-3) and result["gompertz.slope"].upper == np.inf
    assert "do not show mortality rising" in result.findings[2]


def test_extinct_cohorts_give_the_true_chance_of_dying():
    deaths, exposures = country()
    result, rates = run(deaths), deaths.by_sex["female"][0] / exposures.by_sex["female"][0]
    assert [result[f"extinct.q@{age}"].estimate for age in AGES[:-1]] == approx(1 - np.exp(-rates[:-1]))
    assert "extinct.q@110" not in result.quantities


def test_a_diagonal_may_pass_the_last_chosen_year_but_not_the_file():
    deaths = np.random.default_rng(4).integers(1, 50, (len(YEARS), len(AGES))).astype(float)
    result = run(table(deaths), from_year=1995, to_year=2002)
    for age, years in ((100, range(1995, 2000)), (105, range(1995, 2003))):
        died = sum(deaths[year - 1950, age - 80] for year in years)
        reached = sum(np.trace(deaths[year - 1950 :, age - 80 :]) for year in years)
        found, wilson = (
            result[f"extinct.q@{age}"],
            stats.binomtest(int(died), int(reached)).proportion_ci(0.95, "wilson"),
        )
        assert (found.estimate, found.lower, found.upper) == approx((died / reached, *wilson))
        assert found.std_error == approx(stats.binom.std(reached, died / reached) / reached)
    assert np.isnan(result["extinct.q@90"].estimate) and " at 90" not in result.findings[1]
    assert result["ratio_105_100"].estimate == approx(deaths[45:53, 25:].sum() / deaths[45:53, 20:].sum())


@pytest.mark.slow
def test_intervals_cover_and_a_true_null_is_seldom_rejected():
    rng = np.random.default_rng(5)
    for rate in (*validation.trend_rates(rng, 30), *validation.share_rates(rng, 40)):
        assert {"95%": rate.share >= 0.8, "5%": rate.share <= 0.2, "high": rate.share > 0.25}[rate.target], rate.row


def test_a_few_ages_in_the_open_group_leave_least_squares_as_the_headline():
    result = run(highest_ages(104, 0.1, 0.1)[0])
    assert result["maximum.per_decade"].estimate == approx(10 * result["maximum.slope_after"].estimate)
    censored = 10 * result["maximum.censored.slope_after"].estimate
    assert f"the latest pace {censored:.3g} years a decade" in " ".join(result.findings)


def test_a_line_needs_three_highest_ages_and_one_sex_will_do():
    deaths = with_highest_ages(np.array([100, 102, 103]), np.full(3, 100), YEARS[:3])
    deaths.by_sex["male"][:] = np.nan
    assert run(deaths)["maximum.slope"].estimate == approx(1.5)
    assert "needs more years" in run(deaths, to_year=1951).findings[0]


def test_a_decade_without_enough_people_breaks_the_band_as_it_does_the_line():
    deaths = expected()[0]
    deaths[(YEARS >= 1970) & (YEARS < 1990), 20:] = 0
    band, line = run(table(deaths)).figures["extinct_by_decade"].layers[3:5]
    assert line.label == "At 100" and np.isnan(line.y).sum() == 1
    np.testing.assert_array_equal(np.isnan([band.lower, band.upper]), np.isnan([line.y, line.y]))
