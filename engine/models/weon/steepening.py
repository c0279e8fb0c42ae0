"""Do the oldest ages of the tables show what a limit would do to them?

Before a limit L the hazard must run off to infinity, like 1 / (L − age), so its logarithm curves upwards, by
1 / (L − age)². Under every limitless law in use the logarithm is straight, as Gompertz's is, or bends down.
"""

from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.inference.hypotheses import TEST_SIZE
from lifespanlab.engine.models.limit_test import LimitTest
from lifespanlab.engine.models.weon.curves import Curves, least_squares
from lifespanlab.engine.models.weon.life_tables import mean_hazards, rounding_unit
from lifespanlab.engine.models.weon.ultimate_limit import FEWEST_BLOCKS

# Makeham's constant curves the log hazard up a little. This allows for it, and is what a limit 50 years off would do.
LIMITLESS_CURVATURE = 1 / 50**2
# Below this age real mortality often steepens, for reasons that have nothing to do with a limit.
YOUNGEST = 85
SPAN = 15
# Hazards are mostly rounding once fewer survive than this many of the table's units, or of 100,000 births.
_FEWEST_SURVIVORS = 20
_USUAL_UNIT = 1e-5
# An age reached by this share of births has half weight, for the chance in its hazard.
_NOISY_SURVIVORS = 2e-3
# Chance ends a few tables at the highest age seen. It takes a wall to end this share of them there.
_WALLED_SHARE = 0.25
# Survivors are expected past a wall even if the hazard goes on growing at this rate.
_FAST_AGEING = 0.12
# Up to this death rate, the rule that turns rates into probabilities changes the hazard by 2% at most.
_MODEST_RATE = 0.5
# The p-value below which steepening outlasts undoing that rule. In simulations it keeps the test's size under 5% on
# tables built by the rule, and a stricter one halves the power on other tables.
_STILL_STEEP = 0.15


@dataclass(frozen=True, eq=False)
class Tails:
    """For each year, the second derivative of the log hazard over its oldest `ages`, and its standard error.

    `wall` is the age that nobody reaches although many would be expected to, or NaN.
    """

    curvature: Array
    error: Array
    ages: Array
    wall: float


def _wall(ages: Array, survivors: Array, fewest: float) -> float:
    last = np.flatnonzero((survivors > 0).any(axis=0)).max(initial=0)
    if not (0 < last < len(ages) - 1 and (survivors[:, last + 1] == 0).any()):
        return np.nan
    growth = np.exp(_FAST_AGEING * (ages[last + 1] - ages[last]))
    with np.errstate(invalid="ignore"):
        expected = survivors[:, last] * (survivors[:, last] / survivors[:, last - 1]) ** growth
    return ages[last + 1] if np.mean(expected >= fewest / 2) >= _WALLED_SHARE else np.nan


@derived(of="curves", keep=4)
def tails_of(curves: Curves, as_rates: bool = False, highest: float = np.inf) -> Tails:
    """`as_rates` undoes q = m / (1 + m / 2) at single ages. The ages stop before the hazard passes `highest`."""
    checkpoint()
    table = curves.table
    old = (table.ages >= YOUNGEST) & (table.ages <= curves.top_age)
    ages, survivors = table.ages[old], table.survivors[:, old]
    fewest = _FEWEST_SURVIVORS * max(rounding_unit(table), _USUAL_UNIT)
    middles, hazards = mean_hazards(ages, survivors)
    if as_rates:
        hazards = np.where(np.diff(ages) == 1, 2 * np.tanh(hazards / 2), hazards)
    too_high = np.logical_or.accumulate(hazards > highest, axis=1)
    known = np.isfinite(hazards) & ~too_high & (survivors[:, :-1] >= fewest) & curves.fitted[:, None]
    oldest = np.max(known * middles, axis=1, keepdims=True, initial=0)
    used = known & (middles > oldest - SPAN)
    # Weights come from those alive at the start of an age, since its own deaths would favour the high hazards.
    weights = np.where(used, survivors[:, :-1] / (survivors[:, :-1] + _NOISY_SURVIVORS), 0)
    log_hazards, squares = np.log(hazards), np.broadcast_to(middles**2, used.shape)
    parabola = least_squares(middles, log_hazards, weights, 2)
    residuals = np.where(used, log_hazards - parabola.at(middles), 0)
    # White's standard error, since the oldest ages are the noisiest. `nonlinear` is the part of age² that no line has.
    nonlinear = np.where(used, squares - least_squares(middles, squares, weights, 1).at(middles), 0)
    count = used.sum(axis=1)
    with np.errstate(all="ignore"):
        variance = ((weights * nonlinear * residuals) ** 2).sum(axis=1) / (weights * nonlinear**2).sum(axis=1) ** 2
        error = np.where(count > 3, 2 * np.sqrt(variance) * count / (count - 3), np.nan)
    wall = _wall(ages, survivors[curves.fitted], fewest)
    return Tails(2 * parabola.coefficients[2], error, count, wall)


