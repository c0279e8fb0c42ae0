from dataclasses import dataclass
from datetime import date

from lifespanlab.engine.framework.settings import (
    age_to_beat_setting,
    level_setting,
    seed_setting,
    setting,
    through_setting,
)

MODEL_TITLES = {
    "gev": "GEV",
    "gumbel": "Gumbel",
    "gp": "Generalised Pareto",
    "exp": "Exponential",
    "trend": "GEV, linear trend",
    "quadratic": "GEV, quadratic trend",
    "trend_log_scale": "GEV, trend and log scale",
    "trend_scale": "GEV, trend and linear scale",
}


@dataclass(frozen=True)
class EvtSettings:
    through: date | None = through_setting("Sample")
    include_living: bool = setting(
        True, "bool", "Include the living", "Living people count as right-censored at their age.", group="Sample"
    )
    maxima: str = setting(
        "auto",
        "choice",
        "Records to use",
        "For individual records: every one, or the highest age of each year of death. Automatic takes the yearly "
        "maxima of IDL files and of files with truncation bounds.",
        group="Sample",
        choices={"auto": "Automatic", "yearly": "Yearly maxima", "all": "Every record"},
        main=True,
    )
    exclude: tuple[str, ...] = setting(
        (),
        "names",
        "Leave out",
        "People to leave out, by name or part of it. A click on a point does the same.",
        group="Sample",
        blank="nobody",
        from_data=True,
        main=True,
    )
    model: str = setting(
        "gev",
        "choice",
        "Model shown",
        "The model whose diagnostics and profiles are drawn. All are fitted.",
        group="Models",
        choices=MODEL_TITLES,
        main=True,
    )
    covariate: str = setting(
        "birth_year",
        "choice",
        "Trend in",
        "The trend's covariate: the whole year, less the earliest in the sample.",
        group="Models",
        choices={"birth_year": "Year of birth", "death_year": "Year of death"},
    )
    threshold: float = setting(
        110.0,
        "float",
        "Threshold",
        "The generalised Pareto and exponential models describe ages above this.",
        group="Models",
        unit="years",
        low=-1e12,
        high=1e12,
        step=0.1,
        main=True,
    )
    return_periods: tuple[float, ...] = setting(
        (10.0, 50.0, 100.0),
        "numbers",
        "Return periods",
        "A return level is passed by one in this many of the sample.",
        group="Forecast",
        low=2,
        high=10_000,
    )
    last_cohort: int = setting(
        1965,
        "int",
        "Cohorts to",
        "The last year to which the trend is extrapolated.",
        group="Forecast",
        low=1850,
        high=2100,
        step=5,
    )
    record_age: float | None = age_to_beat_setting("Forecast")
    level: float = level_setting("Uncertainty")
    seed: int = seed_setting("Uncertainty")
    from_year: int | None = setting(
        None,
        "int",
        "Deaths from",
        "Leave out those who died before this year.",
        group="Sample",
        low=1000,
        high=3000,
        blank="first",
    )
    allow_for_sampling: bool = setting(
        True,
        "bool",
        "Allow for sampling",
        "For individual records: allow for the number of deaths behind each yearly maximum, for sampling windows, "
        "for ages known only as intervals and for lists of the oldest, and leave out the US and UK records under 110.",
        group="Sample",
        formerly="false",
    )
    include_uk_under_110: bool = setting(
        False,
        "bool",
        "Include UK under 110",
        "The IDL's UK records under 110 are not a representative sample.",
        group="Sample",
        formerly="true",
    )
    whole_years: bool = setting(
        False,
        "bool",
        "Completed years only",
        "Use only completed years of age, as Dong et al. did. The models then take x as a death from x to x + 1.",
        group="Sample",
    )
    break_year: int | None = setting(
        None,
        "int",
        "Break year",
        "The first year of the second line through the yearly highest ages. Blank takes the year that fits best.",
        group="Models",
        low=1000,
        high=3000,
        blank="best",
        main=True,
    )
    fastest_ageing: float = setting(
        0.11,
        "float",
        "Fastest ageing",
        "The test for a limit allows a limitless hazard to rise this fast. The default, a doubling in 6.3 years, is "
        "about as fast as it rises in adult life. Zero allows only a flat hazard, and takes any ageing for a limit.",
        group="Models",
        unit="per year",
        low=0,
        high=0.3,
        step=0.01,
    )
