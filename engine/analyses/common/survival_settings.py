import re
from dataclasses import dataclass
from typing import Any

from lifespanlab.engine.datasets.people import Span
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.settings import level_setting, seed_setting, setting
from lifespanlab.engine.models.laws.catalogue import (
    EXPONENTIAL,
    EXTENDED_PARETO,
    EXTENDED_WEIBULL,
    GAMMA_GOMPERTZ,
    GOMPERTZ,
    MAKEHAM,
    PARETO,
    PERKS,
    WEIBULL,
)
from lifespanlab.engine.models.laws.law import Law
from lifespanlab.engine.models.lifetimes.windows import Spans

# The first are drawn as soon as a setting changes; the further ones are fitted when the models are compared.
USUAL_LAWS = EXPONENTIAL, PARETO, GOMPERTZ, MAKEHAM, WEIBULL, GAMMA_GOMPERTZ
FURTHER_LAWS = EXTENDED_PARETO, EXTENDED_WEIBULL, PERKS
MODELS: dict[str, Law] = {each.name: each for each in (*USUAL_LAWS, *FURTHER_LAWS)}
_ENTRY = re.compile(r"(?:(.+?)\s+)??(?:(\d{4})-(\d{4})|-)(?:\s+(?:(\d{4})-(\d{4})|-))?")


def parse_windows(text: str) -> Spans:
    """'FRA 1987-2017 1978-2017; ESP 1989-2016': ages 110+ first, then 105-109. A dash stands for none.

    An entry without a country is for the records that have none.
    """
    spans: Spans = {}
    for entry in filter(None, map(str.strip, text.split(";"))):
        found = _ENTRY.fullmatch(entry)
        old, young = ((int(found[at]), int(found[at + 1])) if found and found[at] else None for at in (2, 4))
        if not found or any(span and span[0] > span[1] for span in (old, young)):
            raise InputError(f"Setting windows: '{entry}' should look like 'FRA 1987-2017 1978-2017'.")
        spans[(found[1] or "").upper()] = old, young
    return spans


def format_windows(spans: Spans) -> str:
    def written(span: Span) -> str:
        return f"{span[0]}-{span[1]}" if span else "-"

    return "; ".join(f"{country} {written(old)} {written(young)}".strip() for country, (old, young) in spans.items())


IDL_V3 = parse_windows(
    "AUT 2005-2012 2003-2014; BEL 1990-2015 1977-2015; CAN 1983-2009 1985-2009; DEU 1994-2005 1989-2005;"
    "DNK 1996-2014 1970-2014; ESP 1989-2016; FIN 1989-2006; FRA 1987-2017 1978-2017; JPN 1996-2005;"
    "NOR 1989-2004 1986-2006; SWE 1986-2003; UK 1968-2017 2000-2014; USA 1980-2010"
)


def _year_setting(label: str, help: str) -> Any:
    return setting(None, "int", label, help, group="Records", low=1500, high=2200, blank="any")


def _age_setting(label: str, help: str, blank: str) -> Any:
    return setting(None, "float", label, help, group="Chance of surviving", unit="years", low=0, high=150, blank=blank)


