"""The finding, and every model side by side."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.survival.cautions import warn_about_sampling
from lifespanlab.engine.analyses.survival.records import excesses_of, records_of
from lifespanlab.engine.analyses.survival.settings import MODELS, SurvivalSettings
from lifespanlab.engine.analyses.survival.windows import format_windows
from lifespanlab.engine.datasets.people import Lifetimes
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.framework.wording import p_value, percent
from lifespanlab.engine.inference.distributions import EXPONENTIAL, PARETO, Gompertz
from lifespanlab.engine.inference.hypotheses import comparison_frame, ratio_test
from lifespanlab.engine.inference.likelihood import exponential_rate, fit_lifetimes, pareto_endpoint
from lifespanlab.engine.inference.presenting import add_log_likelihood, add_parameter, add_profiled, add_test

SIMULATED = "These records are simulated and say nothing about real people. Open an IDL file to analyse real ones."
_NESTED_IN = {
    "gp": "exp",
    "gompertz": "exp",
    "weibull": "exp",
    "gompertz_makeham": "gompertz",
    "gamma_gompertz": "gompertz",
}
_UNITS = {"scale": "years", "slope": "per year", "makeham": "per year"}


def summarise(inputs: Inputs, settings: SurvivalSettings) -> Part:
    excesses, part, level, threshold = excesses_of(inputs, settings), Part(), settings.level, settings.threshold
    dataset, data = inputs.need(Lifetimes), excesses.data
    flat, pareto = fit_lifetimes(EXPONENTIAL, data), fit_lifetimes(PARETO, data)
    part.options["countries"] = sorted(
        filter(None, {country.upper() for country in dataset.people["country"].unique()})
    )
    part.options["windows"] = [format_windows(records_of(inputs, settings).spans)]
    part.add("n", data.size, "people")
    rate = add_profiled(part, "exp.rate", flat, exponential_rate(flat), level, "per year")
    ends = np.exp(-rate.upper), np.exp(-rate.lower)
    year = part.keep(
        Quantity("exp.one_year_survival", np.exp(-rate.estimate), np.nan, *ends, "probability", rate.interval)
    )
    shape = add_parameter(part, "gp.shape", pareto, level)
    endpoint = add_profiled(part, "gp.endpoint", pareto, pareto_endpoint(data, threshold), level, "years")
    for caption, quantity in (
        ("Hazard, per year", rate),
        ("Survive a year", year),
        ("Pareto shape", shape),
        ("Endpoint", endpoint),
    ):
        part.feature(caption, quantity)
    who = f"{data.size:,.0f} {'simulated ' * dataset.simulated}people past {threshold:g}"
    test = ratio_test(flat, pareto)
    if np.isnan(test.p):
        part.findings.append(f"For the {who}, a fit did not converge, so a flat hazard cannot be tested.")
    elif test.p >= 1 - level:
        floor = (
            f" With {percent(level)} confidence, any limit is above {endpoint.lower:.1f}."
            if np.isfinite(endpoint.lower)
            else ""
        )
        part.findings.append(
            f"Among {who}, the hazard is consistent with being flat ({p_value(test.p)}): {year.text} survive "
            f"each year, and there is no evidence of a limit.{floor}"
        )
    else:
        outcome = f"rises, and the Pareto model ends at {endpoint.phrase} years" if shape.estimate < 0 else "falls"
        part.findings.append(f"Among {who}, the hazard is not flat ({p_value(test.p)}): it {outcome}.")
    if dataset.simulated:
        part.warn(SIMULATED)
    if pareto.converged and shape.estimate < -0.5:
        part.warn("The Pareto shape is below −0.5, where standard errors and intervals lose their theory.", "gp.shape")
    if excesses.deaths < 30:
        part.warn(f"Only {excesses.deaths:.0f} deaths: the intervals are rough.", "exp.rate")
    warn_about_sampling(part, records_of(inputs, settings), excesses, threshold, "exp.rate")
    return part


def compare_models(inputs: Inputs, settings: SurvivalSettings) -> Part:
    data, part = excesses_of(inputs, settings).data, Part()
    fits = {name: fit_lifetimes(MODELS[name], data) for name in tracked(list(MODELS), "Fitting each model")}
    rows, tests = [], {}
    for name, fit in fits.items():
        add_log_likelihood(part, f"{name}.log_likelihood", MODELS[name].title, fit)
        for index, parameter in enumerate(fit.model.parameters):
            key, unit = f"{name}.{parameter.name}", _UNITS.get(parameter.name, "")
            if len(fit.theta) < 3 or not fit.converged:
                found = add_parameter(part, key, fit, settings.level, unit)
            else:
                found = part.keep(Quantity(key, fit.theta[index], fit.std_error(np.eye(3)[index]), unit=unit))
            rows.append((MODELS[name].title, parameter.name, found.estimate, found.std_error, found.lower, found.upper))
    for name, simpler in _NESTED_IN.items():
        test = ratio_test(fits[simpler], fits[name], on_boundary=isinstance(MODELS[name], Gompertz))
        add_test(part, f"{simpler}_vs_{name}", test)
        tests[MODELS[name].title] = MODELS[simpler].title, test
    frame = comparison_frame({MODELS[name].title: fit for name, fit in fits.items()}, tests)
    caption = "Each Gompertz test has its null on a boundary, so its p-value is half the chi-squared one."
    part.tables.append(Table("models", "All models", frame, caption))
    frame = pd.DataFrame(rows, columns=["Model", "Parameter", "Estimate", "Std. error", "Lower", "Upper"])
    caption = "Profile intervals. The three-parameter laws are too weakly identified for them."
    part.tables.append(Table("parameters", "Parameters", frame, caption))
    return part
