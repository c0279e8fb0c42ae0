"""Countries in plain words, from the codes and names that files give them."""

import re
from pathlib import PurePath
from typing import NamedTuple


class Place(NamedTuple):
    """`adjective` is blank for a place that is not listed here."""

    name: str
    adjective: str = ""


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
_LONGEST_CODE = 3
# With one of these in its name, a file may hold anyone but the people whom it names.
_NEGATIONS = {"NO", "NON", "NOT", "WITHOUT", "EXCEPT", "EXCL", "EXCLUDING", "OUTSIDE", "VS", "VERSUS"}
# "African American" and "Latin America" name no country.
_AMBIGUOUS = {"AMERICAN"}


def _letters(text: str) -> str:
    return re.sub(r"[\W\d_]", "", text).upper()


_BY_SPELLING = {
    spelling: place for place, codes in _PLACES.items() for spelling in (*codes.split(), *map(_letters, place))
}


def place_named(text: str) -> Place:
    """An unknown code stays as it is, and an unknown name loses its capitals."""
    shouted = text.isupper() and len(text) > _LONGEST_CODE
    return _BY_SPELLING.get(_letters(text), Place(text.title() if shouted else text))


def place_of_file(label: str) -> Place | None:
    """The one country that a file's name spells out, as in french.rda. A short code could be any word."""
    words = set(re.findall(r"[^\W\d_]+", PurePath(label).name.partition(".")[0].upper()))
    named = {_BY_SPELLING[word] for word in words - _AMBIGUOUS if len(word) > _LONGEST_CODE and word in _BY_SPELLING}
    return named.pop() if len(named) == 1 and not words & _NEGATIONS else None
