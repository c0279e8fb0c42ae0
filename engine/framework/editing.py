"""The user's edits applied to figures, and figures set as the panels of one. Nothing here fits anything."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.edits import UNEDITED, Edits, Panel, SeriesEdit
from lifespanlab.engine.framework.figures import Figure, HeatMap, panel_letter
from lifespanlab.engine.framework.pinning import COMPARED_WITH
from lifespanlab.engine.framework.results import Part, Result
from lifespanlab.engine.framework.series import PINNED, series_of, with_edit

PANELS = "Panels"
Range = tuple[float, float]


@dataclass(eq=False)
class PanelsPart(Part):
    """It keeps the results of the other analyses that lend it figures, so that it can be edited again."""

    lenders: Mapping[str, Result | None] = field(default_factory=dict)


def _text(edit: str | None, own: str) -> str:
    return own if edit is None else edit


def _range(low: float | None, high: float | None, own: Range | None) -> Range | None:
    if low is None and high is None:
        return own
    own_low, own_high = own or (math.nan, math.nan)
    return own_low if low is None else low, own_high if high is None else high


def scalable(figure: Figure) -> tuple[bool, bool]:
    """Whether each axis can be made logarithmic. Named rows cannot, nor can the even cells of a heat map."""
    free = not any(isinstance(layer, HeatMap) for layer in figure.layers)
    return free, free and not figure.categories


def edited(figure: Figure, edits: Edits) -> Figure:
    """With these edits in place of any that it had."""
    if edits == figure.edits:
        return figure
    own = figure.original or figure
    if edits == UNEDITED:
        return own
    marked = replace(own, edits=edits, edited=True, original=own)
    shown = {at: layer for each in series_of(marked) if not each.edit.hidden for at, layer in each.layers.items()}
    row_names, zoom = {row.key: row.label for row in edits.rows}, edits.zoom
    free_x, free_y = scalable(own)
    return replace(
        marked,
        title=_text(edits.title, own.title),
        subject=_text(edits.subtitle, own.subject),
        x_label=_text(edits.x_label, own.x_label),
        y_label=_text(edits.y_label, own.y_label),
        x_range=(zoom[0], zoom[1]) if zoom else _range(edits.x_from, edits.x_to, own.x_range),
        y_range=(zoom[2], zoom[3]) if zoom else _range(edits.y_from, edits.y_to, own.y_range),
        log_x=edits.x_scale == "log" if edits.x_scale and free_x else own.log_x,
        log_y=edits.y_scale == "log" if edits.y_scale and free_y else own.log_y,
        categories=[_text(row_names.get(name), name) for name in own.categories],
        behind=[shown[at] for at in sorted(shown) if at < len(own.behind)],
        layers=[shown[at] for at in sorted(shown) if at >= len(own.behind)],
    )


def with_series(figure: Figure, edit: SeriesEdit) -> Edits:
    """The figure's edits, with this one for one of its series."""
    return replace(figure.edits, series=with_edit(figure.edits.series, edit, [each.key for each in series_of(figure)]))


def _one_side(live: Figure, alone: Figure | None, pinned: bool) -> Figure | None:
    """One result by itself, in the style of the live one. The user's words for the pair would mislabel it."""
    if alone is None:
        return None
    names = {each.key: each.label for each in live.edits.series}
    own = [each for each in live.edits.series if not each.key.startswith(PINNED)]
    series = [replace(each, label=names.get(PINNED + each.key)) if pinned else each for each in own]
    series += [
        SeriesEdit(key.removeprefix(PINNED), label=label)
        for key, label in names.items()
        if pinned and key.startswith(PINNED) and key.removeprefix(PINNED) not in names
    ]
    return edited(alone, replace(live.edits, subtitle=None, series=tuple(series)))


def _source(panel: Panel, result: Result | None) -> Figure | None:
    live = result.figures.get(panel.figure) if result else None
    if result is None or live is None or panel.shows == "both":
        return live
    if panel.shows == "pinned":
        return _one_side(live, result.pinned.figures.get(panel.figure) if result.pinned else None, pinned=True)
    own = live.original or live
    alone = replace(own, behind=(), front_label="", subject=own.subject.partition(COMPARED_WITH)[0])
    return _one_side(live, alone, pinned=False)


def _of_panels(name: str, edits: Edits, sources: list[Figure | None]) -> Figure:
    """A subject that all the panels share is said once."""
    subjects = {source.subject for source in sources if source}
    shared = subjects.pop() if len(subjects) == 1 else ""
    panels, letters = [], dict[str, list[str]]()
    for at, (panel, source) in enumerate(zip(edits.panels, sources, strict=True)):
        source = source or Figure(panel.figure, "Not available", "", "", ())
        heading = f"({panel_letter(at)}) {_text(panel.title, source.title)}".strip()
        own = replace(source.edits, title=heading, greyscale=edits.greyscale)
        panels.append(edited(source, replace(own, subtitle="") if shared or edits.subtitle is not None else own))
        letters.setdefault(source.caption or f"{(source.original or source).title}.", []).append(panel_letter(at))
    caption = " ".join(f"({', '.join(each)}) {text}" for text, each in letters.items())
    return edited(Figure(name, "", "", "", (), caption, subject=shared, panels=panels), edits)


def with_panels(
    result: Result, edits: Mapping[str, Edits], lenders: Mapping[str, Result | None], whole: bool = True
) -> Result:
    """Figures of panels make a last section. Unless the result is `whole`, that waits for any figure that it lacks.

    It waits for the `lenders` too. One that could not be fitted is None.
    """
    part = PanelsPart(lenders=lenders)
    for name, each in edits.items():
        results = [lenders.get(panel.analysis) if panel.analysis else result for panel in each.panels]
        sources = list(map(_source, each.panels, results))
        for at, panel in enumerate(each.panels):
            if sources[at] is None:
                if panel.analysis not in lenders if panel.analysis else not whole:
                    return result
                lacking = f"the {'pinned' if panel.shows == 'pinned' else 'present'} result"
                part.warn(f"Panel ({panel_letter(at)}) of {name} is empty: {lacking} has no figure {panel.figure}.")
        part.figures += [_of_panels(name, each, sources)] if sources else []
    return replace(result, sections=result.sections | {PANELS: part}) if part.figures else result


def lenders_of(result: Result) -> Mapping[str, Result | None]:
    part = result.sections.get(PANELS)
    return part.lenders if isinstance(part, PanelsPart) else {}


# The window redraws a part only if it is a new object.
@derived(of="part", keep=1)
def _edited_part(part: Part, edits: tuple[Edits, ...]) -> Part:
    return replace(part, figures=[edited(figure, each) for figure, each in zip(part.figures, edits, strict=True)])


def with_edits(result: Result, edits: Mapping[str, Edits]) -> Result:
    """With these edits in place of any that its figures had, and without figures of panels."""

    def edit(part: Part) -> Part:
        wanted = tuple(edits.get(figure.name, UNEDITED) for figure in part.figures)
        return part if wanted == tuple(figure.edits for figure in part.figures) else _edited_part(part, wanted)

    sections = {title: edit(part) for title, part in result.sections.items() if title != PANELS}
    return replace(result, summary=edit(result.summary), sections=sections)
