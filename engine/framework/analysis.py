"""What an analysis declares, and how it is run."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any
from weakref import ref

from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.inputs import Dataset, Inputs
from lifespanlab.engine.framework.labels import Labels
from lifespanlab.engine.framework.progress import announce
from lifespanlab.engine.framework.results import Caution, Part, Result

Build = Callable[[Inputs, Any], Part]
_REMEMBERED = 3
# The data, the settings that were read, and what they gave. The data is held weakly, so that it can be closed.
_Built = tuple[object, dict[str, Any], Part]


@derived(of="dataset", keep=1)
def _recent_parts(dataset: Dataset) -> dict["Section", deque[_Built]]:
    return defaultdict(lambda: deque(maxlen=_REMEMBERED))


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
    """A part of the result, built again only when its data or a setting that it read has changed.

    The window builds an `on_demand` section only when it is looked at or exported. Unless it `uses_simulated` data, a
    section answers from elsewhere when the data is simulated, so its titles are not marked.
    """

    title: str
    build: Build
    on_demand: bool = False
    uses_simulated: bool = True

    def part(self, inputs: Inputs, settings: Any, title_suffix: str = "") -> Part:
        recent = _recent_parts(inputs.datasets[0])[self] if inputs.datasets else deque()
        data = [[ref(each) for each in group] for group in (inputs.datasets, inputs.references)]
        for earlier, seen, part in tuple(recent):
            if earlier == data and all(getattr(settings, name) == value for name, value in seen.items()):
                return part
        watched = _Watched(settings)
        part = self.build(inputs, watched)
        part.figures = [replace(figure, title=figure.title + title_suffix) for figure in part.figures]
        level = watched.seen.get("level")
        part.tables = [replace(table, title=table.title + title_suffix, level=level) for table in part.tables]
        recent.append((data, watched.seen, part))
        return part


@dataclass(frozen=True)
class Slot:
    """One input of an analysis, taking the first of `kinds` that the user has opened.

    With `otherwise`, which says what is used in its absence, it is optional. `follows` names the analysis and
    slot whose data it shares, and `reference` the shipped source that the data is checked against. Data of the
    kinds `on_request` is taken only if the user chooses it, and is then turned into the first of `kinds`.
    """

    title: str
    kinds: tuple[str, ...]
    otherwise: str = ""
    follows: tuple[str, str] | None = None
    reference: str = ""
    on_request: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Analysis:
    """`verdict` is the part of the summary that needs simulated controls. It is built after the first result."""

    name: str
    title: str
    settings: type
    slots: tuple[Slot, ...]
    summary: Section
    sections: tuple[Section, ...]
    verdict: Section | None = None
    labels: Labels = field(default_factory=Labels)

    def part_of(self, section: Section, inputs: Inputs, settings: Any) -> Part:
        """With simulated data in the main slot, every title says so, since a figure travels without its page."""
        main = [each for each in inputs.datasets if each.kind in self.slots[0].kinds]
        simulated = section.uses_simulated and any(getattr(each, "simulated", False) for each in main)
        return section.part(inputs, settings, " (simulated)" if simulated else "")

    def stages(self, inputs: Inputs, settings: Any, first: str = "", everything: bool = True) -> Iterator[Result]:
        """Ever fuller results: the section titled `first`, or else the first one, then the verdict, then the rest.

        Only a tab's first section is known to be quick, unless it is `on_demand`. The summary goes ahead of others.
        """
        announce(0, f"{self.title}: fitting")
        summary = self.summary.part(inputs, settings)
        summary = summary.about(summary.subject)
        summary = replace(summary, cautions=[*summary.cautions, *map(Caution, inputs.warnings)])
        wanted = [each for each in self.sections if everything or not each.on_demand or each.title == first]
        steps = sorted(wanted, key=lambda section: section.title != first)
        if self.verdict:
            steps.insert(1, self.verdict)
        done: dict[str, Part] = {}
        if steps[0] is not self.sections[0] or steps[0].on_demand:
            yield Result(self.name, settings, inputs.provenance, summary, {}, self.labels)
        for count, step in enumerate(steps, start=1):
            announce(count / (len(steps) + 1), f"{self.title}: {step.title.lower()}")
            part = self.part_of(step, inputs, settings).about(summary.subject)
            if step is self.verdict:
                summary = summary.with_verdict(part)
            else:
                done[step.title] = part
            in_order = {other.title: done[other.title] for other in self.sections if other.title in done}
            yield Result(self.name, settings, inputs.provenance, summary, in_order, self.labels)

    def share_of(self, inputs: Inputs) -> Inputs:
        """What this analysis's own tab takes from wider inputs, so that the work done there is found again."""
        share = []
        for slot in self.slots:
            fitting = [each for kind in slot.kinds for each in inputs.datasets if each.kind == kind]
            share += [each for each in fitting[:1] if not (slot.otherwise and getattr(each, "simulated", False))]
        checked_kinds = {kind for slot in self.slots if slot.reference for kind in slot.kinds}
        references = tuple(each for each in inputs.references if each.kind in checked_kinds)
        return Inputs(tuple(share), references=references)

    def summary_among(self, inputs: Inputs, settings: Any, with_verdict: bool = False) -> Part:
        share = self.share_of(inputs)
        summary = self.summary.part(share, settings)
        return summary.with_verdict(self.verdict.part(share, settings)) if with_verdict and self.verdict else summary
