from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from lifespanlab.engine.analyses.common.survival_settings import SurvivalSettings
from lifespanlab.engine.analyses.survival.definition import SURVIVAL
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.models.laws.piecewise import PiecewisePareto, Stepwise
from lifespanlab.engine.workspace.workspace import Workspace
from support import SHARED, csv_text, needs_shared, simulated_idl, source


def section(title, file, **settings):
    workspace = Workspace().with_sources([file]).with_settings("survival", settings)
    chosen = next(each for each in (SURVIVAL.summary, *SURVIVAL.sections) if each.title == title)
    return chosen.part(workspace.inputs("survival"), workspace.settings("survival"))


def table(part, name):
    return next(each.frame for each in part.tables if each.name == name)


def warned(part, words):
    return any(words in caution.text for caution in part.cautions)


def people(slope, count=3000):
    """Men have 1.5 times the hazard, smokers twice, and each later cohort 2% less. The shoe size does nothing."""
    rng = np.random.default_rng(1)
    male, smoker, born = rng.random(count) < 0.3, rng.random(count) < 0.3, rng.integers(1870, 1900, count)
    hazard = 0.5 * 1.5**male * 2.0**smoker * np.exp(-0.02 * (born - 1900))
    ages = 110 + np.log1p(slope * rng.exponential(1 / hazard)) / slope
    columns = [f"{year}-06-15" for year in born], ages, np.where(male, "M", "F"), np.where(smoker, "yes", "no")
    return source(csv_text("born,age,sex,Smoker,shoe", *columns, rng.integers(200, 300, count)))


RISING, FLAT = people(0.1), people(1e-9)


@pytest.mark.slow
def test_the_regression_recovers_every_effect():
    part = section("Hazard", RISING, covariates="sex,cohort,smoker")
    truths = {"hazard": 0.5, "slope": 0.1, "male": np.log(1.5), "cohort": -0.02, "Smoker=yes": np.log(2)}
    for name, truth in truths.items():
        found = part.named[f"regression.{name}"]
        assert abs(found.estimate - truth) < 3 * found.std_error < abs(truth)
        assert found.upper - found.lower == pytest.approx(3.92 * found.std_error, rel=0.01)
    slope, male = (part.named[f"regression.{name}"].estimate for name in ("slope", "male"))
    assert (
        "a plateau is rejected at the 5% level" in part.findings[0]
        and f"{100 * np.expm1(slope):.2g}% a" in part.findings[0]
    )
    assert f"Men's hazard is {np.exp(male):.3g} (" in part.findings[0]


def test_each_groups_line_runs_through_its_observed_hazards():
    women, seen_women, men, seen_men = section("Hazard", RISING, covariates="sex").figures[0].layers
    assert (women.label, men.label) == ("Females", "Males")
    for line, seen in ((women, seen_women), (men, seen_men)):
        assert np.interp(seen.position[:2], line.x, line.y) == pytest.approx(seen.estimate[:2], rel=0.12)


@pytest.mark.slow
def test_a_flat_hazard_is_a_plateau_and_its_p_value_is_one_sided():
    assert "consistent with a plateau at the 5%" in section("Hazard", FLAT, covariates="sex,cohort,smoker").findings[0]
    named = section("Hazard", RISING, covariates="sex", threshold=111).named
    assert named["p_value.plateau"].estimate == pytest.approx(stats.chi2.sf(named["test.plateau"].estimate, 1) / 2)


def test_covariates_that_are_constant_missing_or_misspelt_are_told():
    part = section("Hazard", RISING, covariates="sex,cohort", sex="male")
    assert warned(part, "leaves out sex") and "regression.male" not in part.named and "regression.cohort" in part.named
    ages = 110 + np.random.default_rng(2).exponential(1.4, 90)
    part = section("Hazard", source(csv_text("age,sex", ages, ["M", "F", ""] * 30)), covariates="sex,cohort")
    assert part.named["regression.n"].estimate == 60 and warned(part, "30 people") and warned(part, "out cohort")
    with pytest.raises(InputError, match="Did you mean Smoker"):
        section("Hazard", RISING, covariates="smokr")


