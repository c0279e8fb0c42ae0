"""What the closed table says of centenarians, how far that rests on the law, and how the table was made."""

import numpy as np

from lifespanlab.engine.analyses.closure import track_record
from lifespanlab.engine.analyses.closure.populations import populations_of
from lifespanlab.engine.analyses.closure.settings import ClosureSettings
from lifespanlab.engine.analyses.closure.study import (
    CENTENARIAN,
    SUPERCENTENARIAN,
    Study,
    law_name,
    measured,
    resampled,
    study_of,
)
from lifespanlab.engine.analyses.common.death_rates import SIMULATED, capitalised, runs
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Quantity
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.models.closure.laws import RATE_AT_110
from lifespanlab.engine.models.closure.resampling import SAMPLES, scatter_about
from lifespanlab.engine.models.death_counts.tables import NEARLY_EXTINCT

_EXPECTANCY, _SURVIVAL = f"ex@{CENTENARIAN}", f"survival_{CENTENARIAN}_to_{SUPERCENTENARIAN}"
# Chance alone rarely doubles the Poisson variance.
_ROUGH = 2.0
# With more of the resampled tables unfitted than this, the ends of an interval are in doubt.
_MOST_FAILED = 0.025
_HOW_FITTED = {
    "gompertz": "Gompertz's law [@gompertz1825] was fitted by Poisson likelihood",
    "kannisto": "Kannisto's law [@thatcher1998] was fitted by Poisson likelihood",
    "beard": "Beard's law [@beard1959] was fitted by Poisson likelihood",
    "log_quadratic": "A quadratic in age for the logarithm of the death rate was fitted by Poisson likelihood",
    "coale_kisker": "A log-quadratic death rate of {anchor:g} at age 110 [@coale1990] was fitted by Poisson likelihood",
    "denuit_goderniaux": "The law of @denuit2005, log q(x) = c (130 − x)², was fitted by least squares",
    "weon": "The quadratic shape of @weon2004 was fitted by least squares",
}


def _one_in(chance: float) -> str:
    if chance < 1e-6:
        return "fewer than 1 in a million"
    return f"{chance:.0%} of" if chance > 0.1 else f"1 in {float(f'{1 / chance:.2g}'):,.0f}"


def _lead(study: Study, expectancy: Quantity, survival: Quantity) -> str:
    by_law = [each.ex[0, CENTENARIAN] for each in study.closed_by.values()]
    within = f" ({expectancy.lower:.2f} to {expectancy.upper:.2f})" if expectancy.interval else ""
    others = f" Different closing curves give {min(by_law):.2f} to {max(by_law):.2f} years."
    return (
        f"For {study.whom}, life expectancy at {CENTENARIAN} is {expectancy.estimate:.2f} years{within}, and "
        f"{_one_in(survival.estimate)} centenarians would reach {SUPERCENTENARIAN}.{others * (len(by_law) > 1)}"
    )


def _describe_fit(part: Part, study: Study, settings: ClosureSettings) -> None:
    plan, first = study.plan, int(np.max(study.curve.first_age))
    to_what = f"{study.deaths:,.0f} deaths" if study.has_counts and first == plan.fit_from else "the table"
    why = {"best": ", which has the best record across countries,", "hmd": ", which the HMD uses,"}
    part.findings.append(
        f"{capitalised(law_name(plan.law))}{why.get(settings.law, '')} is fitted to {to_what} at ages "
        f"{first}–{plan.fit_to}, and gives the rates from {study.close_from} to {plan.to_age}."
    )
    for name, age in ("fit_from", first), ("fit_to", plan.fit_to), ("close_from", study.close_from):
        part.add(name, age, "age")
    if samples := resampled(study, settings.seed):
        part.add("deaths", study.deaths, "deaths")
        dispersion = part.add("dispersion", scatter_about(study.table, study.curve, plan.fit_to).dispersion).estimate
        if dispersion > _ROUGH:
            part.findings.append(
                f"The deaths vary {dispersion:.1f} times as much about the law as chance allows, and the intervals are "
                "widened to match."
            )
        part.findings.append("The intervals cover sampling error only. They take the law to be right at every age.")
        if samples.failed > _MOST_FAILED:
            failed = f"The law could not be fitted to {samples.failed:.0%} of the resampled tables"
            part.warn(f"{failed}, so the intervals may be too narrow. Pool more years.", _EXPECTANCY)
    elif study.has_counts:
        part.warn("The law fits these deaths so poorly that it gives no intervals. Try another.", _EXPECTANCY)
    else:
        part.findings.append("A life table does not say how many people it rests on, so there are no intervals.")


