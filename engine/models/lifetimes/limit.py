"""The test for a limit to life, and its power (Belzile, Davison, Rootzén and Zholud, 2021).

The generalised Pareto law has the hazard 1 / (scale + shape t), so a negative shape ends life at t = −scale / shape.
With l the maximised log-likelihoods, the statistic

    r = sign(shape) √(2 (l of the Pareto − l of the exponential))

is standard normal if the hazard is flat, and a rise is found where r < −1.645. A hazard can rise for ever, so a limit
is claimed only where Gompertz's law is rejected too. Each conclusion has its own power: the share of samples, drawn
from the likeliest Pareto law with a given limit, in which it is reached. The paper's power is that to find a rise.
"""

from statistics import NormalDist

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.parallel import in_parallel
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.inference.batch import Fits, signed_root
from lifespanlab.engine.inference.fitting import Model, maximise
from lifespanlab.engine.inference.hypotheses import TEST_SIZE, ratio_test, simulated_p
from lifespanlab.engine.models.laws.catalogue import EXPONENTIAL, GOMPERTZ, PARETO
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes, lifetime_model
from lifespanlab.engine.models.lifetimes.simulation import AgeCells, CellCounts, cells_like, resample
from lifespanlab.engine.models.limit_test import LimitTest, PowerCurve

# Gives a standard error of at most 1.6 points.
SAMPLES = 1000
# Gompertz samples for a narrow rejection; none past a gain that has p = 0.00003, or for so many people that a
# Gompertz sample hardly ever favours the Pareto.
_CONTROLS, _BEYOND_DOUBT, _SMALL_SAMPLE = 99, 8.0, 5000
# The Gompertz samples that all the simulated samples with one limit share.
_SHARED_CONTROLS = 299
_CRITICAL_ROOT = NormalDist().inv_cdf(TEST_SIZE)


def signed_root_of(data: Observations) -> float:
    """The statistic r, or NaN where a fit has no regular maximum."""
    pareto = fit_lifetimes(PARETO, data)
    return float(np.sign(pareto["shape"]) * np.sqrt(ratio_test(fit_lifetimes(EXPONENTIAL, data), pareto).statistic))


def rise_p(data: Observations) -> float:
    return NormalDist().cdf(signed_root_of(data))


def _gain_over_gompertz(data: Observations) -> float:
    """In log-likelihood, of a Pareto law with an endpoint; zero if it has none."""
    pareto, gompertz = (maximise(lifetime_model(law, data)) for law in (PARETO, GOMPERTZ))
    return max(pareto.log_likelihood - gompertz.log_likelihood, 0.0) if pareto["shape"] < 0 else 0.0


def _needs_controls(data: Observations, gain: Array | float) -> Array:
    return np.asarray((gain <= _BEYOND_DOUBT) & (data.size <= _SMALL_SAMPLE) & (data.weights % 1 == 0).all())


@derived(of="data", keep=1)
def beyond_gompertz_p(data: Observations, seed: int) -> float:
    """Whether the rise is faster than Gompertz's, which never ends life.

    Both laws are cases of the extended Pareto, so the Pareto's gain is at most the likelihood ratio for a negative
    shape in that family, and is referred to the same normal law. In small samples of a steep hazard that rejects too
    often, so a narrow rejection must also hold among samples drawn from the fitted Gompertz law.
    """
    gompertz = fit_lifetimes(GOMPERTZ, data)
    if not (fit_lifetimes(PARETO, data).usable and gompertz.usable):
        return np.nan
    gain = _gain_over_gompertz(data)
    p = NormalDist().cdf(-np.sqrt(2 * gain)) if gain else 1.0
    if p >= TEST_SIZE or not _needs_controls(data, gain):
        return p
    rng = np.random.default_rng(seed)
    controls = (resample(GOMPERTZ, gompertz.theta, data, rng) for _ in tracked(range(_CONTROLS), "Simulating no limit"))
    gains = np.array([_gain_over_gompertz(control) for control in controls])
    return max(p, float(simulated_p(gain, gains)))


