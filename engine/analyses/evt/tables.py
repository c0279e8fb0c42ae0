"""Every model side by side."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.fits import add_parameter, add_profiled, add_test, comparison_frame
from lifespanlab.engine.analyses.evt.cautions import warn_irregular
from lifespanlab.engine.analyses.evt.models import Maxima, Tail, fit_named
from lifespanlab.engine.analyses.evt.sample import sample_of
from lifespanlab.engine.analyses.evt.settings import MODEL_TITLES, EvtSettings
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.inference.hypotheses import ratio_test

_NESTED_IN = {
    "gev": "gumbel",
    "gp": "exp",
    "trend": "gev",
    "quadratic": "trend",
    "trend_log_scale": "trend",
    "trend_scale": "trend",
}
_UNITS = {"location": "years", "scale": "years", "slope": "years per year"}


def add_coefficient(part: Part, name: str, model: Maxima, parameter: str, level: float) -> Quantity:
    shown = "intercept" if parameter == "location" and model.gev.form.degree else parameter
    target = model.gev.coefficient(parameter)
    return add_profiled(part, f"{name}.{shown}", model.fit, target, level, _UNITS.get(parameter, ""))


def compare_models(inputs: Inputs, settings: EvtSettings) -> Part:
    sample, part, level = sample_of(inputs, settings), Part(), settings.level
    models: dict[str, Maxima | Tail] = {}
    listing = Part()
    for name in tracked(list(MODEL_TITLES), "Profiling each model"):
        if not (model := fit_named(sample, name, settings.covariate, settings.threshold)):
            continue
        models[name] = model
        for parameter, free in zip(model.fit.model.parameters, model.fit.free, strict=True):
            if free and isinstance(model, Maxima):
                add_coefficient(listing, name, model, parameter.name, level)
            elif free:
                add_parameter(listing, f"{name}.{parameter.name}", model.fit, level, _UNITS.get(parameter.name, ""))
        part.add(f"{name}.n", model.fit.model.size, "people")
        part.add(f"{name}.log_likelihood", model.fit.log_likelihood if model.fit.converged else np.nan)
        if name not in ("gev", "gp"):  # the summary has warned of those
            warn_irregular(part, name, model)
    part.quantities += listing.quantities
    part.cautions += listing.cautions
    tests = {}
    for name, simpler in _NESTED_IN.items():
        if name in models:
            test = ratio_test(models[simpler].fit, models[name].fit)
            tests[MODEL_TITLES[name]] = MODEL_TITLES[simpler], test
            add_test(part, f"{simpler}_vs_{name}", test)
    frame = comparison_frame({MODEL_TITLES[name]: model.fit for name, model in models.items()}, tests)
    caption = "The Pareto and exponential models see only the ages above the threshold: compare them with each other."
    part.tables.append(Table("models", "All models", frame, caption))
    rows = [
        (MODEL_TITLES[q.name.partition(".")[0]], q.name.partition(".")[2], q.estimate, q.std_error, q.lower, q.upper)
        for q in listing.quantities
    ]
    frame = pd.DataFrame(rows, columns=["Model", "Parameter", "Estimate", "Std. error", "Lower", "Upper"])
    part.tables.append(Table("parameters", "Parameters, with profile intervals", frame))
    return part
