"""Whether these records would have revealed a limit, after Belzile, Davison, Rootzén and Zholud (2021)."""

from functools import lru_cache
from statistics import NormalDist

import numpy as np

from lifespanlab.engine.analyses.common.verdicts import Verdict
from lifespanlab.engine.analyses.survival.bootstrap import resample
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.parallel import in_parallel
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.results import Quantity
from lifespanlab.engine.inference.batch import signed_root
from lifespanlab.engine.inference.fitting import Model, maximise
from lifespanlab.engine.inference.hypotheses import TEST_SIZE, ratio_test, simulated_p
from lifespanlab.engine.inference.profile import critical_root
from lifespanlab.engine.models.laws.classic import EXPONENTIAL, GOMPERTZ, PARETO
from lifespanlab.engine.models.lifetimes.cells import cells_like
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes, lifetime_model

# The limits that Belzile et al. put to the test.
LIMITS = (125, 130, 135)
# Gives a standard error of at most 1.6 points.
SAMPLES = 1000
# Gompertz samples for a narrow rejection; none past a gain that has p = 0.00003, or for so many people that a
# Gompertz sample hardly ever favours the Pareto.
_CONTROLS, _BEYOND_DOUBT, _SMALL_SAMPLE = 99, 8.0, 5000


def rise_test(data: Observations) -> Verdict:
    """One-sided: the signed root of the likelihood ratio, Pareto against exponential, referred to the normal."""
    pareto = fit_lifetimes(PARETO, data)
    statistic = ratio_test(fit_lifetimes(EXPONENTIAL, data), pareto).statistic
    return Verdict(NormalDist().cdf(np.sign(pareto["shape"]) * np.sqrt(statistic)))


def _gain_over_gompertz(data: Observations) -> float:
    """In log-likelihood, of a Pareto law with an endpoint; zero if it has none."""
    pareto, gompertz = (maximise(lifetime_model(law, data)) for law in (PARETO, GOMPERTZ))
    return max(pareto.log_likelihood - gompertz.log_likelihood, 0.0) if pareto["shape"] < 0 else 0.0


@lru_cache(maxsize=4)
def beyond_gompertz_test(data: Observations, seed: int) -> Verdict:
    """Whether the rise is faster than Gompertz's, which never ends life.

    Both laws are cases of the extended Pareto, so the Pareto's gain is at most the likelihood ratio for a negative
    shape in that family, and is referred to the same normal law. In small samples of a steep hazard that rejects too
    often, so a narrow rejection must also hold among samples drawn from the fitted Gompertz law.
    """
    gompertz = fit_lifetimes(GOMPERTZ, data)
    if not (fit_lifetimes(PARETO, data).usable and gompertz.usable):
        return Verdict(np.nan)
    gain = _gain_over_gompertz(data)
    verdict = Verdict(NormalDist().cdf(-np.sqrt(2 * gain)) if gain else 1.0)
    if not verdict.rejects or gain > _BEYOND_DOUBT or data.size > _SMALL_SAMPLE or (data.weights % 1).any():
        return verdict
    rng = np.random.default_rng(seed)
    controls = (resample(GOMPERTZ, gompertz.theta, data, rng) for _ in tracked(range(_CONTROLS), "Simulating no limit"))
    gains = np.array([_gain_over_gompertz(control) for control in controls])
    return Verdict(max(verdict.p, float(simulated_p(gain, gains))))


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


def simulated_roots(data: Observations, theta: Array, count: int, seed: int) -> Array:
    """The test's statistic in samples drawn from a Pareto law, within the records' own windows."""
    cells = cells_like(data, PARETO, theta)
    samples = cells.draw(PARETO, theta, count, np.random.default_rng(seed))
    flat = cells.fit(PARETO, samples, np.array([cells.mean, 0.0]), {"shape": 0.0})
    return signed_root(flat, cells.fit(PARETO, samples, flat.theta), "shape")


@lru_cache(maxsize=40)
def power_against(data: Observations, span: float, seed: int) -> float:
    """The share of samples in which the test finds a rise, if life ends `span` past the threshold."""
    theta = pareto_ending_at(data, span)
    if theta is None:
        return np.nan
    return float(np.mean(simulated_roots(data, theta, SAMPLES, seed) < NormalDist().inv_cdf(TEST_SIZE)))


def powers(data: Observations, threshold: float, limits: tuple[int, ...], seed: int, level: float) -> list[Quantity]:
    """With Wilson's interval for the error of simulation."""
    found, z = [], critical_root(level)
    status = "Simulating records with a limit"
    shares = list(in_parallel(lambda limit: power_against(data, limit - threshold, seed), limits, status))
    for limit, share in zip(limits, shares, strict=True):
        error = np.sqrt(share * (1 - share) / SAMPLES)
        shrinkage = 1 + z**2 / SAMPLES
        centre = (share + z**2 / (2 * SAMPLES)) / shrinkage
        margin = z * np.hypot(error, z / (2 * SAMPLES)) / shrinkage
        ends = np.clip([centre - margin, centre + margin], 0, 1)
        found.append(Quantity(f"power@{limit}", share, error, ends[0], ends[1], "probability", "simulation error"))
    return found
