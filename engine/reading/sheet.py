"""A table being read as one kind of data: its cells by field, and the problems found in them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NoReturn

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import AmbiguityError, InputError, listed
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.reading.columns import Column, NumberColumn, clean
from lifespanlab.engine.reading.limits import MAX_ROWS
from lifespanlab.engine.reading.table import CellTable
from lifespanlab.engine.reading.values.captions import Caption
from lifespanlab.engine.reading.values.numbers import MISSING, decimal_evidence, parse_number, tidy, without_footnote

Severity = Literal["error", "warning", "note"]
# Up to this many rows with one fault are each quoted; more get one message between them.
_QUOTED_ROWS = 3


@dataclass(frozen=True)
class Problem:
    """An error stops the file from being used, a warning goes into every result, a note only informs.

    `cause` speaks of `row`, and `further_rows` and the sheets `further_parts` have the same fault.
    """

    severity: Severity
    row: int | None
    cause: str
    part: str = ""
    further_rows: tuple[int, ...] = ()
    further_parts: tuple[str, ...] = ()

    @property
    def rows(self) -> tuple[int, ...]:
        return (self.row, *self.further_rows) if self.row else ()

    def sentence(self, name: str) -> str:
        where = [name, f"sheet '{self.part}'" if self.part else "", f"row {self.row}" if self.row else ""]
        return f"{', '.join(filter(None, where))}: {self.explanation}"

    @property
    def explanation(self) -> str:
        rows = f" The same holds for rows {listed(self.further_rows, 3)}." if self.further_rows else ""
        parts = f" The same holds in the sheets {listed(self.further_parts, 3)}." if self.further_parts else ""
        return f"{self.cause}{'' if self.cause.endswith('?') else '.'}{rows}{parts}"


@dataclass
class Log:
    """What was noticed in a file, over all its sheets."""

    problems: list[Problem] = field(default_factory=list)
    detected: dict[str, str] = field(default_factory=dict)

    def add(self, problem: Problem) -> None:
        self.problems.append(problem)

    def summary(self) -> list[Problem]:
        """Errors first, then by row. A cause that recurs in many sheets is quoted only for the first."""
        by_cause: dict[tuple[Severity, str], list[Problem]] = {}
        for problem in dict.fromkeys(self.problems):
            by_cause.setdefault((problem.severity, problem.cause), []).append(problem)
        quoted: list[Problem] = []
        for alike in by_cause.values():
            first, *further = dict.fromkeys(problem.part for problem in alike)
            if len(further) >= _QUOTED_ROWS:
                *earlier, last = (problem for problem in alike if problem.part == first)
                alike = [*earlier, replace(last, further_parts=tuple(further))]
            quoted += alike
        return sorted(quoted, key=lambda problem: (problem.severity != "error", problem.row or 0))

    @property
    def errors(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.severity == "error"]


@dataclass(eq=False)
class Sheet:
    """`mapping` gives each field's column. `part` names the sheet in messages, where the file has several in use.

    `bases` has 1,000 for a rate per 1,000 or a count in thousands. `replaced` has the columns that a field was worked
    out from.
    """

    name: str
    table: CellTable
    mapping: dict[str, int]
    options: Mapping[str, str]
    caption: Caption
    log: Log
    part: str = ""
    counts_from_1904: bool = False
    bases: dict[str, int] = field(default_factory=dict)
    replaced: set[int] = field(default_factory=set)

    @property
    def detected(self) -> dict[str, str]:
        return self.log.detected

    def __len__(self) -> int:
        return len(self.table.rows)

    def has(self, *fields: str) -> bool:
        return all(field in self.mapping for field in fields)

    def header(self, field: str) -> str:
        return (self.table.headers[self.mapping[field]] if field in self.mapping else "") or field

    def column(self, field: str) -> Column:
        checkpoint()
        if field in self.mapping:
            return self.table.columns[self.mapping[field]]
        return Column.constant("", len(self))

    def set_column(self, field: str, column: Column, header: str = "") -> None:
        """A column worked out from others takes the field over. The file's own columns stay as they are."""
        if field in self.mapping:
            self.replaced = self.replaced | {self.mapping[field]}
        self.table = self.table.with_column(header or self.header(field), column)
        self.mapping = {**self.mapping, field: len(self.table.columns) - 1}

    def skip(self, severity: Severity, where: Array, cause: str | Callable[[int], str]) -> None:
        self.flag(severity, where, cause)
        if where.all():
            self.fail("there are no rows of data under the header")
        self.table = self.table.take(~where)

    def fail(self, cause: str) -> NoReturn:
        self.remark("error", cause)
        raise InputError(self.log.problems[-1].sentence(self.name))

    def text(self, field: str) -> Array:
        return self.column(field).map(lambda value: "" if value == "." else without_footnote(value))

    def remark(self, severity: Severity, cause: str, row: int | None = None) -> None:
        self.log.add(Problem(severity, row, cause, self.part))

    def flag(self, severity: Severity, where: Array, cause: str | Callable[[int], str]) -> None:
        """A problem in each row marked by `where`; `cause` may depend on the row's position."""
        positions, parts = np.flatnonzero(where), self.table.parts
        if len(positions) > _QUOTED_ROWS:  # a row of blocks side by side stands in the tidy table once for each
            places = self.table.rows[positions] + (MAX_ROWS * parts.codes[positions].astype(int) if parts else 0)
            positions = positions[np.sort(np.unique(places, return_index=True)[1])]
        quoted = len(positions) if len(positions) <= _QUOTED_ROWS else 1
        further = tuple(self.table.rows[positions[quoted:]].tolist())
        for position in positions[:quoted]:
            text, part = cause if isinstance(cause, str) else cause(position), parts[position] if parts else self.part
            self.log.add(Problem(severity, int(self.table.rows[position]), text, part, further))

    def reject(self, field: str, where: Array, cause: str) -> None:
        """Errors that quote the offending cell."""
        column = self.column(field)

        def sentence(at: int) -> str:
            split = self.table.widths[at] > np.median(self.table.widths[:1000])
            hint = "; the row has more cells than others, so is a separator unquoted?" if split else ""
            return f"'{column[at][:40]}' under {self.header(field)} {cause}{hint}"

        self.flag("error", where, sentence)

    def stop_on_errors(self) -> None:
        if errors := self.log.errors:
            first = min(errors, key=lambda problem: problem.row or 0)
            others = len(errors) - 1
            more = f" There {'is 1 more error' if others == 1 else f'are {others:,} more errors'}." if others else ""
            raise InputError(first.sentence(self.name) + more)

    def numbers(
        self,
        field: str,
        required: bool = False,
        whole: bool = False,
        small: bool = False,
        rewrite: Callable[[str], str] = tidy,
    ) -> Array:
        """NaN where missing. Knowing that values are `whole`, or `small` (under 1,000), settles "1,234"."""
        values, missing = self.parsed(field, whole, small, rewrite)
        self.reject(field, np.isnan(values) & ~missing, "is not a number")
        if required:
            self.flag("error", missing, f"there is no value under {self.header(field)}")
        return values

    def parsed(
        self, field: str, whole: bool = False, small: bool = False, rewrite: Callable[[str], str] = tidy
    ) -> tuple[Array, Array]:
        """As `numbers`, without complaint: the values, and which cells are marked as missing."""
        column = self.column(field)
        if isinstance(column, NumberColumn):
            return column.numbers.copy(), np.isnan(column.numbers)
        texts = [rewrite(value) for value in column.values]
        mark = self._decimal_mark(field, texts, whole, small)
        values = np.array([parse_number(text, mark) for text in texts])
        return values[column.codes], np.array([text.casefold() in MISSING for text in texts])[column.codes]

    def _decimal_mark(self, field: str, texts: list[str], whole: bool, small: bool) -> str:
        if "decimal" in self.options:
            return {"point": ".", "comma": ","}[self.options["decimal"]]
        votes = decimal_evidence(texts)
        if votes["."] or votes[","] or not votes["?"]:
            return "," if votes[","] > votes["."] else "."
        position = next(at for at, text in enumerate(texts) if decimal_evidence([text])["?"])
        example = texts[position]
        seen, other = (",", ".") if "," in example else (".", ",")
        if small or whole:
            return seen if small else other
        elsewhere = decimal_evidence(clean(cell) for each in self.table.columns for cell in each.raw[:2000].tolist())
        if bool(elsewhere["."]) != bool(elsewhere[","]):
            return "." if elsewhere["."] else ","
        if seen == ".":
            return "."
        row = self.table.rows[np.argmax(self.column(field).codes == position)]
        raise AmbiguityError(
            f"{self.name}, row {row}: the comma in '{example}' under {self.header(field)} could mark decimals or "
            "thousands.",
            "decimal",
            {"comma": "The comma marks decimals", "point": "The comma marks thousands"},
        )
