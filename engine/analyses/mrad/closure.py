"""The Kannisto closure's hazard at ages 105-109, against the hazard in individual records."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.records import FEWEST_DEATHS, Excesses, beyond
from lifespanlab.engine.analyses.common.sampling_cautions import warn_about_sampling
from lifespanlab.engine.analyses.mrad.hazards import real_records
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.mrad.study import base_year, choose_countries
from lifespanlab.engine.datasets.dates import year_of
from lifespanlab.engine.datasets.populations import Populations
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Line, Whiskers
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Quantity, Table
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.inference.fitting import maximise
from lifespanlab.engine.inference.profile import critical_root
from lifespanlab.engine.models.laws.piecewise import Stepwise
from lifespanlab.engine.models.lifetimes.likelihood import Observations, lifetime_model
from lifespanlab.engine.models.projection.cohorts import ENTRY_AGE, medium_entrants
from lifespanlab.engine.models.projection.countries import by_key, country_key
from lifespanlab.engine.models.projection.death_rates import interpolation, log_hazards

# The IDL starts at 105, and the projection hands over to the flat hazard at 110.
_AGES = np.arange(105, ENTRY_AGE)
_WOMEN = 0
# Complete records show about 0.6 a year at 105. Half of that means that the younger deaths were only sampled.
_LOWEST_CREDIBLE_HAZARD = 0.3
_RATIO = "closure.hazard_ratio"


def _deaths_by_age(data: Observations) -> Array:
    dead = data.subset(np.isfinite(data.latest))
    return np.bincount(dead.earliest.astype(int), dead.weights, len(_AGES))[: len(_AGES)]


def _women(everyone: Excesses, dataset: Populations, projected: tuple[str, ...]) -> tuple[str, Excesses] | None:
    """Of one country, since countries were collected differently: the largest, and a projected one if possible.

    The name is the UN's, or blank for records that name none of its countries.
    """
    known, people, groups = by_key(dataset), everyone.people, []
    for code in people["country"].unique():
        chosen = ((people["country"] == code) & (people["sex"] != "M")).to_numpy()
        if (_deaths_by_age(data := everyone.data.subset(chosen)) >= FEWEST_DEATHS).all():
            groups.append((known.get(country_key(code), ""), Excesses(people[chosen], data)))
    return max(groups, key=lambda group: (group[0] in projected, group[1].data.size), default=None)


def _closure_hazards(women: Excesses, dataset: Populations, country: str, base: int) -> Array:
    """At each of `_AGES`, the mean over the years in which women died at it. Undated deaths count in `base`."""
    years = np.nan_to_num(year_of(women.people["died"].to_numpy()), nan=base) + 0.5
    times, surfaces = log_hazards(dataset, country)
    hazards = np.exp(interpolation(years, times) @ surfaces[_WOMEN][:, _AGES])
    dying = women.data.weights[:, None] * (women.data.earliest.astype(int)[:, None] == _AGES - _AGES[0])
    return np.asarray((dying * hazards).sum(axis=0) / dying.sum(axis=0))


def add_closure(part: Part, inputs: Inputs, dataset: Populations, settings: MradSettings) -> None:
    if not (records := real_records(inputs, settings)):
        return
    projected, base = choose_countries(dataset, settings.countries), base_year(dataset, settings.from_year)
    if not (found := _women(beyond(records, float(_AGES[0])), dataset, projected)):
        part.findings.append(f"{records.label} has too few women dying at 105-109 to check the closure.")
        return
    country, women = found
    # The last step is open, and takes in everyone past 110.
    fit = maximise(lifetime_model(Stepwise(np.arange(len(_AGES) + 1.0)), women.data))
    logs, covariance = fit.theta[: len(_AGES)], fit.covariance[: len(_AGES), : len(_AGES)]
    if not (fit.usable and np.isfinite(covariance).all()):
        part.warn(f"The hazard by age in {records.label} did not converge, so the closure is not checked.")
        return
    warn_about_sampling(part, records, women, _AGES[0], _RATIO)
    if not (named := bool(country)):
        country = max(projected, key=lambda name: medium_entrants(dataset, name, base, 1)[0])
        part.warn(
            f"{records.label} names no country of the UN's tables, so its records are set against the closure for "
            f"{country}. If they are from elsewhere, choose their country.",
            _RATIO,
        )
    if np.exp(logs[0]) < _LOWEST_CREDIBLE_HAZARD:
        part.warn("So low a hazard at 105 suggests that these records are a sample favouring higher ages.", _RATIO)
    closure, root = _closure_hazards(women, dataset, country, base), critical_root(settings.level)
    # The geometric mean over the five ages.
    mean_log, margin = (np.log(closure) - logs).mean(), root * np.sqrt(covariance.mean())
    estimate, lower, upper = np.exp([mean_log, mean_log - margin, mean_log + margin])
    ratio = part.keep(Quantity(_RATIO, estimate, np.nan, lower, upper, interval="Wald, log scale"))
    recorded = "the hazard in that country's records" if named else f"the hazard in {records.label}"
    part.findings.append(
        f"For women aged 105-109, the projection for {country} assumes {ratio.phrase} times {recorded}."
    )
    margins = root * np.sqrt(np.diag(covariance))
    observed, low, high = np.exp([logs, logs - margins, logs + margins])
    layers: list[Layer] = [
        Whiskers(_AGES + 0.5, observed, low, high, "Records", Colour.INK),
        Line(_AGES + 0.5, closure, "Assumed by the projection", Colour.ORANGE),
    ]
    title = "The hazard at 105-109, assumed and observed"
    subject = f"{women.data.size:,.0f} women past 105 in {country if named else records.label}"
    caption = f"The projection for {country} uses Kannisto's law. The intervals are {percent(settings.level)}."
    axes = "Age (years)", "Hazard (per year)"
    part.figures.append(Figure("closure_hazard", title, *axes, layers, caption, subject=subject))
    frame = pd.DataFrame({"Age": _AGES, "Closure": closure, "Records": observed, "Lower": low, "Upper": high})
    part.tables.append(Table("closure", title, frame, caption, subject, folded=True))
