"""The records before any model: Lexis diagrams, and Pearce and Raftery's Figure 1 and Tables A-1 and A-2."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.columns import SEXES
from lifespanlab.engine.analyses.common.places import place_named
from lifespanlab.engine.analyses.common.records import Excesses, excesses_of, records_of
from lifespanlab.engine.analyses.common.survival_settings import SurvivalSettings
from lifespanlab.engine.datasets.dates import SUPERCENTENARIAN_AGE, decimal_year, iso_dates
from lifespanlab.engine.datasets.people import OTHER_COLUMN, Windows
from lifespanlab.engine.framework.arrays import Array, segments, thinned
from lifespanlab.engine.framework.figures import Band, Bars, Colour, Figure, Layer, Line, Points
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table

_COLOURS = {"All": Colour.INK, "Females": Colour.BLUE, "Males": Colour.ORANGE}
# The IDL's column for the release that first held a record.
_UPDATE = f"{OTHER_COLUMN}UPDATE"
# Tukey's whiskers reach this many box lengths beyond the box.
_WHISKER = 1.5
_HALF_HEIGHT = 0.25
_MOST_BARS, _MOST_OUTLIERS = 60, 200


def add_description(part: Part, excesses: Excesses, sexes: Array) -> None:
    people, weights = excesses.people, excesses.data.weights
    dead = excesses.data.ended & (weights > 0)
    ages = people["age"].to_numpy()
    part.figures.append(_histogram(ages[dead], weights[dead], sexes[dead]))
    groups = {"All": dead} | {sex: dead & (sexes == sex) for sex in SEXES.values()}
    _add_boxes(part, {name: (ages[chosen], weights[chosen]) for name, chosen in groups.items() if chosen.any()})
    part.tables.append(_counts_by_country(people, sexes))
    if _UPDATE in people:
        counts = people.groupby(_UPDATE)["count"].sum()
        names = [f"v{update}" if update.isdecimal() else "Not given" for update in counts.index]
        frame = pd.DataFrame({"Update": names, "Records": counts.to_numpy()})
        caption = "Each record counts under the release of the IDL that first held it."
        part.tables.append(Table("counts_by_update", "Records by IDL update", frame, caption, folded=True))


def _counts_by_country(people: pd.DataFrame, sexes: Array) -> Table:
    columns = {sex or "Unknown": people["count"] * (sexes == sex) for sex in (*SEXES.values(), "")}
    frame = pd.DataFrame(columns).groupby(people["country"].to_numpy()).sum()
    frame = frame.loc[:, frame.any()].assign(Total=frame.sum(axis=1)).rename(index={"": "Not given"})
    frame = pd.concat([frame, frame.sum().to_frame("All").T]).rename_axis("Country").reset_index()
    return Table("counts", "Records by country and sex", frame)


def _histogram(ages: Array, weights: Array, sexes: Array) -> Figure:
    width = 0.5 if (ages % 1).any() else 1.0
    if np.ptp(ages) > _MOST_BARS * width:
        width = np.ceil(np.ptp(ages) / _MOST_BARS)
    edges = np.arange(np.floor(ages.min()), ages.max() + width + 1e-9, width)
    layers: list[Layer] = []
    for sex in ("", *SEXES.values()):
        if (chosen := sexes == sex).any():
            heights = np.histogram(ages[chosen], edges, weights=weights[chosen])[0]
            layers.append(Bars(edges, heights, sex or "Sex not given", _COLOURS.get(sex, Colour.GREY)))
    if len(layers) > 1:
        everyone = np.histogram(ages, edges, weights=weights)[0]
        layers.append(Line(np.repeat(edges, 2)[1:-1], np.repeat(everyone, 2), "All", Colour.INK, width=1.2))
    caption = "These are the deaths as recorded." + " The bars overlap, and are not stacked." * (len(layers) > 1)
    return Figure("ages_by_sex", "Ages at death by sex", "Age (years)", "People", layers, caption)


def _quartiles(ages: Array, weights: Array) -> Array:
    """Those of the sample with each age written out as often as it counts, interpolated as R does."""
    order = np.argsort(ages)
    ranks = (weights.sum() - 1) * np.array([0.25, 0.5, 0.75])
    counted = np.cumsum(weights[order])[:-1]
    below, above = (ages[order][np.searchsorted(counted, whole(ranks), "right")] for whole in (np.floor, np.ceil))
    return below + (above - below) * (ranks % 1)


def _add_boxes(part: Part, groups: dict[str, tuple[Array, Array]]) -> None:
    layers: list[Layer] = []
    rows = []
    for position, (name, (ages, weights)) in enumerate(groups.items()):
        first, median, third = _quartiles(ages, weights)
        reach = _WHISKER * (third - first)
        within = (ages >= first - reach) & (ages <= third + reach)
        low, high, colour = position - _HALF_HEIGHT, position + _HALF_HEIGHT, _COLOURS[name]
        whiskers = segments(np.array([ages[within].min(), third]), np.array([first, ages[within].max()]))
        outliers = np.unique(ages[~within])
        outliers = outliers[thinned(len(outliers), _MOST_OUTLIERS)]
        outline = np.array([first, third, third, first, first]), np.array([low, low, high, high, low])
        layers += [
            Band(np.array([first, third]), np.full(2, low), np.full(2, high), colour=colour),
            Line(*outline, colour=colour, width=1.2),
            Line(np.full(2, median), np.array([low, high]), colour=colour, width=2.6),
            Line(whiskers, np.full(len(whiskers), float(position)), colour=colour, width=1.2),
            Points(outliers, np.full(len(outliers), position), colour=colour, size=5, hollow=True),
        ]
        rows.append((name, weights.sum(), ages.min(), first, median, third, ages.max()))
    title = "Box plots of age at death"
    caption = "Each box holds the middle half of the ages as recorded, with no allowance for truncation."
    figure = Figure("age_boxes", title, "Age (years)", "", layers, caption, categories=list(groups), folded=True)
    part.figures.append(figure)
    columns = ["Group", "Deaths", "Lowest", "First quartile", "Median", "Third quartile", "Highest"]
    part.tables.append(Table("age_quartiles", "Ages at death", pd.DataFrame(rows, columns=columns), folded=True))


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
                x = np.clip([span[0], span[1] + 1.0], settings.died_from, (settings.died_to or np.inf) + 1)
                label = "" if layers else "Sampling window"
                layers.append(Band(x, np.full(2, low), np.full(2, high), label, Colour.ORANGE, 0.16))
        lives = segments(ends - ages + threshold, ends), segments(np.full(len(ages), threshold), ages)
        notes = [f"Row {row}\nAge {age:.2f}" for row, age in zip(shown["row"], ages, strict=True)]
        layers += [Line(*lives, "Lives", width=0.7, opacity=0.45), Points(ends, ages, "Deaths", notes=notes, size=3)]
        caption = "Each line is one life."
        if len(shown) < len(group):
            caption += f" Of {len(group):,}, {len(shown):,} are drawn, favouring the longest and shortest."
        if any(isinstance(layer, Band) for layer in layers):
            caption += " Only lives that end in the shaded window were collected."
        title = f"Lexis diagram{f' for {place_named(country).name}' if country else ''}"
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
