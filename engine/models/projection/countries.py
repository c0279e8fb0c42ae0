"""Which of the UN's countries a name means."""

from collections.abc import Iterable

from lifespanlab.engine.datasets.populations import Populations
from lifespanlab.engine.framework.caching import derived

IDL_COUNTRIES = (
    "Austria", "Belgium", "Canada", "Denmark", "Finland", "France", "Germany", "Japan", "Norway", "Spain", "Sweden",
    "United Kingdom", "United States",
)  # fmt: skip
# Their numbers in the UN's M49 standard, which bayesPop writes.
_IDL_CODES = frozenset(map(str, (40, 56, 124, 208, 246, 250, 276, 392, 578, 724, 752, 826, 840)))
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


def seed_name(name: str) -> str:
    return _ALIASES.get(name.casefold(), name.casefold())


def country_key(name: str) -> str:
    """The same for every spelling of one country."""
    plain = seed_name(name)
    return _SPELLINGS.get(plain, plain)


_IDL_KEYS = frozenset(map(country_key, IDL_COUNTRIES))


def is_idl_country(name: str) -> bool:
    return country_key(name) in _IDL_KEYS


def are_the_idl_countries(names_or_codes: Iterable[str]) -> bool:
    """All 13, and no other."""
    return set(map(country_key, names_or_codes)) in (_IDL_KEYS, _IDL_CODES)


@derived(of="dataset", keep=1)
def by_key(dataset: Populations) -> dict[str, str]:
    """The tables' own name for each `country_key`."""
    return {country_key(name): name for name in dataset.grids["popF"].countries}
