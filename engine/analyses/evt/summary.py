"""The finding, as far as it needs no simulation, and what a reader must know about the sample."""

import numpy as np

from lifespanlab.engine.analyses.common.fits import ENDPOINT_CARD, add_profiled
from lifespanlab.engine.analyses.common.records import Excesses, young_samples
from lifespanlab.engine.analyses.common.sampling_cautions import (
    SIMULATED,
    warn_about_lowest_ages,
    warn_about_sampling,
    warn_about_young,
)
from lifespanlab.engine.analyses.common.subject import entry_age
from lifespanlab.engine.analyses.common.verdicts import Verdict
from lifespanlab.engine.analyses.evt import answer
from lifespanlab.engine.analyses.evt.estimates import add_coefficient, warn_irregular
from lifespanlab.engine.analyses.evt.models import endpoint_target, excesses_over, fit_maxima, fit_tail
from lifespanlab.engine.analyses.evt.sample import FEWEST, Sample, sample_of, years_of
from lifespanlab.engine.analyses.evt.settings import EvtSettings
from lifespanlab.engine.analyses.evt.trend_verdict import EVENTS, TrendVerdict, trend_verdict
from lifespanlab.engine.analyses.evt.verdict import CONTROLS, described, design_of, why_untested
from lifespanlab.engine.datasets.dates import to_date
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Pending, Quantity
from lifespanlab.engine.inference.hypotheses import ratio_test
from lifespanlab.engine.models.extremes.gev import FittedGev
from lifespanlab.engine.models.extremes.threshold import FittedTail

_MOST_OFFERED = 500


def summarise(inputs: Inputs, settings: EvtSettings) -> Part:
    sample, level = sample_of(inputs, settings), settings.level
    part = Part(subject=answer.subject_of(sample), methods=answer.methods_of(sample, settings))
    gev, trend = (fit_maxima(sample, name, settings.covariate) for name in ("gev", "trend"))
    pareto = fit_tail(sample, "gp", settings.threshold)
    assert gev is not None
    part.add("n", sample.counts.sum() + len(sample.unfitted), "people")
    part.options["exclude"] = sample.everyone["name"][sample.everyone["age"].nlargest(_MOST_OFFERED).index].tolist()
    last_days = sample.everyone["until" if sample.kind == "titleholders" else "died"]
    part.as_of = to_date(last_days.max()) if last_days.notna().any() else None
    for name, model in (("gev", gev), ("gp", pareto)):
        if model:
            add_profiled(part, f"{name}.endpoint", model.fit, endpoint_target(model), level, "years")
            warn_irregular(part, name, model, aside=name == "gp" and sample.kind in CONTROLS)
    if not pareto:
        part.warn(f"Fewer than {FEWEST} deaths lie above {settings.threshold:g}, so no threshold model was fitted.")
    verdict = trend_verdict(sample, settings.covariate)
    if trend:
        for name in ("slope", "shape"):
            add_coefficient(part, "trend", trend, name, level)
        part.add("p_value.trend", verdict.test.p, "probability")
        for name in ("trend.slope", "p_value.gev_vs_trend") if verdict.caution else ():
            part.warn(verdict.caution, name, standing=True)
    if sample.kind == "records":
        _describe_records(part, sample, pareto, settings)
    else:
        part.lead = answer.lead_of_maxima(sample, settings, answer.PENDING if design_of(sample) else answer.UNTESTABLE)
        _describe_maxima(part, sample, trend, verdict)
    _warn_about_sample(part, sample, settings)
    return part


def _feature(part: Part, caption: str, name: str) -> None:
    """A fit that did not converge, or ended on a bound, has no number and gets no card."""
    if name in part.named and not np.isnan(part.named[name].estimate):
        part.feature(caption, part.named[name])


def _ending(endpoint: Quantity) -> str:
    if np.isnan(endpoint.estimate):
        return "did not converge"
    return f"ends at {endpoint.phrase}" if np.isfinite(endpoint.estimate) else "has no end"


def _describe_maxima(part: Part, sample: Sample, trend: FittedGev | None, verdict: TrendVerdict) -> None:
    if design_of(sample):
        controls = CONTROLS[sample.kind]
        part.findings.append(Pending(f"The {described(sample)} are being compared with limitless {controls}…"))
    else:
        part.findings.append(f"No limit is claimed for the {described(sample)}: {why_untested(sample)}.")
    year = EVENTS[verdict.covariate]
    _feature(part, "Apparent limit, ignoring any trend", "gev.endpoint")
    if sample.kind == "ages":
        _feature(part, ENDPOINT_CARD, "gp.endpoint")
    if not verdict.misleads:
        caption = f"Gain per year of {year}, biased here" if verdict.caution else f"Years gained per year of {year}"
        _feature(part, caption, "trend.slope")
        _feature(part, "Shape with trend, negative for a limit", "trend.shape")
    part.findings.append(f"With no trend, the fitted GEV {_ending(part.named['gev.endpoint'])}.")
    if not trend:
        finding = "The sample has too few dates for a trend, which could change that."
    elif not trend.fit.usable:
        finding = "The fit with a trend, which could change that, did not converge."
    elif verdict.misleads:
        finding = verdict.finding
    else:
        test = Verdict((verdict.test if verdict.test.direction else verdict.plain).p)
        shape = part.named["trend.shape"]
        need = f", which the data {test.says('favour', 'do not need')}" if test.known else ""
        outcome = "an end for each year" if shape.estimate < 0 else "no end"
        finding = f"With a trend in year of {year}{need}, it has a shape of {shape.phrase} and {outcome}."
    part.findings.append(finding)


