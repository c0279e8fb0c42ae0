"""The hazard at each age, assuming no law."""

from functools import lru_cache

import numpy as np
import pandas as pd

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.figures import Colour, Whiskers
from lifespanlab.engine.inference.fitting import maximise
from lifespanlab.engine.inference.profile import critical_root
from lifespanlab.engine.models.laws.classic import Stepwise
from lifespanlab.engine.models.lifetimes.likelihood import Observations, lifetime_model

_FEWEST_IN_STEP = 5
_MOST_STEPS = 30


def _breaks(data: Observations) -> Array:
    """Whole years, widened where deaths are few; the last step is open."""
    ended = np.isfinite(data.latest)
    width = max(1, np.ceil(data.earliest.max() / _MOST_STEPS))
    deaths = np.bincount((data.earliest[ended] // width).astype(int), data.weights[ended])
    breaks, gathered = [0.0], 0.0
    for step, count in enumerate(deaths):
        gathered += count
        if gathered >= _FEWEST_IN_STEP and deaths[step + 1 :].sum() >= _FEWEST_IN_STEP:
            breaks.append((step + 1) * width)
            gathered = 0
    return np.array(breaks)


@lru_cache(maxsize=8)
def by_age(data: Observations, threshold: float, level: float) -> pd.DataFrame:
    """A stepwise hazard fitted with the truncation, with Wald intervals on the log scale, and the plain share."""
    breaks = _breaks(data)
    fit = maximise(lifetime_model(Stepwise(breaks), data))
    margin = critical_root(level) * np.sqrt(np.diag(fit.covariance))
    log_hazard = np.where(fit.on_bound | (not fit.converged), np.nan, fit.theta)
    reaching = np.array([data.weights[data.earliest >= age].sum() for age in breaks])
    # Each year of life that is begun counts as one trial.
    begun = np.clip(np.floor(data.earliest) + 1 - breaks[:, None], 0, np.diff(breaks, append=np.inf)[:, None])
    step = np.searchsorted(breaks, data.earliest, side="right") - 1
    dying = np.bincount(step, data.weights * np.isfinite(data.latest), len(breaks))
    with np.errstate(over="ignore"):
        hazard, low, high = (np.exp(log_hazard + side * margin) for side in (0, -1, 1))
    return pd.DataFrame(
        {
            "From age": threshold + breaks,
            "To age": threshold + np.append(breaks[1:], max(data.earliest.max(), breaks[-1] + 1)),
            "Reaching": reaching,
            "Uncorrected survival": 1 - dying / (begun @ data.weights),
            "One-year survival": np.exp(-hazard),
            "Lower": np.exp(-high),
            "Upper": np.exp(-low),
            "Hazard": hazard,
        }
    )


def step_notes(frame: pd.DataFrame) -> list[str]:
    steps = zip(*(frame[name].tolist() for name in ("From age", "To age", "Reaching")), strict=True)
    return [f"Ages {start:g} to {end:.4g}\n{count:,.0f} records reach {start:g}" for start, end, count in steps]


def hazard_whiskers(frame: pd.DataFrame, label: str, colour: Colour, shift: float = 0.0) -> Whiskers:
    """The hazards of `by_age`, each in the middle of its step."""
    middle = (frame["From age"].to_numpy() + frame["To age"].to_numpy()) / 2 + shift
    with np.errstate(divide="ignore"):
        lower, upper = -np.log([frame["Upper"].to_numpy(), frame["Lower"].to_numpy()])
    return Whiskers(middle, frame["Hazard"].to_numpy(), lower, upper, label, colour, notes=step_notes(frame))


def hazard_ceiling(frame: pd.DataFrame, flat_rate: float) -> float:
    """The top of an axis that leaves room above the hazards which rest on ten people or more."""
    return 2.0 * np.nanmax([*frame["Hazard"][frame["Reaching"] >= 10], flat_rate])
