"""The lead, the subject and the methods: whose ages these are, and what they show."""

import numpy as np

from lifespanlab.engine.analyses.common.fits import add_profiled
from lifespanlab.engine.analyses.common.subject import sampling_methods, years_between, young_methods
from lifespanlab.engine.analyses.common.verdicts import AT_SIZE, Verdict
from lifespanlab.engine.analyses.evt.models import excesses_over, fit_maxima, fit_tail
from lifespanlab.engine.analyses.evt.sample import Sample, years_of
from lifespanlab.engine.analyses.evt.settings import EvtSettings
from lifespanlab.engine.analyses.evt.trend_verdict import EVENTS, trend_verdict
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.results import Part
from lifespanlab.engine.framework.wording import number, percent
from lifespanlab.engine.models.limit_test import LimitTest

# Below the first of these powers a limit is rarely detected, and above the second usually.
_RARELY, _USUALLY = 0.2, 0.8
UNTESTABLE = "These data cannot be tested for a limit to life."
PENDING = "Whether they show a limit to life is being tested."


def _years(sample: Sample) -> str:
    return years_between(years_of(sample.people, "death_year"))


def _ages(sample: Sample) -> str:
    return f"aged {years_between(np.floor(sample.people['earliest'].to_numpy()))}"


def _highest(sample: Sample) -> str:
    """Rounded down, as ages are."""
    return f"{np.floor(10 * sample.ages.max() + 1e-6) / 10:.1f}"


def _people(sample: Sample, in_lead: bool) -> str:
    """Everyone in the sample. For yearly maxima it is those of whom they are the oldest."""
    whom, kind = sample.whom, "selected" * (in_lead and len(sample.left_out) > 0)
    if sample.kind == "yearly maxima":
        return whom.named(codes=not in_lead)
    if sample.kind == "titleholders":
        return f"{whom.count} {whom.named('', kind, not in_lead)} who were the oldest alive in {_years(sample)}"
    return f"{whom.count} {whom.named(_ages(sample), kind, not in_lead)} {whom.died or whom.born}".strip()


def subject_of(sample: Sample) -> str:
    text = _people(sample, in_lead=False)
    if sample.kind == "yearly maxima":
        among = "" if text == "people" else f", among {text}"
        text = f"the highest age at death in each of {len(sample.people)} years, {_years(sample)}{among}"
    without = f"without {listed(sample.left_out['name'].tolist(), 3)}" if len(sample.left_out) else ""
    notes = "; ".join(filter(None, [without, sample.release]))
    return text[0].upper() + text[1:] + (f" ({notes})" if notes else "")


def _trend(sample: Sample, settings: EvtSettings) -> str:
    """What the ages did, by the date in which the trend can be trusted. Blank if that cannot be tested."""
    verdict = trend_verdict(sample, settings.covariate)
    if not Verdict(verdict.test.p).known:
        return ""
    if not verdict.test.direction:
        trend = "no trend beyond what the numbers of deaths explain" if sample.unequal_blocks else "no clear trend"
        return f"reached {_highest(sample)} and showed {trend}"
    model = fit_maxima(sample, "trend", verdict.chosen_by or settings.covariate)
    assert model is not None
    slope = add_profiled(Part(), "slope", model.fit, model.gev.coefficient("slope"), settings.level)
    decade = 10 * verdict.test.direction * np.array([slope.estimate, slope.lower, slope.upper])
    pace, lower, upper = (number(each, 2) for each in (decade[0], *np.sort(decade[1:])))
    beyond = ", allowing for numbers" if sample.unequal_blocks else ""
    return f"{'rose' if verdict.test.rises else 'fell'} by about {pace} years a decade ({lower} to {upper}){beyond}"


def lead_of_maxima(sample: Sample, settings: EvtSettings, on_a_limit: str) -> str:
    trend, people, highest = _trend(sample, settings), _people(sample, in_lead=True), _highest(sample)
    if sample.kind == "yearly maxima":
        opening, course = "The" if people == "people" else f"For {people}, the", trend or f"reached {highest}"
        return f"{opening} yearly highest age at death in {_years(sample)} {course}. {on_a_limit}"
    return f"Among {people}, {f'ages {trend}' if trend else f'the highest age is {highest}'}. {on_a_limit}"


def on_a_limit(test: LimitTest) -> str:
    if test.claims_limit:
        return "The ages look more bounded than ageing alone explains: evidence for a limit to life."
    age, power = min(test.power_to_claim)
    if power > _USUALLY:
        return f"No limit to life is found, and one at {age:.0f} would usually be detected."
    fate = "would rarely be detected" if power < _RARELY else "could be missed"
    return f"No limit to life is found, but one at {age:.0f} {fate}."


def lead_of_records(sample: Sample, start: float, change: Verdict, rises: bool) -> str:
    """`change` is the test of a flat hazard past the age `start`."""
    among = f"Among {_people(sample, in_lead=True)},"
    if not change.known:
        return f"{among} the risk of death past {start:g} could not be fitted. {UNTESTABLE}"
    if change.rejects and rises:
        course = "still rises" if change.firm else "may still rise"
        return f"{among} the risk of death {course} past {start:g}. That alone shows no limit to life."
    course = "falls with age" if change.firm else "may fall with age" if change.rejects else "shows no clear rise"
    return f"{among} the risk of death past {start:g} {course}. That is no evidence of a limit to life."


def methods_of(sample: Sample, settings: EvtSettings) -> list[str]:
    subject = subject_of(sample)
    sentences = [f"The sample was {subject[0].lower()}{subject[1:]}."]
    sentences += ["The records came from the International Database on Longevity [@idl]."] * bool(sample.release)
    sentences += young_methods(sample.young_left_out)
    text = "The generalised extreme-value (GEV) distribution was fitted to the ages by maximum likelihood [@coles2001]"
    if sample.unequal_blocks:
        text += f", allowing for each year's number of deaths from age {sample.counted_from:.4g}"
    if living := sample.counts[sample.living].sum():
        text += f", with the living ({living:,.0f}) right-censored"
    sentences.append(f"{text}.")
    verdict = trend_verdict(sample, settings.covariate)
    if fit_maxima(sample, "trend", settings.covariate):
        sentences.append(
            f"A second GEV had a location linear in the year of {EVENTS[settings.covariate]} [@musonere2020]."
        )
    if Verdict(verdict.test.p).known:
        dates = (
            f"in the year of {EVENTS[verdict.chosen_by]}, by which the sample had been chosen"
            if verdict.chosen_by
            else "and had to show in both the year of birth and the year of death"
        )
        sentences.append(f"A trend was tested by likelihood ratio {AT_SIZE}, {dates}.")
    if tail := fit_tail(sample, "gp", settings.threshold):
        count = f"{tail.fit.model.size:,.0f}"
        sentences.append(f"The generalised Pareto law was fitted to the {count} ages above {settings.threshold:g}.")
        if sample.kind in ("records", "ages"):
            sentences += sampling_methods(excesses_over(sample, settings.threshold))
    return [
        *sentences,
        f"The {percent(settings.level)} confidence intervals came from the profile likelihood [@venzon1988].",
    ]
