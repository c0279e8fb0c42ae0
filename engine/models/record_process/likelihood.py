"""The likelihood of a list of titleholders (equation 27).

At time tᵢ the ith holder dies aged yᵢ, and is succeeded by someone aged zᵢ. With the birth rate λ, and the hazard h and
survival S of each person's own cohort,

    log L = Σ log h(yᵢ) + Σ log S(yᵢ) + Σ log λ(tᵢ − zᵢ) − Σ ∫ λ(tᵢ − u) S(u) du,   with u from zᵢ to yᵢ.

The first two sums are the holders' own lives; a living holder has only the second, at the age last known. The third is
the successors' births. The last is the chance that nobody between the ages of holder and successor was alive.
"""

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.box_cox import Curve, log_inverse_box_cox
from lifespanlab.engine.inference.fitting import Model, Parameter
from lifespanlab.engine.models.forecasts.history import History
from lifespanlab.engine.models.quadrature import gauss_legendre
from lifespanlab.engine.models.record_process.process import Births, Process

PARAMETERS = (
    Parameter("alpha", 0.003, -0.1, 0.2),
    Parameter("log_k", 1.0),
    Parameter("gamma", 0.03, 0.0, 2.0, may_vanish=True),
    Parameter("ageing_rate", 0.02, 0.02, 0.4),
    Parameter("makeham", 0.01, 0.0, 0.1, may_vanish=True),
)
PUBLISHED_AGEING_RATE = 0.09
_NODES, _WEIGHTS = gauss_legendre(12)


def record_model(history: History, births: Births, ageing_rate: float = PUBLISHED_AGEING_RATE) -> Model:
    """`ageing_rate` only places the start."""
    holders, deaths = len(history.ends), history.deaths
    gaps = (history.ages[:-1] - history.successors)[:, None]
    between = history.successors[:, None] + gaps * _NODES
    # S is needed for each holder, and then at the quadrature nodes of each integral.
    born = np.concatenate([history.born, (history.ends[:-1, None] - between).ravel()])
    x, cohort = np.concatenate([history.ages, between.ravel()]) - births.entry_age, births.cohort(born)
    born_at_nodes = np.exp(births.log_rate(born[holders:])) * (gaps * _WEIGHTS).ravel()
    # Lives are points of a Poisson process, so one can be left out and leave the terms of all others as they are.
    counted = (np.arange(holders) != history.left_out).astype(float)
    successors_births = births.log_rate(history.ends[:-1] - history.successors) @ counted[1:]

    def objective(theta: Array) -> tuple[float, Array]:
        (cumulative, of_cumulative), (log_hazard, of_log_hazard) = _hazards(theta, cohort, x, deaths)
        own_lives = log_hazard @ counted[:deaths] - cumulative[:holders] @ counted
        alive_between = born_at_nodes * np.exp(-cumulative[holders:])
        gradient = of_log_hazard @ counted[:deaths] + of_cumulative @ np.append(-counted, alive_between)
        return own_lives + successors_births - alive_between.sum(), gradient

    starts = tuple(_start(history, births, ageing_rate, gamma) for gamma in (max(1.4 * ageing_rate - 0.04, 0.01), 0.02))
    return Model(PARAMETERS, objective, starts, history.transitions)


def _hazards(theta: Array, cohort: Array, x: Array, deaths: int) -> tuple[Curve, Curve]:
    """The process's H = −log S at every point, and its log h at the first `deaths`, each with its gradient.

    The gradients are written out, since automatic ones make a fit four times slower. With Gompertz's hazard g and
    cumulative hazard G, H = log(1 + γ G) / γ + c x, and h = g / (1 + γ G) + c.
    """
    alpha, log_k, gamma, rate, makeham = theta
    level = np.exp(log_k - alpha * cohort)
    g = level * np.exp(rate * x)
    big_g = (g - level) / rate
    mean_frailty = 1 / (1 + gamma * big_g)
    senescent, by_gamma = log_inverse_box_cox(gamma, big_g)
    by_log_k, by_rate = big_g * mean_frailty, (x * g - big_g) / rate * mean_frailty
    cumulative = senescent + makeham * x, np.array([-cohort * by_log_k, by_log_k, by_gamma, by_rate, x])

    dead = slice(deaths)
    senescent_hazard = g[dead] * mean_frailty[dead]
    of_log_senescent = np.array([-cohort * mean_frailty, mean_frailty, -by_log_k, x - gamma * by_rate])[:, dead]
    hazard = senescent_hazard + makeham
    return cumulative, (np.log(hazard), np.vstack([senescent_hazard * of_log_senescent, np.ones(deaths)]) / hazard)


def _start(history: History, births: Births, rate: float, gamma: float) -> Array:
    """Mortality at which about one person of each cohort reaches a successor's age."""
    cohort, ages = births.cohort(history.born[1:]), history.successors - births.entry_age
    cumulative = np.maximum(births.log_rate(history.born[1:]), 1.0)
    log_level = np.log(np.expm1(gamma * cumulative) / gamma * rate / np.expm1(rate * np.maximum(ages, 1)))
    centred = cohort - cohort.mean()
    alpha = float(np.clip(-(centred @ log_level) / (centred @ centred + 1e-9), -0.05, 0.1))
    return np.array([alpha, np.mean(log_level + alpha * cohort), gamma, rate, 0.0])


def probability_transforms(process: Process, history: History) -> tuple[Array, Array]:
    """For each death and each succession, the chance of a younger age. They are uniform if the model is right."""
    dead = slice(1, history.deaths)
    outlived = process.survival(history.born[dead], history.successors[: history.deaths - 1], history.ages[dead])
    return 1 - outlived, np.exp(-process.alive_between(history.ends[:-1], history.successors, history.ages[:-1]))
