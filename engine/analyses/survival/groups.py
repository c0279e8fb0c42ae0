"""Differences by region, sex, age group and any column of the file."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.columns import BLIND_TO_DEATH, SEXES, column_named
from lifespanlab.engine.analyses.common.fits import add_test
from lifespanlab.engine.analyses.common.records import FEWEST_DEATHS, Excesses, excesses_of
from lifespanlab.engine.analyses.common.survival_settings import SurvivalSettings
from lifespanlab.engine.analyses.common.verdicts import AT_SIZE, Verdict
from lifespanlab.engine.analyses.survival.covariates import groups_by
from lifespanlab.engine.analyses.survival.description import add_description
from lifespanlab.engine.datasets.dates import SUPERCENTENARIAN_AGE
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.figures import Figure, Whiskers
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import p_value, percent, shortened
from lifespanlab.engine.inference.fitting import Fit
from lifespanlab.engine.inference.hypotheses import RatioTest, ratio_test
from lifespanlab.engine.inference.profile import Profile
from lifespanlab.engine.models.laws.catalogue import EXPONENTIAL, PARETO
from lifespanlab.engine.models.lifetimes.hazard_by_age import binomial_test, fit_steps
from lifespanlab.engine.models.lifetimes.likelihood import Observations, exponential_rate, fit_lifetimes
from lifespanlab.engine.models.lifetimes.limit import rise_p

# A rate for each group, and their test against one for all.
_Split = tuple[dict[str, Fit], RatioTest | None]
_REGIONS = {
    "North America": ("CAN", "USA"),
    "Northern Europe": ("BEL", "DEU", "DNK", "FIN", "NOR", "SWE", "UK", "GBR", "EAW"),
    "Southern Europe": ("AUT", "ESP", "FRA", "ITA"),
    "Japan": ("JPN",),
}
_REGION_OF = {country: region for region, countries in _REGIONS.items() for country in countries}


def _flat(data: Observations, chosen: Array) -> Fit:
    return fit_lifetimes(EXPONENTIAL, data.subset(chosen))


def _split(data: Observations, labels: Array) -> _Split:
    """A rate for each label, tested against one for all. Blank labels and groups with no death stay out."""
    groups = sorted(set(labels[data.ended]) - {""})
    fits = {group: _flat(data, labels == group) for group in groups}
    return fits, ratio_test(_flat(data, np.isin(labels, groups)), *fits.values()) if len(fits) > 1 else None


def group_tests(inputs: Inputs, settings: SurvivalSettings) -> Part:
    excesses, part = excesses_of(inputs, settings), Part()
    people, data = excesses.people, excesses.data
    regions = people["country"].map(_REGION_OF).fillna("").to_numpy(dtype=object)
    sexes = people["sex"].map(SEXES).fillna("").to_numpy(dtype=object)
    flat = fit_lifetimes(EXPONENTIAL, data)
    (by_region, region_test), (by_sex, sex_test) = _split(data, regions), _split(data, sexes)
    tests = {
        "exp_vs_gp": ("Constant hazard (exponential against Pareto)", ratio_test(flat, fit_lifetimes(PARETO, data))),
        "region": ("Region", region_test),
        "sex": ("Sex", sex_test),
    }
    for region in by_region:
        tests[f"sex@{region}"] = f"Sex in {region}", _split(data, np.where(regions == region, sexes, ""))[1]
    young = people["age"].to_numpy() < SUPERCENTENARIAN_AGE
    if 0 < young.sum() < len(young):
        stepped = fit_steps(data, np.array([0, SUPERCENTENARIAN_AGE - settings.threshold]))
        tests["age_group"] = "Under 110 against 110+", ratio_test(flat, stepped)
        if data.ended.all():
            binomial = binomial_test(people["age"].to_numpy(), data.weights, SUPERCENTENARIAN_AGE)
            tests["age_group_binomial"] = "Under 110 against 110+, binomial", binomial
    by_column = _split_by_columns(part, excesses, settings.group_by)
    tests |= {f"group@{column}": (f"Groups of {column}", test) for column, (_, test) in by_column.items()}
    rows = []
    for name, (title, test) in tests.items():
        if test:
            add_test(part, name, test)
            rows.append((title, test.size, test.degrees, test.statistic, test.p, test.bic))
    compared = {"region": region_test, "sex": sex_test} | {column: test for column, (_, test) in by_column.items()}
    verdicts = [
        f"{'a' if test.rejects else 'no'} difference by {word} ({p_value(test.p)})"
        for word, test in compared.items()
        if test and test.known
    ]
    if verdicts:
        part.findings.append(f"Tested {AT_SIZE}, the hazard shows {listed(verdicts, len(verdicts))}.")
    else:
        part.findings.append("No groups are compared. Choose both sexes, or a column under Compare groups by.")
    if any(test and test.rejects for test in compared.values()) and Verdict(rise_p(data)).rejects:
        part.warn(
            "These tests take the hazard as flat, but it rises, so groups seen at different ages can differ for that "
            "reason alone. Name the column under Allow for to compare them age for age."
        )
    if any(test and test.rejects for column, (_, test) in by_column.items() if column not in BLIND_TO_DEATH):
        part.findings.append(
            "A column that depends on the date or age of death shows a difference even where none exists."
        )
    frame = pd.DataFrame(rows, columns=["Test", "n", "Degrees of freedom", "LRT", "p-value", "BIC"])
    caption = "Each row tests one flat hazard for everyone against the alternative named. A positive BIC favours one."
    part.tables.append(Table("tests", "Does one hazard fit everyone?", frame, caption))
    if tested := [word for word, test in compared.items() if test and test.known]:
        part.methods.append(
            f"Differences by {listed(tested, len(tested))} were tested by likelihood ratios, with a constant hazard "
            "in each group [@pearce2021]."
        )
    if own := {f"{column}: {label}": fit for column, (fits, _) in by_column.items() for label, fit in fits.items()}:
        part.figures.append(_rates("rates_by_column", f"Hazard by {listed(list(by_column))}", own, settings.level))
    usual = {"All": flat} | (by_sex if sex_test else {}) | (by_region if region_test else {})
    part.figures.append(_rates("rates_by_group", "Hazard by group", usual, settings.level))
    add_description(part, excesses, sexes)
    return part


def _split_by_columns(part: Part, excesses: Excesses, wanted: tuple[str, ...]) -> dict[str, _Split]:
    splits: dict[str, _Split] = {}
    for column in dict.fromkeys(column_named(excesses.people, name, "group_by") for name in wanted):
        groups = groups_by(excesses.people, column)
        fits = {label: _flat(excesses.data, groups.codes == code) for code, label in enumerate(groups.categories)}
        if irregular := [label for label, fit in fits.items() if not fit.usable]:
            text = f"The test by {column} leaves out {listed(irregular)}, where the rate has no regular fit."
            part.warn(text, f"test.group@{column}")
        fits = {label: fit for label, fit in fits.items() if fit.usable}
        if len(fits) < 2:
            part.warn(f"The column {column} does not give two groups of {FEWEST_DEATHS} deaths, so it is not tested.")
        else:
            splits[column] = fits, ratio_test(_flat(excesses.data, groups.isin(list(fits))), *fits.values())
    return splits


def _rates(name: str, title: str, fits: dict[str, Fit], level: float) -> Figure:
    fits = {label: fit for label, fit in fits.items() if fit.usable} or fits
    profiles = [Profile(fit, exponential_rate(fit)) for fit in fits.values()]
    lower, upper = np.array([profile.interval(level) for profile in profiles]).T
    estimates = np.array([profile.estimate if profile.fit.usable else np.nan for profile in profiles])
    layers = [Whiskers(np.arange(len(fits)), estimates, lower, upper, horizontal=True, notes=list(fits))]
    caption = f"Each group's hazard is taken as the same at every age, and has a {percent(level)} interval."
    return Figure(name, title, "Hazard (per year)", "", layers, caption, categories=shortened(list(fits)))
