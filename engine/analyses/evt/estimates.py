"""Every model side by side, and the profile likelihoods of the model shown."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.fits import (
    add_parameter,
    add_profiled,
    add_test,
    comparison_frame,
    endpoint_figure,
    profile_figure,
    warn_unconverged,
)
from lifespanlab.engine.analyses.evt.diagnostics import shown_model
from lifespanlab.engine.analyses.evt.models import endpoint_target, fit_named
from lifespanlab.engine.analyses.evt.sample import sample_of
from lifespanlab.engine.analyses.evt.settings import MODEL_TITLES, EvtSettings
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.inference.hypotheses import ratio_test
from lifespanlab.engine.inference.profile import Target, parameter_target
from lifespanlab.engine.models.extremes.gev import FittedGev
from lifespanlab.engine.models.extremes.threshold import FittedTail

_NESTED_IN = {
    "gev": "gumbel",
    "gp": "exp",
    "trend": "gev",
    "quadratic": "trend",
    "trend_log_scale": "trend",
    "trend_scale": "trend",
}
_SMALL_SAMPLE = 30
_UNITS = {"location": "years", "scale": "years", "slope": "years per year"}


def warn_irregular(part: Part, name: str, model: FittedGev | FittedTail, aside: bool = False) -> None:
    """The warnings of a model that is `aside` from the answer go with the evidence."""
    about, title = f"{name}.endpoint" if name in ("gev", "gp") else f"{name}.shape", MODEL_TITLES[name]
    if not model.fit.converged:
        warn_unconverged(part, title, about, aside)
    elif name not in ("gumbel", "exp") and model.fit["shape"] < -0.5:
        text = f"The {title} shape is below −0.5, where standard errors and intervals lose their theory."
        part.warn(text, about, aside)
    if name in ("gev", "gp") and model.fit.model.size < _SMALL_SAMPLE:
        text = f"The {title} fit rests on only {model.fit.model.size:.0f} ages, so its intervals are rough."
        part.warn(text, about, aside)


def add_coefficient(part: Part, name: str, model: FittedGev, parameter: str, level: float) -> Quantity:
    shown = "intercept" if parameter == "location" and model.gev.form.degree else parameter
    target = model.gev.coefficient(parameter)
    return add_profiled(part, f"{name}.{shown}", model.fit, target, level, _UNITS.get(parameter, ""))


def compare_models(inputs: Inputs, settings: EvtSettings) -> Part:
    sample, part, level = sample_of(inputs, settings), Part(), settings.level
    models: dict[str, FittedGev | FittedTail] = {}
    listing = Part()
    for name in tracked(list(MODEL_TITLES), "Profiling each model"):
        if not (model := fit_named(sample, name, settings.covariate, settings.threshold)):
            continue
        models[name] = model
        for parameter, free in zip(model.fit.model.parameters, model.fit.free, strict=True):
            if free and isinstance(model, FittedGev):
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


def profiles(inputs: Inputs, settings: EvtSettings) -> Part:
    sample, part, level, name = sample_of(inputs, settings), Part(), settings.level, settings.model
    for stationary in ("gev", "gp"):
        each = fit_named(sample, stationary, settings.covariate, settings.threshold)
        for period in settings.return_periods:
            if each and (target := _return_level(each, period)):
                add_profiled(part, f"{stationary}.return_level_{period:g}", each.fit, target, level, "years")
    if not (model := shown_model(sample, settings, part)):
        return part
    fit, title = model.fit, MODEL_TITLES[name]
    if name in ("gev", "gp"):
        figure = endpoint_figure("profile_endpoint", f"{title}: endpoint", fit, endpoint_target(model), level)
        part.figures.append(figure)
    for parameter, free in reversed(list(zip(fit.model.parameters, fit.free, strict=True))):
        if free:
            word = parameter.name
            target = model.gev.coefficient(word) if isinstance(model, FittedGev) else parameter_target(fit, word)
            axis = word.replace("_", " ").capitalize() + (" (years)" if word in ("location", "scale") else "")
            heading = f"{title}: {word.replace('_', ' ')}"
            figure = profile_figure(f"profile_{word}", heading, axis, fit, target, level)
            part.figures.append(replace(figure, folded=word in ("location", "scale") and len(fit.theta) > 2))
    period = max(settings.return_periods)
    if target := _return_level(model, period):
        latest = isinstance(model, FittedGev) and model.gev.form.degree
        heading = f"{title}: 1-in-{period:g} level{' in the last year' if latest else ''}"
        part.figures.append(profile_figure("profile_return_level", heading, "Return level (years)", fit, target, level))
    return part


def _return_level(model: FittedGev | FittedTail, period: float) -> Target | None:
    if isinstance(model, FittedTail):
        return model.return_level(period) if period * model.share > 1.5 else None
    return None if model.gev.form.scale_link else model.gev.return_level(period, model.gev.covariate.max())
