from datetime import date

import numpy as np
import pytest
from scipy import stats

from lifespanlab.engine.analyses.common.survival_settings import SurvivalSettings
from lifespanlab.engine.analyses.evt.definition import EVT
from lifespanlab.engine.analyses.evt.diagnostics import diagnostics
from lifespanlab.engine.analyses.evt.models import fit_maxima, fit_tail
from lifespanlab.engine.analyses.evt.settings import EvtSettings
from lifespanlab.engine.analyses.evt.trend import over_time
from lifespanlab.engine.analyses.survival.definition import SURVIVAL
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.models.extremes.gev import FORMS, Gev
from support import TITLEHOLDERS, analyse, csv_text, numerical_gradient, simulated_idl, source
from validation.evt import LIMITLESS, plain_gev_finds_limit, sample_from, yearly_records

IDL = simulated_idl(seed=2, scale=0.3)


def inputs(text):
    return Inputs((source(text).dataset,))


@pytest.mark.parametrize("name", ["gev", "trend_log_scale"])
@pytest.mark.parametrize("shape", [-0.2, 0.0, 0.2])
def test_intervals_counts_and_sizes_match_scipy(name, shape):
    rng, years = np.random.default_rng(1), np.arange(40.0)
    ages, living = 110 + rng.gumbel(size=40), years % 9 == 0
    widths, weights, sizes = (years % 2) * 1.0, rng.integers(1, 9, 40) * 1.0, rng.uniform(0.2, 4, 40)
    # One interval passes the upper end of the support, and one begins below the lower.
    widths[1], ages[3], widths[3] = 40, 80, 31
    gev = Gev(FORMS[name], ages, living, years, widths, weights, sizes)
    theta = gev.model.starts[-1] + 0.02
    theta[-1] = shape
    law = stats.genextreme(-shape, gev.location(theta, years), gev.scale(theta, years))
    with np.errstate(all="ignore"):
        density = sizes * law.cdf(ages) ** (sizes - 1) * law.pdf(ages)
    within = law.cdf(np.where(living, np.inf, ages + widths)) ** sizes - law.cdf(ages) ** sizes
    assert gev.objective(theta)[0] == pytest.approx(weights @ np.log(np.where(living | (widths > 0), within, density)))
    expected = numerical_gradient(lambda each: gev.objective(each)[0], theta, 1e-4)
    assert gev.objective(theta)[1] == pytest.approx(expected, rel=1e-4, abs=1e-4)


@pytest.mark.slow
def test_unequal_years_no_longer_pass_for_a_limit_or_a_trend():
    rng, misled, slopes = np.random.default_rng(2), [], []
    for _ in range(10):
        text = yearly_records(LIMITLESS["flat hazard 0.7"], rng)
        samples = [sample_from(text, maxima="yearly", allow_for_sampling=allow) for allow in (False, True)]
        misled.append([plain_gev_finds_limit(sample) for sample in samples])
        models = [fit_maxima(sample, "trend", "death_year") for sample in samples]
        slopes.append([np.diff(each.gev.location(each.fit.theta, np.arange(2.0)))[0] for each in models])
    before, after = np.sum(misled, axis=0)
    assert before >= 2 and after == 0
    assert np.mean(slopes, axis=0) == pytest.approx([0.13, 0], abs=0.025)


def test_years_are_sized_by_their_deaths_at_110():
    frame = source(IDL).dataset.frame()
    deaths = frame[frame["age"] >= 110].groupby(frame["died"].str[:4]).size()
    sample = sample_from(IDL)
    assert sample.people["size"].tolist() == (deaths / deaths.median()).tolist()
    found = EVT.summary_among(inputs(IDL), EvtSettings())
    assert found.named["n"].estimate == len(deaths) + len(sample.unfitted) > len(deaths)
    said = " ".join(caution.text for caution in found.cautions)
    assert "no death at 110" in said and "allows for that" in said
    assert sample_from(IDL, from_year=1995).people["until"].min() >= (date(1995, 1, 1) - date(1970, 1, 1)).days


