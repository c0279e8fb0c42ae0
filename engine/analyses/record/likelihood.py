"""The likelihood of equation 27, with its analytic gradient."""

from functools import lru_cache

import numpy as np

from lifespanlab.engine.analyses.record.history import History
from lifespanlab.engine.analyses.record.process import REFERENCE_YEAR, Births, gauss_legendre
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.fitting import Fit, Model, Parameter, maximise
from lifespanlab.engine.models.laws.classic import log_inverse_box_cox

PARAMETERS = (
    Parameter("alpha", 0.003, -0.1, 0.2),
    Parameter("log_k", 1.0),
    Parameter("gamma", 0.03, 0.0, 2.0, may_vanish=True),
    Parameter("ageing_rate", 0.02, 0.02, 0.4),
    Parameter("makeham", 0.01, 0.0, 0.1, may_vanish=True),
)
_NODES, _WEIGHTS = gauss_legendre(12)
_USUAL_RATE = 0.09


def record_model(history: History, births: Births, ageing_rate: float = _USUAL_RATE) -> Model:
    """`ageing_rate` only places the start."""
    count, deaths = len(history.ends), history.deaths
    times, gaps = history.ends[:-1, None], (history.ages[:-1] - history.successors)[:, None]
    # Each holder, then the quadrature nodes between each holder's age and the successor's.
    between = history.successors[:, None] + gaps * _NODES
    born = np.concatenate([history.born, (times - between).ravel()])
    x = np.concatenate([history.ages, between.ravel()]) - births.entry_age
    cohort = born + births.entry_age - REFERENCE_YEAR
    expected_births = np.exp(births.log_rate(born[count:])) * (gaps * _WEIGHTS).ravel()
    # Lives are points of a Poisson process, so one can be struck out and leave the terms of all others as they are.
    counted = (np.arange(count) != history.struck).astype(float)
    constant = births.log_rate(history.ends[:-1] - history.successors) @ counted[1:]

    def objective(theta: Array) -> tuple[float, Array]:
        alpha, log_k, gamma, rate, makeham = theta
        level = np.exp(log_k - alpha * cohort)
        frailest = level * np.exp(rate * x)
        individual = (frailest - level) / rate
        by_rate = (x * frailest - individual) / rate
        damping = 1 / (1 + gamma * individual)
        senescent, by_gamma = log_inverse_box_cox(gamma, individual)
        cumulative = senescent + makeham * x
        alive = expected_births * np.exp(-cumulative[count:])
        # How much the log-likelihood gains for each unit of cumulative hazard at each point.
        pull = np.concatenate([-counted, alive])
        by_level = pull * individual * damping
        ageing = frailest[:deaths] * damping[:deaths]
        hazard = ageing + makeham
        share = counted[:deaths] * ageing / hazard * damping[:deaths]
        by_level[:deaths] += share
        gradient = [
            -(by_level @ cohort),
            by_level.sum(),
            pull @ by_gamma - share @ individual[:deaths],
            pull @ (by_rate * damping) + share @ (x[:deaths] / damping[:deaths] - gamma * by_rate[:deaths]),
            pull @ x + counted[:deaths] @ (1 / hazard),
        ]
        own_lives = counted[:deaths] @ np.log(hazard) - counted @ cumulative[:count]
        return constant + own_lives - alive.sum(), np.array(gradient)

    starts = tuple(_start(history, births, ageing_rate, gamma) for gamma in (max(1.4 * ageing_rate - 0.04, 0.01), 0.02))
    return Model(PARAMETERS, objective, starts, history.transitions)


def _start(history: History, births: Births, rate: float, gamma: float) -> Array:
    """Mortality at which about one person of each cohort reaches a successor's age."""
    born, ages = history.born[1:], history.successors - births.entry_age
    cumulative = np.maximum(births.log_rate(born), 1.0)
    log_level = np.log(np.expm1(gamma * cumulative) / gamma * rate / np.expm1(rate * np.maximum(ages, 1)))
    cohort = born + births.entry_age - REFERENCE_YEAR
    centred = cohort - cohort.mean()
    alpha = float(np.clip(-(centred @ log_level) / (centred @ centred + 1e-9), -0.05, 0.1))
    return np.array([alpha, np.mean(log_level + alpha * cohort), gamma, rate, 0.0])


@lru_cache(maxsize=64)
def fit_process(history: History, births: Births, ageing_rate: float | None, makeham: bool) -> Fit:
    """A freer model starts from the plain one's fit, so it never ends below it."""
    model = record_model(history, births, ageing_rate or _USUAL_RATE)
    fixed = ({} if ageing_rate is None else {"ageing_rate": ageing_rate}) | ({} if makeham else {"makeham": 0.0})
    if len(fixed) == 2:
        return maximise(model, fixed=fixed)
    return maximise(model, fit_process(history, births, ageing_rate or _USUAL_RATE, False).theta, fixed)


def estimates(fit: Fit) -> dict[str, float]:
    """The three parameters as the paper reports them."""
    return {"alpha": fit["alpha"], "K": np.exp(fit["log_k"]), "gamma": fit["gamma"]}
