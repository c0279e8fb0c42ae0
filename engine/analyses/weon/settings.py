from dataclasses import dataclass

from lifespanlab.engine.framework.settings import level_setting, seed_setting, setting


@dataclass(frozen=True)
class WeonSettings:
    population: tuple[str, ...] = setting(
        (),
        "names",
        "Population",
        "The population whose tables are drawn one by one. Blank takes the first.",
        group="Table shown",
        blank="first",
        from_data=True,
        control="single",
        main=True,
    )
    year: int | None = setting(
        None,
        "int",
        "Year",
        "The table drawn. Blank takes the latest.",
        group="Table shown",
        low=0,
        high=9999,
        blank="latest",
        from_data=True,
        control="slider",
        main=True,
    )
    from_year: int | None = setting(
        None,
        "int",
        "From",
        "The first year used.",
        group="Tables",
        low=0,
        high=9999,
        blank="first",
        from_data=True,
        main=True,
    )
    to_year: int | None = setting(
        None,
        "int",
        "To",
        "The last year used.",
        group="Tables",
        low=0,
        high=9999,
        blank="latest",
        from_data=True,
        main=True,
    )
    combine_sexes: bool = setting(
        False,
        "bool",
        "Combine the sexes",
        "Merge a population's female and male tables, with 105 boys born to 100 girls.",
        group="Tables",
        main=True,
    )
    gap: float = setting(
        1.0,
        "float",
        "Gap",
        "Ages this close to α are not fitted, since β is singular there.",
        group="Fit",
        unit="years",
        low=0,
        high=20,
        step=0.5,
    )
    top_age: int | None = setting(
        None, "int", "Top age", "The highest age fitted.", group="Fit", unit="years", low=60, high=200, blank="all"
    )
    max_omega: float = setting(
        200.0,
        "float",
        "Highest ω admitted",
        "Only years with ω below this enter the fit of the ultimate limit.",
        group="Fit",
        unit="years",
        low=100,
        high=10_000,
        step=10,
    )
    block_years: int = setting(
        10,
        "int",
        "Bootstrap block",
        "Years are resampled, and tested against the control, in runs of this length, since neighbours are alike.",
        group="Uncertainty",
        unit="years",
        low=1,
        high=100,
    )
    bootstrap: int = setting(
        500,
        "int",
        "Bootstrap samples",
        "Resamples for the interval of the ultimate limit. Zero skips it.",
        group="Uncertainty",
        low=0,
        high=10_000,
        step=100,
    )
    level: float = level_setting("Uncertainty")
    seed: int = seed_setting("Uncertainty")
