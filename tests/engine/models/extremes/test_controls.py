import numpy as np
import pytest
from scipy import optimize, stats

from lifespanlab.engine.analyses.evt.verdict import design_of
from lifespanlab.engine.inference.hypotheses import simulated_p
from lifespanlab.engine.models.extremes.controls import Baseline, Blocks, without_ranks
from lifespanlab.engine.models.extremes.endpoint_statistic import gev_endpoints, pareto_endpoints
from lifespanlab.engine.models.extremes.gev import Gev, GevForm
from lifespanlab.engine.models.extremes.simulated_test import simulate_test
from lifespanlab.engine.models.laws.catalogue import EXPONENTIAL, PARETO
from lifespanlab.engine.models.lifetimes.likelihood import UNTRUNCATED, Observations, fit_lifetimes
from support import TITLEHOLDERS
from validation.evt import LIMITLESS, sample_from, titleholders

FLAT = LIMITLESS["flat hazard 0.7"]


def signed_root(simple, free):
    return -np.sign(free["shape"]) * np.sqrt(2 * (free.log_likelihood - simple.log_likelihood))


@pytest.mark.parametrize("shape", [-0.3, -0.1, 0.15])
def test_the_batch_fits_agree_with_the_general_fitter(shape):
    rng = np.random.default_rng(1)
    entries = rng.uniform(0, 2, 90)
    ages = entries + stats.genpareto.rvs(shape, scale=2 + shape * entries, random_state=rng)
    dead, windows = np.arange(90) % 15 > 0, np.tile(UNTRUNCATED, (90, 1))
    windows[:, 0] = entries
    data = Observations.of(ages, np.where(dead, ages, np.inf), windows)
    pareto = fit_lifetimes(PARETO, data)
    padded = [np.append(each, np.nan)[None] for each in (entries, ages)]
    found = pareto_endpoints(*padded, np.append(dead, True)[None])
    assert found.statistic[0] == pytest.approx(signed_root(fit_lifetimes(EXPONENTIAL, data), pareto), abs=0.003)
    assert found.endpoint[0] == pytest.approx(-pareto["scale"] / pareto["shape"] if shape < 0 else np.inf, rel=0.02)

    sizes = rng.uniform(0.3, 3, 90)
    maxima = stats.genextreme.ppf(rng.random(90) ** (1 / sizes), -shape, 113, 2)
    gumbel, gev = (
        Gev(GevForm(gumbel=each), maxima, maxima < 0, 0 * maxima, sizes=sizes).fit() for each in (True, False)
    )
    found = gev_endpoints(np.append(maxima, np.nan)[None], np.append(sizes, 1))
    assert found.statistic[0] == pytest.approx(signed_root(gumbel, gev), abs=0.003)


@pytest.mark.parametrize(
    ("law", "hazard"),
    [(Baseline(110), 1), (Baseline(110, 0.11), np.exp(0.44)), (Baseline(110, limit=120), 10 / 6)],
)
def test_each_law_has_its_hazard_and_its_inverse(law, hazard):
    ages = np.array([107, 110, 113.999, 114.001])
    cumulative = law.cumulative_hazard(ages)
    assert cumulative[1] == 0 and (cumulative[3] - cumulative[2]) / 0.002 == pytest.approx(hazard)
    assert law.age_at(cumulative) == pytest.approx(ages)


@pytest.mark.slow
def test_the_law_behind_a_history_is_recovered_and_its_controls_resemble_it():
    rng = np.random.default_rng(2)
    designs = [design_of(sample_from(titleholders(FLAT, rng))) for _ in range(12)]
    thetas = [design.fit(Baseline(design.origin)) for design in designs]
    assert np.mean([theta[0] for theta in thetas]) == pytest.approx(0.7, abs=0.06)
    gaps = []
    for design, theta in zip(designs, thetas, strict=True):
        real, simulated = design.observed, design.simulate(Baseline(design.origin), theta, 100, rng)
        assert not (simulated.entries > simulated.ages).any() and simulated.dead[np.isfinite(simulated.ages)].all()
        assert simulated.ages[:, 0] == pytest.approx(real.ages[0, 0])
        holders = np.isfinite(simulated.ages).sum(axis=1).mean()
        early = np.nanmean(simulated.ages[:, :15]) - real.ages[0, :15].mean()
        gaps.append((holders / real.ages.size - 1, np.nanmean(simulated.ages) - real.ages.mean(), early))
    assert (np.abs(np.mean(gaps, axis=0)) < [0.07, 0.15, 0.25]).all()


def test_a_living_holder_is_censored_in_the_controls_too():
    design = design_of(sample_from(TITLEHOLDERS))
    law = Baseline(design.origin)
    simulated = design.simulate(law, design.fit(law), 50, np.random.default_rng(3))
    assert ((~simulated.dead & np.isfinite(simulated.ages)).sum(axis=1) == 1).all()


def test_simulated_maxima_are_the_oldest_of_their_years():
    rng, sizes = np.random.default_rng(4), np.tile([1.0, 5, 40], 30)
    ages = np.array([110 + rng.exponential(1.4, int(size)).max() for size in sizes])
    design, law = Blocks(ages, sizes, ages > 0, 110), Baseline(110)

    def minus(rate):
        return -(stats.expon.logpdf(ages, 110, 1 / rate) + (sizes - 1) * stats.expon.logcdf(ages, 110, 1 / rate)).sum()

    assert design.fit(law)[0] == pytest.approx(optimize.minimize_scalar(minus, bounds=(0.1, 3)).x, abs=1e-3)
    means = design.simulate(law, np.array([0.5]), 400, rng).ages.reshape(-1, 3).mean(axis=0)
    assert means == pytest.approx([110 + 2 * (1 / np.arange(1, size + 1)).sum() for size in (1, 5, 40)], abs=0.08)
    whole = Blocks(np.floor(ages) + 0.5, sizes, ages > 0, 110).simulate(law, np.array([0.5]), 5, rng)
    assert (whole.ages % 1 == 0.5).all()


def test_power_is_the_size_where_the_limit_is_out_of_reach():
    far, near = simulate_test(design_of(sample_from(TITLEHOLDERS)), 0.0, 1, (1e4, 123)).test.power_to_claim.shares
    assert far == pytest.approx(0.05, abs=0.035) and near > 0.4


def test_the_controls_lose_the_ranks_that_the_user_leaves_out():
    ages = np.array([[3.0, 9, np.nan, 5], [7, 1, 2, 4]])
    assert np.nansum(without_ranks(ages, np.array([0, 2])), axis=1).tolist() == [5, 5]
    whole, without = (
        simulate_test(design_of(sample_from(TITLEHOLDERS, exclude=each)), 0, 1) for each in ((), ("Calment",))
    )
    assert without.test.statistic > whole.test.statistic + 0.5 and without.flat.mean() > whole.flat.mean() + 0.3


def test_a_simulated_p_value_counts_ties_and_the_data_themselves():
    assert simulated_p(np.array([0, 2, 9]), np.array([3.0, 1, 2])).tolist() == [1, 0.75, 0.25]
