"""One-year survival by age, the fitted hazards, and the test for a plateau."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.columns import column_named
from lifespanlab.engine.analyses.common.fits import add_log_likelihood, add_parameter, add_test
from lifespanlab.engine.analyses.common.records import FEWEST_DEATHS, Excesses, excesses_of
from lifespanlab.engine.analyses.common.survival_settings import USUAL_LAWS, SurvivalSettings
from lifespanlab.engine.analyses.common.verdicts import Verdict
from lifespanlab.engine.analyses.survival.covariates import REFERENCE_COHORT, covariates_of, groups_by
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Line, Points, Whiskers, nth_colour
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.framework.wording import number, percent, rate, shortened
from lifespanlab.engine.inference.fitting import Fit
from lifespanlab.engine.inference.profile import critical_root
from lifespanlab.engine.models.laws.catalogue import EXPONENTIAL
from lifespanlab.engine.models.laws.law import Law
from lifespanlab.engine.models.lifetimes.hazard_by_age import by_age
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes
from lifespanlab.engine.models.lifetimes.limit import rise_p
from lifespanlab.engine.models.lifetimes.regression import GompertzRegression, fit_regression

# More sets of whiskers than this hide each other.
_MOST_DRAWN = 4
# In years: the gap that keeps the groups' whiskers apart.
_DODGE = 0.13
_LONGEST_LABEL = 36


def hazards(inputs: Inputs, settings: SurvivalSettings) -> Part:
    excesses, part, threshold = excesses_of(inputs, settings), Part(), settings.threshold
    data = excesses.data
    frame = by_age(data, threshold, settings.level)
    start, end, _, plain, survival, lower, upper, _ = frame.to_numpy().T
    middle, label = (start + end) / 2, f"Corrected for truncation, {percent(settings.level)}"
    notes = _step_notes(frame)
    flat, span = fit_lifetimes(EXPONENTIAL, data), np.array([start[0], end[-1]])
    layers: list[Layer] = [
        Whiskers(middle, survival, lower, upper, label, notes=notes),
        Points(middle + 0.2, plain, "Uncorrected", Colour.GREY, notes, hollow=True),
    ]
    if flat.usable:
        layers.append(Line(span, np.full(2, np.exp(-1 / flat["scale"])), "Flat hazard", Colour.ORANGE, dashed=True))
    caption = "The highest ages are pooled. Uncorrected shares ignore that only some years' deaths were recorded."
    titles = "Chance of living another year", "Age (years)", "Probability"
    part.figures.append(laws_figure("hazards", "Risk of death by age", USUAL_LAWS, data, settings))
    part.figures.append(Figure("one_year_survival", *titles, layers, caption, y_range=(0, 1), folded=True))
    caption = f"Lower and Upper are the ends of the {percent(settings.level)} interval of one-year survival."
    part.tables.append(Table("survival_by_age", "Survival by age", frame, caption))
    part.methods.append(
        "The hazard at each age was estimated with a piecewise-constant model, pooling ages with few deaths, and given "
        "Wald intervals on the log scale."
    )
    _add_plateau(part, excesses, settings)
    return part


def laws_figure(name: str, title: str, laws: Sequence[Law], data: Observations, settings: SurvivalSettings) -> Figure:
    """The laws' hazards over those of `by_age`."""
    threshold = settings.threshold
    frame = by_age(data, threshold, settings.level)
    excess = np.linspace(frame["From age"].iloc[0] - threshold + 0.02, frame["To age"].iloc[-1] - threshold, 150)
    layers: list[Layer] = [_whiskers(frame, "By age", Colour.INK)]
    for index, law in enumerate(laws):
        if (fit := fit_lifetimes(law, data)).usable:
            curve = law.hazard(fit.theta, excess)
            layers.append(Line(threshold + excess, curve, law.title, nth_colour(index), dashed=index > 2, width=1.7))
    top = _ceiling(frame, 1 / fit_lifetimes(EXPONENTIAL, data)["scale"])
    caption = f"Points are the hazard by age, the highest ages pooled, with {percent(settings.level)} intervals. "
    caption += "Lines are fitted laws, and some may coincide."
    return Figure(name, title, "Age (years)", "Hazard (per year)", layers, caption, y_range=(0, top))