def steepening_test(
    fitted: tuple[Curves, ...], block_years: int, as_rates: bool = False, highest: float = np.inf
) -> tuple[float, float]:
    """The mean curvature, and the one-sided p-value of its being no more than limitless laws allow.

    Blocks of years are the observations of a t-test. With too few, the scatter of the ages within a table serves.
    """
    columns = []
    for curves in fitted:
        tails = tails_of(curves, as_rates, highest)
        columns.append((curves.table.years, tails.curvature, tails.error, tails.ages))
    pooled: Array = np.concatenate(columns, axis=1)
    years, curvature, errors, ages = pooled[:, np.isfinite(pooled[1])]
    if not len(years):
        return np.nan, np.nan
    _, block = np.unique((years - years.min()) // block_years, return_inverse=True)
    means = np.bincount(block, curvature) / np.bincount(block)
    if len(means) >= FEWEST_BLOCKS:
        mean, error, degrees = means.mean(), means.std(ddof=1) / np.sqrt(len(means)), len(means) - 1
    elif (scattered := np.isfinite(errors)).any():
        # Tables so close in time may share their errors, so having several is not counted as precision.
        mean, error, degrees = curvature[scattered].mean(), errors[scattered].mean(), ages[scattered].mean() - 3
    else:
        return curvature.mean(), np.nan
    with np.errstate(divide="ignore", invalid="ignore"):
        return mean, float(special.stdtr(degrees, (LIMITLESS_CURVATURE - mean) / error))


def _may_be_arithmetic(fitted: tuple[Curves, ...], block_years: int) -> bool:
    """Whether the steepening goes once q = m / (1 + m / 2) is undone, both at all ages and where it hardly matters.

    Many tables are built by that rule, which makes even a Gompertz hazard steepen where the death rate m is high.
    """
    p_values = [steepening_test(fitted, block_years, True, highest)[1] for highest in (np.inf, _MODEST_RATE)]
    return not any(p < _STILL_STEEP for p in p_values)


@dataclass(frozen=True)
class TablesTest(LimitTest):
    """The statistic is the curvature, of the death rates if `as_rates`. `walls` is `Tails.wall` by population."""

    as_rates: bool = False
    walls: tuple[float, ...] = ()
    walled: bool = False


def tables_test(fitted: tuple[Curves, ...], block_years: int) -> TablesTest:
    """A wall decides it if most populations have one: one closed table must not decide for all the others."""
    curvature, p = steepening_test(fitted, block_years)
    if as_rates := bool(p < TEST_SIZE) and _may_be_arithmetic(fitted, block_years):
        curvature, p = steepening_test(fitted, block_years, as_rates=True)
    walls = tuple(tails_of(curves).wall for curves in fitted)
    walled = bool(2 * np.isfinite(walls).sum() > len(fitted))
    return TablesTest(curvature, 0.0 if walled else p, as_rates=as_rates, walls=walls, walled=walled)
