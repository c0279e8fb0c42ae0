"""Asking each method under its own tab's settings. One that fails leaves the others standing."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from lifespanlab.engine.analyses.compare.settings import CompareSettings
from lifespanlab.engine.analyses.evt.sample import sample_of
from lifespanlab.engine.analyses.evt.settings import EvtSettings
from lifespanlab.engine.framework.analysis import Analysis
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Caution


@dataclass(eq=False)
class Notes:
    """By analysis that answered: the `settings` with which it was asked, and its data in `populations`.

    `passed_on` holds the other tabs' warnings, by text.
    """

    settings: dict[str, Any] = field(default_factory=dict)
    populations: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    passed_on: dict[str, Caution] = field(default_factory=dict)

    def pass_on(self, analysis: Analysis, cautions: Iterable[Caution], about: str, aside: bool = False) -> None:
        """Repeat another tab's warnings beside the quantity `about`; one that two tabs share is told once.

        Warnings are set `aside`, with the evidence, if they concern a number on which no answer here rests.
        """
        for caution in cautions:
            text = f"{analysis.title}: {caution.text}"
            self.passed_on.setdefault(caution.text, Caution(text, about, aside or caution.standing))

    @contextmanager
    def asking(self, method: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.warnings.append(f"{method} is left out. {error}")


def evt_on_titleholders(inputs: Inputs, settings: CompareSettings, notes: Notes) -> EvtSettings:
    """The Extreme values tab's settings, on the Record holder tab's list and with no knowledge of what came after.

    That tab may be on other data, whose left-out people are not among the titleholders.
    """
    through = min(filter(None, (settings.evt.through, settings.record.through)), default=None)
    own = replace(settings.evt, through=through, covariate="birth_year", level=settings.level)
    known = []
    for name in settings.evt.exclude:
        try:
            sample_of(inputs, replace(own, exclude=(name,)))
        except InputError:
            notes.warnings.append(f"'{name}' names no single titleholder, so it leaves nobody out here.")
        else:
            known.append(name)
    return replace(own, exclude=tuple(known))
