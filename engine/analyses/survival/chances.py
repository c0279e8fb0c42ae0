"""The chance of living from one age to another: from real records, or else from the bundled hazards past 110."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.fits import PROFILE
from lifespanlab.engine.analyses.common.records import excesses_of
from lifespanlab.engine.analyses.common.survival_settings import MODELS, SurvivalSettings
from lifespanlab.engine.analyses.survival.models import CLOSE_AIC, laws_by_support
from lifespanlab.engine.datasets.dates import SUPERCENTENARIAN_AGE
from lifespanlab.engine.datasets.people import Lifetimes
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Line, Rule, Whiskers, nth_colour
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.framework.wording import chance, percent
from lifespanlab.engine.models.laws.catalogue import EXPONENTIAL, GOMPERTZ, PARETO
from lifespanlab.engine.models.laws.law import Law
from lifespanlab.engine.models.lifetimes.likelihood import fit_lifetimes
from lifespanlab.engine.models.maximum_age.bundled_hazards import IDL_VERSION, bundled_hazard
from lifespanlab.engine.models.survival_chance import chance_past_110, fitted_chance

# In years: how far on the question looks if `to_age` is blank.
_USUAL_SPAN = 10
_BUNDLED: dict[Law, str] = {EXPONENTIAL: "flat", GOMPERTZ: "rising"}
# The curves are drawn this far beyond `to_age`, as a multiple of the span asked, and no lower than this chance.
_DRAWN_SPAN, _LOWEST_DRAWN = 1.3, 1e-9


@dataclass(frozen=True)
class _Question:
    """`origin` is the age at which the laws start: the threshold, or 110 for the `bundled` hazards."""

    inputs: Inputs
    settings: SurvivalSettings
    bundled: bool
    origin: float
    start: float
    end: float

    @classmethod
    def of(cls, inputs: Inputs, settings: SurvivalSettings) -> "_Question":
        bundled = inputs.need(Lifetimes).simulated
        origin = SUPERCENTENARIAN_AGE if bundled else settings.threshold
        start = origin if settings.from_age is None else settings.from_age
        end = start + _USUAL_SPAN if settings.to_age is None else settings.to_age
        if settings.from_age is not None and end <= start:
            raise InputError(f"Setting to_age: {end:g} must be above from_age, which is {start:g}.")
        return cls(inputs, settings, bundled, origin, start, end)

    @property
    def answerable(self) -> bool:
        return self.origin <= self.start < self.end

    def answer(self, part: Part, law: Law) -> Quantity:
        name, level = f"{law.name}.p_survive", self.settings.level
        if self.bundled:
            found, method = chance_past_110(bundled_hazard(_BUNDLED[law]), self.start, self.end, level), "posterior"
        else:
            data, method = excesses_of(self.inputs, self.settings).data, PROFILE
            found = fitted_chance(law, data, self.start - self.origin, self.end - self.origin, level)
        if not found.reliable:
            part.warn(f"The interval of {name} is approximate: a fit at one of its ends did not converge.", name)
        return part.keep(Quantity(name, found.estimate, np.nan, found.lower, found.upper, "probability", method))

    def curve(self, law: Law, ages: Array) -> Array:
        """The chance of living from the first of these ages to each."""
        if self.bundled:
            survival = bundled_hazard(_BUNDLED[law]).point.survival(ages - self.origin)[0]
        else:
            fit = fit_lifetimes(law, excesses_of(self.inputs, self.settings).data)
            survival = law.survival(fit.theta, ages - self.origin) * fit.usable
        return np.divide(survival, survival[0], out=np.full(len(ages), np.nan), where=survival > 0)


def add_asked_chance(part: Part, inputs: Inputs, settings: SurvivalSettings) -> None:
    """For the summary, which answers under the flat and the rising hazard once the user has set an age."""
    if not _is_asked(settings):
        return
    question = _Question.of(inputs, settings)
    answer = _answer_in_words(part, question)
    if not question.answerable:
        part.warn(answer)
        return
    part.findings.append(answer)
    whose = "Real chance," if question.bundled else "Living from"
    for law, course in _BUNDLED.items():
        caption = f"{whose} {question.start:g} to {question.end:g}, risk {course}"
        part.feature(caption, part.named[f"{law.name}.p_survive"])


def _is_asked(settings: SurvivalSettings) -> bool:
    return settings.from_age is not None or settings.to_age is not None


def _answer_in_words(part: Part, question: _Question) -> str:
    start, end = question.start, question.end
    if not question.answerable:
        advice = "Open real records for younger ages." if question.bundled else "Lower the threshold."
        origin = "the bundled hazards start" if question.bundled else "the fitted laws start"
        ages = f"from {start:g} to {end:g}" if start < end else f"to {end:g}"
        return f"No chance of living {ages} is given, since {origin} at {question.origin:g}. {advice}"
    flat, rising = (question.answer(part, law) for law in (EXPONENTIAL, GOMPERTZ))
    clauses = [
        f"{each.phrase} if the hazard {course}"
        for each, course in ((flat, "is flat"), (rising, "follows Gompertz's law"))
        if not np.isnan(each.estimate)
    ]
    answer = ", and ".join(clauses) or "not known, since no fit converged"
    text = f"The chance of living from {start:g} to {end:g} is {answer}."
    if question.bundled:
        text += f" That comes from the bundled figures of {IDL_VERSION} for both sexes, not from the simulated records."
    else:
        data = excesses_of(question.inputs, question.settings).data
        youngest, oldest = question.origin + data.windows[:, 0].min(), question.origin + data.earliest.max()
        if end > oldest + 1 or start < youngest - 1:
            text += f" The records cover the ages {youngest:.0f} to {oldest:.1f}, so the rest is extrapolation."
    return text


def chances(inputs: Inputs, settings: SurvivalSettings) -> Part:
    question, part = _Question.of(inputs, settings), Part()
    part.findings.append(_answer_in_words(part, question))
    if not question.answerable:
        return part
    laws = list(_BUNDLED if question.bundled else MODELS.values())
    for law in tracked([law for law in laws if law not in _BUNDLED], "Profiling the chance under each law"):
        question.answer(part, law)
    answers = {law: part.named[f"{law.name}.p_survive"] for law in laws}
    if not question.bundled and len(close := laws_by_support(excesses_of(inputs, settings).data)) > 1:
        part.findings.append(_across_laws([answers[law] for law in close]))
    rows = [(law.title, each.estimate, each.lower, each.upper) for law, each in answers.items()]
    frame = pd.DataFrame(rows, columns=["Law", "Chance", "Lower", "Upper"])
    title = f"Chance of living from {question.start:g} to {question.end:g}"
    source = f"From the bundled figures of {IDL_VERSION}" if question.bundled else "Each law is fitted to the records"
    caption = f"{source}, with {percent(settings.level)} intervals."
    part.tables.append(Table("survival_chances", title, frame, caption, folded=True))
    if known := {law.title: each for law, each in answers.items() if not np.isnan(each.estimate)}:
        part.figures += [_by_law_figure(known, title, caption), _curves_figure(question, laws)]
    if not question.bundled:
        return part
    part.methods.append(
        f"The chance of living from {question.start:g} to {question.end:g} did not come from the simulated records, "
        f"but from a flat and a rising hazard fitted beforehand to {IDL_VERSION} [@idl], with posterior intervals."
    )
    return part.about(f"Women and men past {SUPERCENTENARIAN_AGE:g} in {IDL_VERSION}")


def _across_laws(answers: list[Quantity]) -> str:
    def between(lows: list[float], highs: list[float]) -> str:
        return " to ".join(dict.fromkeys([chance(np.fmin.reduce(lows)), chance(np.fmax.reduce(highs))]))

    estimates = [each.estimate for each in answers]
    widest = between([each.lower for each in answers], [each.upper for each in answers])
    return (
        f"The {len(answers)} laws within {CLOSE_AIC} of the lowest AIC give {between(estimates, estimates)}. "
        f"With their sampling error, the range is {widest}."
    )


def _by_law_figure(answers: dict[str, Quantity], title: str, caption: str) -> Figure:
    estimate, lower, upper = 100 * np.array([(each.estimate, each.lower, each.upper) for each in answers.values()]).T
    notes = [f"{law}\n{each.phrase}" for law, each in answers.items()]
    layers = [Whiskers(np.arange(len(answers)), estimate, lower, upper, horizontal=True, notes=notes)]
    return Figure("chance_by_law", title, "Chance (%)", "", layers, caption, categories=list(answers))


def _curves_figure(question: _Question, laws: list[Law]) -> Figure:
    ages = question.start + np.linspace(0, _DRAWN_SPAN * (question.end - question.start), 120)
    layers: list[Layer] = []
    for index, law in enumerate((EXPONENTIAL, PARETO, GOMPERTZ)):
        if law in laws and np.isfinite(curve := question.curve(law, ages)).any():
            curve[curve < _LOWEST_DRAWN] = np.nan
            layers.append(Line(ages, curve, law.title, nth_colour(index), dashed=law is GOMPERTZ))
    layers.append(Rule(question.end, f"To age {question.end:g}", Colour.RED, setting="to_age"))
    title, caption = f"Survival from age {question.start:g}", "A flat hazard is a straight line on this scale."
    return Figure("chance_by_age", title, "Age (years)", "Chance of reaching the age", layers, caption, log_y=True)
