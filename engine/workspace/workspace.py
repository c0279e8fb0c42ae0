"""Everything a user is working with: sources, settings, and which source each analysis uses."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.framework.editing import lenders_of, with_edits, with_panels
from lifespanlab.engine.framework.edits import UNEDITED, Edits
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.pinning import PinnedResult
from lifespanlab.engine.framework.results import Result
from lifespanlab.engine.framework.settings import changed, followed
from lifespanlab.engine.reading.merging import MERGEABLE, merge
from lifespanlab.engine.workspace.bundled import DEMONSTRATION, SPARE, as_shipped, bundled_sources
from lifespanlab.engine.workspace.sources import Source

# Later files add to these kinds; for the others, the files opened last replace the earlier ones.
_CUMULATIVE = ("life_tables", "populations", "death_counts")


@dataclass(frozen=True, eq=False)
class Workspace:
    """Immutable, so the engine thread can hold one while the user goes on, and undo is a list of them.

    `choices[analysis][slot]` holds the keys of the sources that the user picked; without it they are picked here.
    `figure_edits[analysis][figure]` holds what the user has changed in a figure.
    `warnings` are added to those of every result, and are not saved.
    """

    sources: tuple[Source, ...] = field(default_factory=bundled_sources)
    own_settings: Mapping[str, Any] = field(default_factory=dict)
    choices: Mapping[str, Mapping[str, tuple[str, ...]]] = field(default_factory=dict)
    pins: Mapping[str, "Pin"] = field(default_factory=dict)
    figure_edits: Mapping[str, Mapping[str, Edits]] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    @cached_property
    def _settings(self) -> dict[str, Any]:
        return {}

    def settings(self, analysis: str) -> Any:
        """With the current settings of the analyses that this one follows."""
        if analysis not in self._settings:
            own = self.own_settings.get(analysis) or ANALYSES[analysis].settings()
            self._settings[analysis] = replace(own, **{other: self.settings(other) for other in followed(own)})
        return self._settings[analysis]

    def with_settings(self, analysis: str, values: Mapping[str, Any]) -> "Workspace":
        """A key such as `evt.threshold` changes the settings of the followed analysis itself."""
        workspace = self
        for key, value in values.items():
            current, (owner, _, inner) = workspace.settings(analysis), key.partition(".")
            if inner and owner in followed(current):
                workspace = workspace.with_settings(owner, {inner: value})
            else:
                own = {**workspace.own_settings, analysis: changed(current, {key: value})}
                workspace = replace(workspace, own_settings=own)
        return workspace

    def with_defaults(self, analysis: str) -> "Workspace":
        return replace(self, own_settings={name: own for name, own in self.own_settings.items() if name != analysis})

    def with_pin(self, analysis: str) -> "Workspace":
        """Keep the analysis as it is now, to be shown behind whatever it becomes."""
        used = self.used(analysis)
        sources = tuple(source for source in self.sources if source.shipped or source in used)
        pin = Pin(analysis, replace(self, sources=sources, pins={}, figure_edits={}))
        return replace(self, pins={**self.pins, analysis: pin})

    def without_pin(self, analysis: str) -> "Workspace":
        return replace(self, pins={name: pin for name, pin in self.pins.items() if name != analysis})

    def edits(self, analysis: str) -> Mapping[str, Edits]:
        return self.figure_edits.get(analysis, {})

    def with_edits(self, analysis: str, figure: str, edits: Edits) -> "Workspace":
        kept = {name: each for name, each in {**self.edits(analysis), figure: edits}.items() if each != UNEDITED}
        every = {**self.figure_edits, analysis: kept}
        return replace(self, figure_edits={name: edits for name, edits in every.items() if edits})

    def borrowed(self, analysis: str) -> dict[str, set[str]]:
        """The figures that an analysis's panels take from each other analysis."""
        panels = [panel for edits in self.edits(analysis).values() for panel in edits.panels if panel.analysis]
        return {one.analysis: {each.figure for each in panels if each.analysis == one.analysis} for one in panels}

    def source(self, key: str) -> Source | None:
        return next((source for source in self.sources if source.key == key), None)

    def with_sources(self, added: Iterable[Source]) -> "Workspace":
        """Add files, each in place of an earlier copy of itself. The analyses that can use them switch to them."""
        fresh = list({(source.sha256, source.name): source for source in added}.values())
        copies = {(source.sha256, source.name) for source in fresh}
        kept = [s for s in self.sources if s.shipped or s.options or (s.sha256, s.name) not in copies]
        kinds = {source.kind for source in fresh}
        choices = {
            name: {
                slot.title: keys
                for slot in ANALYSES[name].slots
                if (keys := picked.get(slot.title)) is not None and not kinds & set(slot.kinds)
            }
            for name, picked in self.choices.items()
        }
        return replace(self, sources=(*kept, *fresh), choices=choices)

    def with_sources_for(self, analysis: str, added: Iterable[Source]) -> "Workspace":
        """Add files that are meant for one analysis, as a kind that it takes if they can be read as several."""
        slots = ANALYSES[analysis].slots
        taken = {kind for slot in slots for kind in (*slot.kinds, *slot.on_request)}
        sources = [source.as_one_of(taken) for source in added]
        workspace = self.with_sources(sources)
        for slot in slots:
            keys = [source.key for source in sources if source.kind in slot.on_request]
            if keys and not any(source.kind in slot.kinds for source in sources):
                workspace = workspace.with_choice(analysis, slot.title, keys)
        return workspace

    def with_edited(self, edited: Source) -> "Workspace":
        return replace(self, sources=tuple(edited if source.key == edited.key else source for source in self.sources))

    def without_source(self, key: str) -> "Workspace":
        return replace(self, sources=tuple(source for source in self.sources if source.key != key))

    def with_choice(self, analysis: str, slot: str, keys: Iterable[str]) -> "Workspace":
        picked = {**self.choices.get(analysis, {}), slot: tuple(keys)}
        return replace(self, choices={**self.choices, analysis: picked})

    def filling(self, analysis: str, title: str) -> list[Source]:
        """The sources in one slot of an analysis."""
        if (analysis, title) not in self._fillings:
            self._fillings[analysis, title] = self._find_filling(analysis, title)
        return list(self._fillings[analysis, title])

    @cached_property
    def _fillings(self) -> dict[tuple[str, str], list[Source]]:
        return {}

    def _find_filling(self, analysis: str, title: str) -> list[Source]:
        slot = next(slot for slot in ANALYSES[analysis].slots if slot.title == title)
        if slot.follows:
            return [source for source in self.filling(*slot.follows) if not (source.shipped and slot.otherwise)]
        keys = self.choices.get(analysis, {}).get(title)
        picked = [source for source in self.sources if source.key in (keys or ()) and source.fits(slot)]
        if picked or (keys == () and slot.otherwise):
            return picked
        for kind in slot.kinds:
            own = [source for source in self.sources if not source.shipped and source.kind == kind]
            if kind == "populations":
                own = list({tuple(source.dataset.grids): source for source in own}.values())  # type: ignore[union-attr]
            if own:
                latest = [source for source in own if kind in _CUMULATIVE or source.batch == own[-1].batch]
                return latest if kind in MERGEABLE else latest[-1:]
        shipped = [[s for s in self.sources if s.kind == kind and s.batch != SPARE] for kind in slot.kinds]
        real_first = sorted(filter(None, shipped), key=lambda sources: sources[0].batch == DEMONSTRATION)
        return [] if slot.otherwise or not real_first else real_first[0]

    def used(self, analysis: str) -> list[Source]:
        return [source for slot in ANALYSES[analysis].slots for source in self.filling(analysis, slot.title)]

    def main_sources(self, analysis: str) -> list[Source]:
        return self.filling(analysis, ANALYSES[analysis].slots[0].title)

    def analyses_with_data(self) -> list[str]:
        """An analysis that has only a demonstration has nothing to report until a file is opened for it."""
        return [name for name in ANALYSES if any(source.batch != DEMONSTRATION for source in self.main_sources(name))]

    def inputs(self, analysis: str) -> Inputs:
        slots = {slot: self.filling(analysis, slot.title) for slot in ANALYSES[analysis].slots}
        used = [source for sources in slots.values() for source in sources]
        merged = [
            merge(tuple(each.dataset for each in sources), slot.kinds) for slot, sources in slots.items() if sources
        ]
        warnings = [text for source in used for text in source.reading.warnings]
        warnings += [text for _, texts in merged for text in texts] + list(self.warnings)
        references = {slot: self.reference(slot.reference) for slot in ANALYSES[analysis].slots if slot.reference}
        # The reference of an optional slot stands in for data, and so bears on the numbers.
        used += [source for slot, source in references.items() if slot.otherwise]
        return Inputs(
            datasets=tuple(dataset for dataset, _ in merged),
            provenance=tuple(source.provenance for source in dict.fromkeys(used)),
            warnings=tuple(dict.fromkeys(warnings)),
            references=tuple(source.dataset for source in references.values()),
        )

    def reference(self, key: str) -> Source:
        """A project's own copy, which a later release may have brought up to date, without the user's edits."""
        return as_shipped(next(source for source in (*self.sources, *bundled_sources()) if source.key == key))

    def _unedited(self, analysis: str, first: str = "", everything: bool = True) -> Iterator[Result]:
        pin = self.pins.get(analysis)
        for result in ANALYSES[analysis].stages(self.inputs(analysis), self.settings(analysis), first, everything):
            yield pin.result.behind(result) if pin else result

    def _lender(self, analysis: str, figures: set[str]) -> Result | None:
        """It is run only as far as those figures."""
        result = None
        with suppress(InputError):
            for result in self._unedited(analysis):
                if figures <= result.figures.keys():
                    break
        return result

    def stages(self, analysis: str, first: str = "", everything: bool = True) -> Iterator[Result]:
        for result in self._unedited(analysis, first, everything):
            yield self.edited(result)
        if everything and (borrowed := self.borrowed(analysis)):
            yield self.edited(result, {other: self._lender(other, figures) for other, figures in borrowed.items()})

    def edited(self, result: Result, lenders: Mapping[str, Result | None] | None = None) -> Result:
        """With this workspace's edits in place of any that its figures had. Nothing is fitted.

        `lenders`, the results that its panels take figures from, are those that it had unless others are given.
        """
        lenders = lenders_of(result) if lenders is None else lenders
        lenders = {name: each and with_edits(each, self.edits(name)) for name, each in lenders.items()}
        whole = all(section.title in result.sections for section in ANALYSES[result.analysis].sections)
        edits = self.edits(result.analysis)
        return with_panels(with_edits(result, edits), edits, lenders, whole)

    def run(self, analysis: str) -> Result:
        return deque(self.stages(analysis), maxlen=1)[0]

    def run_each(self, analyses: Iterable[str]) -> tuple[list[Result], dict[str, str]]:
        """The results of those that can run, and by analysis the reason why another cannot."""
        results, obstacles = [], {}
        for name in analyses:
            try:
                results.append(self.run(name))
            except InputError as error:
                obstacles[name] = str(error)
        return results, obstacles


@dataclass(frozen=True, eq=False)
class Pin:
    """The data and settings that an analysis had when the user pinned it."""

    analysis: str
    workspace: Workspace

    @cached_property
    def result(self) -> PinnedResult:
        name = self.analysis
        return PinnedResult(ANALYSES[name], self.workspace.inputs(name), self.workspace.settings(name))
