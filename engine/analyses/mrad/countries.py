"""Which of the UN's countries a name means."""

import difflib
from functools import lru_cache

from lifespanlab.engine.datasets.populations import Populations
from lifespanlab.engine.framework.errors import InputError, listed

IDL_COUNTRIES = (
    "Austria", "Belgium", "Canada", "Denmark", "Finland", "France", "Germany", "Japan", "Norway", "Spain", "Sweden",
    "United Kingdom", "United States",
)  # fmt: skip
_ALIASES = {"united states of america": "united states", "usa": "united states", "uk": "united kingdom"}
# Other spellings, the HMD's and the IDL's among them. Unlike the aliases they do not enter a country's random seed.
_SPELLINGS = {
    "the united states of america": "united states",
    "u.s.a.": "united states",
    "us": "united states",
    "u.k.": "united kingdom",
    "czech republic": "czechia",
    "russian federation": "russia",
    "republic of korea": "south korea",
    "china, taiwan province of china": "taiwan",
    "china, hong kong sar": "hong kong",
    "the netherlands": "netherlands",
    "aut": "austria", "bel": "belgium", "can": "canada", "che": "switzerland", "deu": "germany", "dnk": "denmark",
    "esp": "spain", "fin": "finland", "fra": "france", "gbr": "united kingdom", "ita": "italy", "jpn": "japan",
    "nld": "netherlands", "nor": "norway", "swe": "sweden",
}  # fmt: skip
# The work for so many countries is kept, so that a change of countries projects only the new ones.
KEPT_COUNTRIES = 28
_TABLES = ("popF", "popM", "mxF", "mxM")


def seed_name(name: str) -> str:
    return _ALIASES.get(name.casefold(), name.casefold())


def country_key(name: str) -> str:
    """The same for every spelling of one country."""
    plain = seed_name(name)
    return _SPELLINGS.get(plain, plain)


_IDL_KEYS = frozenset(map(country_key, IDL_COUNTRIES))


def is_idl_country(name: str) -> bool:
    return country_key(name) in _IDL_KEYS


def available_countries(dataset: Populations) -> tuple[str, ...]:
    if missing := [table for table in _TABLES if table not in dataset.grids]:
        raise InputError(f"The projection needs popF, popM, mxF and mxM; {dataset.label} lacks {listed(missing)}.")
    return dataset.grids["popF"].countries


@lru_cache(maxsize=2)
def by_key(dataset: Populations) -> dict[str, str]:
    return {country_key(name): name for name in available_countries(dataset)}


def choose_countries(dataset: Populations, wanted: tuple[str, ...]) -> tuple[str, ...]:
    present = by_key(dataset)
    if [name.casefold() for name in wanted] == ["all"]:
        if not (countries := tuple(name for name in present.values() if name not in dataset.regions)):
            raise InputError(f"Setting countries: {dataset.label} has only regions, which may overlap. Name them.")
        return countries
    for name in wanted:
        if country_key(name) not in present:
            raise InputError(f"Setting countries: {dataset.label} has no '{name}'. {_hint(name, present)}")
    keys = map(country_key, wanted or IDL_COUNTRIES)
    if not (chosen := sorted({present[key] for key in keys if key in present})):
        raise InputError(
            f"{dataset.label} has none of the IDL countries by name. Name others in the setting countries."
        )
    return tuple(chosen)


def _hint(name: str, present: dict[str, str]) -> str:
    key = country_key(name)
    containing = [other for other in present if key in other.split() or other.startswith(key)]
    if close := containing[:3] or difflib.get_close_matches(key, present, n=1):
        return f"Did you mean {' or '.join(present[other] for other in close)}?"
    return f"It has {listed(list(present.values()))}."
