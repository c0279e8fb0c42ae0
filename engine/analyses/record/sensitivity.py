"""How far the data pin the parameters down: profiles, and the paper's Tables 2 and 3."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.fits import profile_figure
from lifespanlab.engine.analyses.record.age import age_law
from lifespanlab.engine.analyses.record.likelihood import estimates, fit_process
from lifespanlab.engine.analyses.record.process import PUBLISHED_BIRTHS, REFERENCE_YEAR, Process
from lifespanlab.engine.analyses.record.settings import RecordSettings
from lifespanlab.engine.analyses.record.study import Study, study_of
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Line, Rule, nth_colour
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.inference.profile import critical_root, parameter_target

_TABLE_RATES = (0.09, 0.11, 0.13, 0.15)
_PROFILE_RATES = (0.03, 0.04, 0.05, 0.06, 0.07, 0.08, *_TABLE_RATES, 0.18, 0.21, 0.25, 0.3, 0.35, 0.4)


def parameters(inputs: Inputs, settings: RecordSettings) -> Part:
    study, part = study_of(inputs, settings), Part()
    _profile_ageing_rate(part, study, settings)
    entries = {**PUBLISHED_BIRTHS, study.births.entry_age: study.births}
    curves: list[Layer] = []
    for index, (entry, births) in enumerate(entries.items()):
        fit, ages = fit_process(study.history, births, study.fit["ageing_rate"], False), np.linspace(entry, 125, 200)
        if fit.converged:
            survival = np.exp(-Process.of(births, fit.theta).cumulative_hazard(REFERENCE_YEAR, ages))
            curves.append(Line(ages, survival, f"Entry at {entry}", nth_colour(index), dashed=index == 1))
    if curves:
        title, caption = "Survival of those born in 2000", "Only ages past about 107 inform these curves."
        part.figures.append(Figure("survival_by_entry_age", title, "Age (years)", "Share surviving", curves, caption))
    for name, title, axis in (
        ("alpha", "α", "Yearly fall in mortality α"),
        ("log_k", "K", "Natural logarithm of K"),
        ("gamma", "γ", "Heterogeneity γ"),
    ):
        target = parameter_target(study.fit, name)
        figure = profile_figure(f"profile_{name}", f"Profile of {title}", axis, study.fit, target, settings.level)
        part.figures.append(figure)
    rows = []
    for rate in tracked(_TABLE_RATES, "Sensitivity table"):
        for entry, births in entries.items():
            fit = fit_process(study.history, births, rate, False)
            row: dict[str, object] = {"Ageing rate": rate, "Entry age": entry}
            if fit.converged:
                forecast = age_law(Process.of(births, fit.theta), np.array([float(settings.to_year)])).mean[0]
                row |= estimates(fit)
                row |= {"Log-likelihood": fit.log_likelihood, f"Mean age in {settings.to_year}": forecast}
            rows.append(row | {"Fit": "converged" if fit.converged else "did not converge"})
    caption = "Tables 2 and 3 of Kiss et al., recomputed on the list in use, without a Makeham term."
    part.tables.append(Table("sensitivity", "Sensitivity to ageing rate and entry age", pd.DataFrame(rows), caption))
    return part


def _profile_ageing_rate(part: Part, study: Study, settings: RecordSettings) -> None:
    rates = np.array(_PROFILE_RATES)
    fits = [
        fit_process(study.history, study.births, rate, settings.makeham) for rate in tracked(_PROFILE_RATES, "Profile")
    ]
    values = np.array([fit.log_likelihood if fit.converged else np.nan for fit in fits])
    spread = np.ptp(values[np.isin(rates, _TABLE_RATES)])
    cut = critical_root(settings.level) ** 2 / 2
    if np.isfinite(spread):
        part.add("ageing_rate_log_likelihood_range", spread)
        part.findings.append(
            f"From an ageing rate of 0.09 to 0.15 the log-likelihood moves by {spread:.2f}"
            + (", so the data hardly identify it." if spread < cut else ".")
        )
    layers: list[Layer] = [
        Line(rates, values - np.nanmax([*values, study.fit.log_likelihood]), "Profile"),
        Rule(-cut, f"{percent(settings.level)} cut-off", Colour.RED, vertical=False),
        Rule(study.fit["ageing_rate"], f"b = {study.fit['ageing_rate']:.3g}", Colour.INK, setting="ageing_rate"),
    ]
    part.figures.append(
        Figure(
            "profile_ageing_rate",
            "Profile of the ageing rate",
            "Ageing rate b (per year)",
            "Log-likelihood less its maximum",
            layers,
            "Every rate whose profile lies above the cut-off is compatible with the data.",
            y_range=(-1.9 * cut, 0.15),
        )
    )
