from dataclasses import dataclass, field

from lifespanlab.engine.analyses.common.survival_settings import SurvivalSettings
from lifespanlab.engine.framework.settings import age_to_beat_setting, level_setting, seed_setting, setting


@dataclass(frozen=True)
class MradSettings:
    from_year: int = setting(
        2020,
        "int",
        "Count from",
        "People who reach 110 from this year on are counted.",
        group="Period",
        low=2000,
        high=2075,
        step=5,
    )
    to_year: int = setting(
        2100,
        "int",
        "Forecast to",
        "The horizon. People count if they reach 110 at least 20 years before it.",
        group="Period",
        low=2025,
        high=2120,
        step=5,
        main=True,
    )
    record_age: float | None = age_to_beat_setting("Period")
    countries: tuple[str, ...] = setting(
        (),
        "names",
        "Countries",
        "The countries projected. Blank means the 13 of the IDL; 'all' means every one.",
        group="Population",
        blank="IDL countries",
        from_data=True,
        main=True,
    )
    calibration: str = setting(
        "registered",
        "choice",
        "Calibration",
        "Correct the projection by how far it missed the deaths registered at 110, or leave it as it is.",
        group="Population",
        choices={"registered": "To registered deaths", "none": "None, as published"},
        main=True,
        formerly="none",
    )
    calibrate_on: str = setting(
        "counts",
        "choice",
        "Calibrate on",
        "Counts leave out totals that are partly estimates, and take the USA's validated deaths. Otherwise every "
        "reported total is used, and none for the USA.",
        group="Population",
        choices={"counts": "Counts only", "reported": "All reported totals"},
        formerly="reported",
    )
    calibrate_through: int | None = setting(
        None,
        "int",
        "Calibrate through",
        "The last year of deaths used. A five-year total that ends later is left out whole.",
        group="Population",
        low=1996,
        high=2100,
        step=5,
        blank="latest",
    )
    trajectories: int = setting(
        1000,
        "int",
        "Trajectories",
        "How many paths of future mortality are simulated.",
        group="Population",
        low=20,
        high=10_000,
        step=100,
    )
    project_to: int | None = setting(
        2120,
        "int",
        "Project at least to",
        "Horizons up to this year share the same simulated futures, so they are quick to change and fair to compare.",
        group="Population",
        low=2025,
        high=2120,
        step=5,
        blank="the horizon",
        formerly="none",
    )
    unit: str = setting(
        "thousands",
        "choice",
        "Unit of a trajectories file",
        "bayesPop writes thousands when it is given WPP inputs.",
        group="Population",
        choices={"thousands": "Thousands", "people": "People"},
    )
    hazard: str = setting(
        "flat",
        "choice",
        "Hazard past 110",
        "The risk of death: flat, or rising with age as it does past 105. Both are always shown; this one leads.",
        group="Hazard",
        choices={"flat": "Flat", "rising": "Rising with age"},
        main=True,
    )
    rate_source: str = setting(
        "auto",
        "choice",
        "Source of the hazards",
        "The records open in the Survival tab, with its windows and dates, or the bundled figures for IDL version 3.",
        group="Hazard",
        choices={"auto": "From the records, if any", "published": "Published and bundled"},
    )
    hindcast_rate: str = setting(
        "published",
        "choice",
        "Flat hazard in hindcasts",
        "Without records, a forecast from a past date takes the published flat hazard, which has seen later deaths, "
        "or that of the deaths known by then. The rising hazard is always as known then.",
        group="Hazard",
        choices={"published": "Published", "as_then": "As known then"},
    )
    hazard_factor: float = setting(
        1.0,
        "float",
        "Hazard factor",
        "What if the hazard past 110 were this many times today's?",
        group="Hazard",
        low=0.5,
        high=2,
        step=0.05,
        main=True,
    )
    level: float = level_setting("Uncertainty")
    seed: int = seed_setting("Uncertainty")
    survival: SurvivalSettings = field(default_factory=SurvivalSettings)
