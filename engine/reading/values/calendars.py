"""Columns of dates: the order of day and month, and the century, are decided for each column as a whole."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from lifespanlab.engine.datasets.dates import day_in_year, year_of
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import AmbiguityError
from lifespanlab.engine.reading.sheet import Sheet
from lifespanlab.engine.reading.values.spelling import DateForm, spell

ORDERS = {"dmy": "Day first (21/02/1875)", "mdy": "Month first (02/21/1875)"}
DATE_FIELDS = ("born", "died", "last_known_alive")
# The day numbers of serial 0, in the two ways that spreadsheets count.
_EPOCH_1900, _EPOCH_1904 = -25569, -24107
_PLAUSIBLE_YEARS = (1500, 2200)
_LONGEST_LIFE = 150
_MEAN_YEAR = 365.2425
Convention = tuple[str, int]


@dataclass(frozen=True, eq=False)
class Dates:
    days: Array
    year_only: Array


class _DateColumn:
    """The conventions, each an order and the first year of a century, that a column still allows."""

    def __init__(self, sheet: Sheet, field: str) -> None:
        self.sheet, self.field = sheet, field
        column = sheet.column(field)
        self.codes = column.codes
        parts: Array = np.array([spell(value) for value in column.values]).T
        self.form, self.year, self.first, self.second, two_digits = (parts[index] for index in range(5))
        self.two_digits = two_digits.astype(bool)
        self.swappable = (self.form == DateForm.EITHER_ORDER) & (self.first != self.second)
        number = self.form == DateForm.NUMBER
        yearlike = number & (self.year >= _PLAUSIBLE_YEARS[0]) & (self.year <= _PLAUSIBLE_YEARS[1])
        yearlike &= self.year % 1 == 0
        # Among serial numbers, 1875 is a day in 1905; anywhere else it is a year.
        serials = (number & ~yearlike).sum() > yearlike.sum()
        self.serial = number & (serials | ~yearlike)
        self.year_only = number & ~self.serial
        self.doubtful = yearlike if serials else number & ~yearlike
        self.orders = self._orders()
        given = sheet.options.get(f"{field}_century")
        self.centuries = [int(given)] if given else list(range(1700, 2030, 5)) if self.two_digits.any() else [0]

    def _orders(self) -> list[str]:
        if "date_order" in self.sheet.options or not self.swappable.any():
            return [self.sheet.options.get("date_order", "dmy")]
        proofs = {
            "dmy": (self.swappable & (self.first > 12) & (self.second <= 12))[self.codes],
            "mdy": (self.swappable & (self.second > 12) & (self.first <= 12))[self.codes],
        }
        usual, odd = sorted(proofs, key=lambda order: -proofs[order].sum())
        if proofs[odd].any():
            row = self.sheet.table.rows[np.argmax(proofs[usual])]
            cause = (
                f"has the {'day' if odd == 'dmy' else 'month'} first, unlike row {row}; the column mixes both orders"
            )
            self.sheet.reject(self.field, proofs[odd], cause)
            self.sheet.stop_on_errors()
        return [usual] if proofs[usual].any() else list(ORDERS)

    @property
    def conventions(self) -> list[Convention]:
        distinct = {self.days((self.orders[0], start)).tobytes(): start for start in self.centuries}
        return list(product(self.orders, distinct.values()))

    def days(self, convention: Convention) -> Array:
        """Day numbers of the distinct values; NaN where one is blank or no date."""
        order, century = convention
        swap = (self.form == DateForm.EITHER_ORDER) & (order == "dmy")
        month, day = np.where(swap, self.second, self.first), np.where(swap, self.first, self.second)
        year = np.where(self.two_digits, century + (self.year - century) % 100, self.year)
        start = ((year - 1970) * 12 + month - 1).astype("int64").astype("datetime64[M]")
        first, following = (
            edge.astype("datetime64[D]").astype(float) for edge in (start, start + np.timedelta64(1, "M"))
        )
        written = (self.form == DateForm.MONTH_DAY) | (self.form == DateForm.EITHER_ORDER)
        real = written & (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first) & (year >= 1000)
        days = np.where(real, first + day - 1, np.nan)
        days = np.where(self.year_only, day_in_year(self.year, 7), days)
        if self.sheet.counts_from_1904:
            return np.where(self.serial, np.floor(self.year) + _EPOCH_1904, days)
        # Excel counts a 29 February 1900 that never was.
        return np.where(self.serial, np.floor(self.year) + _EPOCH_1900 + ((self.year > 0) & (self.year < 60)), days)

    def example(self, where: Array) -> str:
        position = int(np.argmax(where[self.codes]))
        cell, header = self.sheet.column(self.field)[position], self.sheet.header(self.field)
        return f"{self.sheet.name}, row {self.sheet.table.rows[position]}: '{cell}' under {header}"

    def _fits(self, century: int, other: "_DateColumn") -> bool:
        """Whether these dates, in this century, lie a possible lifetime from the other column's."""
        own, theirs = self.days((self.orders[0], century)), other.days((other.orders[0], other.centuries[0]))
        years = (own[self.codes] - theirs[other.codes]) / _MEAN_YEAR * (-1 if self.field == "born" else 1)
        return len(other.centuries) > 1 or not ((years < -1) | (years > _LONGEST_LIFE)).any()

    def finish(self, other: "_DateColumn") -> Dates:
        """`other` has the dates at the other end of these lives."""
        if len(self.centuries) > 1:
            every = range(1750, 1950, 25) if self.field == "born" else range(1850, 2001, 25)
            starts = [start for start in every if self._fits(start, other)] or list(every)
            raise AmbiguityError(
                f"{self.example(self.two_digits)} has a two-digit year, which leaves the century open.",
                f"{self.field}_century",
                {str(start): f"The years lie between {start} and {start + 99}" for start in starts},
            )
        if len(self.orders) > 1:
            cause = f"{self.example(self.swappable)} could have the day or the month first, and nothing settles it."
            raise AmbiguityError(cause, "date_order", ORDERS)
        days = self.days((self.orders[0], self.centuries[0]))
        sheet = self.sheet
        sheet.reject(self.field, (np.isnan(days) & (self.form != DateForm.BLANK))[self.codes], "is not a date")
        sheet.flag(
            "warning",
            self.doubtful[self.codes],
            lambda at: (
                f"'{sheet.column(self.field)[at]}' under {sheet.header(self.field)} was read as a spreadsheet's "
                f"serial number, a day in {year_of(days[self.codes[at]]):.0f}"
            ),
        )
        seen = [
            ORDERS[self.orders[0]].partition(" (")[0].lower() if self.swappable.any() else "",
            "spreadsheet serial numbers" if self.serial.any() else "",
            "some only a year, taken as 1 July" if self.year_only.any() else "",
            f"two-digit years from {self.centuries[0]}" if self.two_digits.any() else "",
        ]
        if any(seen):
            sheet.detected[f"Dates under {sheet.header(self.field)}"] = "; ".join(filter(None, seen))
        return Dates(days[self.codes], self.year_only[self.codes])


