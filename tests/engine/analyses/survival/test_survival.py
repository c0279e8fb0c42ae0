import numpy as np
import pytest
from scipy import stats

from lifespanlab.engine.analyses.common.records import Selection, beyond, select
from lifespanlab.engine.analyses.common.survival_settings import IDL_V3, format_windows, parse_windows
from lifespanlab.engine.analyses.survival.definition import SURVIVAL
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.results import Result
from lifespanlab.engine.inference.hypotheses import ratio_test
from lifespanlab.engine.models.laws.catalogue import EXPONENTIAL, GOMPERTZ
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes
from lifespanlab.engine.workspace.sources import Source
from lifespanlab.engine.workspace.workspace import Workspace
from support import SHARED, analyse, csv_text, needs_shared, simulated_idl, source

SAMPLE = source(simulated_idl(seed=5, scale=3))
# The hazards that the simulated IDL is drawn with, under 110 and from 110.
YOUNG_RATE, OLD_RATE = 0.62, 0.733
HEADER = "IDNUMBER;AGEYEARS;DAYSSINCEBD;SEX;BDATE;DDATE\n"


def run(*files, sections=(), **settings):
    """The summary and the named sections, without the simulations that the others need."""
    sources = [each if isinstance(each, Source) else source(each) for each in files]
    workspace = Workspace().with_sources(sources).with_settings("survival", settings)
    given = workspace.inputs("survival"), workspace.settings("survival")
    parts = {each.title: each.part(*given) for each in SURVIVAL.sections if each.title in sections}
    return Result("survival", given[1], (), SURVIVAL.summary.part(*given), parts)


@pytest.mark.slow
def test_the_simulated_rate_is_recovered_only_with_the_windows():
    result = analyse("survival", SAMPLE, bootstrap=100)
    rate = result["exp.rate"]
    assert rate.lower < OLD_RATE < rate.upper
    assert result["bootstrap.exp.rate"].std_error == pytest.approx(rate.std_error, rel=0.25)
    ages = SAMPLE.dataset.people["age"]
    assert 1 / (ages[ages >= 110] - 110).mean() > rate.upper
    assert any("simulated" in warning for warning in result.warnings)
    for name, figure in result.figures.items():
        # The chances come from the bundled figures of real records.
        assert figure.title.endswith("(simulated)") == ("simulated" in figure.subject) != name.startswith("chance_")


def test_two_windows_give_the_right_hazard_on_each_side_of_110():
    result = run(SAMPLE, threshold=105, sections=["Hazard", "Groups"])
    table = result.tables["survival_by_age"].set_index("From age")
    assert list(table.loc[[105, 107, 110], "Hazard"]) == pytest.approx([YOUNG_RATE, YOUNG_RATE, OLD_RATE], abs=0.05)
    assert result["p_value.age_group"].estimate < 0.001 < result["p_value.sex"].estimate


def test_a_record_gets_two_separate_intervals_where_the_windows_differ():
    # France collected ages 105-109 from 1978, but 110+ only from 1987.
    dataset = source(HEADER + "FRA1;105;0;F;01/01/1875;01/01/1980\n").dataset
    assert beyond(select(dataset, None, Selection()), 105).data.windows[0] == pytest.approx([0, 5, 7, 38], abs=0.01)


@pytest.mark.parametrize(("day", "room"), [("01-01", 1.0), ("07-01", 0.5), ("12-31", 0.0)])
def test_a_year_only_date_follows_the_setting(day, room):
    dataset = source(HEADER + "USA1;111;0;F;1899;2010\n").dataset
    windows = beyond(select(dataset, None, Selection(year_only_date=day)), 110).data.windows
    assert windows[0, 1] == pytest.approx(1 + room, abs=0.01)


def test_a_full_date_of_death_is_kept_when_only_the_birth_is_a_year():
    dataset = source(HEADER + "USA1;111;0;F;1899;31/12/2010\n").dataset
    assert beyond(select(dataset, None, Selection()), 110).data.windows[0, 1] == pytest.approx(1, abs=0.01)
    assert dataset.frame().loc[0, ["born", "died"]].tolist() == ["1899", "2010-12-31"]