def test_any_column_can_be_tested_and_numbers_are_cut_into_ranges():
    assert section("Summary", FLAT).options["group_by"] == ["sex", "cohort", "Smoker", "shoe"]
    part = section("Groups", FLAT, group_by="smoker,shoe")
    lived = (FLAT.dataset.people["age"] - 110).groupby(FLAT.dataset.people["other:Smoker"])
    expected = 2 * (3000 * np.log(lived.sum().sum() / 3000) - lived.size() @ np.log(lived.mean()))
    assert part.named["test.group@Smoker"].estimate == pytest.approx(expected, rel=1e-5)
    assert "a difference by Smoker" in part.findings[0] and "no difference by shoe" in part.findings[0]
    assert table(part, "tests").set_index("Test").loc["Groups of shoe", "Degrees of freedom"] == 3
    assert part.figures[0].categories[2].startswith("shoe: 200 to 22")


def test_small_groups_are_pooled_and_missing_values_stay_out():
    homes = ["town"] * 60 + ["."] * 20 + [f"farm {at}" for at in range(20)]
    file = source(csv_text("age,home", 110 + np.random.default_rng(3).exponential(1.4, 100), homes))
    part = section("Groups", file, group_by="home,country")
    assert list(part.figures[0].categories) == ["home: town", "home: Others"]
    assert table(part, "tests").set_index("Test").loc["Groups of home", "n"] == 80
    assert warned(part, "country does not give two groups")


def test_the_quartiles_of_counts_are_those_of_the_people_written_out():
    ages, counts = np.array([110.2, 110.9, 111.5, 113.1, 116.4]), [7, 4, 3, 3, 1]
    found = table(section("Groups", source(csv_text("age,count", ages, counts))), "age_quartiles").iloc[0, 2:]
    assert list(found) == pytest.approx(np.quantile(np.repeat(ages, counts), [0, 0.25, 0.5, 0.75, 1]))


def test_the_piecewise_test_finds_where_the_shape_settles():
    law, theta = PiecewisePareto(np.array([0.0, 1.0])), np.array([2.2, -0.9, 0.0])
    file = source(csv_text("age", 110 + law.inverse_survival(theta, (np.arange(2000) + 0.5) / 2000)))
    part = section("Threshold", file, pieces="105,110,111,112,129")
    assert [part.named[f"piecewise.shape@{age}"].estimate for age in (110, 111, 112)] == pytest.approx(
        [-0.9, 0, 0], abs=0.03
    )
    assert "is rejected at the 5% level" in part.findings[0] and "From 111 it is enough" in part.findings[0]
    statistic = part.named["test.stable_shape@110"].estimate
    assert part.named["p_value.stable_shape@110"].estimate == pytest.approx(stats.chi2.sf(statistic, 2))
    (figure,) = (each for each in part.figures if each.name == "stable_shape")
    assert figure.log_y and 0 < figure.y_range[0] < figure.layers[1].y.min() < 1e-6
    assert "test.stable_shape@112" not in part.named and warned(part, "No piece starts at 105 and 129")
    assert part.named["endpoint@110"].phrase == section("Summary", file).named["gp.endpoint"].phrase


def test_a_bunch_of_deaths_is_called_local_and_a_lasting_change_is_not():
    shares = (np.arange(1100) + 0.5) / 1100
    bunched = 110 + Stepwise(np.array([0, 3, 3.3])).inverse_survival(np.log([0.7, 2.0, 0.7]), shares)
    part = section("Threshold", source(csv_text("age", bunched)), pieces="110,111,112,113,114")
    deaths = table(part, "deaths_by_age")
    assert list(deaths["Deaths"]) == list(np.bincount((bunched - 110).astype(int)))
    assert deaths["Expected"].sum() == pytest.approx(1100, abs=1)
    assert part.named["local_excess.age"].estimate == 113 and "no lasting change" in part.findings[1]
    changing = 110 + PiecewisePareto(np.array([0.0, 2.0])).inverse_survival(np.array([2.0, -0.6, 0.0]), shares)
    part = section("Threshold", source(csv_text("age", changing)))
    assert part.findings[1].startswith("The rejection holds") and "local_excess.age" not in part.named


