"""What the analyses of national counts share: whom a table is about, and its death rates and their laws as layers."""

import numpy as np

from lifespanlab.engine.analyses.common.places import place_named
from lifespanlab.engine.datasets.counts import SIMULATED_COUNTRY
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.figures import Band, Colour, Whiskers
from lifespanlab.engine.framework.wording import number, percent
from lifespanlab.engine.inference.profile import critical_root
from lifespanlab.engine.models.laws.poisson import rate_intervals

AGE_AXIS, RATE_AXIS, RESIDUAL_AXIS = "Age (years)", "Death rate (per year)", "Deviance residual"
SEX_CHOICES = {"female": "Women", "male": "Men", "total": "Both"}
SIMULATED = "This country is simulated, to show what the analysis does. Its numbers describe no real people."
LAW_COLOURS = {
    "gompertz": Colour.ORANGE,
    "kannisto": Colour.BLUE,
    "beard": Colour.GREEN,
    "log_quadratic": Colour.SKY,
    "coale_kisker": Colour.PURPLE,
    "denuit_goderniaux": Colour.RED,
    "weon": Colour.INK,
}


def the(place: str) -> str:
    """A place as it stands in a sentence."""
    if place == SIMULATED_COUNTRY:
        return "a simulated country"
    return place_named(place.removesuffix(", Total Population")).name


def whom(place: str, sex: str, period: str, cohort: bool = False, sexes_given: bool = True) -> str:
    """'women in Sweden in 2010', or 'women in France born in 1900–1909'. A table without a year has no `period`."""
    people = {"female": "women", "male": "men"}.get(sex, "women and men" if sexes_given else "people")
    return f"{people} in {the(place)}" + f"{' born' * cohort} in {period}" * bool(period)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def span(years: Array) -> str:
    first, last = int(min(years)), int(max(years))
    return str(first) if first == last else f"{first}–{last}"


def runs(years: Array) -> str:
    """'1914–1918 and 1940'."""
    years = np.unique(years)
    return listed([span(run) for run in np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)], 4)


def observed_rates(ages: Array, deaths: Array, exposures: Array, level: float, shift: float = 0) -> Whiskers:
    """At the ages with deaths, since the axis is logarithmic. Each is drawn `shift` above its whole age."""
    seen = (deaths > 0) & (exposures > 0)
    ages, deaths, exposures = ages[seen], deaths[seen], exposures[seen]
    rows = zip(ages, deaths, exposures, strict=True)
    notes = [f"Age {age}: {number(died)} deaths in {number(lived)} years lived" for age, died, lived in rows]
    lower, upper = rate_intervals(deaths, exposures, level)
    return Whiskers(ages + shift, deaths / exposures, lower, upper, "Observed", Colour.GREY, notes=notes)


def chance_band(ages: Array, level: float) -> Band:
    """Where deviance residuals lie if the law holds."""
    reach = np.full(2, critical_root(level))
    return Band(ages[[0, -1]], -reach, reach, f"{percent(level)} by chance", Colour.GREY)
