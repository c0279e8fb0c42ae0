"""The fields of each kind of data, and which kind a header belongs to."""

import re
from collections.abc import Mapping, Sequence

from lifespanlab.engine.reading.vocabulary import meanings, simplified, synonyms


def _own(*fields: str) -> dict[str, tuple[str, ...]]:
    return {field: (field,) for field in fields}


# For each field, the entries under [columns] in the vocabulary that may head it, best first.
_PERSON = {
    **_own("name", "sex"),
    "country": ("country", "residence"),
    "born": ("born", "born_year"),
    "died": ("died", "died_year"),
    **_own("last_known_alive"),
    "age": ("age_at_death", "life_dates"),
    **_own("days_since_birthday", "age_in_days", "born_month", "born_day", "died_month", "died_day"),
}
FIELDS: dict[str, dict[str, tuple[str, ...]]] = {
    "windows": _own("country", "from_110", "to_110", "from_105", "to_105"),
    "registered_deaths": {"country": ("country", "residence"), **_own("first_year", "last_year", "deaths", "basis")},
    "trajectories": {
        "country": ("country_code", "country", "name"),
        **_own("year", "trajectory"),
        "indicator": ("projected",),
    },
    "populations": {
        "country": ("name", "country", "country_code"),
        **_own("country_code", "year", "age", "popF", "popM", "mxF", "mxM"),
    },
    "life_tables": {
        "year": ("year", "period"),
        "age": ("age", "age_group"),
        **_own("lx", "qx", "mx", "ax", "female", "male", "total"),
        "population": ("country", "place", "population"),
        **_own("sex", "indicator", "value"),
    },
    "death_counts": {
        "year": ("year", "died_year", "period"),
        "age": ("age", "age_group", "age_at_death"),
        **_own("deaths", "exposures", "population_size", "female", "male", "total", "triangle"),
        "population": ("country", "place"),
        **_own("sex", "indicator"),
        "value": ("value", "count"),
    },
    "births": _own("year", "births"),
    "titleholders": _PERSON,
    "lifetimes": {
        **_own("id"),
        **_PERSON,
        **_own("year", "age_upper", "entry", "dead", "alive", "count", "ltrunc", "rtrunc", "ltrunc2", "rtrunc2"),
        "validated": ("validation", "validated"),
        **_own("note"),
    },
}
PERIOD = re.compile(r"[xX]?([12]\d{3})(?:\s*[-–.]\s*([12]\d{3}))?")
_ASIDE = re.compile(r"\(.*?\)|\[.*?\]|[¹²³⁰-⁹]")


def spellings(header: str) -> tuple[str, str]:
    """A header simplified, with and without what it has in brackets."""
    return simplified(header), simplified(_ASIDE.sub("", header))


def is_titled(header: str, *entries: str) -> bool:
    return any(spelling in synonyms("columns", *entries) for spelling in spellings(header))


def is_known(header: str) -> bool:
    return any(spelling in meanings("columns") for spelling in spellings(header))


def matched(kind: str, headers: Sequence[str], chosen: Mapping[str, str]) -> dict[str, int]:
    """Column index by field. `chosen` names the header of a field outright, or with a blank rules the field out."""
    plain = [simplified(header) for header in headers]
    mapping = {}
    for field, header in chosen.items():
        if field in FIELDS[kind] and header:
            position = header.removeprefix("#")
            if header in headers:
                mapping[field] = headers.index(header)
            elif header.startswith("#") and position.isdecimal() and 0 < int(position) <= len(headers):
                mapping[field] = int(position) - 1
            elif simplified(header) and simplified(header) in plain:
                mapping[field] = plain.index(simplified(header))
    if "born" in FIELDS[kind]:
        mapping |= _dates_in_parts(plain, chosen, set(mapping.values()))
    for names in (plain, [spellings(header)[1] for header in headers]):
        present = set(names)
        for field, entries in FIELDS[kind].items():
            if field in mapping or field in chosen:
                continue
            words = [word for word in synonyms("columns", *entries) if word in present]
            free = [
                at for word in words for at, name in enumerate(names) if name == word and at not in mapping.values()
            ]
            if free:
                mapping[field] = free[0]
    return mapping


def _dates_in_parts(names: Sequence[str], chosen: Mapping[str, str], taken: set[int]) -> dict[str, int]:
    """Beside a year and a month of birth, "birth day" is the day of the month and not the whole date."""
    mapping = {}
    for date in ("born", "died"):
        year, month, day = (
            next((at for at, name in enumerate(names) if name in synonyms("columns", f"{date}_{part}")), None)
            for part in ("year", "month", "day")
        )
        if None not in (year, month) and day is not None and day not in taken and f"{date}_day" not in chosen:
            mapping[f"{date}_day"] = day
    return mapping


def satisfies(kind: str, mapping: Mapping[str, int], headers: Sequence[str]) -> bool:
    """Whether the columns that a kind cannot do without are there."""
    has = mapping.keys()
    match kind:
        case "windows":
            return {"country", "from_110", "to_110"} <= has
        case "trajectories":
            return {"year", "trajectory", "indicator"} <= has
        case "populations":
            long = {"year", "age"} <= has and bool({"popF", "popM", "mxF", "mxM"} & has)
            return "country" in has and (long or any(PERIOD.fullmatch(header) for header in headers))
        case "life_tables":
            return "age" in has and (bool({"lx", "qx", "mx"} & has) or {"year", "female", "male"} <= has)
        case "registered_deaths":
            return {"country", "first_year", "last_year", "deaths"} <= has
        case "death_counts":
            return "age" in has and bool({"deaths", "exposures", "population_size", "value", "female", "male"} & has)
        case "births":
            return {"year", "births"} <= has and "age" not in map(simplified, headers)
        case "titleholders":
            return {"born", "died"} <= has
    return {"born", "died"} <= has or bool({"age", "age_in_days"} & has)


NEEDS = {
    "windows": "country, 110+ from and 110+ to",
    "trajectories": "year, trajectory and indicator",
    "populations": "name, age and one column a year or period",
    "life_tables": "age with lx, qx or mx",
    "registered_deaths": "country, first_year, last_year and deaths",
    "death_counts": "age with deaths, exposures or population sizes",
    "births": "year and births",
    "titleholders": "born and died",
    "lifetimes": "age, or born and died",
}


def recognise(headers: Sequence[str], kind: str, chosen: Mapping[str, str]) -> tuple[str, dict[str, int]] | None:
    """The first kind that the header satisfies. Titleholders show only in their dates, and counts in a title."""
    if not (chosen or any(map(is_known, headers))):
        return None
    for candidate in [kind] if kind else [name for name in FIELDS if name not in ("titleholders", "death_counts")]:
        mapping = matched(candidate, headers, chosen)
        if satisfies(candidate, mapping, headers):
            return candidate, mapping
    return None
