import numpy as np
import pytest
from scipy import stats

from lifespanlab.engine.inference.profile import Profile
from lifespanlab.engine.models.extremes.gev import FORMS, Gev, GevForm
from support import numerical_gradient


def plain(ages):
    return Gev(GevForm(), ages, np.zeros(len(ages), dtype=bool), np.zeros(len(ages)))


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
@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.parametrize("form", [GevForm(), GevForm(1)])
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
