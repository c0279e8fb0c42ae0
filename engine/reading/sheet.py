"""A table being read as one kind of data: its cells by field, and the problems found in them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import AmbiguityError, InputError
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.reading.fields import simplified
from lifespanlab.engine.reading.numbers import MISSING, decimal_evidence, parse_number, tidy, without_footnote
from lifespanlab.engine.reading.table import Column, Table, clean

Severity = Literal["error", "warning", "note"]
_LISTED = 500
_SEXES = {
    **dict.fromkeys(["f", "female", "females", "w", "woman", "women", "femme", "weiblich"], "F"),
    **dict.fromkeys(["m", "male", "males", "man", "men", "h", "homme", "mannlich"], "M"),
}


@dataclass(frozen=True)
class Problem:
    """An error stops the file from being used, a warning goes into every result, a note only informs."""

    severity: Severity
    row: int | None
    cause: str

    def sentence(self, name: str) -> str:
        return f"{name}{f', row {self.row}' if self.row else ''}: {self.cause}{'' if self.cause.endswith('?') else '.'}"


def sex_of(text: str) -> str:
    return _SEXES.get(simplified(text), "")


class Sheet:
    def __init__(self, name: str, table: Table, mapping: dict[str, int], options: Mapping[str, str], title: str):
        self.name, self.table, self.mapping, self.options, self.title = name, table, mapping, options, title
        self.problems: list[Problem] = []
        self.detected: dict[str, str] = {}
        self.totals: dict[Severity, int] = {"error": 0, "warning": 0, "note": 0}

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
        return Column.of(np.zeros(len(self), dtype=np.int32), [""])

    def text(self, field: str) -> Array:
        return self.column(field).map(lambda value: "" if value == "." else without_footnote(value))

    def remark(self, severity: Severity, cause: str, row: int | None = None) -> None:
        self.problems.append(Problem(severity, row, cause))
        self.totals[severity] += 1

    def flag(self, severity: Severity, where: Array, cause: str | Callable[[int], str]) -> None:
        """A problem in each row marked by `where`; `cause` may depend on the row's position."""
        positions = np.flatnonzero(where)
        for position in positions[:_LISTED]:
            text = cause if isinstance(cause, str) else cause(position)
            self.remark(severity, text, int(self.table.rows[position]))
        self.totals[severity] += max(len(positions) - _LISTED, 0)

    def reject(self, field: str, where: Array, cause: str) -> None:
        """Errors that quote the offending cell."""
        column = self.column(field)

        def sentence(at: int) -> str:
            split = self.table.widths[at] > np.median(self.table.widths[:1000])
            hint = "; the row has more cells than others, so is a separator unquoted?" if split else ""
            return f"'{column[at][:40]}' under {self.header(field)} {cause}{hint}"

        self.flag("error", where, sentence)

    def stop_on_errors(self) -> None:
        errors = [problem for problem in self.problems if problem.severity == "error"]
        if errors:
            first = min(errors, key=lambda problem: problem.row or 0)
            others = self.totals["error"] - 1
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
        column = self.column(field)
        texts = [rewrite(value) for value in column.values]
        mark = self._decimal_mark(field, texts, whole, small)
        values = np.array([parse_number(text, mark) for text in texts])[column.codes]
        missing = np.array([text.casefold() in MISSING for text in texts])[column.codes]
        self.reject(field, np.isnan(values) & ~missing, "is not a number")
        if required:
            self.flag("error", missing, f"there is no value under {self.header(field)}")
        return values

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