def read_dates(sheet: Sheet, ages: Array, tolerance: Array, usual_order: str = "") -> dict[str, Dates]:
    """Every date field. Stated `ages`, good to within `tolerance`, settle what the dates alone leave open."""
    columns = {field: _DateColumn(sheet, field) for field in DATE_FIELDS}
    born, died = columns["born"], columns["died"]
    if min(len(born.centuries), len(died.centuries)) == 1 and np.isfinite(ages).any():
        _narrow_by_age(born, died, ages, tolerance)
    settled = {column.orders[0] for column in columns.values() if len(column.orders) == 1 and column.swappable.any()}
    for column in columns.values():
        if len(column.orders) > 1 and (usual_order or len(settled) == 1):
            column.orders = [next(iter(settled)) if len(settled) == 1 else usual_order]
            if settled:
                cause = f"the order of day and month under {sheet.header(column.field)} follows the other dates"
                sheet.remark("warning", cause)
    dates = {field: column.finish(died if column is born else born) for field, column in columns.items()}
    for column in (born, died) if "date_order" not in sheet.options else ():
        _swap_where_age_insists(column, dates, ages, tolerance)
    return dates


def _swap_where_age_insists(column: _DateColumn, dates: dict[str, Dates], ages: Array, tolerance: Array) -> None:
    """Spreadsheets turn single cells round. Only a stated age that fits one way and not the other shows it."""
    other = next(order for order in ORDERS if order != column.orders[0])
    days = {field: each.days for field, each in dates.items()}
    swapped = days | {column.field: column.days((other, column.centuries[0]))[column.codes]}
    now, then = (np.abs((each["died"] - each["born"]) / _MEAN_YEAR - ages) for each in (days, swapped))
    turned = (now > tolerance) & (then <= tolerance)
    dates[column.field].days[turned] = swapped[column.field][turned]
    header = column.sheet.header(column.field)
    column.sheet.flag("warning", turned, f"day and month under {header} were swapped here, to agree with the age")


def _narrow_by_age(born: _DateColumn, died: _DateColumn, ages: Array, tolerance: Array) -> None:
    pairs = list(product(born.conventions, died.conventions))
    if len(pairs) == 1:
        return
    fits = np.array(
        [
            (np.abs((died.days(end)[died.codes] - born.days(start)[born.codes]) / _MEAN_YEAR - ages) <= tolerance).sum()
            for start, end in pairs
        ]
    )
    comparable = (
        np.isfinite(ages) & (born.form != DateForm.BLANK)[born.codes] & (died.form != DateForm.BLANK)[died.codes]
    )
    if fits.max() < 0.8 * comparable.sum():
        return
    best = [pair for pair, count in zip(pairs, fits, strict=True) if count == fits.max()]
    for side, column in enumerate((born, died)):
        column.orders = sorted({pair[side][0] for pair in best})
        column.centuries = sorted({pair[side][1] for pair in best})
