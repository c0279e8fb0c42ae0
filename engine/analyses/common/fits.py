"""Fits and profiles as the quantities, warnings and figures of a result."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Line, Rule
from lifespanlab.engine.framework.results import Part, Quantity
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.inference.fitting import Fit
from lifespanlab.engine.inference.hypotheses import RatioTest
from lifespanlab.engine.inference.profile import Profile, Target, critical_root, parameter_target

PROFILE = "profile likelihood"
DRAWN = "quantiles over parameter draws"
ENDPOINT_CARD = "Limit of life, if a Pareto law holds"
_ENDPOINT_AXIS = 4.0


def add_profiled(part: Part, name: str, fit: Fit, target: Target, level: float, unit: str = "") -> Quantity:
    """An estimate with its standard error and profile interval. A fit that is not usable gives no number."""
    if not fit.usable:
        if fit.converged:
            part.warn(f"A fit ended on the bound of its {listed(fit.stopped)}, so it gives no estimates.", name)
        return part.add(name, np.nan, unit)
    profile = Profile(fit, target)
    lower, upper = profile.interval(level)
    if not profile.reliable:
        part.warn(f"The interval of {name} is approximate: a fit at one of its ends did not converge.", name)
    return part.keep(Quantity(name, profile.estimate, profile.std_error, lower, upper, unit, PROFILE))


def add_parameter(
    part: Part, name: str, fit: Fit, level: float, unit: str = "", shown: Callable[[float], float] = float
) -> Quantity:
    """`add_profiled` for the parameter named by the last word of a dotted quantity name."""
    return add_profiled(part, name, fit, parameter_target(fit, name.rpartition(".")[2], shown), level, unit)


def add_log_likelihood(part: Part, name: str, title: str, fit: Fit) -> None:
    part.add(name, fit.log_likelihood if fit.usable else np.nan)
    if not fit.usable:
        warn_unconverged(part, title, name)


def warn_unconverged(part: Part, title: str, about: str, standing: bool = False) -> None:
    part.warn(f"The {title} fit did not converge to a regular maximum, so it gives no estimates.", about, standing)


def add_test(part: Part, name: str, test: RatioTest) -> None:
    part.add(f"test.{name}", test.statistic)
    part.add(f"p_value.{name}", test.p, "probability")


def comparison_frame(fits: Mapping[str, Fit], tests: Mapping[str, tuple[str, RatioTest]]) -> pd.DataFrame:
    """One row a model. `tests` gives, by a model's title, the simpler model that it is tested against."""
    rows: list[Sequence[object]] = []
    for title, fit in fits.items():
        count, size = fit.parameter_count, fit.model.size
        value = fit.log_likelihood if fit.usable else np.nan
        simpler, test = tests.get(title, ("", RatioTest(np.nan, 1, size)))
        state = "did not converge" if not fit.converged else "on a boundary" if fit.on_bound.any() else "converged"
        criteria = 2 * count - 2 * value, count * np.log(size) - 2 * value
        rows.append((title, size, count, value, *criteria, simpler, test.statistic, test.p, state))
    columns = ["Model", "n", "Parameters", "Log-likelihood", "AIC", "BIC", "Against", "LRT", "p-value", "Fit"]
    return pd.DataFrame(rows, columns=columns)


def _profile_plot(name: str, title: str, axis: str, x: Array, drops: Array, profile: Profile, level: float) -> Figure:
    cut = -(critical_root(level) ** 2) / 2
    layers: list[Layer] = [Line(x, drops, "Profile"), Rule(cut, f"{percent(level)} cut-off", Colour.RED, False)]
    for value, label in zip((profile.estimate, *profile.interval(level)), ("Estimate", "", ""), strict=True):
        if x.min() <= value <= x.max():
            layers.append(Rule(value, label, Colour.INK if label else Colour.GREY))
    caption = "The curve shows how well each value fits. Those above the cut-off form the interval."
    return Figure(name, title, axis, "Log-likelihood less its maximum", layers, caption, y_range=(1.9 * cut, 0.15))


def profile_figure(name: str, title: str, axis: str, fit: Fit, target: Target, level: float) -> Figure:
    profile = Profile(fit, target)
    return _profile_plot(name, title, axis, *profile.curve(level), profile, level)


def endpoint_figure(name: str, title: str, fit: Fit, target: Target, level: float) -> Figure:
    """The endpoint's profile, from the highest age seen to past the interval, or far out where that is unbounded."""
    profile = Profile(fit, target)
    origin = target.shown(np.inf)
    unit = target.shown(1.0) - origin
    nearest = unit / target.high
    lower, upper = (end - origin for end in profile.interval(level))
    reach = _ENDPOINT_AXIS * (lower if np.isfinite(lower) else nearest)
    farthest = min(1.25 * upper, 3 * reach) if np.isfinite(upper) else reach
    distances = nearest + np.geomspace(1e-3, 1, 60) * (farthest - nearest)
    drops = profile.drops(unit / distances)
    title += "" if np.isfinite(upper) else ": no upper end"
    figure = _profile_plot(name, title, "Endpoint (years)", origin + distances, drops, profile, level)
    caption = "If this model holds, it ends at an age where the curve is above the cut-off. That alone shows no limit."
    return replace(figure, caption=caption)
