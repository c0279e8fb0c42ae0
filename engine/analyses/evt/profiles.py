"""The profile likelihoods of the model shown, and the return levels."""

from lifespanlab.engine.analyses.common.fits import add_profiled, endpoint_figure, profile_figure
from lifespanlab.engine.analyses.evt.diagnostics import shown_model
from lifespanlab.engine.analyses.evt.models import Maxima, Tail, endpoint_target, fit_named
from lifespanlab.engine.analyses.evt.sample import sample_of
from lifespanlab.engine.analyses.evt.settings import MODEL_TITLES, EvtSettings
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part
from lifespanlab.engine.inference.profile import Target, parameter_target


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
            target = model.gev.coefficient(word) if isinstance(model, Maxima) else parameter_target(fit, word)
            axis = word.replace("_", " ").capitalize() + (" (years)" if word in ("location", "scale") else "")
            heading = f"{title}: {word.replace('_', ' ')}"
            part.figures.append(profile_figure(f"profile_{word}", heading, axis, fit, target, level))
    period = max(settings.return_periods)
    if target := _return_level(model, period):
        latest = isinstance(model, Maxima) and model.gev.form.degree
        heading = f"{title}: 1-in-{period:g} level{' in the last year' if latest else ''}"
        part.figures.append(profile_figure("profile_return_level", heading, "Return level (years)", fit, target, level))
    return part


def _return_level(model: Maxima | Tail, period: float) -> Target | None:
    if isinstance(model, Tail):
        return model.return_level(period) if period * model.share > 1.5 else None
    return None if model.gev.form.scale_link else model.gev.return_level(period, model.gev.covariate.max())
