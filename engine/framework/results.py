"""A result is plain data, shown alike by the window, the exports and the report."""

import math
import pickle
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any, SupportsFloat, TypeVar

import pandas as pd

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import KEPT_UNDER, derived
from lifespanlab.engine.framework.figures import Figure
from lifespanlab.engine.framework.labels import Labels
from lifespanlab.engine.framework.wording import from_to, in_unit, signed_change

Value = TypeVar("Value")


def unshared(value: Value) -> Value:
    """A copy of a result or a frame that can be edited freely. `deepcopy` would still share a frame's labels."""
    return pickle.loads(pickle.dumps(value))


@dataclass(frozen=True, slots=True)
class Quantity:
    """A named number. NaN means not available; `interval` says how `lower` and `upper` were found."""

    name: str
    estimate: float
    std_error: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    unit: str = ""
    interval: str = ""

    @property
    def text(self) -> str:
        return in_unit(self.estimate, self.unit)

    @property
    def span(self) -> str:
        if math.isnan(self.lower):
            return ""
        lower, upper = in_unit(self.lower, self.unit), in_unit(self.upper, self.unit)
        return lower if lower == upper else from_to(lower, upper)

    @property
    def phrase(self) -> str:
        return f"{self.text} ({self.span})" if self.span not in ("", self.text) else self.text


@dataclass(frozen=True, eq=False)
class Table:
    """`subject` and `folded` are as in a figure. `level` is that of its intervals, where it is known."""

    name: str
    title: str
    frame: pd.DataFrame
    caption: str = ""
    subject: str = ""
    folded: bool = False
    level: float | None = None


@dataclass(frozen=True)
class Answer:
    """One question in everyday words, and its answer.

    `value` is the answer in a word or a number, and `interval` how sure it is, in a few words. `sentence` says all of
    that so that it can be quoted alone. `source` names the data, with its date, and the method.
    """

    question: str
    value: str
    interval: str
    sentence: str
    source: str


@dataclass(frozen=True)
class Caution:
    """A warning, and the name of the quantity that it concerns, if one.

    A `standing` one holds whatever the data, and is shown with the evidence. The others stay in view.
    """

    text: str
    about: str = ""
    standing: bool = False


class Pending(str):
    """A finding that claims nothing, and holds the verdict's place until its controls have run."""


@dataclass(eq=False)
class Part:
    """What the summary or one section of an analysis produces.

    A summary's `lead` is the answer in at most 45 plain words, and its `findings` are the evidence, one short point
    each. `subject` says whom the result is about. `as_of` is the last day that a forecast knows of. `methods` are
    sentences for the methods paragraph of a paper, and cite by key, as `@pearce2021` or `[@barbi2018; @dang2023]`.
    """

    findings: list[str] = field(default_factory=list)
    quantities: list[Quantity] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    cautions: list[Caution] = field(default_factory=list)
    headlines: list[tuple[str, Quantity]] = field(default_factory=list)
    options: dict[str, Sequence[Any]] = field(default_factory=dict)
    as_of: date | None = None
    lead: str = ""
    subject: str = ""
    answers: list[Answer] = field(default_factory=list)
    methods: list[str] = field(default_factory=list)

    def __getstate__(self) -> dict[str, Any]:
        """A copy leaves behind the work that is cached on this part."""
        return {name: value for name, value in vars(self).items() if name != KEPT_UNDER}

    @property
    def pending(self) -> bool:
        return any(isinstance(finding, Pending) for finding in self.findings)

    @property
    def warnings(self) -> list[str]:
        """Each once, although it may concern several quantities."""
        return list(dict.fromkeys(caution.text for caution in self.cautions))

    def with_verdict(self, verdict: "Part") -> "Part":
        """The verdict's findings go where the pending one stood; the rest of it is added at the end.

        Its lead, if it has one, replaces the summary's, and so does a headline for a quantity that already has one.
        """
        at = next((at for at, text in enumerate(self.findings) if isinstance(text, Pending)), len(self.findings))
        added = ("quantities", "figures", "tables", "cautions", "methods")
        headlines = {quantity.name: (caption, quantity) for caption, quantity in self.headlines + verdict.headlines}
        return replace(
            self,
            findings=[*self.findings[:at], *verdict.findings, *self.findings[at + 1 :]],
            headlines=list(headlines.values()),
            lead=verdict.lead or self.lead,
            **{name: getattr(self, name) + getattr(verdict, name) for name in added},
        )

    @property
    def named(self) -> dict[str, Quantity]:
        return {quantity.name: quantity for quantity in self.quantities}

    def add(self, name: str, estimate: SupportsFloat, unit: str = "") -> Quantity:
        return self.keep(Quantity(name, float(estimate), unit=unit))

    def keep(self, quantity: Quantity) -> Quantity:
        self.quantities.append(quantity)
        return quantity

    def add_by_year(
        self, name: str, years: Array, series: tuple[Array, Array, Array], unit: str, interval: str
    ) -> None:
        """`name@YEAR` for each year, from a series of estimates, lower ends and upper ends."""
        for year, estimate, lower, upper in zip(years, *series, strict=True):
            self.keep(Quantity(f"{name}@{year:.0f}", estimate, math.nan, lower, upper, unit, interval))

    def feature(self, caption: str, quantity: Quantity) -> None:
        self.headlines.append((caption, quantity))

    def warn(self, text: str, about: str = "", standing: bool = False) -> None:
        self.cautions.append(Caution(text, about, standing))

    @derived(of="self", keep=2)
    def about(self, subject: str) -> "Part":
        """With the subject named in each figure and table that has none of its own, since they travel alone."""
        return replace(
            self,
            figures=[replace(figure, subject=figure.subject or subject) for figure in self.figures],
            tables=[replace(table, subject=table.subject or subject) for table in self.tables],
        )


