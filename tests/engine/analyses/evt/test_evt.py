import numpy as np
import pytest
from scipy import optimize, stats

from lifespanlab.engine.framework.errors import InputError
from support import TITLEHOLDERS, analyse, csv_text, simulated_idl, source


@pytest.fixture(scope="module")
def thesis():
    return analyse("evt", through="2018-07-31", include_living=False)


@pytest.mark.slow
def test_the_thesis_is_reproduced(thesis):
    expected = {
        "gev.location": 113.141,
        "gev.shape": -0.1936,
        "gp.endpoint": 123.08,
        "test.gumbel_vs_gev": 5.6286,
        "test.exp_vs_gp": 17.2902,
        "trend.slope": 0.1247,
        "test.gev_vs_trend": 96.532,
        "trend_scale.log_likelihood": -103.2117,
        "return_level_100@1901": 124.01,
    }
    assert {name: thesis[name].estimate for name in expected} == pytest.approx(expected, rel=3e-4)
    assert "no evidence of a limit" in thesis.findings[0]
    assert "ends at 126.1" in thesis.findings[3] and "which the data favour" in thesis.findings[4]


@pytest.mark.slow
@pytest.mark.parametrize(("model", "in_years"), [("gev", True), ("trend", False)])
def test_only_return_levels_in_years_are_said_to_show_an_endpoint(model, in_years):
    figure = analyse("evt", model=model).figures["return_level_plot"]
    assert (figure.y_label == "Age (years)") == ("has an endpoint" in figure.caption) == in_years
    assert figure.x_label == "Return period (people)"


def test_return_levels_have_intervals_at_five_years(thesis):
    levels = {name: each for name, each in thesis.quantities.items() if name.startswith("return_level_100@")}
    profiled = [name[-4:] for name, each in levels.items() if each.lower < each.estimate < each.upper]
    assert profiled == ["1842", "1872", "1901", "1933", "1965"]


def test_endpoint_interval_is_the_true_profile(thesis):
    ages = source(TITLEHOLDERS).dataset.people["age"].to_numpy()[:64]

    def deviance(end):
        def minus(p):
            return -stats.genextreme.logpdf(ages, p[1], end - p[0] / p[1], p[0]).sum()

        best = optimize.minimize(minus, [2.5, 2.5 / (end - 113)], method="Nelder-Mead", options={"fatol": 1e-8})
        return 2 * (thesis["gev.log_likelihood"].estimate + best.fun)

    endpoint = thesis["gev.endpoint"]
    assert [deviance(endpoint.lower), deviance(endpoint.upper)] == pytest.approx([3.8415] * 2, abs=0.005)


def test_a_sample_with_no_regular_maximum_says_so():
    result = analyse("evt", csv_text("age", 115 - np.linspace(0, 1.5, 25) ** 4))
    assert np.isnan(result["gev.shape"].estimate)
    assert any("did not converge" in warning for warning in result.warnings)


def test_a_plain_column_with_missing_values_is_fitted_and_they_are_reported():
    ages = stats.genextreme.rvs(-0.2, 112, 1, size=25, random_state=5)
    result = analyse("evt", csv_text("age", [*ages[:9], "NA", *ages[9:]]))
    assert result["n"].estimate == 25 and result["gev.endpoint"].span.endswith("unbounded")
    assert any("row 11" in text for text in result.warnings) and any("only 25" in text for text in result.warnings)


@pytest.mark.slow
def test_leaving_someone_out_agrees_with_the_influence_table():
    influence = analyse("evt").tables["influence"].set_index("Left out")
    without = analyse("evt", exclude="calment")
    assert without["n"].estimate == 69
    assert without["gev.shape"].estimate == pytest.approx(influence.loc["Jeanne Calment", "GEV shape"], abs=1e-4)
    with pytest.raises(InputError, match="could be"):
        analyse("evt", exclude="Emma")


@pytest.mark.slow
def test_an_idl_file_is_reduced_to_yearly_maxima():
    file = source(simulated_idl(seed=2, scale=0.2))
    frame = file.dataset.frame()
    maxima = frame.groupby(frame["died"].str[:4])["age"].max()
    result = analyse("evt", file, covariate="death_year", allow_for_sampling=False)
    assert result["n"].estimate == len(maxima)
    assert result["gumbel.location"].estimate == pytest.approx(stats.gumbel_r.fit(maxima)[0], abs=1e-3)
    assert result.figures["return_level_plot"].x_label == "Return period (years)"
