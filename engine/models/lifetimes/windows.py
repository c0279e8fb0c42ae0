"""Sampling windows: the years of death that each country contributed to the IDL."""

import re

from lifespanlab.engine.datasets.people import Span
from lifespanlab.engine.framework.errors import InputError

Spans = dict[str, tuple[Span, Span]]
_ENTRY = re.compile(r"(.+?)\s+(?:(\d{4})-(\d{4})|-)(?:\s+(?:(\d{4})-(\d{4})|-))?")


def parse_windows(text: str) -> Spans:
    """'FRA 1987-2017 1978-2017; ESP 1989-2016': ages 110+ first, then 105-109. A dash stands for none."""
    spans: Spans = {}
    for entry in filter(None, map(str.strip, text.split(";"))):
        found = _ENTRY.fullmatch(entry)
        old, young = ((int(found[at]), int(found[at + 1])) if found and found[at] else None for at in (2, 4))
        if not found or any(span and span[0] > span[1] for span in (old, young)):
            raise InputError(f"Setting windows: '{entry}' should look like 'FRA 1987-2017 1978-2017'.")
        spans[found[1].upper()] = old, young
    return spans


def format_windows(spans: Spans) -> str:
    def written(span: Span) -> str:
        return f"{span[0]}-{span[1]}" if span else "-"

    return "; ".join(f"{country} {written(old)} {written(young)}" for country, (old, young) in spans.items())


IDL_V3 = parse_windows(
    "AUT 2005-2012 2003-2014; BEL 1990-2015 1977-2015; CAN 1983-2009 1985-2009; DEU 1994-2005 1989-2005;"
    "DNK 1996-2014 1970-2014; ESP 1989-2016; FIN 1989-2006; FRA 1987-2017 1978-2017; JPN 1996-2005;"
    "NOR 1989-2004 1986-2006; SWE 1986-2003; UK 1968-2017 2000-2014; USA 1980-2010"
)
REGIONS = {
    "North America": ("CAN", "USA"),
    "Northern Europe": ("BEL", "DEU", "DNK", "FIN", "NOR", "SWE", "UK", "GBR", "EAW"),
    "Southern Europe": ("AUT", "ESP", "FRA", "ITA"),
    "Japan": ("JPN",),
}