@pytest.mark.parametrize("maxima", ["yearly", "all"])
def test_us_records_under_110_are_left_out_or_warned_of(maxima):
    mixed = inputs(IDL.replace("FRA0SIM", "USA0FRA"))
    for allow, words in ((True, "are left out"), (False, "are used")):
        found = EVT.summary_among(mixed, EvtSettings(maxima=maxima, threshold=105, allow_for_sampling=allow))
        assert any(f"US records under 110 {words}" in caution.text for caution in found.cautions)


@pytest.mark.slow
@pytest.mark.parametrize("threshold", [106, 110])
def test_threshold_models_agree_with_the_survival_analysis(threshold):
    found = EVT.summary_among(inputs(IDL), EvtSettings(maxima="all", threshold=threshold))
    theirs = SURVIVAL.summary_among(inputs(IDL), SurvivalSettings(threshold=threshold)).named
    rates = [
        1 / fit_tail(sample_from(IDL, maxima="all", allow_for_sampling=allow), "exp", threshold).fit["scale"]
        for allow in (True, False)
    ]
    assert rates[0] == pytest.approx(theirs["exp.rate"].estimate, rel=1e-5) != rates[1]
    assert found.named["gp.endpoint"].lower == pytest.approx(theirs["gp.endpoint"].lower, rel=1e-4)
    assert any("cannot allow for sampling windows" in caution.text for caution in found.cautions)
    assert [quantity.name for _, quantity in found.headlines] == ["gp.endpoint"]


@pytest.mark.slow
def test_a_narrower_period_narrows_the_windows():
    text = simulated_idl(seed=3, scale=3)
    tail = fit_tail(sample_from(text, maxima="all", from_year=2000, through=date(2003, 12, 31)), "exp", 110)
    windows = tail.excesses.windows
    assert (windows[:, 1] - windows[:, 0]).max() == pytest.approx(4, abs=0.01)
    assert (windows[:, 0] <= tail.excesses.earliest).all() and (tail.excesses.earliest <= windows[:, 1]).all()


def test_counts_stay_weights_and_whole_ages_are_intervals():
    counts = (4e7 * 0.5 ** np.arange(1, 26)).round().astype(int)
    result = analyse("evt", csv_text("age,count", range(100, 125), counts), whole_years=True, threshold=105)
    assert result["n"].estimate == counts.sum() and result["gp.n"].estimate == counts[5:].sum()
    assert result["exp.scale"].estimate == pytest.approx(1 / np.log(2), rel=1e-4)
    assert result["gp.shape"].estimate == pytest.approx(0, abs=1e-3) and "no evidence of a limit" in result.findings[1]


def test_counted_and_listed_deaths_give_the_same_fits():
    ages = (112 + np.random.default_rng(3).gumbel(size=60)).round(1)
    listed, counted = csv_text("age", ages), csv_text("age,count", *np.unique(ages, return_counts=True))
    first, second = (EVT.summary_among(inputs(text), EvtSettings()).named for text in (listed, counted))
    for name in ("gev.endpoint", "gp.endpoint"):
        assert first[name].lower == pytest.approx(second[name].lower, rel=1e-4)
    first, second = (diagnostics(inputs(text), EvtSettings()).figures[0].layers[-1].y for text in (listed, counted))
    assert first == pytest.approx(np.sort(ages)) and second == pytest.approx(first)


def test_a_fit_on_its_bound_is_no_headline():
    found = EVT.summary_among(inputs(csv_text("age", 115 - np.linspace(0, 1.4, 25) ** 4)), EvtSettings())
    assert np.isnan(found.named["gev.endpoint"].estimate) and np.isnan(found.named["gp.endpoint"].estimate)
    assert not found.headlines


def test_the_detrended_ages_are_those_less_the_thesis_trend():
    settings = EvtSettings(through=date(2018, 7, 31), include_living=False)
    figure = next(each for each in over_time(inputs(TITLEHOLDERS), settings).figures if each.name == "detrended")
    points = figure.layers[1]
    calment = 122.449 - (108.992 + 0.1247 * (1875 - 1842))
    assert len(points.x) == 64 and (points.x[-1], points.y[-1]) == pytest.approx((1997.59, calment), abs=0.02)
