"""A figure's layers gathered into series, which the legend names and the user hides, renames and restyles."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import cycle, product
from typing import Any

from lifespanlab.engine.framework.edits import DASHES, SHAPES, SeriesEdit
from lifespanlab.engine.framework.figures import (
    Band,
    Bars,
    Colour,
    Figure,
    Label,
    Layer,
    Line,
    Points,
    Rule,
    Whiskers,
)

PINNED = "Pinned: "
_BAR_OPACITIES = (0.18, 0.55, 0.0, 0.35, 0.8)
_NUMBER = re.compile(r"[+−-]?\d+(?:[.,]\d+)*")


@dataclass(frozen=True, eq=False)
class Series:
    """`key` is the analysis's name for it, and `own_label` its legend entry, if any, before the user's `edit`.

    `layers` are by their place among those of the pinned result and then the live one.
    """

    key: str
    own_label: str
    layers: dict[int, Layer]
    pinned: bool
    edit: SeriesEdit

    @property
    def label(self) -> str:
        return self.own_label if self.edit.label is None else self.edit.label

    @property
    def place(self) -> int:
        """That of its main layer, which is the first with a label."""
        return next((at for at, layer in self.layers.items() if _label(layer)), next(iter(self.layers)))

    @property
    def main(self) -> Layer:
        return self.layers[self.place]

    @property
    def colour(self) -> Colour:
        return getattr(self.main, "colour", Colour.INK)

    def has(self, *kinds: type) -> bool:
        return any(isinstance(layer, kinds) for layer in self.layers.values())

    def restyled(self, colour: Colour | None = None, **style: Any) -> "Series":
        layers = {}
        for at, layer in self.layers.items():
            recoloured: dict[str, Any] = {"colour": colour} if colour is not None and hasattr(layer, "colour") else {}
            layers[at] = replace(layer, style=replace(layer.style, **style), **recoloured)
        return replace(self, layers=layers)


def _label(layer: Layer) -> str:
    return layer.text if isinstance(layer, Label) else layer.label


def _key(at: int, layers: Sequence[Layer]) -> str:
    """A layer without a label, such as the band around a line, goes with the nearest named one of its colour."""
    layer = layers[at]
    if isinstance(layer, Label):
        return f"Note: {layer.text}"
    if layer.label:
        return layer.label
    if isinstance(layer, Rule):
        return "Unnamed reference lines"
    colour = getattr(layer, "colour", Colour.INK)
    owners = [
        (
            isinstance(each, Band | Bars),
            type(each) is type(layer),
            getattr(each, "hollow", False),
            abs(place - at),
            each.label,
        )
        for place, each in enumerate(layers)
        if isinstance(each, Line | Band | Points | Bars | Whiskers) and each.label and each.colour == colour
    ]
    return min(owners)[-1] if owners else f"Unnamed, {colour.name.lower()}"


def edit_for(key: str, keys: Sequence[str], edits: Sequence[SeriesEdit]) -> SeriesEdit:
    """An edit follows a name whose numbers change, and so do those numbers in the user's name for it.

    So a "95% band" renamed "95% CI" becomes "90% CI" with the confidence level.
    """
    for edit in edits:
        if edit.key == key:
            return edit
    pattern = _NUMBER.sub("#", key)
    alike = [edit for edit in edits if _NUMBER.sub("#", edit.key) == pattern]
    if not alike or sum(_NUMBER.sub("#", other) == pattern for other in keys) > 1:
        return SeriesEdit(key)
    edit = alike[-1]
    now = dict(zip(_NUMBER.findall(edit.key), _NUMBER.findall(key), strict=False))
    return replace(edit, key=key, label=edit.label and _NUMBER.sub(lambda old: now.get(old[0], old[0]), edit.label))


def _gathered(figure: Figure, edits: Sequence[SeriesEdit]) -> list[Series]:
    found: dict[str, Series] = {}
    for layers, first, pinned in (figure.layers, len(figure.behind), False), (figure.behind, 0, True):
        side = figure.behind_label if pinned else figure.front_label
        for at, layer in enumerate(layers):
            key = PINNED * pinned + _key(at, layers)
            series = found.setdefault(key, Series(key, "", {}, pinned, SeriesEdit(key)))
            series.layers[first + at] = layer
            compared = side and isinstance(layer, Line | Band | Points | Bars | Whiskers)
            if label := _label(layer):
                found[key] = replace(series, own_label=f"{label} ({side})" if compared else label)
        # With no name at all, the two results could not be told apart.
        data = [
            each for each in found.values() if each.pinned == pinned and each.has(Line, Band, Points, Bars, Whiskers)
        ]
        if side and data and not any(each.own_label for each in data):
            found[data[0].key] = replace(data[0], own_label=side[0].upper() + side[1:])
    in_order = sorted(found.values(), key=lambda each: (each.pinned, each.place))
    return [replace(each, edit=edit_for(each.key, list(found), edits)) for each in in_order]


def _is_hollow(series: Series) -> bool:
    return getattr(series.main, "hollow", False)


def _pinned_apart(shown: list[Series]) -> list[Series]:
    """At full strength, pinned series take colours that are free. With too few of those, they differ by dash."""
    colours = list(dict.fromkeys(each.colour for each in shown if each.pinned))
    taken = {each.colour for each in shown if not each.pinned}
    free = [colour for colour in Colour if colour not in taken and colour != Colour.GREY]
    others = dict(zip(colours, free, strict=False)) if len(free) >= len(colours) else {}

    def apart(series: Series) -> Series:
        marker = "open diamond" if _is_hollow(series) else "open square"
        if others:
            return series.restyled(others[series.colour], marker=marker)
        dash = "dash-dot" if getattr(series.main, "dashed", False) else "dotted"
        return series.restyled(dash=dash, marker=marker, outlined=True)

    return [apart(each) if each.pinned else each for each in shown]


def _dashed_apart(shown: list[Series], outlined: bool, named_rows: bool) -> dict[str, tuple[Colour, str]]:
    """The tone and dash of each series that needs one. When the dashes run out in ink, they come again in grey."""
    free = [dash for dash in DASHES if dash not in {each.edit.dash for each in shown}] or list(DASHES)
    # A faint line is told from the others by being faint.
    strong, faint = cycle(product((Colour.INK, Colour.GREY), free)), cycle(product([Colour.INK], free))
    dashes = {}
    for series in shown:
        main = series.main
        if isinstance(main, Rule):
            needed = bool(series.label) and not main.vertical
        else:
            drawn = series.has(Line) or (outlined and series.has(Band))
            needed = drawn and bool(series.label or not named_rows)
        if needed and not series.edit.dash:
            dashes[series.key] = next(faint if isinstance(main, Line) and main.opacity < 1 else strong)
    return dashes


def _marked_apart(shown: list[Series]) -> dict[str, str]:
    """Filled and open markers alternate, which is easier to see than shape, unless the analysis opens some itself."""
    filled, hollow = SHAPES, tuple(f"open {shape}" for shape in SHAPES)
    mixed = tuple(pair[at % 2] for at, pair in enumerate(zip(filled, hollow, strict=True)))
    taken, markers = {each.edit.marker for each in shown}, {}
    for series in shown:
        if series.has(Points, Whiskers) and not series.edit.marker:
            order = hollow if _is_hollow(series) else filled if any(map(_is_hollow, shown)) else mixed
            markers[series.key] = next((each for each in (*order, *filled, *hollow) if each not in taken), "circle")
            taken.add(markers[series.key])
    return markers


def _in_greyscale(shown: list[Series], named_rows: bool) -> list[Series]:
    def precedence(series: Series) -> tuple[bool, ...]:
        """Observations, which are in ink, keep the solid line."""
        dashed = getattr(series.main, "dashed", False)
        return series.has(Rule), not series.has(Line), series.pinned, series.colour != Colour.INK, dashed

    outlined = sum(each.has(Band, Bars) for each in shown) > 1
    dashes = _dashed_apart(sorted(shown, key=precedence), outlined, named_rows)
    markers = _marked_apart(sorted(shown, key=lambda each: (each.pinned, each.colour != Colour.INK)))
    fills = dict(zip((each.key for each in shown if each.has(Bars)), cycle(_BAR_OPACITIES)))

    def grey(series: Series) -> Series:
        tone, dash = dashes.get(series.key, (Colour.INK, ""))
        tone = Colour.GREY if series.has(Rule) or (series.colour == Colour.GREY and not series.has(Bars)) else tone
        marker, fill = markers.get(series.key, ""), fills.get(series.key, 0.5)
        return series.restyled(tone, dash=dash, marker=marker, outlined=outlined, bar_opacity=fill)

    return [grey(each) for each in shown]


def as_edited(series: Series) -> Series:
    edit = series.edit
    style = {"rgb": edit.colour if edit.colour.startswith("#") else "", "dash": edit.dash, "marker": edit.marker}
    colour = Colour.__members__.get(edit.colour.upper())
    series = series.restyled(colour, **{name: value for name, value in style.items() if value})
    if edit.label is None:
        return series
    return replace(series, layers={at: _renamed(layer, edit.label) for at, layer in series.layers.items()})


def _renamed(layer: Layer, name: str) -> Layer:
    if isinstance(layer, Label):
        return replace(layer, text=name)
    return replace(layer, label=name) if layer.label else layer


def series_of(figure: Figure) -> list[Series]:
    """Every series as the figure's edits have it, hidden ones too: the live ones, and then the pinned."""
    edits = figure.edits
    every = _gathered(figure.original or figure, edits.series)
    if not figure.edited:
        return every
    shown = [each for each in every if not each.edit.hidden]
    if edits.greyscale:
        shown = _in_greyscale(shown, bool(figure.categories))
    elif edits.full_strength:
        shown = _pinned_apart(shown)
    styled = {each.key: each for each in shown}
    return [as_edited(styled.get(each.key, each)) for each in every]


def with_edit(edits: Sequence[SeriesEdit], edit: SeriesEdit, keys: Sequence[str]) -> tuple[SeriesEdit, ...]:
    """In place of the one that it stems from. Edits to series that the present settings do not draw are kept."""
    pattern = _NUMBER.sub("#", edit.key)
    follows_numbers = sum(_NUMBER.sub("#", key) == pattern for key in keys) == 1
    kept = [
        each
        for each in edits
        if each.key != edit.key and not (follows_numbers and _NUMBER.sub("#", each.key) == pattern)
    ]
    return (*kept, edit) if edit != SeriesEdit(edit.key) else tuple(kept)
