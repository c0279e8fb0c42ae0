"""Every law side by side, and the checks and the bootstrap of the one shown."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.fits import add_log_likelihood, add_parameter, add_test, comparison_frame
from lifespanlab.engine.analyses.common.records import excesses_of
from lifespanlab.engine.analyses.common.survival_settings import FURTHER_LAWS, MODELS, SurvivalSettings
from lifespanlab.engine.analyses.survival.hazard import laws_figure
from lifespanlab.engine.framework.arrays import tails, thinned
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Layer, Line, Points, Rule, histogram
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.inference.fitting import Fit
from lifespanlab.engine.inference.hypotheses import RatioTest, rank_band, ratio_test
from lifespanlab.engine.models.laws.catalogue import EXPONENTIAL, PARETO
from lifespanlab.engine.models.laws.law import Law
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes, uniform_scores
from lifespanlab.engine.models.lifetimes.simulation import bootstrap_refits
from lifespanlab.engine.models.lifetimes.turnbull import turnbull

_UNITS = {"scale": "years", "slope": "per year", "makeham": "per year"}
# The usual rule of thumb: a model this near the lowest AIC has substantial support.
CLOSE_AIC = 2
_FEWEST_SAMPLES = 20
_WHY_NO_CURVE = {
    "unlinked": "the sampling windows do not link all ages at death to each other, so no unique maximum exists",
    "drained": "all the mass drains from some people's windows",
    "unsettled": "it was still moving after {steps:,} steps",
}


def compare_models(inputs: Inputs, settings: SurvivalSettings) -> Part:
    data, part = excesses_of(inputs, settings).data, Part()
    fits = {name: fit_lifetimes(MODELS[name], data) for name in tracked(list(MODELS), "Fitting each model")}
    parameters = _add_parameters(part, fits, settings.level)
    frame = comparison_frame({MODELS[name].title: fit for name, fit in fits.items()}, _add_tests(part, fits))
    caption = (
        "Where the simpler model lies on a boundary, the p-value is half the chi-squared one. "
        "For the laws of three parameters it is approximate."
    )
    part.tables += [Table("models", "All models", frame, caption), parameters]
    if close := laws_by_support(data):
        rivals = f"{len(close) - 1} of the other {len(fits) - 1}" if close[1:] else "no other"
        part.findings.append(f"The {close[0].title} law has the lowest AIC, with {rivals} within {CLOSE_AIC} of it.")
    part.methods.append(
        f"In all, {len(fits)} laws of mortality were compared by Akaike's information criterion, and nested ones by "
        "likelihood ratios [@belzile2025], allowing for parameters on a boundary [@self1987]."
    )
    laws = EXPONENTIAL, PARETO, *FURTHER_LAWS
    part.figures.append(laws_figure("further_hazards", "Hazards of the extended laws", laws, data, settings))
    _add_checks(part, data, settings)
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
    caption = (
        "The intervals are from the profile likelihood. The laws of three parameters are too loosely fixed for one."
    )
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


def laws_by_support(data: Observations) -> list[Law]:
    """The law with the lowest AIC, and then those that come close to it."""
    fits = {law: fit_lifetimes(law, data) for law in MODELS.values()}
    aic = {law: 2 * (fit.parameter_count - fit.log_likelihood) for law, fit in fits.items() if fit.usable}
    return sorted((law for law in aic if aic[law] <= min(aic.values()) + CLOSE_AIC), key=lambda law: aic[law])


def _add_checks(part: Part, data: Observations, settings: SurvivalSettings) -> None:
    model, curve, threshold = MODELS[settings.model], turnbull(data), settings.threshold
    fit = fit_lifetimes(model, data)
    layers: list[Layer] = []
    floor, entry = 0.3 / data.size, data.windows[:, 0].min()
    if curve.failure:
        cause = _WHY_NO_CURVE[curve.failure].format(steps=curve.steps)
        part.warn(f"There is no nonparametric curve: {cause}.", "turnbull.steps")
    else:
        part.add("turnbull.steps", curve.steps)
        above = np.cumsum(curve.masses[::-1])[::-1]
        ranked = thinned(len(above), 400)
        x = np.column_stack([curve.starts, np.where(np.isinf(curve.ends), np.nan, curve.ends)])[ranked].ravel()
        y = np.column_stack([above, np.append(above[1:], floor)])[ranked].ravel()
        ages, shares = threshold + np.append(entry, x), np.append(1, np.maximum(y, floor))
        layers.append(Line(ages, shares, "Turnbull", Colour.INK, width=1.4))
        atoms = {"From age": threshold + curve.starts, "To age": threshold + curve.ends}
        frame = pd.DataFrame(atoms | {"Mass": curve.masses, "Survival before": above})
        part.tables.append(Table("turnbull", "Turnbull's survival curve", frame, folded=True))
        part.methods.append("Survival was also estimated without a law of mortality, by the method of @turnbull1976.")
    if fit.usable:
        excess = np.linspace(entry, 1.05 * data.earliest.max(), 200)
        survival = model.survival(fit.theta, excess)
        layers.append(Line(threshold + excess, survival / survival[0], model.title))
    else:
        part.findings.append(f"The {model.title} fit has no regular maximum. Choose another under Model shown.")
    if layers:
        caption = "Turnbull's curve assumes no law. It holds for those who die at an age that could have been recorded."
        titles = "Survival, observed and fitted", "Age (years)", "Share surviving"
        part.figures.append(Figure("turnbull_curve", *titles, layers, caption, y_range=(floor, 1.3), log_y=True))
    if fit.usable:
        part.figures.append(_quantile_plot(data, settings))


def _quantile_plot(data: Observations, settings: SurvivalSettings) -> Figure:
    """Each death is moved to the age that has the same rank without truncation. Censored ones get a random rank."""
    model = MODELS[settings.model]
    theta = fit_lifetimes(model, data).theta
    early = uniform_scores(model, theta, data)
    late = uniform_scores(model, theta, Observations(data.latest, data.latest, data.windows, data.weights))
    scores = early + np.random.default_rng(settings.seed).random(len(early)) * (late - early)
    order = np.argsort(scores)
    ranks = np.cumsum(data.weights[order]) - (data.weights[order] - 1) / 2
    kept = thinned(len(order), 400)
    band = rank_band(ranks[kept], data.size, settings.level)
    shares = np.clip([ranks[kept] / (data.size + 1), scores[order][kept], *band], 0, 1 - 0.01 / data.size)
    expected, seen, lower, upper = (settings.threshold + model.inverse_survival(theta, 1 - share) for share in shares)
    layers: list[Layer] = [
        Band(expected, lower, upper, f"{percent(settings.level)} pointwise band"),
        Line(expected, expected, model.title),
        Points(expected, seen, "Deaths", size=4),
    ]
    title, caption = "Quantile plot, adjusted for truncation", "A good fit keeps the points inside the band."
    axes = "Model age (years)", "Adjusted age at death (years)"
    return Figure("quantile_plot", title, *axes, layers, caption, folded=True)


def bootstrap(inputs: Inputs, settings: SurvivalSettings) -> Part:
    data, part, model = excesses_of(inputs, settings).data, Part(), MODELS[settings.model]
    fit = fit_lifetimes(model, data)
    if settings.bootstrap < _FEWEST_SAMPLES or not fit.usable or (data.weights % 1).any():
        part.findings.append(f"The bootstrap needs {_FEWEST_SAMPLES} samples or more, a regular fit, and whole counts.")
        return part
    refits = bootstrap_refits(model, fit.theta, data, settings.bootstrap, settings.seed)
    if failed := settings.bootstrap - len(refits):
        part.warn(f"{failed} of {settings.bootstrap} bootstrap fits did not converge and are left out.")
    if len(refits) < _FEWEST_SAMPLES / 2:
        return part
    names = [parameter.name for parameter in fit.model.parameters]
    series = {name: (fit[name], values) for name, values in zip(names, refits.T, strict=True)}
    if model is EXPONENTIAL:
        series["rate"] = 1 / fit["scale"], 1 / series["scale"][1]
    rows = []
    for name, (estimate, values) in series.items():
        lower, upper = np.quantile(values, tails(settings.level))
        rows.append((name, estimate, values.std(ddof=1), lower, upper))
        part.keep(Quantity(f"bootstrap.{model.name}.{name}", *rows[-1][1:], interval="bootstrap percentiles"))
        if np.ptp(values) > 0:
            layers: list[Layer] = [histogram(values, "Refits"), Rule(estimate, "Estimate", Colour.BLUE)]
            layers += [Rule(lower, "Lower", Colour.RED), Rule(upper, "Upper", Colour.RED)]
            titles = f"Bootstrap of the {model.title} law: {name}", name.capitalize(), "Density"
            caption = f"The law was refitted to {len(values)} samples, simulated in the records' own sampling windows."
            twin = name == "scale" and "rate" in series
            part.figures.append(Figure(f"bootstrap_{name}", *titles, layers, caption, folded=twin))
    part.methods.append(
        f"Percentile intervals for the {model.title} law came from a parametric bootstrap of {len(refits):,} samples, "
        "simulated under the same sampling as the data."
    )
    frame = pd.DataFrame(rows, columns=["Parameter", "Estimate", "Std. error", "Lower", "Upper"])
    part.tables.append(Table("bootstrap", f"Parametric bootstrap of the {model.title} model", frame))
    return part
