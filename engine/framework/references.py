"""The works in references.bib, and text that cites them by key.

`@pearce2021` reads "Pearce and Raftery (2021)", and `[@barbi2018; @dang2023]` "(Barbi et al. 2018; Dang et al. 2023)".
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

_ENTRY = re.compile(r"^@(\w+)\{(\w+),\n(.*?)^\}", re.MULTILINE | re.DOTALL)
_FIELD = re.compile(r"^ +(\w+) = \{(.*)\},$", re.MULTILINE)
KEY = re.compile(r"(?<!\w)@([a-z]+\d*)\b")
_CITATION = re.compile(rf"\[@\w+(?:;\s+@\w+)*\]|{KEY.pattern}")


def _with_initials(name: str) -> str:
    family, _, given = name.partition(", ")
    initials = re.sub(r"(\w)\w*\.?", r"\1.", given)
    return f"{family}, {initials}" if given else family


def _names(field: str) -> str:
    *others, last = map(_with_initials, field.split(" and "))
    return f"{', '.join(others)} and {last}" if others else last


@dataclass(frozen=True, eq=False)
class Reference:
    """`fields` are as they are read, without BibTeX's braces."""

    kind: str
    fields: Mapping[str, str]
    bibtex: str

    @property
    def authors(self) -> str:
        families = [name.partition(",")[0] for name in self.fields["author"].split(" and ")]
        return " and ".join(families) if len(families) <= 2 else f"{families[0]} et al."

    @property
    def year(self) -> str:
        return self.fields.get("year", "n.d.")

    @property
    def link(self) -> str:
        return f"https://doi.org/{self.fields['doi']}" if "doi" in self.fields else self.fields.get("url", "")

    def _joined(self, separator: str, *names: str) -> str:
        return separator.join(self.fields[name] for name in names if name in self.fields)

    @property
    def pieces(self) -> tuple[str, str, str]:
        """Its line in a list of references: what comes before the words in italics, those words, and the rest."""
        fields = self.fields
        start = f"{_names(fields['author'])} ({self.year}). "
        if self.kind == "article":
            volume = fields.get("volume", "") + (f"({fields['number']})" if "number" in fields else "")
            place = ", ".join(filter(None, (volume, fields.get("pages"))))
            return f"{start}{fields['title']}. ", fields["journal"], f" {place}." if place else "."
        series = self._joined(" ", "series", "volume", "type", "number")
        if self.kind == "incollection":
            start += f"{fields['title']}. In {_names(fields['editor'])} (eds), "
            return start, fields["booktitle"], f". {series}, {fields['pages']}."
        publisher = self._joined(", ", "publisher", "institution", "school", "howpublished", "note", "address")
        return start, fields["title"], f". {'. '.join(filter(None, (series, publisher)))}."

    @property
    def text(self) -> str:
        return f"{''.join(self.pieces)} {self.link}".rstrip()


@cache
def bibliography() -> dict[str, Reference]:
    entries = {}
    for entry in _ENTRY.finditer((files(__package__) / "references.bib").read_text("utf-8")):
        fields = {name: re.sub("[{}]", "", text).replace("--", "–") for name, text in _FIELD.findall(entry[3])}
        entries[entry[2]] = Reference(entry[1], fields, entry[0])
    return entries


def cited(text: str) -> list[Reference]:
    return [bibliography()[key] for key in KEY.findall(text) if key in bibliography()]


def in_order(works: Iterable[Reference]) -> list[Reference]:
    """Each once, by first author and then by year."""
    return sorted(set(works), key=lambda work: (work.authors.casefold(), work.year))


def with_citations(text: str) -> str:
    """Whatever is no key stays as it is, since it may be a user's own text."""

    def spelt_out(found: re.Match[str]) -> str:
        works = cited(found[0])
        if len(works) < found[0].count("@"):
            return found[0]
        if found[0].startswith("["):
            return f"({'; '.join(f'{work.authors} {work.year}' for work in works)})"
        return f"{works[0].authors} ({works[0].year})"

    return _CITATION.sub(spelt_out, text)
