import numpy as np
import pytest
from scipy import optimize, stats

from lifespanlab.engine.analyses.evt.gev import Form, Gev
from lifespanlab.engine.analyses.evt.models import FORMS
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.inference.profile import Profile
from support import TITLEHOLDERS, analyse, csv_text, numerical_gradient, simulated_idl, source


def plain(ages):
    return Gev(Form(), ages, np.zeros(len(ages), dtype=bool), np.zeros(len(ages)))


@pytest.fixture(scope="module")
def thesis():
    return analyse("evt", through="2018-07-31", include_living=False)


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
    assert "ends at 126.1" in thesis.findings[1] and "which the data favour" in thesis.findings[1]


@pytest.mark.parametrize(("model", "in_years"), [("gev", True), ("trend", False)])
def test_only_return_levels_in_years_are_said_to_show_an_endpoint(model, in_years):
    figure = analyse("evt", model=model).figures["return_level_plot"]
    assert (figure.y_label == "Age (years)") == ("has a finite endpoint" in figure.caption) == in_years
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


@pytest.mark.parametrize("name", FORMS)
@pytest.mark.parametrize("shape", [-0.1, 0.0, 0.2])
def test_likelihood_matches_scipy_and_gradient_matches_differences(name, shape):
    rng, years = np.random.default_rng(1), np.arange(40.0)
    ages, censored = 110 + 0.1 * years + rng.gumbel(size=40), years % 9 == 0
    gev = Gev(FORMS[name], ages, censored, years)
    theta = gev.model.starts[-1] + 0.02
    theta[-1] = shape
    law = stats.genextreme(-shape, gev.location(theta, years), gev.scale(theta, years))
    assert gev.objective(theta)[0] == pytest.approx(np.where(censored, law.logsf(ages), law.logpdf(ages)).sum())
    expected = numerical_gradient(lambda each: gev.objective(each)[0], theta, 1e-4)
    assert gev.objective(theta)[1] == pytest.approx(expected, rel=1e-4, abs=1e-5)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_the_fit_never_ends_below_scipy_where_a_regular_maximum_exists():
    rng, compared = np.random.default_rng(2), 0
    for _ in range(150):
        shape, count = rng.choice([-0.4, -0.2, -1e-9, 0, 0.1, 0.5]), rng.choice([20, 64, 300])
        location, scale = [(0, 1), (113, 2.5), (1e7, 1e-2)][rng.integers(3)]
        standard = stats.genextreme.rvs(-shape, size=count, random_state=rng)
        ages = location + scale * (np.round(standard * 2) / 2 if rng.random() < 0.3 else standard)
        # SciPy gets the easier task: standardised data, and the truth as its start.
        theirs = stats.genextreme.fit((ages - location) / scale, -shape, loc=0, scale=1)
        if abs(theirs[0]) < 0.9:
            fit, compared = plain(ages).fit(), compared + 1
            assert fit.converged
            best = stats.genextreme.logpdf((ages - location) / scale, *theirs).sum() - count * np.log(scale)
            assert fit.log_likelihood >= best - 1e-6
    assert compared > 130


def test_intervals_cover_at_about_their_level():
    rng, law, hits = np.random.default_rng(3), stats.genextreme(0.2, 113, 2.5), []
    for _ in range(300):
        gev = plain(law.rvs(100, random_state=rng))
        fit = gev.fit()
        truths = [(gev.coefficient("shape"), -0.2), (gev.endpoint(), 125.5), (gev.return_level(50, 0), law.isf(0.02))]
        ends = [(Profile(fit, target).interval(0.9), truth) for target, truth in truths]
        hits.append([lower <= truth <= upper for (lower, upper), truth in ends])
    assert np.mean(hits, axis=0) == pytest.approx(0.9, abs=0.05)


def test_a_start_outside_the_support_still_finds_the_maximum():
    gev = plain(stats.genextreme.rvs(0.1, size=80, random_state=4))
    assert gev.fit(np.array([-5, 0.1, -0.9])).log_likelihood == pytest.approx(gev.fit().log_likelihood)


def test_a_sample_with_no_regular_maximum_says_so():
    result = analyse("evt", csv_text("age", 115 - np.linspace(0, 1.5, 25) ** 4))
    assert np.isnan(result["gev.shape"].estimate)
    assert any("did not converge" in warning for warning in result.warnings)


def test_a_plain_column_with_missing_values_is_fitted_and_they_are_reported():
    ages = stats.genextreme.rvs(-0.2, 112, 1, size=25, random_state=5)
    result = analyse("evt", csv_text("age", [*ages[:9], "NA", *ages[9:]]))
    assert result["n"].estimate == 25 and result["gev.endpoint"].span.endswith("unbounded")
    assert any("row 11" in text for text in result.warnings) and any("only 25" in text for text in result.warnings)


@pytest.mark.parametrize("form", [Form(), Form(1)])
def test_a_refit_from_the_whole_samples_fit_equals_a_fresh_one(form):
    rng = np.random.default_rng(2)
    years, weights = np.arange(40.0), rng.integers(1, 3, 40).astype(float)
    ages = stats.genextreme(0.3, 113 + years / 20).rvs(random_state=rng)
    living, widths = years % 13 == 0, (years % 3 == 0) / 2
    whole = Gev(form, ages, living, years, widths, weights)
    for row in (ages.argmin(), ages.argmax(), 0, 3, weights.argmax()):
        fewer = weights - (np.arange(40) == row)
        fresh = Gev(form, *(column[fewer > 0] for column in (ages, living, years, widths, fewer))).fit()
        refit = whole.without(row).fit(whole.fit())
        assert (refit.log_likelihood, refit["shape"]) == pytest.approx((fresh.log_likelihood, fresh["shape"]), abs=1e-5)


def test_leaving_someone_out_agrees_with_the_influence_table():
    influence = analyse("evt").tables["influence"].set_index("Left out")
    without = analyse("evt", exclude="calment")
    assert without["n"].estimate == 69
    assert without["gev.shape"].estimate == pytest.approx(influence.loc["Jeanne Calment", "GEV shape"], abs=1e-4)
    with pytest.raises(InputError, match="could be"):
        analyse("evt", exclude="Emma")


def test_an_idl_file_is_reduced_to_yearly_maxima():
    file = source(simulated_idl(seed=2, scale=0.2))
    frame = file.dataset.frame()
    maxima = frame.groupby(frame["died"].str[:4])["age"].max()
    result = analyse("evt", file, covariate="death_year", allow_for_sampling=False)
    assert result["n"].estimate == len(maxima)
    assert result["gumbel.location"].estimate == pytest.approx(stats.gumbel_r.fit(maxima)[0], abs=1e-3)
    assert result.figures["return_level_plot"].x_label == "Return period (years)"
