"""What an analysis declares, and how it is run."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import announce
from lifespanlab.engine.framework.results import Caution, Part, Result

_REMEMBERED = 3
# The inputs, the settings that were read, and what they gave.
_Built = tuple[Inputs, dict[str, Any], Part]


class _Watched:
    """Stands in for the settings and notes which of them are read."""

    def __init__(self, settings: Any) -> None:
        self._settings = settings
        self.seen: dict[str, Any] = {}

    def __getattr__(self, name: str) -> Any:
        self.seen[name] = getattr(self._settings, name)
        return self.seen[name]


@dataclass(frozen=True, eq=False)
class Section:
    """A part of the result, built again only when its data or a setting that it read has changed."""

    title: str
    build: Callable[[Inputs, Any], Part]
    _recent: deque[_Built] = field(default_factory=lambda: deque(maxlen=_REMEMBERED))

    def part(self, inputs: Inputs, settings: Any, title_suffix: str = "") -> Part:
        for earlier, seen, part in tuple(self._recent):
            if earlier == inputs and all(getattr(settings, name) == value for name, value in seen.items()):
                return part
        watched = _Watched(settings)
        part = self.build(inputs, watched)
        part.figures = [replace(figure, title=figure.title + title_suffix) for figure in part.figures]
        part.tables = [replace(table, title=table.title + title_suffix) for table in part.tables]
        self._recent.append((inputs, watched.seen, part))
        return part


@dataclass(frozen=True)
class Slot:
    """One input of an analysis, taking the first of `kinds` that the user has opened.

    With `otherwise`, which says what is used in its absence, it is optional. `follows` names the analysis and
    slot whose data it shares, and `reference` the shipped source that the data is checked against.
    """

    title: str
    kinds: tuple[str, ...]
    otherwise: str = ""
    follows: tuple[str, str] | None = None
    reference: str = ""


@dataclass(frozen=True, eq=False)
class Analysis:
    name: str
    title: str
    settings: type
    slots: tuple[Slot, ...]
    summary: Section
    sections: tuple[Section, ...]

    def stages(self, inputs: Inputs, settings: Any, first: str = "") -> Iterator[Result]:
        """Ever fuller results, the section titled `first` before the others. The last one is complete."""
        announce(0, f"{self.title}: fitting")
        summary = self.summary.part(inputs, settings)
        summary = replace(summary, cautions=[*summary.cautions, *map(Caution, inputs.warnings)])
        # With simulated data in the main slot, every title says so, since a figure travels without its page.
        simulated = any(
            getattr(each, "simulated", False) for each in inputs.datasets if each.kind in self.slots[0].kinds
        )
        done: dict[str, Part] = {}
        for section in sorted(self.sections, key=lambda section: section.title != first):
            announce((len(done) + 1) / (len(self.sections) + 1), f"{self.title}: {section.title.lower()}")
            done[section.title] = section.part(inputs, settings, " (simulated)" if simulated else "")
            in_order = {other.title: done[other.title] for other in self.sections if other.title in done}
            yield Result(self.name, settings, inputs.provenance, summary, in_order)

    def summary_among(self, inputs: Inputs, settings: Any) -> Part:
        """The summary on this analysis's share of wider inputs, which its own tab has usually built already."""
        share = []
        for slot in self.slots:
            fitting = [each for kind in slot.kinds for each in inputs.datasets if each.kind == kind]
            share += [each for each in fitting[:1] if not (slot.otherwise and getattr(each, "simulated", False))]
        references = inputs.references if any(slot.reference for slot in self.slots) else ()
        return self.summary.part(Inputs(tuple(share), references=references), settings)

    def run(self, inputs: Inputs, settings: Any) -> Result:
        return deque(self.stages(inputs, settings), maxlen=1)[0]
