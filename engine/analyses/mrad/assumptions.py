"""The two hazards, where the spread comes from, and what other hazards would give."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.mrad.hazards import COLOURS, TITLES, SourcedHazard
from lifespanlab.engine.analyses.mrad.highest_age import TABLE_AGES
from lifespanlab.engine.analyses.mrad.intervals import median_and_ends, predicted
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.mrad.study import Study, study_of
from lifespanlab.engine.datasets.dates import SUPERCENTENARIAN_AGE
from lifespanlab.engine.framework.arrays import tails, weighted_quantiles
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Layer, Line, Rule, Whiskers
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import chance, percent
from lifespanlab.engine.models.maximum_age.hazard import pareto_posterior

# In years². Anything less is rounding error.
_LEAST_VARIANCE = 1e-9


def _hazard_by_age(study: Study, level: float) -> Figure:
    ages = np.arange(SUPERCENTENARIAN_AGE, 130.1, 0.5)
    layers: list[Layer] = []
    for name, hazard in study.hazards.items():
        point, posterior = hazard.estimate.point, hazard.estimate.posterior
        by_age = posterior.hazard(ages - SUPERCENTENARIAN_AGE).T
        lower, upper = np.array([weighted_quantiles(each, posterior.weights, tails(level)) for each in by_age]).T
        layers.append(Band(ages, lower, upper, colour=COLOURS[name]))
        layers.append(Line(ages, point.hazard(ages - SUPERCENTENARIAN_AGE)[0], TITLES[name], COLOURS[name]))
    caption = f"With {percent(level)} bands. The rising hazard is {study.hazards['rising'].source}."
    title, axes = "The risk of death past 110, flat or rising", ("Age (years)", "Hazard (per year)")
    return Figure("hazard_by_age", title, *axes, layers, caption, subject=study.hazards["rising"].subject)


def _flat_posterior(flat: SourcedHazard) -> Figure:
    hazard, posterior = flat.estimate, flat.estimate.posterior
    scores = np.linspace(-4, 4, 120)
    x = hazard.rate + hazard.std_error * scores
    normal = np.exp(-(scores**2) / 2) / (hazard.std_error * np.sqrt(2 * np.pi))
    layers: list[Layer] = [Line(x, normal, "Normal approximation", Colour.ORANGE, dashed=bool(flat.excesses))]
    caption = f"From the estimate and standard error {flat.source}. Open an IDL file for the posterior."
    if flat.excesses:
        logs = np.log(np.maximum(posterior.weights / np.gradient(posterior.rates), 1e-300))
        layers.insert(0, Line(x, np.exp(np.interp(x, posterior.rates, logs)), "Posterior"))
        caption = "Under the prior 1 / λ, with the truncation of the records."
    title, axes = "How well the flat hazard is known", ("Hazard λ (per year)", "Density")
    return Figure("rate_posterior", title, *axes, layers, caption, subject=flat.subject, folded=True)


def uncertainty(inputs: Inputs, settings: MradSettings) -> Part:
    study, part = study_of(inputs, settings), Part()
    part.add("rate_posterior_mean", study.hazard.posterior.rates @ study.hazard.posterior.weights, "per year")
    part.figures += [_hazard_by_age(study, settings.level), _flat_posterior(study.hazards["flat"])]
    parts = study.maximum().variance_parts()
    if sum(parts.values()) < _LEAST_VARIANCE:
        part.findings.append("Nobody is expected to reach 110, so there is no spread to explain.")
        return part
    shares = np.array(list(parts.values())) / sum(parts.values())
    for name, share in zip(parts, shares, strict=True):
        part.add(f"variance_share.{name}", share, "probability")
    part.findings.append(
        f"Under the {study.chosen} hazard, {shares[0]:.0%} of the uncertainty (variance) of the highest age is sheer "
        f"chance, {shares[1]:.0%} comes from the hazard's estimate and {shares[2]:.0%} from the number of people. The "
        "choice between the two hazards comes on top."
    )
    names = [name.capitalize() for name in parts]
    layers = [Whiskers(np.arange(3), shares, 0 * shares, shares, horizontal=True, notes=names)]
    title = "Where the uncertainty comes from"
    caption = "Chance would remain even if the death rate and the population were known."
    part.figures.append(
        Figure("variance_shares", title, "Share of the variance", "", layers, caption, (0, 1), categories=names)
    )
    frame = pd.DataFrame({"Source": names, "Variance (years²)": list(parts.values()), "Share": shares})
    part.tables.append(Table("variance", "Variance of the highest age", frame, folded=True))
    return part


def what_if(inputs: Inputs, settings: MradSettings) -> Part:
    study, part, probabilities = study_of(inputs, settings), Part(), median_and_ends(settings.level)
    factors = np.array([0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.2, 1.5, 2])
    layers: list[Layer] = [Rule(study.factor, f"× {study.factor:g}", Colour.RED, setting="hazard_factor")]
    for name in study.hazards:
        maxima = [replace(study, chosen=name, factor=factor).maximum() for factor in factors]
        median, lower, upper = np.array([maximum.quantiles(probabilities) for maximum in maxima]).T
        layers += [
            Band(factors, lower, upper, colour=COLOURS[name]),
            Line(factors, median, TITLES[name], COLOURS[name]),
        ]
    title = "The highest age if the risk of death past 110 changes"
    caption = f"Medians and {percent(settings.level)} intervals. The number who reach 110 stays as projected."
    part.figures.append(
        Figure("hazard_factor", title, "Hazard, as a multiple of today's", "Highest age (years)", layers, caption)
    )
    excesses = study.hazards["flat"].excesses
    posterior = pareto_posterior(excesses.data) if excesses else None
    if posterior is None:
        part.warn(
            "A third law, the generalised Pareto, is tried here once real records give a regular fit.", standing=True
        )
        return part
    part.methods.append(
        "The forecast was repeated under a generalised Pareto law past 110, with a prior flat in its shape and in the "
        "logarithm of its scale."
    )
    ages = np.union1d(TABLE_AGES, np.arange(115.0, 151))
    flat, rising = (replace(study, chosen=name).maximum().reach(ages) for name in ("flat", "rising"))
    pareto = (maximum := replace(study, chosen="flat").maximum(posterior)).reach(ages)
    for age, value in zip(ages, pareto, strict=True):
        part.add(f"gp.p_reach@{age:g}", value, "probability")
    highest = part.keep(predicted("gp.mrad", maximum.quantiles(probabilities), "years"))
    high = highest.upper
    part.findings.append(
        f"Under the generalised Pareto law, fitted past 110 alone, the highest age is {highest.phrase}. The "
        f"chance of 135 is {chance(pareto[ages == 135][0])}, against the flat hazard's {chance(flat[ages == 135][0])}."
        + (f" Nobody counted can be older than {high:.0f} by {settings.to_year}." if high == maximum.oldest else "")
    )
    layers = [
        Line(ages, flat, TITLES["flat"], COLOURS["flat"]),
        Line(ages, rising, TITLES["rising"], COLOURS["rising"]),
        Line(ages, pareto, "Generalised Pareto", Colour.ORANGE),
    ]
    title, caption = "The forecast under a third law", "The Pareto law lets the hazard rise or fall with age."
    y_label = "Chance that someone reaches it"
    part.figures.insert(0, Figure("pareto_forecast", title, "Age (years)", y_label, layers, caption, y_range=(0, 1.03)))
    frame = pd.DataFrame(
        {"Age": ages.astype(int), "Flat hazard": flat, "Generalised Pareto": pareto, "Rising hazard": rising}
    )
    part.tables.append(Table("pareto_probabilities", "Chance of reaching each age, under each law", frame, folded=True))
    return part
