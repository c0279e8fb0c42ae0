"""Whom a result about individual records is about, and how they were chosen, in plain words."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.columns import birth_years
from lifespanlab.engine.analyses.common.places import Place, people_of, place_named, place_of_file
from lifespanlab.engine.analyses.common.records import Excesses
from lifespanlab.engine.datasets.dates import year_of
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import listed

_NOUNS = {"F": "women", "M": "men"}
_WINDOWS = {
    "file": "as given in the file",
    "known": "from the years of death that were covered",
    "inferred": "taken from the first to the last year of death in each country",
}


def years_between(years: Array) -> str:
    """'1978–2017', or '1990' alone."""
    return "–".join(dict.fromkeys(f"{year:.0f}" for year in (np.nanmin(years), np.nanmax(years))))


@dataclass(frozen=True, eq=False)
class Whom:
    """`people` have sex, country, born, died, age and count. `label` is their file's name."""

    people: pd.DataFrame
    label: str
    simulated: bool = False

    @property
    def places(self) -> list[Place]:
        """Empty unless everyone's is known, from the records or else from the name of their file."""
        countries = set(self.people["country"].unique())
        if countries == {""}:
            return [place] if (place := place_of_file(self.label)) else []
        return [] if "" in countries else sorted(set(map(place_named, countries)))

    def named(self, ages: str = "", kind: str = "", codes: bool = True) -> str:
        """As `people_of` does. `kind` is a word to go in front, such as 'selected'."""
        sexes = self.people["sex"].unique()
        noun = _NOUNS.get(sexes[0], "people") if len(sexes) == 1 else "people"
        return " ".join(filter(None, ["simulated" * self.simulated, kind, people_of(noun, self.places, ages, codes)]))

    @property
    def count(self) -> str:
        return f"{self.people['count'].sum():,.0f}"

    @property
    def born(self) -> str:
        """'born in 1883–1901', or blank unless everyone's year is known."""
        years = birth_years(self.people)
        return f"born in {years_between(years)}" if np.isfinite(years).all() else ""

    @property
    def died(self) -> str:
        """'who died in 1978–2017', or blank unless everyone has died in a known year."""
        years = year_of(self.people["died"].to_numpy())
        return f"who died in {years_between(years)}" if np.isfinite(years).all() else ""


def entry_age(excesses: Excesses, threshold: float) -> str:
    """The lowest age at which anyone enters the fit, which in a list of the oldest is well above the threshold."""
    first = excesses.data.windows[:, 0].min()
    return f"{threshold + first:.1f}".removesuffix(".0") if first > 0.05 else f"{threshold:g}"


def sampling_methods(excesses: Excesses) -> list[str]:
    """For a paper: the truncation and the censoring of the lifetimes that were fitted."""
    people, data = excesses.people, excesses.data
    sources = people["source"].to_numpy() if "source" in people else np.full(len(people), "none")
    sentences = []
    if windows := [words for source, words in _WINDOWS.items() if (sources == source).any()]:
        sentences.append(
            "The likelihood allowed for left and right truncation, by conditioning each lifetime on the ages at which "
            f"the death could have been recorded, {' or '.join(windows)}."
        )
    if untruncated := data.weights[sources == "none"].sum():
        whose = f"{untruncated:,.0f} of the lifetimes, which" if windows else "the lifetimes, so they"
        sentences.append(f"No period of collection was known for {whose} were taken as untruncated.")
    if excesses.lowest:
        each = "each group" if len(excesses.lowest) > 1 else "everyone"
        sentences.append(
            f"Since the list held only the oldest, {each} entered at the lowest age listed, and the death that marked "
            "that age was not counted."
        )
    if living := data.weights[~data.ended].sum():
        sentences.append(f"Lifetimes that were not seen to end ({living:,.0f}) were right-censored.")
    if grouped := data.weights[data.ended & ~data.exact].sum():
        sentences.append(f"Ages at death known only to an interval ({grouped:,.0f}) were interval-censored.")
    return sentences


def young_methods(left_out: Array) -> list[str]:
    """`left_out` is what `young_samples` gives for the records that were not used."""
    countries = [name for name in ("US", "UK") if (left_out == name).any()]
    text = f"The {listed(countries)} records under 110 were left out, since they are not a representative sample."
    return [text] if countries else []
