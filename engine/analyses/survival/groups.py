"""Differences by region, sex and age group."""

import numpy as np
import pandas as pd
from scipy.special import xlogy

from lifespanlab.engine.analyses.survival.records import Excesses, excesses_of
from lifespanlab.engine.analyses.survival.settings import SurvivalSettings
from lifespanlab.engine.analyses.survival.windows import REGIONS
from lifespanlab.engine.datasets.dates import SUPERCENTENARIAN_AGE
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.figures import Bars, Colour, Figure, Layer, Whiskers
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import p_value, percent
from lifespanlab.engine.inference.distributions import EXPONENTIAL, PARETO, Stepwise
from lifespanlab.engine.inference.fitting import Fit, maximise
from lifespanlab.engine.inference.hypotheses import RatioTest, ratio_test
from lifespanlab.engine.inference.likelihood import Observations, exponential_rate, fit_lifetimes, lifetime_model
from lifespanlab.engine.inference.presenting import add_test
from lifespanlab.engine.inference.profile import Profile

_SEXES = {"F": "Females", "M": "Males"}
_REGION_OF = {country: region for region, countries in REGIONS.items() for country in countries}


def _flat(data: Observations, chosen: Array) -> Fit:
    return maximise(lifetime_model(EXPONENTIAL, data.subset(chosen)))


def _split(data: Observations, labels: Array) -> tuple[dict[str, Fit], RatioTest | None]:
    """A rate for each label, tested against one for all. Blank labels and groups with no death stay out."""
    groups = sorted(set(labels[np.isfinite(data.latest)]) - {""})
    fits = {group: _flat(data, labels == group) for group in groups}
    return fits, ratio_test(_flat(data, np.isin(labels, groups)), *fits.values()) if len(fits) > 1 else None


def _binomial_test(excesses: Excesses) -> RatioTest:
    """Each year of life is a trial, with one chance of death under 110 and another from 110. It ignores truncation."""
    ages, weights = np.floor(excesses.people["age"].to_numpy()), excesses.data.weights
    old, first = ages >= SUPERCENTENARIAN_AGE, ages.min()
    deaths = np.array([weights[~old].sum(), weights[old].sum()])
    survived = (
        np.array([np.minimum(ages, SUPERCENTENARIAN_AGE) - first, np.maximum(ages - SUPERCENTENARIAN_AGE, 0)]) @ weights
    )

    def best(died: Array, lived: Array) -> float:
        return float(np.sum(xlogy(died, died / (died + lived)) + xlogy(lived, lived / (died + lived))))

    return RatioTest(2 * (best(deaths, survived) - best(deaths.sum(), survived.sum())), 1, excesses.data.size)


def group_tests(inputs: Inputs, settings: SurvivalSettings) -> Part:
    excesses, part = excesses_of(inputs, settings), Part()
    people, data = excesses.people, excesses.data
    regions = people["country"].map(_REGION_OF).fillna("").to_numpy(dtype=object)
    sexes = people["sex"].map(_SEXES).fillna("").to_numpy(dtype=object)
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
        stepped = maximise(lifetime_model(Stepwise(np.array([0, SUPERCENTENARIAN_AGE - settings.threshold])), data))
        tests["age_group"] = "Under 110 against 110+", ratio_test(flat, stepped)
        if np.isfinite(data.latest).all():
            tests["age_group_binomial"] = "Under 110 against 110+, binomial", _binomial_test(excesses)
    rows = []
    for name, (title, test) in tests.items():
        if test:
            add_test(part, name, test)
            rows.append((title, test.size, test.degrees, test.statistic, test.p, test.bic))
    verdicts = [
        f"{'a' if test.p < 1 - settings.level else 'no'} difference by {word} ({p_value(test.p)})"
        for word, test in (("region", region_test), ("sex", sex_test))
        if test and np.isfinite(test.p)
    ]
    if verdicts:
        part.findings.append(f"The hazard shows {' and '.join(verdicts)}.")
    part.figures += [_ages_by_sex(excesses, sexes), _rates({"All": flat, **by_sex, **by_region}, settings.level)]
    frame = pd.DataFrame(rows, columns=["Test", "n", "Degrees of freedom", "LRT", "p-value", "BIC"])
    caption = "Table 1 of Pearce and Raftery, or at threshold 105 their Table A-3. A positive BIC favours one rate."
    part.tables.append(Table("tests", "Tests of the exponential model", frame, caption))
    counts = data.weights[:, None] * (sexes[:, None] == np.array([*_SEXES.values(), ""], dtype=object))
    frame = pd.DataFrame(counts, columns=[*_SEXES.values(), "Unknown"]).groupby(people["country"].to_numpy()).sum()
    frame = frame.loc[:, frame.any()].assign(Total=frame.sum(axis=1)).rename(index={"": "Not given"})
    frame = pd.concat([frame, frame.sum().to_frame("All").T]).rename_axis("Country").reset_index()
    part.tables.append(Table("counts", "Records by country and sex", frame))
    return part


def _ages_by_sex(excesses: Excesses, sexes: Array) -> Figure:
    ages, weights = excesses.people["age"].to_numpy(), excesses.data.weights
    width = max(0.5, np.ceil(np.ptp(ages) / 60))
    edges = np.arange(np.floor(ages.min()), ages.max() + width + 1e-9, width)
    layers: list[Layer] = [
        Bars(
            edges,
            np.histogram(ages[sexes == sex], edges, weights=weights[sexes == sex])[0],
            sex or "Sex not given",
            colour,
        )
        for sex, colour in (("", Colour.GREY), ("Females", Colour.BLUE), ("Males", Colour.ORANGE))
        if (sexes == sex).any()
    ]
    return Figure(
        "ages_by_sex",
        "Ages at death by sex",
        "Age (years)",
        "People",
        layers,
        "The bars overlap; they are not stacked.",
    )


def _rates(fits: dict[str, Fit], level: float) -> Figure:
    fits = {name: fit for name, fit in fits.items() if fit.converged or name == "All"}
    profiles = [Profile(fit, exponential_rate(fit)) for fit in fits.values()]
    lower, upper = np.array([profile.interval(level) for profile in profiles]).T
    estimates = np.array([profile.estimate if profile.fit.converged else np.nan for profile in profiles])
    layers = [Whiskers(np.arange(len(fits)), estimates, lower, upper, horizontal=True, notes=list(fits))]
    caption = f"Exponential rates with {percent(level)} profile intervals."
    return Figure("rates_by_group", "Hazard by group", "Hazard (per year)", "", layers, caption, categories=list(fits))
