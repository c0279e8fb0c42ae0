"""The posterior of the rate, where the spread comes from, and what the flat hazard is worth."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.mrad.highest_age import TABLE_AGES
from lifespanlab.engine.analyses.mrad.intervals import median_and_ends, predicted
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.mrad.study import study_of
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Line, Rule, Whiskers
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import chance, percent
from lifespanlab.engine.models.maximum_age.hazard import pareto_posterior

# In years². Anything less is rounding error.
_LEAST_VARIANCE = 1e-9


def uncertainty(inputs: Inputs, settings: MradSettings) -> Part:
    study, part = study_of(inputs, settings), Part()
    hazard, posterior = study.hazard, study.hazard.posterior
    part.add("rate_posterior_mean", posterior.rates @ posterior.weights, "per year")
    x = hazard.rate + hazard.std_error * np.linspace(-4, 4, 120)
    normal = np.exp(-(((x - hazard.rate) / hazard.std_error) ** 2) / 2) / (hazard.std_error * np.sqrt(2 * np.pi))
    layers: list[Layer] = [Line(x, normal, "Frequentist normal curve", Colour.ORANGE, dashed=bool(study.excesses))]
    caption = "The published estimate and standard error. Open an IDL file for the posterior."
    if study.excesses:
        logs = np.log(np.maximum(posterior.weights / np.gradient(posterior.rates), 1e-300))
        layers.insert(0, Line(x, np.exp(np.interp(x, posterior.rates, logs)), "Posterior"))
        caption = "Under the prior 1 / λ, with the truncation of the records."
    part.figures.append(
        Figure("rate_posterior", "The rate past 110", "Hazard λ (per year)", "Density", layers, caption)
    )
    parts = study.maximum().variance_parts()
    if sum(parts.values()) < _LEAST_VARIANCE:
        part.findings.append("Nobody is expected to reach 110, so there is no spread to explain.")
        return part
    shares = np.array(list(parts.values())) / sum(parts.values())
    for name, share in zip(parts, shares, strict=True):
        part.add(f"variance_share.{name}", share, "probability")
    part.findings.append(
        f"Of the variance of the highest age, {shares[0]:.0%} is chance, {shares[1]:.0%} the rate and {shares[2]:.0%} "
        "the population, if the hazard is flat."
    )
    names = [name.capitalize() for name in parts]
    layers = [Whiskers(np.arange(3), shares, 0 * shares, shares, horizontal=True, notes=names)]
    title, caption = "Where the spread comes from", "Chance would remain even if rate and population were known."
    part.figures.append(
        Figure("variance_shares", title, "Share of the variance", "", layers, caption, (0, 1), categories=names)
    )
    frame = pd.DataFrame({"Source": names, "Variance (years²)": list(parts.values()), "Share": shares})
    part.tables.append(Table("variance", "Variance of the highest age", frame))
    return part


def what_if(inputs: Inputs, settings: MradSettings) -> Part:
    study, part, probabilities = study_of(inputs, settings), Part(), median_and_ends(settings.level)
    factors = np.array([0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.2, 1.5, 2])
    maxima = [replace(study, factor=factor).maximum() for factor in factors]
    median, lower, upper = np.array([maximum.quantiles(probabilities) for maximum in maxima]).T
    layers: list[Layer] = [
        Whiskers(factors, median, lower, upper, f"Median and {percent(settings.level)} interval"),
        Rule(study.factor, f"× {study.factor:g}", Colour.RED, setting="hazard_factor"),
    ]
    title, caption = "If the hazard past 110 changes", "The number who reach 110 stays as projected."
    part.figures.append(Figure("hazard_factor", title, "Factor on the hazard", "Highest age (years)", layers, caption))
    posterior = pareto_posterior(study.excesses.data) if study.excesses else None
    if posterior is None:
        part.findings.append("The forecast without the flat hazard needs real records with a regular Pareto fit.")
        return part
    ages = np.union1d(TABLE_AGES, np.arange(115.0, 151))
    flat, pareto = study.maximum().reach(ages), (maximum := study.maximum(posterior)).reach(ages)
    for age, value in zip(ages, pareto, strict=True):
        part.add(f"gp.p_reach@{age:g}", value, "probability")
    highest = part.keep(predicted("gp.mrad", maximum.quantiles(probabilities), "years"))
    high = highest.upper
    part.findings.append(
        f"If the hazard need not be flat, the highest age is {highest.phrase}, and the chance of 135 is "
        f"{chance(pareto[ages == 135][0])} in place of {chance(flat[ages == 135][0])}."
        + (f" Nobody counted can be older than {high:.0f} by {settings.to_year}." if high == maximum.oldest else "")
    )
    layers = [Line(ages, flat, "Flat hazard"), Line(ages, pareto, "Generalised Pareto", Colour.ORANGE)]
    title, caption = "What the flat hazard is worth", "The Pareto posterior lets the hazard rise or fall with age."
    y_label = "Chance that someone reaches it"
    part.figures.insert(0, Figure("pareto_forecast", title, "Age (years)", y_label, layers, caption, y_range=(0, 1.03)))
    frame = pd.DataFrame({"Age": ages.astype(int), "Flat hazard": flat, "Generalised Pareto": pareto})
    part.tables.append(Table("pareto_probabilities", "Chance of reaching each age, both ways", frame))
    return part
