from dataclasses import dataclass
from typing import Any

from lifespanlab.engine.analyses.common.death_rates import SEX_CHOICES
from lifespanlab.engine.framework.settings import level_setting, seed_setting, setting

LAW_TITLES = {
    "gompertz": "Gompertz",
    "kannisto": "Kannisto",
    "beard": "Beard",
    "log_quadratic": "Log-quadratic",
    "coale_kisker": "Coale-Kisker",
    "denuit_goderniaux": "Denuit-Goderniaux",
    "weon": "Weon",
}


def _year(label: str, help: str, blank: str) -> Any:
    return setting(None, "int", label, help, group="Table", low=0, high=9999, blank=blank, from_data=True, main=True)


def _age(label: str, help: str) -> Any:
    details = {"group": "Closure", "unit": "years", "low": 30, "high": 120, "blank": "automatic", "from_data": True}
    return setting(None, "int", label, help, **details)


@dataclass(frozen=True)
class ClosureSettings:
    population: tuple[str, ...] = setting(
        (),
        "names",
        "Population",
        "The population whose table is closed. Blank takes the first.",
        group="Table",
        blank="first",
        from_data=True,
        main=True,
        control="single",
    )
    sex: str = setting(
        "first",
        "choice",
        "Sex",
        "Whose table is closed. The first in the data is women, if it has them.",
        group="Table",
        choices={"first": "First in the data", **SEX_CHOICES},
        from_data=True,
        main=True,
    )
    from_year: int | None = _year(
        "From", "The first year, or year of birth, to pool. Blank takes the last year alone.", "one year"
    )
    to_year: int | None = _year(
        "To", "The last year, or year of birth, to pool. Blank takes the latest whole table.", "latest"
    )
    law: str = setting(
        "best",
        "choice",
        "Law",
        "The curve that gives the rates at the oldest ages. The best on record is the one that has predicted ages 100 "
        "to 109 best across countries. The Human Mortality Database (HMD) fits Kannisto's law from age 80, and lets it "
        "take over where deaths become few, by 95 at the latest.",
        group="Closure",
        choices={"best": "Best on record", "hmd": "As the HMD does", **LAW_TITLES},
        main=True,
    )
    fit_from: int | None = _age("Fit from", "The first age fitted. Blank takes the age with this law's best record.")
    fit_to: int | None = _age("Fit to", "The last age fitted. Blank takes 99, or the last age of a shorter table.")
    close_from: int | None = _age(
        "Close from", "The law replaces the observed rates from this age. Blank takes the first age above the fit."
    )
    to_age: int = setting(
        130,
        "int",
        "Last age",
        "The table ends with an open group from this age.",
        group="Closure",
        unit="years",
        low=110,
        high=150,
    )
    every_table: bool = setting(
        False,
        "bool",
        "Every year, sex and population",
        "The life table then holds each open population and sex, year by year. From and To limit the years.",
        group="Life table",
    )
    level: float = level_setting("Uncertainty")
    seed: int = seed_setting("Uncertainty")
