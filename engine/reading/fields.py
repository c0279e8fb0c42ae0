"""What each kind of file calls its columns, and which kind a header belongs to."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache

# Synonyms are compared without case, accents, spaces or punctuation. Earlier ones win.
_COUNTRY = "country countryname countryofdeath dcountry deathplace placeofdeath deathcountry countryofresidence"
_PERSON = {
    "name": "name fullname person titleholder holder recordholder personname nom nombre",
    "sex": "sex gender sexe geschlecht sexo",
    "country": f"{_COUNTRY} residence nationality location pays land pais",
    "born": "born dateofbirth birthdate bdate dob birth birthday dateborn bornon naissance datedenaissance"
    " geboren geburtsdatum fechadenacimiento birthyear yearofbirth byear",
    "died": "died dateofdeath deathdate ddate dod death deathday datedied diedon deces datededeces gestorben"
    " sterbedatum todesdatum fechadedefuncion deathyear yearofdeath dyear",
    "last_known_alive": "lastknownalive lastalive lastseen lastseenalive aliveon aliveat asof censordate censoringdate",
    "age": "ageyears age ageatdeath ageinyears ageatdeathyears finalage ages lifespan lifetime longevity years alter"
    " edad maxage mrad time agelower",
    "days_since_birthday": "dayssincebd agedayssincelastbirthday dayssincelastbirthday dayssincebirthday days",
    "age_in_days": "agedays ndays ageindays totaldays",
}
FIELDS: dict[str, dict[str, str]] = {
    "windows": {
        "country": _COUNTRY,
        "from_110": "110from from110 from",
        "to_110": "110to to110 to",
        "from_105": "105109from from105 105from",
        "to_105": "105109to to105 105to",
    },
    "registered_deaths": {
        "country": _COUNTRY,
        "first_year": "firstyear fromyear startyear",
        "last_year": "lastyear toyear endyear",
        "deaths": "deaths",
    },
    "trajectories": {
        "country": f"countrycode {_COUNTRY} name",
        "year": "year",
        "trajectory": "trajectory traj",
        "indicator": "indicator value population pop",
    },
    "populations": {
        "country": f"name {_COUNTRY} countrycode",
        "year": "year",
        "age": "age",
        **{name: name.lower() for name in ("popF", "popM", "mxF", "mxM")},
    },
    "life_tables": {
        "year": "year years period cohort calendaryear annee jahr ano",
        "age": "age x agex ageyears exactage agegroup ageinterval alter edad",
        "lx": "lx survivors numbersurviving surviving survival survivorship sx",
        "qx": "qx nqx probabilityofdeath probabilityofdying deathprobability",
        "mx": "mx nmx deathrate mortalityrate centraldeathrate",
        "ax": "ax nax",
        "female": "female females women",
        "male": "male males men",
        "total": "total both",
        "population": f"popname {_COUNTRY} population",
        "sex": _PERSON["sex"],
    },
    "death_counts": {"year": "year", "age": "age", "female": "female", "male": "male", "total": "total"},
    "births": {"year": "year", "births": "births livebirths newborns entrants count total"},
    "titleholders": _PERSON,
    "lifetimes": {
        "id": "idnumber id",
        **_PERSON,
        "year": "year",
        "age_upper": "ageupper agemax time2",
        "dead": "event dead status vitalstatus",
        "alive": "censored rcens rightcensored alive living",
        "count": "count counts weight weights frequency freq",
        "ltrunc": "ltrunc ltrunc1 lefttruncation",
        "rtrunc": "rtrunc rtrunc1 righttruncation",
        "ltrunc2": "ltrunc2",
        "rtrunc2": "rtrunc2",
        "validated": "validation validated",
        "note": "note",
    },
}
_KNOWN = {word for fields in FIELDS.values() for synonyms in fields.values() for word in synonyms.split()}
PERIOD = re.compile(r"[xX]?([12]\d{3})(?:\s*[-–.]\s*([12]\d{3}))?")
_ASIDE = re.compile(r"\(.*?\)|\[.*?\]|[¹²³⁰-⁹]")


@lru_cache(maxsize=4096)
def simplified(header: str) -> str:
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", header).casefold())


def is_known(header: str) -> bool:
    return simplified(header) in _KNOWN or simplified(_ASIDE.sub("", header)) in _KNOWN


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
    for names in (plain, [simplified(_ASIDE.sub("", header)) for header in headers]):
        for field, synonyms in FIELDS[kind].items():
            if field in mapping or field in chosen:
                continue
            free = [i for word in synonyms.split() for i, name in enumerate(names) if name == word]
            free = [index for index in free if index not in mapping.values()]
            if free:
                mapping[field] = free[0]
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
            return {"year", "age", "female", "male"} <= has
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
    "death_counts": "year, age, female and male",
    "births": "year and births",
    "titleholders": "born and died",
    "lifetimes": "age, or born and died",
}


def recognise(headers: Sequence[str], kind: str, chosen: Mapping[str, str]) -> tuple[str, dict[str, int]] | None:
    """The first kind that the header satisfies. Whether people are titleholders shows only in their dates."""
    if not (chosen or any(map(is_known, headers))):
        return None
    for candidate in [kind] if kind else [name for name in FIELDS if name != "titleholders"]:
        mapping = matched(candidate, headers, chosen)
        if satisfies(candidate, mapping, headers):
            return candidate, mapping
    return None