def test_no_law_ends_below_one_nested_in_it():
    part = section("Models", RISING)
    heights = {name: part.named[f"{name}.log_likelihood"].estimate for name in ("gp", "gamma_gompertz", "weibull")}
    assert part.named["extgp.log_likelihood"].estimate >= max(heights["gp"], heights["gamma_gompertz"]) - 1e-6
    assert part.named["extweibull.log_likelihood"].estimate >= max(heights["gp"], heights["weibull"]) - 1e-6
    models = table(part, "models")
    assert f"The {models['Model'][models['AIC'].idxmin()]} law has the lowest AIC" in part.findings[0]


def test_a_large_count_is_bootstrapped_without_writing_it_out():
    counts = np.round(4e7 * 0.5 ** np.arange(26))
    file = source(csv_text("age,count", 110 + np.arange(26), counts))
    rate = section("Summary", file, whole_years=True).named["exp.rate"]
    found = section("Bootstrap", file, whole_years=True).named["bootstrap.exp.rate"]
    assert found.std_error == pytest.approx(rate.std_error, rel=0.15) and found.lower < rate.estimate < found.upper


def test_us_records_under_110_are_told_of_whether_left_out_or_used():
    lines = simulated_idl(seed=1, scale=0.2).splitlines()
    file = source("\n".join([*lines, *(f"USA{at};107;0;39081;F;01/01/1890;01/01/1997;YES;." for at in range(3))]))
    assert warned(section("Summary", file, threshold=105), "3 US records under 110 are left out")
    assert warned(section("Summary", file, threshold=105, include_us_under_110=True), "3 US records under 110 are used")
    for others in ({"threshold": 108}, {"threshold": 105, "countries": "FRA"}):
        assert not warned(section("Summary", file, **others), "US records")


def test_the_current_codebook_never_gets_the_windows_of_v3():
    rows = [f"FRA{at};{110 + at % 3};0;F;01/03/{1890 + at - at % 3};01/03/{2000 + at}" for at in range(23)]
    v3 = source("\n".join(["IDNUMBER;AGEYEARS;DAYSSINCEBD;SEX;BDATE;DDATE", *rows])).dataset
    current = Inputs((replace(v3, people=v3.people.assign(layout="idl_2024")),))
    assert SURVIVAL.summary.part(Inputs((v3,)), SurvivalSettings()).named["n"].estimate == 18
    part = SURVIVAL.summary.part(current, SurvivalSettings())
    assert part.named["n"].estimate == 23 and part.options["windows"] == ["FRA 2000-2022 -"]
    assert warned(part, "IDL v3 do not hold")
    assert not warned(SURVIVAL.summary.part(current, SurvivalSettings(windows="FRA 1987-2022")), "IDL v3")


@pytest.mark.slow
@needs_shared
def test_table_a2_of_the_paper():
    part = section("Groups", source((SHARED / "data/idl/idl_complete.csv").read_bytes()))
    assert table(part, "counts_by_update").to_numpy().tolist() == [["v1", 613], ["v2", 404], ["v3", 102]]


@pytest.mark.slow
@needs_shared
def test_the_rejected_shape_of_the_idl_is_a_local_excess_at_114():
    part = section("Threshold", source((SHARED / "data/idl/idl_complete.csv").read_bytes()))
    assert "0.19 and p" in part.findings[1] and "local excess at 114, where 37 died" in part.findings[1]


@pytest.mark.slow
@needs_shared
def test_the_extended_pareto_keeps_off_its_false_peak():
    part = section("Models", source((SHARED / "data/idl/french_with_bounds.csv").read_bytes()), threshold=106)
    assert 0.1 < part.named["extgp.slope"].estimate < 0.3