def pareto_ending_at(data: Observations, span: float) -> Array | None:
    """The likeliest Pareto law under which nobody lives longer than `span`, if the data allow one."""
    if data.earliest.max() >= span:
        return None
    pareto, direction = lifetime_model(PARETO, data), np.array([1, -1 / span])

    def objective(scale: Array) -> tuple[float, Array]:
        value, gradient = pareto.objective(scale * direction)
        return value, np.array([gradient @ direction])

    fit = maximise(Model(pareto.parameters[:1], objective, (np.array([data.mean]),), data.size))
    return fit.theta * direction if fit.usable else None


def _pareto_fits(cells: AgeCells, samples: CellCounts) -> tuple[Fits, Fits]:
    """The exponential and the Pareto law, fitted to each sample."""
    flat = cells.fit(PARETO, samples, np.array([cells.mean, 0.0]), {"shape": 0.0})
    return flat, cells.fit(PARETO, samples, flat.theta)


def _gains_over_gompertz(pareto: Fits, gompertz: Fits) -> Array:
    return np.where(pareto["shape"] < 0, np.maximum(pareto.log_likelihood - gompertz.log_likelihood, 0), 0)


def simulated_tests(data: Observations, theta: Array, count: int, seed: int) -> tuple[Array, Array]:
    """For samples from a Pareto law within the records' own windows: r, and whether a limit would be claimed.

    The samples are alike, so one set of Gompertz controls, drawn from their typical fit, serves every narrow rejection.
    """
    cells, rng = cells_like(data, PARETO, theta), np.random.default_rng(seed)
    samples = cells.draw(PARETO, theta, count, rng)
    flat, pareto = _pareto_fits(cells, samples)
    gompertz = cells.fit(GOMPERTZ, samples, flat.theta)
    roots, gains = signed_root(flat, pareto, "shape"), _gains_over_gompertz(pareto, gompertz)
    claims = (roots < _CRITICAL_ROOT) & (-np.sqrt(2 * gains) < _CRITICAL_ROOT) & ~pareto.on_bound
    if (narrow := claims & _needs_controls(data, gains)).any():
        controls = cells.draw(GOMPERTZ, np.median(gompertz.theta[narrow], axis=0), _SHARED_CONTROLS, rng)
        flat, pareto = _pareto_fits(cells, controls)
        by_chance = _gains_over_gompertz(pareto, cells.fit(GOMPERTZ, controls, flat.theta))
        claims &= ~narrow | (simulated_p(gains, by_chance) < TEST_SIZE)
    return roots, claims


@derived(of="data", keep=16)
def powers_against(data: Observations, span: float, seed: int) -> tuple[float, float]:
    """The power to find a rise and the power to claim a limit, if life ends `span` past the threshold."""
    theta = pareto_ending_at(data, span)
    if theta is None:
        return np.nan, np.nan
    roots, claims = simulated_tests(data, theta, SAMPLES, seed)
    return float(np.mean(roots < _CRITICAL_ROOT)), float(claims.mean())


def limit_test_of(data: Observations, threshold: float, limits: tuple[int, ...], seed: int) -> LimitTest:
    p_limit = p_rise = rise_p(data)
    if np.isnan(p_rise):
        return LimitTest()
    if p_rise < TEST_SIZE:
        p_limit = max(p_rise, np.nan_to_num(beyond_gompertz_p(data, seed), nan=1.0))
    status = "Simulating records with a limit"
    powers = in_parallel(lambda limit: powers_against(data, limit - threshold, seed), limits, status)
    to_find_rise, to_claim = (PowerCurve(limits, shares, SAMPLES) for shares in zip(*powers, strict=True))
    return LimitTest(signed_root_of(data), p_limit, p_rise, to_claim, to_find_rise)
