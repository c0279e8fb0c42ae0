"""Every law side by side, and the checks of the one shown."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.fits import add_log_likelihood, add_parameter, add_test, comparison_frame
from lifespanlab.engine.analyses.common.records import excesses_of
from lifespanlab.engine.analyses.common.survival_settings import FURTHER_LAWS, MODELS, SurvivalSettings
from lifespanlab.engine.analyses.survival.by_age import by_age
from lifespanlab.engine.analyses.survival.checks import add_checks
from lifespanlab.engine.analyses.survival.hazard import laws_figure
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.framework.wording import chance
from lifespanlab.engine.inference.fitting import Fit
from lifespanlab.engine.inference.hypotheses import RatioTest, ratio_test
from lifespanlab.engine.models.laws.classic import EXPONENTIAL, PARETO
from lifespanlab.engine.models.lifetimes.likelihood import fit_lifetimes

_UNITS = {"scale": "years", "slope": "per year", "makeham": "per year"}
# The usual rule of thumb: a model this near the lowest AIC has substantial support.
_CLOSE_AIC = 2
# In years beyond the threshold: the span over which the laws' answers are compared.
_SPAN = 10


def compare_models(inputs: Inputs, settings: SurvivalSettings) -> Part:
    data, part, threshold = excesses_of(inputs, settings).data, Part(), settings.threshold
    fits = {name: fit_lifetimes(MODELS[name], data) for name in tracked(list(MODELS), "Fitting each model")}
    parameters = _add_parameters(part, fits, settings.level)
    frame = comparison_frame({MODELS[name].title: fit for name, fit in fits.items()}, _add_tests(part, fits))
    caption = (
        "Where the simpler model lies on a boundary, the p-value is half the chi-squared one. "
        "For the laws of three parameters it is approximate."
    )
    part.tables += [Table("models", "All models", frame, caption), parameters]
    if frame["AIC"].notna().any():
        part.findings.append(_finding(fits, frame["AIC"].to_numpy(), threshold))
    observed = by_age(data, threshold, settings.level)
    laws = EXPONENTIAL, PARETO, *FURTHER_LAWS
    part.figures.append(laws_figure("further_hazards", "Hazards of the extended laws", laws, data, observed))
    add_checks(part, data, settings)
    return part


def _add_parameters(part: Part, fits: dict[str, Fit], level: float) -> Table:
    rows = []
    for name, fit in fits.items():
        add_log_likelihood(part, f"{name}.log_likelihood", MODELS[name].title, fit)
        for index, parameter in enumerate(fit.model.parameters):
            key, unit = f"{name}.{parameter.name}", _UNITS.get(parameter.name, "")
            if not fit.usable:
                found = part.add(key, np.nan, unit)
            elif len(fit.theta) < 3:
                found = add_parameter(part, key, fit, level, unit)
            else:
                error = fit.std_error(np.eye(len(fit.theta))[index])
                found = part.keep(Quantity(key, fit.theta[index], error, unit=unit))
            rows.append((MODELS[name].title, parameter.name, found.estimate, found.std_error, found.lower, found.upper))
    frame = pd.DataFrame(rows, columns=["Model", "Parameter", "Estimate", "Std. error", "Lower", "Upper"])
    caption = "Profile intervals. The three-parameter laws are too weakly identified for them."
    return Table("parameters", "Parameters", frame, caption)


def _add_tests(part: Part, fits: dict[str, Fit]) -> dict[str, tuple[str, RatioTest]]:
    """Each law against those nested in it. Returns the first test of each, by title."""
    tests: dict[str, tuple[str, RatioTest]] = {}
    for name, fit in fits.items():
        for simpler in MODELS[name].nested:
            on_boundary = simpler.value == fit.model.parameters[simpler.at].lower
            test = ratio_test(fits[simpler.law.name], fit, on_boundary=on_boundary)
            add_test(part, f"{simpler.law.name}_vs_{name}", test)
            tests.setdefault(MODELS[name].title, (simpler.law.title, test))
    return tests


def _finding(fits: dict[str, Fit], aic: Array, threshold: float) -> str:
    close = [name for name, each in zip(fits, aic, strict=True) if each <= np.nanmin(aic) + _CLOSE_AIC]
    best = MODELS[list(fits)[int(np.nanargmin(aic))]].title
    chances = [MODELS[name].survival(fits[name].theta, np.array([float(_SPAN)]))[0] for name in close]
    answer = " to ".join(dict.fromkeys([chance(min(chances)), chance(max(chances))]))
    rivals, which = (f"{len(close) - 1} of the other {len(fits) - 1}", "these") if close[1:] else ("no other", "it")
    return (
        f"The {best} law has the lowest AIC, with {rivals} within {_CLOSE_AIC} of it. "
        f"By {which}, {answer} of those who reach {threshold:g} live to {threshold + _SPAN:g}."
    )
