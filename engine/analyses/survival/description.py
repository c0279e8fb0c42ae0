"""The records before any model: Pearce and Raftery's Figure 1, and their Tables A-1 and A-2."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.records import Excesses
from lifespanlab.engine.analyses.survival.columns import SEXES
from lifespanlab.engine.datasets.people import OTHER_COLUMN
from lifespanlab.engine.framework.arrays import Array, segments, thinned
from lifespanlab.engine.framework.figures import Band, Bars, Colour, Figure, Layer, Line, Points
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
    dead = np.isfinite(excesses.data.latest) & (weights > 0)
    ages = people["age"].to_numpy()
    part.figures.append(_histogram(ages[dead], weights[dead], sexes[dead]))
    groups = {"All": dead} | {sex: dead & (sexes == sex) for sex in SEXES.values()}
    _add_boxes(part, {name: (ages[chosen], weights[chosen]) for name, chosen in groups.items() if chosen.any()})
    part.tables.append(_counts_by_country(people, sexes))
    if _UPDATE in people:
        counts = people.groupby(_UPDATE)["count"].sum()
        names = [f"v{update}" if update.isdecimal() else "Not given" for update in counts.index]
        frame = pd.DataFrame({"Update": names, "Records": counts.to_numpy()})
        part.tables.append(
            Table("counts_by_update", "Records by IDL update", frame, "Table A-2 of Pearce and Raftery.")
        )


def _counts_by_country(people: pd.DataFrame, sexes: Array) -> Table:
    columns = {sex or "Unknown": people["count"] * (sexes == sex) for sex in (*SEXES.values(), "")}
    frame = pd.DataFrame(columns).groupby(people["country"].to_numpy()).sum()
    frame = frame.loc[:, frame.any()].assign(Total=frame.sum(axis=1)).rename(index={"": "Not given"})
    frame = pd.concat([frame, frame.sum().to_frame("All").T]).rename_axis("Country").reset_index()
    return Table("counts", "Records by country and sex", frame, "Table A-1 of Pearce and Raftery.")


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
    caption = "The bars overlap; they are not stacked."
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
    title, caption = (
        "Box plots of age at death",
        "With the histogram, Figure 1 of Pearce and Raftery. Truncation is ignored.",
    )
    part.figures.append(Figure("age_boxes", title, "Age (years)", "", layers, caption, categories=list(groups)))
    columns = ["Group", "Deaths", "Lowest", "First quartile", "Median", "Third quartile", "Highest"]
    part.tables.append(Table("age_quartiles", "Ages at death", pd.DataFrame(rows, columns=columns)))
