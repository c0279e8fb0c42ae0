"""Lexis diagrams with the sampling windows, and the records that fall outside them."""

import numpy as np

from lifespanlab.engine.analyses.common.records import excesses_of, records_of
from lifespanlab.engine.analyses.common.survival_settings import SurvivalSettings
from lifespanlab.engine.datasets.dates import SUPERCENTENARIAN_AGE, decimal_year, iso_dates
from lifespanlab.engine.datasets.people import Windows
from lifespanlab.engine.framework.arrays import segments, thinned
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Layer, Line, Points
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table


def sampling(inputs: Inputs, settings: SurvivalSettings) -> Part:
    records, people, part = records_of(inputs, settings), excesses_of(inputs, settings).people, Part()
    dated, threshold = people[people["died"].notna()], settings.threshold
    for country in dated["country"].value_counts().index[:4]:
        group = dated[dated["country"] == country].sort_values("age")
        shown = group.iloc[thinned(len(group), 400)]
        ends, ages = decimal_year(shown["died"].to_numpy()), shown["age"].to_numpy()
        layers: list[Layer] = []
        bands = (max(threshold, SUPERCENTENARIAN_AGE), ages.max() + 1), (threshold, SUPERCENTENARIAN_AGE)
        for span, (low, high) in zip(records.spans.get(country, (None, None)), bands, strict=True):
            if span and high > low:
                x, label = np.array([span[0], span[1] + 1.0]), "" if layers else "Sampling window"
                layers.append(Band(x, np.full(2, low), np.full(2, high), label, Colour.ORANGE, 0.16))
        lives = segments(ends - ages + threshold, ends), segments(np.full(len(ages), threshold), ages)
        notes = [f"Row {row}\nAge {age:.2f}" for row, age in zip(shown["row"], ages, strict=True)]
        layers += [Line(*lives, "Lives", width=0.7, opacity=0.45), Points(ends, ages, "Deaths", notes=notes, size=3)]
        caption = f"{len(shown):,} of {len(group):,} records. Only lives that end inside the window were collected."
        title = f"Lexis diagram{f': {country}' if country else ''}"
        part.figures.append(Figure(f"lexis_{len(part.figures) + 1}", title, "Year", "Age (years)", layers, caption))
    if not part.figures:
        part.findings.append("These records have no dates of death, so there is no Lexis diagram.")
    elif dated["country"].nunique() > 4:
        part.findings.append("The four countries with most records are drawn; choose others under Countries.")
    if records.spans:
        frame = Windows("", records.spans).frame()
        part.tables.append(
            Table("windows", "Sampling windows in use", frame, "Saved as CSV, this opens as a windows file.")
        )
    part.add("n_outside_window", (records.outside["age"] >= threshold).sum(), "people")
    if len(outside := records.outside):
        frame = outside[["row", "name", "country", "age"]].assign(died=iso_dates(outside["died"].to_numpy()))
        part.tables.append(
            Table("outside_windows", "Records outside their window", frame.rename(columns=str.capitalize))
        )
    return part
