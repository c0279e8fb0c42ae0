from dataclasses import dataclass
from datetime import date

from lifespanlab.engine.framework.settings import (
    age_to_beat_setting,
    level_setting,
    seed_setting,
    setting,
    through_setting,
)


@dataclass(frozen=True)
class RecordSettings:
    through: date | None = through_setting("Model", main=True)
    include_calment: bool = setting(
        True,
        "bool",
        "Include Calment",
        "Untick to fit the process without her life. The age to beat stays as it is.",
        group="Model",
        main=True,
    )
    entry_age: int = setting(
        0,
        "choice",
        "Entry age",
        "People enter the model at this age; each has the paper's own birth rate.",
        group="Model",
        choices={0: "Birth", 30: "30 years", 60: "60 years"},
    )
    ageing_rate: float | None = setting(
        0.09,
        "float",
        "Ageing rate b",
        "The Gompertz slope. Blank estimates it, which the data hardly allow.",
        group="Model",
        unit="per year",
        low=0.02,
        high=0.4,
        step=0.01,
        blank="free",
    )
    makeham: bool = setting(False, "bool", "Makeham term", "Add a hazard that does not depend on age.", group="Model")
    birth_scale: float | None = setting(
        None,
        "float",
        "Birth rate C",
        "C in C exp(κ year). Blank takes it from the yearly counts, or the paper.",
        group="Model",
        low=1e-100,
        high=1e100,
        blank="auto",
    )
    birth_growth: float | None = setting(
        None,
        "float",
        "Birth growth κ",
        "κ in C exp(κ year). Changed alone, it keeps the rate of the year 1900.",
        group="Model",
        unit="per year",
        low=-0.1,
        high=0.1,
        blank="auto",
    )
    record_age: float | None = age_to_beat_setting("Forecast", main=True)
    to_year: int = setting(
        2100,
        "int",
        "Forecast to",
        "The last year of the forecast.",
        group="Forecast",
        low=2030,
        high=2200,
        step=10,
        main=True,
    )
    density_years: tuple[float, ...] = setting(
        (1960.0, 1980.0, 2000.0, 2020.0, 2040.0, 2060.0, 2080.0, 2100.0),
        "numbers",
        "Densities for",
        "The years for which the density of the holder's age is drawn: a list, or FIRST:LAST:STEP.",
        group="Forecast",
        low=1850,
        high=2200,
    )
    futures: int = setting(
        3, "int", "Sample futures", "How many simulated futures to draw.", group="Forecast", low=0, high=20
    )
    backtest_cutoff: date = setting(
        date(1988, 1, 11), "date", "Backtest cut-off", "The second fit uses the list up to this day.", group="Checks"
    )
    score_from: date = setting(
        date(2018, 4, 21), "date", "Score from", "The fit as of this day is scored on what came after.", group="Checks"
    )
    frozen_year: int = setting(
        2000,
        "int",
        "Frozen year",
        "The homogeneous model keeps the births and mortality behind this year's holder.",
        group="Checks",
        low=1900,
        high=2100,
        step=5,
    )
    level: float = level_setting("Uncertainty")
    seed: int = seed_setting("Uncertainty")