@dataclass(frozen=True)
class SurvivalSettings:
    threshold: float = setting(
        110.0,
        "float",
        "Threshold",
        "The models describe life beyond this age.",
        group="Records",
        unit="years",
        low=0,
        high=130,
        step=0.5,
        main=True,
    )
    countries: tuple[str, ...] = setting(
        (),
        "names",
        "Countries",
        "Use only the records of these countries, as the file writes them.",
        group="Records",
        blank="all",
        from_data=True,
        main=True,
    )
    sex: str = setting(
        "all",
        "choice",
        "Sex",
        "Use only the records of one sex.",
        group="Records",
        choices={"all": "Both", "female": "Females", "male": "Males"},
        main=True,
    )
    born_from: int | None = _year_setting("Born from", "Use only people born in this year or later.")
    born_to: int | None = _year_setting("Born to", "Use only people born in this year or earlier.")
    died_from: int | None = _year_setting(
        "Died from", "Use only deaths in this year or later. Every sampling window is narrowed to match."
    )
    died_to: int | None = _year_setting(
        "Died to", "Use only deaths in this year or earlier. Every sampling window is narrowed to match."
    )
    where: tuple[str, ...] = setting(
        (),
        "names",
        "Only where",
        "Use only the records with these values in the file's columns, each written COLUMN=VALUE. A record needs one "
        "of the values given for each column. The signs !=, >= and <= work too.",
        group="Records",
        blank="all records",
        from_data=True,
    )
    validated_only: bool = setting(
        False, "bool", "Validated only", "Leave out records that the IDL did not validate one by one.", group="Records"
    )
    include_calment: bool = setting(
        True,
        "bool",
        "Include Calment",
        "Untick to leave out the record of 122 years and 164 days.",
        group="Records",
        main=True,
    )
    include_us_under_110: bool = setting(
        False,
        "bool",
        "Include US under 110",
        "The IDL's US records under 110 are not a representative sample.",
        group="Records",
    )
    include_uk_under_110: bool = setting(
        False,
        "bool",
        "Include UK under 110",
        "The IDL's UK records under 110 are not a representative sample.",
        group="Records",
        formerly="true",
    )
    from_age: float | None = _age_setting("From age", "The age that someone has reached.", "threshold")
    to_age: float | None = _age_setting("To age", "The age that they are to live to.", "ten years on")
    windows: str = setting(
        "",
        "text",
        "Windows",
        "Years of death collected, by country, at 110+ and then at 105-109: 'FRA 1987-2017 1978-2017; ESP 1989-2016'. "
        "Omit the country if the records have none. They override a windows file, which overrides those of IDL v3.",
        group="Sampling",
        blank="default",
        control="windows",
    )
    infer_windows: bool = setting(
        False,
        "bool",
        "Infer unknown windows",
        "For a list with no known window, take each country's first to last year of death. IDL files always do.",
        group="Sampling",
    )
    year_only_date: str = setting(
        "07-01",
        "choice",
        "Year-only dates",
        "The day assumed where a date of death is only a year.",
        group="Sampling",
        choices={"01-01": "1 January", "07-01": "1 July", "12-31": "31 December"},
    )
    whole_years: bool = setting(
        False,
        "bool",
        "Ages are completed years",
        "Treat a whole age x as a death somewhere from x to x + 1.",
        group="Sampling",
    )
    covariates: tuple[str, ...] = setting(
        (),
        "names",
        "Allow for",
        "Covariates of the test for a plateau: sex, cohort (the year of birth), or any other column of the file.",
        group="Models",
        blank="nothing",
        from_data=True,
        main=True,
    )
    group_by: tuple[str, ...] = setting(
        (),
        "names",
        "Compare groups by",
        "Columns of the file whose groups are tested for one hazard, besides sex and region.",
        group="Models",
        blank="nothing more",
        from_data=True,
    )
    pieces: tuple[float, ...] | None = setting(
        None,
        "numbers",
        "Pareto pieces",
        "The ages at which the Pareto shape may change, the first being the threshold. Blank takes up to six.",
        group="Models",
        unit="years",
        low=0,
        high=130,
        blank="automatic",
    )
    model: str = setting(
        "exp",
        "choice",
        "Model shown",
        "The model that is checked and bootstrapped. All are fitted.",
        group="Models",
        choices={name: each.title for name, each in MODELS.items()},
    )
    bootstrap: int = setting(
        200,
        "int",
        "Bootstrap samples",
        "Samples simulated under the same truncation. Zero skips the bootstrap.",
        group="Uncertainty",
        low=0,
        high=10_000,
        step=100,
    )
    level: float = level_setting("Uncertainty")
    seed: int = seed_setting("Uncertainty")
