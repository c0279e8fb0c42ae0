"""Whether the hazard still rises, allowing for the covariates: the finding, the estimates and their figure."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.fits import add_log_likelihood, add_parameter, add_test
from lifespanlab.engine.analyses.common.records import FEWEST_DEATHS, Excesses
from lifespanlab.engine.analyses.common.survival_settings import SurvivalSettings
from lifespanlab.engine.analyses.common.verdicts import Verdict
from lifespanlab.engine.analyses.survival.by_age import by_age, hazard_ceiling, hazard_whiskers
from lifespanlab.engine.analyses.survival.columns import groups_by
from lifespanlab.engine.analyses.survival.regression import REFERENCE_COHORT, Regression, fit_regression
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.figures import Figure, Layer, Line, nth_colour
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.framework.wording import number, percent
from lifespanlab.engine.inference.fitting import Fit
from lifespanlab.engine.inference.profile import critical_root

# More sets of whiskers than this hide each other.
_MOST_DRAWN = 4
# In years: the gap that keeps the groups' whiskers apart.
_DODGE = 0.13


def add_plateau(part: Part, excesses: Excesses, settings: SurvivalSettings) -> None:
    regression, level = fit_regression(excesses, settings.covariates), settings.level
    fit, size = regression.fit, regression.used.data.size
    if regression.dropped:
        part.warn(
            f"The regression leaves out {listed(regression.dropped)}: it is unknown for these records, does not "
            "vary, or repeats another covariate."
        )
    if unknown := excesses.data.size - size:
        part.warn(f"The regression leaves out {unknown:,.0f} people whose covariates are unknown.", "regression.n")
    part.add("regression.n", size, "people")
    add_log_likelihood(part, "regression.log_likelihood", "regression", fit)
    add_test(part, "plateau", regression.plateau_test)
    if not fit.usable:
        return
    hazard = part.keep(_hazard(fit, level))
    slope = add_parameter(part, "regression.slope", fit, level, "per year")
    effects = [part.keep(_effect(fit, name, level)) for name in regression.covariates]
    part.findings.append(_finding(regression, slope, part.named.get("regression.male")))
    if regression.columns:
        part.figures.insert(0, _figure(regression, settings.threshold, level))
        part.tables.insert(0, _table([hazard, slope, *effects], regression, settings.threshold))


def _std_error(fit: Fit, name: str) -> float:
    return fit.std_error(np.eye(len(fit.theta))[fit.model.index(name)])


def _hazard(fit: Fit, level: float) -> Quantity:
    hazard, relative_error = 1 / fit["scale"], _std_error(fit, "scale") / fit["scale"]
    factor = np.exp(critical_root(level) * relative_error)
    ends = hazard / factor, hazard * factor
    return Quantity("regression.hazard", hazard, hazard * relative_error, *ends, "per year", "Wald, on the log scale")


def _effect(fit: Fit, name: str, level: float) -> Quantity:
    error = _std_error(fit, name)
    margin, unit = critical_root(level) * error, "per year" if name == "cohort" else ""
    return Quantity(f"regression.{name}", fit[name], error, fit[name] - margin, fit[name] + margin, unit, "Wald")


def _ratio(effect: Quantity) -> str:
    ratio, lower, upper = (number(np.exp(each), 3) for each in (effect.estimate, effect.lower, effect.upper))
    return f"{ratio} ({lower} to {upper})"


def _finding(regression: Regression, slope: Quantity, male: Quantity | None) -> str:
    verdict = Verdict(regression.plateau_test.p)
    subject = f"Allowing for {listed(regression.columns)}, the" if regression.columns else "Under Gompertz's law, the"
    growth, fastest = (f"{100 * np.expm1(each):.2g}%" for each in (slope.estimate, slope.upper))
    text = f"{subject} hazard {verdict.says('still rises', 'is consistent with a plateau')}"
    if verdict.rejects:
        text += f", by {growth} a year"
    elif verdict.known and slope.upper < np.log(2):
        text += f", and with a rise of up to {fastest} a year"
    return f"{text}. Men's hazard is {_ratio(male)} times women's." if male else f"{text}."


def _table(quantities: list[Quantity], regression: Regression, threshold: float) -> Table:
    rows = [
        (q.name.removeprefix("regression."), q.estimate, q.std_error, q.lower, q.upper, _ratio(q) if at else "")
        for at, q in enumerate(quantities)
    ]
    frame = pd.DataFrame(rows, columns=["Parameter", "Estimate", "Std. error", "Lower", "Upper", "Hazard ratio"])
    baselines = {"sex": "women", "cohort": f"births in {REFERENCE_COHORT}"}
    who = listed([baselines.get(column, f"the largest group of {column}") for column in regression.columns])
    caption = f"The hazard is at age {threshold:g}, for {who}. The slope has a profile interval, the rest Wald's."
    return Table("regression", "Gompertz regression", frame, caption)


def _drawn_groups(regression: Regression) -> dict[str, Array]:
    """The largest combinations of the first two columns, with years of birth in two halves."""
    people, data = regression.used.people, regression.used.data
    groups = {"": np.ones(len(people), dtype=bool)}
    for column in regression.columns[:2]:
        split = groups_by(people, column, ranges=2)
        prefix = {"sex": "", "country": "", "cohort": "born "}.get(column, f"{column} ")
        groups = {
            f"{earlier}, {prefix}{label}".removeprefix(", "): chosen & (split.codes == code)
            for earlier, chosen in groups.items()
            for code, label in enumerate(split.categories)
        }
    deaths = {label: data.weights[chosen & np.isfinite(data.latest)].sum() for label, chosen in groups.items()}
    largest = sorted(deaths, key=lambda label: -deaths[label])[:_MOST_DRAWN]
    drawn = {label: chosen for label, chosen in groups.items() if label in largest and deaths[label] >= FEWEST_DEATHS}
    return drawn or {"Everyone": np.ones(len(people), dtype=bool)}


def _figure(regression: Regression, threshold: float, level: float) -> Figure:
    groups, frames = _drawn_groups(regression), []
    layers: list[Layer] = []
    for index, (label, chosen) in enumerate(groups.items()):
        frame, colour = by_age(regression.used.data.subset(chosen), threshold, level), nth_colour(index)
        t = np.linspace(0, frame["To age"].iloc[-1] - threshold, 60)
        layers.append(Line(threshold + t, regression.hazard(t, chosen), label[0].upper() + label[1:], colour))
        layers.append(hazard_whiskers(frame, "", colour, _DODGE * (index - (len(groups) - 1) / 2)))
        frames.append(frame)
    top = hazard_ceiling(pd.concat(frames), 1 / regression.flat["scale"])
    caption = f"Lines are the regression; points are each group's own hazard by age, with {percent(level)} intervals."
    title = "Fitted and observed hazards by group"
    return Figure("hazards_by_group", title, "Age (years)", "Hazard (per year)", layers, caption, y_range=(0, top))
