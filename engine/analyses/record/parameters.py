"""How far the data pin the parameters down: profiles, and the paper's Tables 2 and 3."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.fits import profile_figure
from lifespanlab.engine.analyses.record.settings import RecordSettings
from lifespanlab.engine.analyses.record.study import study_of
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Line, Rule, nth_colour
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.inference.profile import critical_root, parameter_target
from lifespanlab.engine.models.record_process.age_distribution import age_distribution
from lifespanlab.engine.models.record_process.forecast import FittedProcess, fit_process
from lifespanlab.engine.models.record_process.process import PUBLISHED_BIRTHS, REFERENCE_YEAR

_TABLE_RATES = (0.09, 0.11, 0.13, 0.15)
_PROFILE_RATES = (0.03, 0.04, 0.05, 0.06, 0.07, 0.08, *_TABLE_RATES, 0.18, 0.21, 0.25, 0.3, 0.35, 0.4)


def parameters(inputs: Inputs, settings: RecordSettings) -> Part:
    fitted, part = study_of(inputs, settings)[1], Part()
    _profile_ageing_rate(part, fitted, settings)
    entries = {**PUBLISHED_BIRTHS, fitted.births.entry_age: fitted.births}
    curves: list[Layer] = []
    for index, (entry, births) in enumerate(entries.items()):
        other, ages = (
            fit_process(fitted.history, births, fitted.fit["ageing_rate"], False),
            np.linspace(entry, 125, 200),
        )
        if other.fit.converged:
            survival = other.process.survival(REFERENCE_YEAR, entry, ages)
            curves.append(Line(ages, survival, f"Entry at {entry}", nth_colour(index), dashed=index == 1))
    if curves:
        title, caption = "Survival of those born in 2000", "Only ages past about 107 inform these curves."
        axes = "Age (years)", "Share surviving"
        part.figures.append(Figure("survival_by_entry_age", title, *axes, curves, caption, folded=True))
    for name, title, axis in (
        ("alpha", "the fall in mortality", "Yearly fall in mortality α"),
        ("log_k", "the level of mortality", "Natural logarithm of K"),
        ("gamma", "the spread of frailty", "Spread of frailty γ"),
    ):
        target = parameter_target(fitted.fit, name)
        figure = profile_figure(f"profile_{name}", f"Profile of {title}", axis, fitted.fit, target, settings.level)
        part.figures.append(replace(figure, folded=name != "alpha"))
    rows = []
    for rate in tracked(_TABLE_RATES, "Sensitivity table"):
        for entry, births in entries.items():
            other = fit_process(fitted.history, births, rate, False)
            row: dict[str, object] = {"Ageing rate": rate, "Entry age": entry}
            if (fit := other.fit).converged:
                forecast = age_distribution(other.process, np.array([float(settings.to_year)])).mean[0]
                row |= other.estimates
                row |= {"Log-likelihood": fit.log_likelihood, f"Mean age in {settings.to_year}": forecast}
            rows.append(row | {"Fit": "converged" if fit.converged else "did not converge"})
    caption = (
        "Each row is a fit to the list in use, without a Makeham term, as in Tables 2 and 3 of Kiss, Németh and Vető "
        "(2024)."
    )
    part.tables.append(Table("sensitivity", "Sensitivity to ageing rate and entry age", pd.DataFrame(rows), caption))
    return part


def _profile_ageing_rate(part: Part, fitted: FittedProcess, settings: RecordSettings) -> None:
    rates = np.array(_PROFILE_RATES)
    history, births = fitted.history, fitted.births
    fits = [fit_process(history, births, rate, settings.makeham).fit for rate in tracked(_PROFILE_RATES, "Profile")]
    values = np.array([fit.log_likelihood if fit.converged else np.nan for fit in fits])
    spread = np.ptp(values[np.isin(rates, _TABLE_RATES)])
    cut = critical_root(settings.level) ** 2 / 2
    if np.isfinite(spread):
        part.add("ageing_rate_log_likelihood_range", spread)
        part.findings.append(
            f"The ageing rate is the pace at which the risk of death grows with age. From a rate of 0.09 to 0.15 the "
            f"log-likelihood moves by {spread:.2f}"
            + (", so the data can hardly tell those rates apart." if spread < cut else ".")
        )
    layers: list[Layer] = [
        Line(rates, values - np.nanmax([*values, fitted.fit.log_likelihood]), "Profile"),
        Rule(-cut, "Cut-off", Colour.RED, vertical=False),
        Rule(fitted.fit["ageing_rate"], f"b = {fitted.fit['ageing_rate']:.3g}", Colour.INK, setting="ageing_rate"),
    ]
    title, axes = "Profile of the ageing rate", ("Ageing rate b (per year)", "Log-likelihood less its maximum")
    caption = f"The {percent(settings.level)} interval holds every rate whose profile lies above the cut-off."
    part.figures.append(Figure("profile_ageing_rate", title, *axes, layers, caption, y_range=(-1.9 * cut, 0.15)))
