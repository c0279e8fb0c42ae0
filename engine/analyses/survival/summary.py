"""The flat hazard and the Pareto law, in a sentence and four numbers."""

import numpy as np

from lifespanlab.engine.analyses.common.fits import add_parameter, add_profiled
from lifespanlab.engine.analyses.common.records import excesses_of, records_of
from lifespanlab.engine.analyses.common.sampling_cautions import idl_release, warn_about_sampling
from lifespanlab.engine.analyses.common.survival_settings import SurvivalSettings, format_windows
from lifespanlab.engine.analyses.common.verdicts import Verdict
from lifespanlab.engine.analyses.survival.chances import add_asked_chance
from lifespanlab.engine.analyses.survival.covariates import column_values, conditions_offered
from lifespanlab.engine.datasets.people import Lifetimes
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Pending, Quantity
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.inference.hypotheses import ratio_test
from lifespanlab.engine.models.laws.catalogue import EXPONENTIAL, PARETO
from lifespanlab.engine.models.lifetimes.likelihood import exponential_rate, fit_lifetimes, pareto_endpoint
from lifespanlab.engine.models.lifetimes.limit import rise_p

SIMULATED = "These records are simulated and say nothing about real people. Open an IDL file to analyse real ones."
# The shape's estimate is biased downward, which in samples smaller than this doubles the test's false alarms.
_DEATHS_FOR_THE_SIZE = 200
_PENDING = Pending("Simulating whether these records could show a limit…")


def summarise(inputs: Inputs, settings: SurvivalSettings) -> Part:
    excesses, part, level, threshold = excesses_of(inputs, settings), Part(), settings.level, settings.threshold
    dataset, data = inputs.need(Lifetimes), excesses.data
    flat, pareto = fit_lifetimes(EXPONENTIAL, data), fit_lifetimes(PARETO, data)
    part.options["countries"] = sorted({country.upper() for country in dataset.people["country"].unique()} - {""})
    part.options["windows"] = [format_windows(records_of(inputs, settings).spans)]
    part.options["covariates"] = part.options["group_by"] = list(column_values(dataset))
    part.options["where"] = conditions_offered(dataset)
    part.add("n", data.size, "people")
    rate = add_profiled(part, "exp.rate", flat, exponential_rate(flat), level, "per year")
    ends = np.exp(-rate.upper), np.exp(-rate.lower)
    year = part.keep(
        Quantity("exp.one_year_survival", np.exp(-rate.estimate), np.nan, *ends, "probability", rate.interval)
    )
    shape = add_parameter(part, "gp.shape", pareto, level)
    endpoint = add_profiled(part, "gp.endpoint", pareto, pareto_endpoint(data, threshold), level, "years")
    captions = "Hazard, per year", "Survive a year", "Pareto shape", "Pareto endpoint"
    part.headlines += zip(captions, (rate, year, shape, endpoint), strict=True)
    who = _who(data.size, dataset, settings)
    rise = Verdict(rise_p(data))
    part.add("p_value.limit", rise.p, "probability")
    if rise.known:
        change = Verdict(ratio_test(flat, pareto).p)
        part.findings += [f"Among {who}, {_course(rise, change, year, endpoint, level)}", _PENDING]
    else:
        part.findings.append(f"For the {who}, a fit has no regular maximum, so a flat hazard cannot be tested.")
    add_asked_chance(part, inputs, settings)
    if dataset.simulated:
        part.warn(SIMULATED)
    if shape.estimate < -0.5:
        part.warn("The Pareto shape is below −0.5, where standard errors and intervals lose their theory.", "gp.shape")
    if excesses.deaths < 30:
        part.warn(f"Only {excesses.deaths:.0f} deaths: the intervals are rough.", "exp.rate")
    if rise.rejects and excesses.deaths < _DEATHS_FOR_THE_SIZE:
        part.warn("With so few deaths, the test finds a rise in about one flat sample in ten.", "p_value.limit")
    warn_about_sampling(part, records_of(inputs, settings), excesses, threshold, "exp.rate")
    return part


def _who(size: float, dataset: Lifetimes, settings: SurvivalSettings) -> str:
    """For instance '3,947 people past 105 in IDL version 3 (born from 1883 up to 1901)'."""
    who = f"{size:,.0f} {'simulated ' * dataset.simulated}people past {settings.threshold:g}"
    if release := idl_release(dataset):
        who += f" in {release}"
    chosen = []
    for what, first, last in (
        ("born", settings.born_from, settings.born_to),
        ("deaths", settings.died_from, settings.died_to),
    ):
        if first or last:
            chosen.append(what + (f" from {first}" if first else "") + (f" up to {last}" if last else ""))
    chosen += settings.where
    return f"{who} ({listed(chosen, 4)})" if chosen else who


def _course(rise: Verdict, change: Verdict, year: Quantity, endpoint: Quantity, level: float) -> str:
    """`rise` is the one-sided test, whose power is simulated, and `change` the two-sided one."""
    if rise.rejects:
        return f"the hazard rises {rise.evidence}; a Pareto law would end at {endpoint.phrase} years."
    if change.rejects:
        return f"the hazard falls {change.evidence}."
    text = f"the hazard is consistent with being flat {rise.evidence}: {year.text} survive each year."
    if np.isfinite(endpoint.lower):
        text += f" With {percent(level)} confidence, any limit is above {endpoint.lower:.1f}."
    return text