def _warn_of_data(part: Part, study: Study) -> None:
    plan, rates = study.plan, study.curve.rates[0]
    if len(study.left_out):
        cause = "whose cohorts have not died out" if study.population.basis == "deaths alone" else "which lack a cell"
        part.warn(f"The sum leaves out {runs(study.left_out)}, {cause} at the fitted ages.")
    if study.close_from < study.asked_from:
        gap = f"At age {study.close_from} the data give no rate, or leave nobody alive"
        part.warn(f"{gap}, so the law takes over there and not at {study.asked_from}.", "close_from")
    if rates[plan.to_age] <= rates[int(np.max(study.curve.first_age))]:
        part.warn(f"The death rates do not rise at ages {plan.ages}, so the closed rates are flat.", _EXPECTANCY)
    if study.population.basis == "deaths alone":
        part.findings.append(
            f"No exposures are open, so they come from extinct cohorts, and the table starts at {study.first_age}."
        )
        if (deaths := study.population.deaths) and deaths.ages[-1] < NEARLY_EXTINCT:
            rough = "so the exposures just below it are rough. Open the exposures too"
            part.warn(f"All deaths at {deaths.ages[-1]:.0f} and over are taken to be at that age, {rough}.")
    elif study.first_age > study.table.ages[0]:
        part.warn(f"The data give no death rate at age {study.first_age - 1}, so the table starts above it.")
    if study.has_counts and len(study.estimated):
        part.warn(
            f"The deaths at 100 and over in {runs(study.estimated)} are fractions: the publisher has already smoothed "
            "them. A score on those ages favours the publisher's own law.",
            f"{plan.law}.deviance",
        )


def _methods(study: Study, settings: ClosureSettings) -> list[str]:
    plan, pooled = study.plan, " and summed over the years" * (len(study.years) > 1)
    data = {
        "counts": f"Deaths and exposures of {study.whom} were taken by single year of age{pooled}.",
        "deaths alone": f"Deaths of {study.whom} were taken by single year of age{pooled}, and their exposures were "
        "found by the method of extinct cohorts [@vincent1951].",
        "life table": f"In the life table of {study.whom}, d(x) was taken as the deaths and the mean of l(x) and "
        f"l(x + 1) as the exposure{pooled.replace(' and', ', each')}.",
    }
    first = int(np.max(study.curve.first_age))
    deaths = f" ({study.deaths:,.0f} deaths)" * (study.has_counts and first == plan.fit_from)
    within = "deaths in the middle of each year of age" if plan.as_hmd else "a constant hazard within each year of age"
    fitted = _HOW_FITTED[plan.law].format(anchor=RATE_AT_110[study.table.sex])
    sentences = [
        data[study.population.basis],
        f"{fitted} at ages {first} to {plan.fit_to}{deaths}.",
        f"Its rates, held at their peak where they would fall, replaced the observed ones from age {study.close_from} "
        f"to an open group at {plan.to_age}, with {within}.",
    ]
    if study.table.sex not in study.population.given:
        sentences.insert(1, "The women's and the men's tables were combined with 105 boys born to 100 girls.")
    if plan.as_hmd and settings.fit_from is settings.fit_to is settings.close_from is None:
        sentences.append("The law and the ages followed the Human Mortality Database's protocol [@hmdprotocol].")
    if settings.law == "best":
        sentences.append(track_record.methods_sentence(study))
    if resampled(study, settings.seed):
        sentences.append(
            f"The {percent(settings.level)} intervals are percentiles of {SAMPLES:,} refitted tables, whose deaths "
            "were drawn from a Poisson distribution scaled for overdispersion at the fitted ages."
        )
    return sentences


def summarise(inputs: Inputs, settings: ClosureSettings) -> Part:
    study = study_of(inputs, settings)
    part = Part(subject=capitalised(study.whom), methods=_methods(study, settings))
    old, oldest = CENTENARIAN, SUPERCENTENARIAN
    cards = (
        (f"Life expectancy at {old}, years", _EXPECTANCY, lambda table: table.ex[:, old], "years"),
        (
            f"Chance of living from {old} to {oldest}",
            _SURVIVAL,
            lambda table: table.survival(old, oldest),
            "probability",
        ),
        (
            f"Chance of dying within a year at {oldest}",
            f"qx@{oldest}",
            lambda table: table.qx[:, oldest],
            "probability",
        ),
    )
    for caption, name, of, unit in cards[: 2 if study.plan.to_age == oldest else 3]:
        part.feature(caption, part.keep(*measured(study, settings, [name], of, unit)))
    part.lead = _lead(study, part.named[_EXPECTANCY], part.named[_SURVIVAL])
    _describe_fit(part, study, settings)
    if len(chances := sorted(each.survival(old, oldest)[0] for each in study.closed_by.values())) > 1:
        part.findings.append(
            f"The choice of law matters most at the highest ages. Across the {len(chances)} laws, from "
            f"{_one_in(chances[0])} to {_one_in(chances[-1])} centenarians would reach {oldest}."
        )
    track_record.add_to_summary(part, study)
    _warn_of_data(part, study)
    if getattr(inputs.datasets[0], "simulated", False):
        part.warn(SIMULATED, standing=True)
    part.options = {"population": [each.name for each in populations_of(inputs)]}
    return part