def _step_notes(frame: pd.DataFrame) -> list[str]:
    steps = zip(*(frame[name].tolist() for name in ("From age", "To age", "Reaching")), strict=True)
    return [f"Ages {start:g} to {end:.4g}\n{count:,.0f} records reach {start:g}" for start, end, count in steps]


def _whiskers(frame: pd.DataFrame, label: str, colour: Colour, shift: float = 0.0) -> Whiskers:
    """The hazards of `by_age`, each in the middle of its step."""
    middle = (frame["From age"].to_numpy() + frame["To age"].to_numpy()) / 2 + shift
    with np.errstate(divide="ignore"):
        lower, upper = -np.log([frame["Upper"].to_numpy(), frame["Lower"].to_numpy()])
    return Whiskers(middle, frame["Hazard"].to_numpy(), lower, upper, label, colour, notes=_step_notes(frame))


def _ceiling(frame: pd.DataFrame, flat_rate: float) -> float:
    """The top of an axis that leaves room above the hazards which rest on ten people or more."""
    return 2.0 * np.nanmax([*frame["Hazard"][frame["Reaching"] >= 10], flat_rate])


def _add_plateau(part: Part, excesses: Excesses, settings: SurvivalSettings) -> None:
    wanted = list(dict.fromkeys(column_named(excesses.people, name, "covariates") for name in settings.covariates))
    covariates, columns, known = covariates_of(excesses, wanted)
    regression = fit_regression(excesses.data if known.all() else excesses.data.subset(known), covariates)
    fit, size, level = regression.fit, regression.data.size, settings.level
    if dropped := [column for column in wanted if column not in columns]:
        part.warn(
            f"The regression leaves out {listed(dropped)}: it is unknown for these records, does not "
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
    part.findings.append(_plateau_finding(regression, columns, slope, part.named.get("regression.male")))
    if (rises := regression.plateau_test.rejects) != Verdict(rise_p(excesses.data)).rejects:
        why = "which does not allow for these covariates" if columns else "so the case is borderline"
        part.warn(f"This test finds {'a' if rises else 'no'} rise, unlike that of the answer above, {why}.")
    if columns:
        part.methods.append(
            f"A plateau was tested with a Gompertz proportional-hazards model that allowed for {_in_words(columns)} "
            "[@barbi2018; @dang2023]. The likelihood ratio against a slope of zero was referred to an equal mixture of "
            "zero and a chi-squared law with one degree of freedom [@self1987]."
        )
        groups = _drawn_groups(excesses.people[known], regression.data, columns)
        part.figures.insert(0, _groups_figure(regression, groups, settings.threshold, level))
        part.tables.insert(0, _regression_table([hazard, slope, *effects], columns, settings.threshold))


def _in_words(columns: list[str]) -> str:
    return listed(["year of birth" if column == "cohort" else column for column in columns], len(columns))


def _hazard(fit: Fit, level: float) -> Quantity:
    hazard, relative_error = 1 / fit["scale"], np.sqrt(fit.covariance[0, 0]) / fit["scale"]
    factor = np.exp(critical_root(level) * relative_error)
    ends = hazard / factor, hazard * factor
    return Quantity("regression.hazard", hazard, hazard * relative_error, *ends, "per year", "Wald, on the log scale")


def _effect(fit: Fit, name: str, level: float) -> Quantity:
    error = np.sqrt(fit.covariance.diagonal()[fit.model.index(name)])
    margin, unit = critical_root(level) * error, "per year" if name == "cohort" else ""
    return Quantity(f"regression.{name}", fit[name], error, fit[name] - margin, fit[name] + margin, unit, "Wald")


def _ratio(effect: Quantity) -> str:
    ratio, lower, upper = (number(np.exp(each), 3) for each in (effect.estimate, effect.lower, effect.upper))
    return f"{ratio} ({lower} to {upper})"


def _plateau_finding(regression: GompertzRegression, columns: list[str], slope: Quantity, male: Quantity | None) -> str:
    verdict = Verdict(regression.plateau_test.p)
    subject = f"Allowing for {_in_words(columns)}, the" if columns else "Under Gompertz's law, the"
    growth, fastest = (rate(np.expm1(each)) for each in (slope.estimate, slope.upper))
    course = verdict.says(f"still rises, by {growth} a year: a plateau is rejected", "is consistent with a plateau")
    text = f"{subject} hazard {course}"
    if verdict.known and not verdict.rejects and slope.upper < np.log(2):
        text += f", and with a rise of up to {fastest} a year"
    return f"{text}. Men's hazard is {_ratio(male)} times women's." if male else f"{text}."


def _regression_table(quantities: list[Quantity], columns: list[str], threshold: float) -> Table:
    rows = [
        (q.name.removeprefix("regression."), q.estimate, q.std_error, q.lower, q.upper, _ratio(q) if at else "")
        for at, q in enumerate(quantities)
    ]
    frame = pd.DataFrame(rows, columns=["Parameter", "Estimate", "Std. error", "Lower", "Upper", "Hazard ratio"])
    baselines = {"sex": "women", "cohort": f"births in {REFERENCE_COHORT}"}
    who = listed([baselines.get(column, f"the largest group of {column}") for column in columns])
    caption = f"The hazard is at age {threshold:g}, for {who}. The slope has a profile interval, the rest Wald's."
    return Table("regression", "Gompertz regression", frame, caption)


def _drawn_groups(people: pd.DataFrame, data: Observations, columns: list[str]) -> dict[str, Array]:
    """The largest combinations of the first two columns, with years of birth in two halves."""
    groups = {"": np.ones(len(people), dtype=bool)}
    for column in columns[:2]:
        split = groups_by(people, column, ranges=2)
        prefix = {"sex": "", "country": "", "cohort": "born "}.get(column, f"{column} ")
        groups = {
            f"{earlier}, {prefix}{label}".removeprefix(", "): chosen & (split.codes == code)
            for earlier, chosen in groups.items()
            for code, label in enumerate(split.categories)
        }
    deaths = {label: data.weights[chosen & data.ended].sum() for label, chosen in groups.items()}
    largest = sorted(deaths, key=lambda label: -deaths[label])[:_MOST_DRAWN]
    drawn = {label: chosen for label, chosen in groups.items() if label in largest and deaths[label] >= FEWEST_DEATHS}
    return drawn or {"Everyone": np.ones(len(people), dtype=bool)}


def _groups_figure(regression: GompertzRegression, groups: dict[str, Array], threshold: float, level: float) -> Figure:
    frames = []
    layers: list[Layer] = []
    for index, (label, chosen) in enumerate(zip(shortened(list(groups), _LONGEST_LABEL), groups.values(), strict=True)):
        frame, colour = by_age(regression.data.subset(chosen), threshold, level), nth_colour(index)
        t = np.linspace(frame["From age"].iloc[0], frame["To age"].iloc[-1], 60) - threshold
        layers.append(Line(threshold + t, regression.hazard(t, chosen), label[0].upper() + label[1:], colour))
        layers.append(_whiskers(frame, "", colour, _DODGE * (index - (len(groups) - 1) / 2)))
        frames.append(frame)
    top = _ceiling(pd.concat(frames), 1 / regression.flat["scale"])
    caption = f"Lines are the regression; points are each group's own hazard by age, with {percent(level)} intervals."
    title = "Risk of death by age and group"
    return Figure("hazards_by_group", title, "Age (years)", "Hazard (per year)", layers, caption, y_range=(0, top))