def _describe_records(part: Part, sample: Sample, pareto: FittedTail | None, settings: EvtSettings) -> None:
    """Deaths above an age are what the threshold models are made for, so those lead."""
    flat = fit_tail(sample, "exp", settings.threshold)
    if not (pareto and flat):
        part.lead = answer.lead_of_records(sample, settings.threshold, Verdict(np.nan), rises=False)
        part.findings.append(
            f"Too few of the {described(sample)} lie above {settings.threshold:g}. Lower the threshold."
        )
        return
    _feature(part, ENDPOINT_CARD, "gp.endpoint")
    start = float(entry_age(excesses_over(sample, settings.threshold), settings.threshold))
    test, rises = Verdict(ratio_test(flat.fit, pareto.fit).p), pareto.fit["shape"] < 0
    part.lead = answer.lead_of_records(sample, start, test, rises)
    hazard = test.says(
        f"{'rises' if rises else 'falls'} with age: a flat one is rejected", "is consistent with being flat"
    )
    part.findings.append(
        f"Of the {described(sample)}, {pareto.fit.model.size:,.0f} pass {start:g}. From there the hazard "
        f"{hazard}, and the fitted Pareto {_ending(part.named['gp.endpoint'])}."
    )
    if test.rejects and rises:
        part.findings.append("That alone shows no limit: a hazard can rise for ever. Survival compares such laws.")
    elif test.known:
        part.findings.append("That is no evidence of a limit. Survival says how often a true one would be missed.")


def _warn_about_sample(part: Part, sample: Sample, settings: EvtSettings) -> None:
    excesses = excesses_over(sample, settings.threshold)
    if sample.kind == "titleholders":
        text = "Titleholders' ages are neither independent nor block maxima: read endpoints with care."
        part.warn(text, "gev.endpoint", standing=True)
    elif sample.kind == "yearly maxima":
        _warn_about_blocks(part, sample)
    else:
        _warn_about_records(part, sample, excesses, settings)
    if excesses.edge and not sample.records:
        part.warn(f"The threshold lies inside an interval of age, so people enter at {excesses.edge:g}.", "gp.endpoint")
    if sample.kind != "titleholders" and not sample.records:
        warn_about_young(part, "n", sample.young_left_out, young_samples(sample.people, sample.simulated))
    if sample.simulated:
        part.warn(SIMULATED)


def _warn_about_blocks(part: Part, sample: Sample) -> None:
    deaths, counted = sample.people["deaths_that_year"], f"at {sample.counted_from:.0f} and over"
    spread = f"Years hold from {deaths.min():,.0f} to {deaths.max():,.0f} deaths {counted}"
    if sample.unequal_blocks:
        typical = sample.everyone["deaths_that_year"].median()
        text = f"{spread}. The GEV allows for that, and describes a year with {typical:,.0f}."
        part.warn(text, "gev.endpoint", standing=True)
    elif deaths.nunique() > 1:
        part.warn(f"{spread}. The GEV takes them as alike, which can pass for a limit or a trend.", "gev.endpoint")
    if len(sample.unfitted):
        years = years_of(sample.unfitted, "death_year").astype(int).tolist()
        text = f"Years with no death {counted} are left out of the models: {listed(years, 3)}."
        part.warn(text, "n", standing=True)
    if len(sample.whom.places) != 1:
        text = "The countries covered may change from year to year, which can pass for a trend."
        part.warn(text, "trend.slope", standing=True)
    text = "The Pareto sees only the maxima, so its endpoint is no limit: fit it to every record."
    part.warn(text, "gp.endpoint", standing=True)


def _warn_about_records(part: Part, sample: Sample, excesses: Excesses, settings: EvtSettings) -> None:
    if not sample.records:
        warn_about_lowest_ages(part, excesses, "gp.endpoint")
        if (sample.ages % 1 == 0).all():
            part.warn("Every age is whole. If these are completed years, set whole_years.", "n")
    elif len(excesses.people):
        warn_about_sampling(part, sample.records, excesses, settings.threshold, "gp.endpoint")
    if sample.kind == "ages" and excesses.lowest:
        part.warn("The oldest of a population are no block maxima: the GEV would only describe them.", "gev.endpoint")
    if sample.kind == "records":
        windows = "allow for sampling windows"
        lack = f"cannot {windows}" if settings.allow_for_sampling else f"here, like the Pareto, does not {windows}"
        text = f"These records are no block maxima, and the GEV {lack}: it only describes them."
        part.warn(text, "gev.endpoint", standing=settings.allow_for_sampling)