def test_records_outside_edited_or_loaded_windows_are_reported():
    edited = run(windows="USA 1990-2000", sections=["Sampling"])
    loaded = run("country,110+ from,110+ to\nusa,1990,2000\n")
    outside = len(edited.tables["outside_windows"])
    assert outside > 0 and edited["n"].estimate + outside == run()["n"].estimate
    assert any("outside their sampling window" in warning for warning in edited.warnings)
    assert loaded["exp.rate"] == edited["exp.rate"]
    assert parse_windows(format_windows(IDL_V3)) == IDL_V3
    with pytest.raises(InputError, match="should look like"):
        parse_windows("FRA 2017-1987")


def test_filters_agree_with_the_counts():
    counts = run(sections=["Groups"]).tables["counts"].set_index("Country")
    filtered = run(countries="usa,JPN", sex="female")
    assert filtered["n"].estimate == counts.loc[["USA", "JPN"], "Females"].sum()


def test_a_list_with_no_window_says_so_and_censors_the_living():
    excess = np.random.default_rng(1).exponential(1.4, 200)
    dead = excess < 2
    result = run(csv_text("age,event", 110 + np.minimum(excess, 2), dead.astype(int)))
    assert result["exp.rate"].estimate == pytest.approx(dead.sum() / np.minimum(excess, 2).sum(), rel=1e-5)
    assert any("no known sampling window" in warning for warning in result.warnings)


@pytest.mark.slow
def test_counts_of_completed_years_give_the_geometric_estimate():
    counts = np.array([500, 240, 118, 60, 25, 12, 7])
    result = analyse("survival", csv_text("age,count", 110 + np.arange(7), counts), whole_years=True, bootstrap=30)
    survived = counts @ np.arange(7)
    assert result["exp.one_year_survival"].estimate == pytest.approx(survived / (survived + counts.sum()), rel=1e-5)


@pytest.mark.slow
def test_the_gompertz_test_rejects_a_true_flat_hazard_at_its_level():
    rng = np.random.default_rng(4)
    samples = [Observations.of(rng.exponential(1.4, 1500)) for _ in range(600)]
    tests = [
        ratio_test(fit_lifetimes(EXPONENTIAL, data), fit_lifetimes(GOMPERTZ, data), on_boundary=True)
        for data in samples
    ]
    assert np.mean([test.p < 0.2 for test in tests]) == pytest.approx(0.2, abs=0.05)
    result = run(SAMPLE, threshold=108, sections=["Models"])
    statistic = result["test.exp_vs_gompertz"].estimate
    assert result["p_value.exp_vs_gompertz"].estimate == pytest.approx(stats.norm.sf(np.sqrt(statistic)), rel=1e-6)


@pytest.mark.slow
@needs_shared
def test_table_1_of_the_paper_and_a_converged_curve():
    result = run((SHARED / "data/idl/idl_complete.csv").read_bytes(), sections=["Groups", "Models"])
    assert list(result.tables["tests"]["BIC"][1:3]) == pytest.approx([14.32, 6.60], abs=0.02)
    assert list(result.tables["counts"].iloc[-1, 1:]) == [1029, 90, 1119]
    assert result["turnbull.steps"].estimate < 100


@pytest.mark.slow
@needs_shared
def test_french_standard_error_is_the_observed_information_by_scipy():
    file = source((SHARED / "data/idl/french_with_bounds.csv").read_bytes())
    result = run(file, threshold=105, sections=["Models"])
    people = file.dataset.people.query("age > 105")
    ages, lower, upper = (np.maximum(people[name] - 105, 0) for name in ("age", "ltrunc", "rtrunc"))

    def log_likelihood(shift):
        law = stats.genpareto(result["gp.shape"].estimate + shift[1], scale=result["gp.scale"].estimate + shift[0])
        return (law.logpdf(ages) - np.log(law.sf(lower) - law.sf(upper))).sum()

    steps = 1e-4 * np.eye(2)
    hessian = [
        [sum(i * j * log_likelihood(i * a + j * b) for i in (1, -1) for j in (1, -1)) / 4e-8 for a in steps]
        for b in steps
    ]
    assert result["gp.shape"].std_error == pytest.approx(np.sqrt(-np.linalg.inv(hessian)[1, 1]), rel=1e-3)
