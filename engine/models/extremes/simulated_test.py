"""The test for a limit by simulation: p = (1 + controls whose statistic is at least the data's) / (1 + controls).

A hazard that keeps rising has no limit either, and looks more bounded than a flat one. So the p-value comes from the
limitless law that looks most bounded, Gompertz's at the fastest ageing allowed; it errs on the safe side for the rest.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.parallel import in_parallel
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.inference.hypotheses import TEST_SIZE, simulated_p
from lifespanlab.engine.inference.profile import critical_root
from lifespanlab.engine.models.extremes.controls import Baseline, Blocks, Histories, Succession
from lifespanlab.engine.models.extremes.endpoint_statistic import EndpointFits, gev_endpoints, pareto_endpoints
from lifespanlab.engine.models.limit_test import LimitTest, PowerCurve

# 999 samples give a p-value of 0.05 to within 0.014. The other laws only illustrate, and 299 give a share to 6 points.
NULL_SAMPLES, OTHER_SAMPLES = 999, 299
# Samples are simulated in batches of about this many numbers, a few milliseconds' work.
_BATCH_CELLS = 200_000

Design = Succession | Blocks


@derived(of="design", keep=10)
def _simulated(design: Design, baseline: Baseline, count: int, seed: int) -> tuple[list[Histories], Array]:
    """The samples, in batches, and the statistic of each."""
    theta, rng = design.fit(baseline), np.random.default_rng(seed)
    batches, statistics = [], []
    batch = max(_BATCH_CELLS // design.cells, 1)
    for done in range(0, count, batch):
        checkpoint()
        batches.append(design.simulate(baseline, theta, min(batch, count - done), rng))
        statistics.append(design.statistic(batches[-1]))
    return batches, np.concatenate(statistics)


@derived(of="design", keep=4)
def plain_fits(design: Design, seed: int, threshold: float | None = None) -> EndpointFits:
    """What the GEV, or the Pareto above a threshold, makes of samples with a flat hazard, allowing for nothing."""
    fits = [
        gev_endpoints(np.where(each.dead, each.ages, np.nan))
        if threshold is None
        else pareto_endpoints(np.where(each.ages > threshold, threshold, np.nan), each.ages, each.dead)
        for each in _simulated(design, Baseline(design.origin), OTHER_SAMPLES, seed)[0]
    ]
    return EndpointFits(*np.concatenate([(fit.statistic, fit.endpoint) for fit in fits], axis=1))


def plain_gev_misled(design: Design, seed: int) -> float:
    """The share of samples with a flat hazard in which the GEV beats the Gumbel, and has an endpoint."""
    return float(np.mean(plain_fits(design, seed).statistic > critical_root(1 - TEST_SIZE)))


@dataclass(frozen=True, eq=False)
class SimulatedTest:
    """`rising` and `flat` are the statistics of the controls with those limitless hazards."""

    test: LimitTest
    rising: Array
    flat: Array


def simulate_test(design: Design, ageing: float, seed: int, limits: Sequence[float] = ()) -> SimulatedTest:
    """`ageing` is the slope of the rising hazard. The power is found for a Pareto law ending at each of `limits`."""
    plans = [(Baseline(design.origin, ageing), NULL_SAMPLES, seed), (Baseline(design.origin), OTHER_SAMPLES, seed)]
    plans += [(Baseline(design.origin, limit=limit), OTHER_SAMPLES, seed + 1) for limit in limits]
    rising, flat, *limited = in_parallel(lambda plan: _simulated(design, *plan)[1], plans, "Simulating the controls")
    observed = float(design.statistic(design.observed)[0])

    def power(null: Array) -> PowerCurve:
        shares = [float(np.mean(simulated_p(each, null) < TEST_SIZE)) for each in limited]
        return PowerCurve(limits, shares, OTHER_SAMPLES)

    p_limit, p_rise = (float(simulated_p(observed, null)) for null in (rising, flat))
    return SimulatedTest(LimitTest(observed, p_limit, p_rise, power(rising), power(flat)), rising, flat)