@dataclass(frozen=True)
class Provenance:
    """Where one input came from, and how it was read."""

    name: str
    kind: str
    origin: str
    sha256: str
    credit: str
    path: str
    options: dict[str, str]
    version: str = ""

    @property
    def edited(self) -> bool:
        """Whether the user has changed cells or left rows out, so that the data is no longer as published."""
        return any(key.startswith("cell.") or key == "leave_out" for key in self.options)


@dataclass(frozen=True, eq=False)
class Result:
    """The outcome of one analysis. `result["gev.shape"]` is a `Quantity`."""

    analysis: str
    settings: Any
    inputs: tuple[Provenance, ...]
    summary: Part
    sections: dict[str, Part]
    labels: Labels = field(default_factory=Labels)
    pinned: "Result | None" = None
    pinned_label: str = ""

    def _gathered(self, attribute: str) -> list[Any]:
        return [item for part in (self.summary, *self.sections.values()) for item in getattr(part, attribute)]

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        return {quantity.name: quantity for quantity in self._gathered("quantities")}

    @property
    def lead(self) -> str:
        return self.summary.lead

    @property
    def findings(self) -> list[str]:
        return self._gathered("findings")

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(self._gathered("warnings")))

    @property
    def methods(self) -> list[str]:
        return list(dict.fromkeys(self._gathered("methods")))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {table.name: table.frame for table in self._gathered("tables")}

    @property
    def figures(self) -> dict[str, Figure]:
        return {figure.name: figure for figure in self._gathered("figures")}

    def __getitem__(self, name: str) -> Quantity:
        return self.quantities[name]

    def change_from_pin(self, quantity: Quantity) -> str:
        """'+2.1 from 120.4', or blank where the pinned result has no such number."""
        earlier = self.pinned.quantities.get(quantity.name) if self.pinned else None
        if earlier is None or math.isnan(earlier.estimate):
            return ""
        if earlier.text == quantity.text:
            return "as pinned"
        change = signed_change(earlier.estimate, quantity.estimate, quantity.unit)
        return f"{change} from {earlier.text}" if change else f"was {earlier.text}"

    def quantity_table(self) -> Table:
        """Every number, with its interval's method and the warnings that concern it."""
        concerns: dict[str, list[str]] = {}
        for caution in self._gathered("cautions"):
            concerns.setdefault(caution.about, []).append(caution.text)
        rows = [
            (q.name, q.estimate, q.std_error, q.lower, q.upper, q.unit, q.interval, " ".join(concerns.get(q.name, ())))
            for q in self.quantities.values()
        ]
        columns = ["quantity", "estimate", "std_error", "lower", "upper", "unit", "interval", "warning"]
        frame = pd.DataFrame(rows, columns=columns)
        frame.insert(0, "label", [self.labels.of(name) for name in self.quantities])
        level = getattr(self.settings, "level", None)
        return Table("quantities", "All numbers", frame, subject=self.summary.subject, level=level)
