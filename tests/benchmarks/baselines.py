"""The same answers the plain way, sharing no code with the engine."""

import math

import numpy as np
from scipy import integrate, optimize


def record_fit(history):
    """Adaptive quadrature inside Nelder-Mead, restarted ten times, as Kiss et al. describe."""
    rows = list(zip(history.ends.tolist(), history.ages.tolist(), history.successors.tolist(), strict=False))

    def minus(p):
        alpha, level, gamma = p
        if level <= 0 or gamma <= 0:
            return math.inf

        def start(born):
            return level * math.exp(-alpha * (born - 2000))

        def base(born, age):
            return 1 + start(born) * gamma / 0.09 * math.expm1(0.09 * age)

        def alive(age, time):
            return 6270 * math.exp(0.004987 * (time - age)) * base(time - age, age) ** (-1 / gamma)

        total = -math.log(base(history.born[-1], history.ages[-1])) / gamma
        for time, age, successor in rows:
            total += math.log(start(time - age)) + 0.09 * age - (1 + 1 / gamma) * math.log(base(time - age, age))
            total += math.log(6270) + 0.004987 * (time - successor) - integrate.quad(alive, successor, age, (time,))[0]
        return -total

    best = [0.01, 2e-5, 0.1]
    for restart in range(10):
        found = optimize.minimize(minus, best, method="Nelder-Mead", tol=10.0 ** -(3 + restart))
        best = found.x
    return -found.fun


def pareto_minus(scale, shape, data):
    if scale <= 0 or (1 + shape * data.earliest / scale).min() <= 0:
        return 1e30
    survival = np.maximum(1 + shape * np.minimum(data.windows, 1e9) / scale, 0) ** (-1 / shape)
    density = -np.log(scale) - (1 + 1 / shape) * np.log1p(shape * data.earliest / scale)
    return -(density - np.log(survival @ [1, -1, 1, -1])).sum()


def pareto_fit(data):
    return optimize.minimize(lambda p: pareto_minus(*p, data), [data.earliest.mean(), -0.01], method="Nelder-Mead")


def endpoint_profile(data, distances):
    best = pareto_fit(data).fun
    minima = [
        optimize.minimize_scalar(lambda scale, end=end: pareto_minus(scale, -scale / end, data), bounds=(0.5, 4)).fun
        for end in distances
    ]
    return best - np.array(minima)


def shape_interval(data):
    best = pareto_fit(data)

    def excess(shape):
        lowest = max(0.5, -shape * data.earliest.max())
        return optimize.minimize_scalar(pareto_minus, bounds=(lowest, 9), args=(shape, data)).fun - best.fun - 1.920729

    return [optimize.brentq(excess, *sorted([best.x[1], best.x[1] + reach]), xtol=1e-5) for reach in (-0.3, 0.6)]


def nonparametric(data):
    ages, counts = np.unique(data.earliest, return_counts=True)
    inside = ((ages >= data.windows[:, [0]] - 1e-9) & (ages <= data.windows[:, [1]] + 1e-9)).astype(float)

    def minus(logs):
        totals = inside @ np.exp(logs)
        return np.log(totals).sum() - counts @ logs, np.exp(logs) * (inside.T @ (1 / totals)) - counts

    masses = np.exp(optimize.minimize(minus, np.zeros(len(ages)), jac=True, method="L-BFGS-B", tol=1e-13).x)
    return masses / masses.sum()


def weon_limits(table):
    limits, ages = [], table.ages
    for survivors in table.survivors:
        alpha = np.interp(-np.exp(-1), -survivors, ages)
        used = (ages > alpha + 1) & (survivors > 0)
        c, b, a = np.polyfit(ages[used], np.log(-np.log(survivors[used])) / np.log(ages[used] / alpha), 2)

        def hazard(t, a=a, b=b, c=c, alpha=alpha):
            return (a + b * t + c * t * t) / t + math.log(t / alpha) * (b + 2 * c * t)

        limits.append(optimize.brentq(hazard, alpha, 1000) if hazard(1000) < 0 else np.nan)
    return np.array(limits)


def regression(data, male, cohort):
    def minus(p):
        ratio = np.exp(p[0] + p[2] * male + p[3] * cohort / 10)
        survival = np.exp(-ratio[:, None] * np.expm1(p[1] * np.minimum(data.windows, 200)) / p[1])
        density = np.log(ratio) + p[1] * data.earliest - ratio * np.expm1(p[1] * data.earliest) / p[1]
        return -(density - np.log(survival @ [1, -1, 1, -1])).sum()

    return -optimize.minimize(minus, [-0.5, 0.03, 0, 0], method="BFGS").fun


def piecewise(data, breaks):
    widths = np.diff(breaks, append=200)

    def minus(p):
        scales = p[0] + np.append(0, np.cumsum(p[1:] * widths))[:-1]

        def cumulative(t):
            spent = np.clip(t[:, None] - breaks, 0, widths)
            return (np.log(np.maximum(1 + p[1:] * spent / scales, 1e-300)) / p[1:]).sum(axis=1)

        reciprocal = p[0] + np.clip(data.earliest[:, None] - breaks, 0, widths) @ p[1:]
        if reciprocal.min() <= 0:
            return 1e30
        inside = (np.exp(-cumulative(data.windows.ravel())).reshape(-1, 4)) @ [1, -1, 1, -1]
        return (np.log(reciprocal) + cumulative(data.earliest) + np.log(inside)).sum()

    return -optimize.minimize(minus, [1.7, *[-0.03] * len(breaks)], method="BFGS").fun
