"""The simulated test for a limit, and its power.

A hazard that keeps rising has no limit either, and looks more bounded than a flat one. So the p-value comes from the
limitless law that looks most bounded, Gompertz's at the fastest ageing allowed; it errs on the safe side for the rest.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from lifespanlab.engine.analyses.evt.collection import SMALLEST_TYPICAL_BLOCK
from lifespanlab.engine.analyses.evt.control.bending import Bounds, gev_bounds, pareto_bounds
from lifespanlab.engine.analyses.evt.control.blocks import Blocks
from lifespanlab.engine.analyses.evt.control.laws import Law
from lifespanlab.engine.analyses.evt.control.succession import Histories, Succession
from lifespanlab.engine.analyses.evt.sample import Sample
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.parallel import in_parallel
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.inference.hypotheses import TEST_SIZE, simulated_p
from lifespanlab.engine.inference.profile import critical_root
from lifespanlab.engine.models.limit_test import LimitTest, PowerCurve

FEWEST_TESTED = 10
# 999 samples give a p-value of 0.05 to within 0.014. The other laws only illustrate, and 299 give a share to 6 points.
NULL_SAMPLES, OTHER_SAMPLES = 999, 299
# Samples are simulated in batches of about this many numbers, a few milliseconds' work.
_BATCH_CELLS = 200_000

Design = Succession | Blocks


@lru_cache(maxsize=4)
def design_of(sample: Sample) -> Design | None:
    """None where the sample is neither a succession of titleholders nor yearly maxima, or is too short."""
    everyone = sample.everyone
    kept = everyone.index.isin(sample.people.index)
    design: Design
    if sample.kind == "titleholders" and sample.in_succession:
        design = Succession(everyone, kept)
    elif sample.kind == "yearly maxima" and everyone["deaths_that_year"].median() >= SMALLEST_TYPICAL_BLOCK:
        counted = (everyone["deaths_that_year"] > 0).to_numpy()
        ages, sizes = (everyone[name].to_numpy()[counted] for name in ("age", "deaths_that_year"))
        design = Blocks(ages, sizes, kept[counted], sample.counted_from)
    else:
        return None
    return design if design.deaths >= FEWEST_TESTED else None


@lru_cache(maxsize=32)
def _simulated(design: Design, law: Law, count: int, seed: int) -> tuple[list[Histories], Array]:
    theta, rng = design.fit(law), np.random.default_rng(seed)
    batches, statistics = [], []
    batch = max(_BATCH_CELLS // design.cells, 1)
    for done in range(0, count, batch):
        checkpoint()
        batches.append(design.simulate(law, theta, min(batch, count - done), rng))
        statistics.append(design.statistic(batches[-1]))
    return batches, np.concatenate(statistics)


@lru_cache(maxsize=8)
def _plain_fits(design: Design, seed: int, threshold: float | None) -> Bounds:
    fits = []
    for each in _simulated(design, Law(design.origin), OTHER_SAMPLES, seed)[0]:
        if threshold is None:
            fits.append(gev_bounds(np.where(each.dead, each.ages, np.nan)))
        else:
            with np.errstate(invalid="ignore"):
                fits.append(pareto_bounds(np.where(each.ages > threshold, threshold, np.nan), each.ages, each.dead))
    return Bounds(np.concatenate([fit.statistic for fit in fits]), np.concatenate([fit.endpoint for fit in fits]))


@dataclass(frozen=True)
class Trial:
    design: Design
    ageing: float
    seed: int

    def simulate(self, limits: Array) -> None:
        """Side by side, and ahead of their use: both limitless laws, and a law with each of these limits."""
        work: list[Callable[[], Array]] = [lambda: self.rising, lambda: self.flat]
        work += [partial(self._limited, limit) for limit in limits]
        list(in_parallel(lambda task: task(), work, f"Simulating {self.design.noun}"))

    def test(self, limits: Array) -> LimitTest:
        self.simulate(limits)
        claim, rise = (
            PowerCurve(list(limits), [self.power(limit, against_flat) for limit in limits], OTHER_SAMPLES)
            for against_flat in (False, True)
        )
        return LimitTest(self.observed, self.p, float(simulated_p(self.observed, self.flat)), claim, rise)

    def _limited(self, limit: float) -> Array:
        return _simulated(self.design, Law(self.design.origin, limit=limit), OTHER_SAMPLES, self.seed + 1)[1]

    @property
    def observed(self) -> float:
        return float(self.design.statistic(self.design.observed)[0])

    @property
    def rising(self) -> Array:
        """The statistic under Gompertz's law."""
        return _simulated(self.design, Law(self.design.origin, self.ageing), NULL_SAMPLES, self.seed)[1]

    @property
    def flat(self) -> Array:
        return _simulated(self.design, Law(self.design.origin), OTHER_SAMPLES, self.seed)[1]

    @property
    def p(self) -> float:
        return float(simulated_p(self.observed, self.rising))

    def power(self, limit: float, against_flat: bool = False) -> float:
        """How often the test would find a limit at this age, were there one."""
        null = self.flat if against_flat else self.rising
        return float(np.mean(simulated_p(self._limited(limit), null) < TEST_SIZE))

    @property
    def plain_gev_misled(self) -> float:
        """The share of the flat hazard's samples in which the GEV beats the Gumbel, and has an endpoint."""
        return float(np.mean(self.plain_fits().statistic > critical_root(1 - TEST_SIZE)))

    def plain_fits(self, threshold: float | None = None) -> Bounds:
        """What the GEV, or the Pareto above a threshold, makes of the flat hazard's samples, allowing for nothing."""
        return _plain_fits(self.design, self.seed, threshold)
