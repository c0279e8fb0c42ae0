"""Countries in plain words, from the codes and names that files give them."""

import re
from pathlib import PurePath
from typing import NamedTuple

from lifespanlab.engine.framework.errors import listed


class Place(NamedTuple):
    """`adjective` is blank for a place that is not listed here."""

    name: str
    adjective: str = ""

    @property
    def is_plain(self) -> bool:
        """Whether it reads as a name, and not as a code or the name of a file."""
        return bool(self.adjective or (self.name.istitle() and re.fullmatch(r"[^\W\d_]+( [^\W\d_]+)?", self.name)))


_PLACES = {
    Place("Australia", "Australian"): "AUS",
    Place("Austria", "Austrian"): "AUT",
    Place("Belgium", "Belgian"): "BEL",
    Place("Canada", "Canadian"): "CAN",
    Place("Denmark", "Danish"): "DNK",
    Place("England and Wales", "English and Welsh"): "EAW GBRTENW ENGLANDWALES",
    Place("Finland", "Finnish"): "FIN",
    Place("France", "French"): "FRA FRATNP FRACNP",
    Place("Germany", "German"): "DEU DEUTNP",
    Place("Hungary", "Hungarian"): "HUN",
    Place("Italy", "Italian"): "ITA",
    Place("Japan", "Japanese"): "JPN",
    Place("Norway", "Norwegian"): "NOR",
    Place("Spain", "Spanish"): "ESP",
    Place("Sweden", "Swedish"): "SWE",
    Place("Switzerland", "Swiss"): "CHE",
    Place("the Netherlands", "Dutch"): "NLD NETHERLANDS",
    Place("the United Kingdom", "British"): "UK GBR GBRNP UNITEDKINGDOM",
    Place("the United States", "American"): "US USA UNITEDSTATES UNITEDSTATESOFAMERICA THEUNITEDSTATESOFAMERICA",
}
_LONGEST_CODE, _MOST_NAMED = 3, 2
# With one of these in its name, a file may hold anyone but the people whom it names.
_NEGATIONS = {"NO", "NON", "NOT", "WITHOUT", "EXCEPT", "EXCL", "EXCLUDING", "OUTSIDE", "VS", "VERSUS"}
# "African American" and "Latin America" name no country.
_AMBIGUOUS = {"AMERICAN"}
_HMD_SUFFIX = re.compile(r", *(total|civilian|national) population.*", re.IGNORECASE)


def _letters(text: str) -> str:
    return re.sub(r"[\W\d_]", "", text).upper()


_BY_SPELLING = {
    spelling: place for place, codes in _PLACES.items() for spelling in (*codes.split(), *map(_letters, place))
}


def place_named(text: str) -> Place:
    """An unknown code stays as it is, and an unknown name loses its capitals."""
    shouted = text.isupper() and len(text) > _LONGEST_CODE
    return _BY_SPELLING.get(_letters(_HMD_SUFFIX.sub("", text)), Place(text.title() if shouted else text))


def place_of_file(label: str) -> Place | None:
    """The one country that a file's name spells out, as in french.rda. A short code could be any word."""
    words = set(re.findall(r"[^\W\d_]+", PurePath(label).name.partition(".")[0].upper()))
    named = {_BY_SPELLING[word] for word in words - _AMBIGUOUS if len(word) > _LONGEST_CODE and word in _BY_SPELLING}
    return named.pop() if len(named) == 1 and not words & _NEGATIONS else None


def people_of(noun: str, places: list[Place], ages: str = "", codes: bool = True, many: str = "countries") -> str:
    """'French women past 105', or 'people past 110 in 13 countries'.

    Without `codes`, as in a lead, a place whose name is not plain is left unnamed.
    """
    nation = where = ""
    if len(places) > _MOST_NAMED:
        where = f"in {len(places)} {many}"
    elif all(place.adjective for place in places):
        nation = listed([place.adjective for place in places])
    elif all(place.is_plain for place in places):
        where = f"in {listed([place.name for place in places])}"
    elif codes:
        where = f"in {listed([f'“{place.name}”' for place in places])}"
    return " ".join(filter(None, [nation, noun, ages, where]))
