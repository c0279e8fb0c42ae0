from dataclasses import dataclass

from lifespanlab.engine.analyses.common.death_rates import SEX_CHOICES
from lifespanlab.engine.framework.settings import level_setting, setting


@dataclass(frozen=True)
class CountsSettings:
    population: tuple[str, ...] = setting(
        (),
        "names",
        "Country",
        "The country that is shown in detail. Blank takes the first.",
        group="Counts",
        blank="first",
        from_data=True,
        main=True,
        control="single",
    )
    sex: str = setting(
        "female",
        "choice",
        "Sex",
        "Whose counts are used. The trend of the highest age is always fitted to both sexes.",
        group="Counts",
        choices=SEX_CHOICES,
        main=True,
    )
    from_year: int | None = setting(
        None, "int", "From", "The first year used.", group="Counts", low=0, high=9999, blank="first", main=True
    )
    to_year: int | None = setting(
        None, "int", "To", "The last year used.", group="Counts", low=0, high=9999, blank="latest", main=True
    )
    break_year: int | None = setting(
        1969,
        "int",
        "Break year",
        "The year in which the two lines through the highest ages join, which for Sweden is 1969. Blank fits one line.",
        group="Highest age",
        low=0,
        high=9999,
        blank="none",
    )
    year: int | None = setting(
        None,
        "int",
        "Year of the laws",
        "The year whose death rates are fitted. Blank takes the latest chosen year with deaths and exposures.",
        group="Laws",
        low=0,
        high=9999,
        blank="latest",
        from_data=True,
        main=True,
        control="slider",
    )
    from_age: int = setting(
        80,
        "int",
        "From age",
        "The lowest age that the laws are fitted to.",
        group="Laws",
        unit="years",
        low=30,
        high=105,
    )
    standard: tuple[str, ...] = setting(
        (),
        "names",
        "Trusted country",
        "The country whose ages the others' are checked against. Blank takes Sweden if it is open, and else the first.",
        group="Exaggeration",
        blank="automatic",
        from_data=True,
        control="single",
    )
    level: float = level_setting("Uncertainty")
