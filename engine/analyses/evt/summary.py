"""The finding, and the comparison of all models."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.evt.models import Maxima, Tail, fit_maxima, fit_named, fit_tail
from lifespanlab.engine.analyses.evt.sample import FEWEST, Sample, sample_of
from lifespanlab.engine.analyses.evt.settings import MODEL_TITLES, EvtSettings
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.framework.wording import p_value
from lifespanlab.engine.inference.hypotheses import comparison_frame, ratio_test
from lifespanlab.engine.inference.likelihood import pareto_endpoint
from lifespanlab.engine.inference.presenting import add_parameter, add_profiled, add_test, warn_unconverged
from lifespanlab.engine.inference.profile import Target

SMALL_SAMPLE = 30
_NESTED_IN = {
    "gev": "gumbel",
    "gp": "exp",
    "trend": "gev",
    "quadratic": "trend",
    "trend_log_scale": "trend",
    "trend_scale": "trend",
}
_UNITS = {"location": "years", "scale": "years", "slope": "years per year"}


def endpoint_target(model: Maxima | Tail) -> Target:
    return pareto_endpoint(model.excesses, model.threshold) if isinstance(model, Tail) else model.gev.endpoint()


def add_coefficient(part: Part, name: str, model: Maxima, parameter: str, level: float) -> Quantity:
    shown = "intercept" if parameter == "location" and model.gev.form.degree else parameter
    target = model.gev.coefficient(parameter)
    return add_profiled(part, f"{name}.{shown}", model.fit, target, level, _UNITS.get(parameter, ""))


def summarise(inputs: Inputs, settings: EvtSettings) -> Part:
    sample, part, level = sample_of(inputs, settings), Part(), settings.level
    gev, trend = (fit_maxima(sample, name, settings.covariate) for name in ("gev", "trend"))
    pareto = fit_tail(sample, "gp", settings.threshold)
    assert gev is not None
    part.add("n", len(sample.people), "people")
    part.options["exclude"] = sample.everyone["name"].tolist()[:500]
    endpoint = add_profiled(part, "gev.endpoint", gev.fit, gev.gev.endpoint(), level, "years")
    part.feature("GEV endpoint", endpoint)
    without = f" without {listed(sample.left_out['name'].tolist(), 3)}" if len(sample.left_out) else ""
    part.findings.append(f"With no trend, the {len(sample.people):,} {sample.noun}{without} {_verdict(endpoint)}.")
    if pareto:
        target = endpoint_target(pareto)
        part.feature("Pareto endpoint", add_profiled(part, "gp.endpoint", pareto.fit, target, level, "years"))
    else:
        part.warn(f"Fewer than {FEWEST} deaths lie above {settings.threshold:g}, so no threshold model was fitted.")
    if trend:
        _add_trend(part, gev, trend, np.isfinite(endpoint.upper), settings)
    else:
        part.findings.append("The sample has too few dates for a trend, which could change this answer.")
    for name, model in (("gev", gev), ("gp", pareto)):
        if model:
            _warn_irregular(part, name, model)
    _warn_about_sample(part, sample)
    return part


def _verdict(endpoint: Quantity) -> str:
    if np.isnan(endpoint.estimate):
        return "give no answer: the GEV fit did not converge"
    if np.isfinite(endpoint.upper):
        return f"support a limit, at {endpoint.phrase} years"
    if np.isfinite(endpoint.estimate):
        return f"suggest a limit at {endpoint.text} years, but do not rule out that there is none"
    return "give no support for a limit"


def _add_trend(part: Part, gev: Maxima, trend: Maxima, bounded_without: bool, settings: EvtSettings) -> None:
    slope, shape = (add_coefficient(part, "trend", trend, name, settings.level) for name in ("slope", "shape"))
    part.feature("Trend, years per year", slope)
    part.feature("Shape with the trend", shape)
    if not trend.fit.converged:
        part.findings.append("The fit with a trend, which could change this answer, did not converge.")
        return
    test, bounded = ratio_test(gev.fit, trend.fit), shape.upper < 0
    evidence = (
        "" if np.isnan(test.p) else f", which the data {'favour' if test.p < 1 - settings.level else 'do not need'}"
    )
    evidence += f" ({p_value(test.p)})" if evidence else ""
    outcome = "each cohort has a limit of its own" if bounded else "there is no evidence of a limit"
    changes = bounded or bounded_without or (shape.estimate < 0) != (gev.fit["shape"] < 0)
    part.findings.append(
        f"{'The answer changes with' if changes else 'The answer holds with'} a trend in year of "
        f"{settings.covariate.partition('_')[0]}{evidence}: the shape is then {shape.text}, and {outcome}."
    )


def _warn_irregular(part: Part, name: str, model: Maxima | Tail) -> None:
    about, title = f"{name}.endpoint" if name in ("gev", "gp") else f"{name}.shape", MODEL_TITLES[name]
    if not model.fit.converged:
        warn_unconverged(part, title, about)
    elif name not in ("gumbel", "exp") and model.fit["shape"] < -0.5:
        part.warn(f"The {title} shape is below −0.5, where standard errors and intervals lose their theory.", about)
    if name in ("gev", "gp") and model.fit.model.size < SMALL_SAMPLE:
        part.warn(f"The {title} fit rests on only {model.fit.model.size:.0f} ages, so its intervals are rough.", about)


def _warn_about_sample(part: Part, sample: Sample) -> None:
    if sample.noun == "titleholders":
        part.warn(
            "Titleholders' ages are neither independent nor block maxima: read endpoints with care.", "gev.endpoint"
        )
    elif sample.noun.endswith("yearly maxima"):
        part.warn("The countries covered change from year to year, which can pass for a trend.", "trend.slope")
    if sample.noun.startswith("simulated"):
        part.warn("These records are simulated and say nothing about real people.")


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
            _warn_irregular(part, name, model)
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
