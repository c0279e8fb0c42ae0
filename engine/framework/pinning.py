"""An earlier result kept beside the live one, so that the effect of a change can be seen."""

import math
import re
from dataclasses import replace
from difflib import SequenceMatcher

import numpy as np
import pandas as pd

from lifespanlab.engine.framework.analysis import Analysis, Section
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.figures import Band, Bars, Figure, Layer, Line, Points, Whiskers
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Result, Table
from lifespanlab.engine.framework.settings import all_specs, as_text

# In rows of a forest plot: enough to keep a pinned interval clear of the live one.
_ROW_SHIFT = 0.22
_LONGEST_LABEL = 90
COMPARED_WITH = "; compared with "
_LONGEST_IN_LEGEND = 36


def _on_rows_of(figure: Figure, pinned: Figure, layer: Whiskers) -> Whiskers:
    """Rows are matched by name; one that the live figure lacks is not drawn."""
    rows = {name: row for row, name in enumerate(figure.categories)}
    position = np.array([rows.get(pinned.categories[round(at)], np.nan) + at - round(at) for at in layer.position])
    return replace(layer, position=position + _ROW_SHIFT)


def _layers_behind(figure: Figure, pinned: Figure | None) -> list[Layer]:
    if pinned is None or (pinned.x_label, pinned.y_label) != (figure.x_label, figure.y_label):
        return []
    if figure.categories:
        return [_on_rows_of(figure, pinned, layer) for layer in pinned.layers if isinstance(layer, Whiskers)]
    return [layer for layer in pinned.layers if isinstance(layer, Line | Band | Points | Bars | Whiskers)]


def what_differs(first: str, second: str) -> tuple[str, str]:
    """'women' and 'men' from two subjects. Counts and years change along with the words, and so come second."""
    one, other = (re.sub(r"^[\d,]+ ", "", subject).split() for subject in (first, second))
    in_words, in_numbers = list[tuple[str, str]](), list[tuple[str, str]]()
    for kind, start, stop, other_start, other_stop in SequenceMatcher(None, one, other).get_opcodes():
        if kind != "equal":
            differing = "".join(one[start:stop] + other[other_start:other_stop])
            worded = any(map(str.isalpha, differing))
            # A number takes the word before it, as in "past 105", and a missing word a neighbour, unless in brackets.
            lacks_context = kind != "replace" and not differing.startswith("(")
            before = int(start > 0 and (not worded or lacks_context))
            after = int(lacks_context and not before)
            runs = one[start - before : stop + after], other[other_start - before : other_stop + after]
            own, others = (re.sub(r"[()]", "", " ".join(run)).strip(",;") for run in runs)
            (in_words if worded else in_numbers).append((own, others))
    front, back = zip(*(in_words or in_numbers or [(first, second)]), strict=True)
    return ", ".join(filter(None, front)), ", ".join(filter(None, back))


def _both(live: tuple[float, float] | None, pinned: tuple[float, float] | None) -> tuple[float, float] | None:
    """A range that suits the live result alone might cut the pinned one off."""
    return (min(live[0], pinned[0]), max(live[1], pinned[1])) if live and pinned else live


def _over(figure: Figure, pinned: Figure | None, difference: str) -> Figure:
    behind = _layers_behind(figure, pinned)
    if not (pinned and behind):
        return figure
    figure = replace(
        figure, x_range=_both(figure.x_range, pinned.x_range), y_range=_both(figure.y_range, pinned.y_range)
    )
    if figure.subject == pinned.subject or not (figure.subject and pinned.subject):
        return replace(figure, behind=behind, behind_label=difference)
    front, back = what_differs(figure.subject, pinned.subject)
    if max(len(front), len(back)) > _LONGEST_IN_LEGEND:
        front, back = "", difference
    subject = figure.subject + COMPARED_WITH + pinned.subject
    return replace(figure, behind=behind, behind_label=back or "pinned", front_label=front, subject=subject)


# The window redraws a part only if it is a new object.
@derived(of="pinned", keep=2)
def _drawn_over(part: Part, pinned: Part, label: str) -> Part:
    if part is pinned:
        return part
    earlier = {figure.name: figure for figure in pinned.figures}
    difference = label.removeprefix("Pinned: ")
    difference = difference if len(difference) <= _LONGEST_IN_LEGEND else "pinned"
    return replace(part, figures=[_over(figure, earlier.get(figure.name), difference) for figure in part.figures])


class PinnedResult:
    """Its parts are built as the live result asks for them, and then kept."""

    def __init__(self, analysis: Analysis, inputs: Inputs, settings: object) -> None:
        self._analysis, self._inputs, self._settings = analysis, inputs, settings
        self._parts: dict[Section, Part] = {}

    def _part(self, section: Section) -> Part:
        if section not in self._parts:
            try:
                self._parts[section] = self._analysis.part_of(section, self._inputs, self._settings)
            except InputError:
                self._parts[section] = Part()
        return self._parts[section]

    def _label(self, live: Result) -> str:
        """What the pinned result has that the live one has not."""
        declared, now = all_specs(self._settings), as_text(live.settings)
        differences = [
            f"{declared[name].label} = {declared[name].in_words(text)}"
            for name, text in as_text(self._settings).items()
            if text != now[name]
        ]
        if self._inputs.provenance != live.inputs:
            gone = [source for source in self._inputs.provenance if source not in live.inputs]
            added = [source for source in live.inputs if source not in self._inputs.provenance]
            edited = {source.name for source in added}
            names = [f"{source.name}{' before editing' if source.name in edited else ''}" for source in gone]
            differences.insert(0, ", ".join(names) or f"without {', '.join(source.name for source in added)}")
        text = "; ".join(differences) or "the same as now"
        return f"Pinned: {text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + '…'}"

    def behind(self, live: Result) -> Result:
        analysis, label = self._analysis, self._label(live)
        summary = self._part(analysis.summary)
        if analysis.verdict and not live.summary.pending:
            summary = summary.with_verdict(self._part(analysis.verdict))
        sections = {
            each.title: self._part(each).about(summary.subject)
            for each in analysis.sections
            if each.title in live.sections
        }
        pinned = Result(analysis.name, self._settings, self._inputs.provenance, summary, sections)
        drawn = {title: _drawn_over(part, sections[title], label) for title, part in live.sections.items()}
        return replace(live, sections=drawn, pinned=pinned, pinned_label=label)


def pinned_table(result: Result) -> Table:
    """Every number beside its pinned value. With no pin, or no such number in it, that is blank."""
    earlier = result.pinned.quantities if result.pinned else {}
    rows = []
    for name, now in result.quantities.items():
        then = earlier.get(name, replace(now, estimate=math.nan, lower=math.nan, upper=math.nan))
        live = now.estimate, now.lower, now.upper
        rows.append((name, *live, then.estimate, then.lower, then.upper, now.estimate - then.estimate, now.unit))
    columns = ["quantity", "estimate", "lower", "upper", "pinned", "pinned_lower", "pinned_upper", "change", "unit"]
    return Table("pinned", "Beside the pinned result", pd.DataFrame(rows, columns=columns), f"{result.pinned_label}.")
