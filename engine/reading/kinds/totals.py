"""Telling a total from its parts, by its name or by its sum, so that nobody is counted twice."""

import numpy as np
import pandas as pd

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.reading.columns import Column
from lifespanlab.engine.reading.options import SEXES
from lifespanlab.engine.reading.sheet import Sheet
from lifespanlab.engine.reading.values.ages import is_all_ages
from lifespanlab.engine.reading.values.labels import sexes_of

# A published total differs from the sum of its parts by their rounding, or by a few people of unknown sex.
_ROUNDING, _SHARE = 1.01, 0.002
_MOST_PARTS = 200
# With fewer people than this, one part could equal the rest by chance.
_FEWEST_PEOPLE = 50


def _agree(total: Array, parts: Array) -> Array:
    return ~(np.abs(total - parts) > _ROUNDING + _SHARE * total)


def _sum_among(parts: dict[str, Array]) -> str | None:
    """The name of the part that is the sum of two or more others, if there is one."""
    everything = np.nansum(list(parts.values()), axis=0)
    for name, counts in parts.items() if len(parts) > 2 else ():
        if np.nansum(counts) >= _FEWEST_PEOPLE and _agree(counts, everything - counts).all():
            return name
    return None


def counts_by_sex(sheet: Sheet, by_label: dict[str, Array]) -> dict[str, Array]:
    """From the file's labels to female, male and total. Counts with no sex at all are a total."""
    by_sex = {sex: by_label[title] for sex, title in SEXES.items() if title in by_label}
    others = [label for label in by_label if label not in SEXES.values()]
    if others and "total" not in by_sex:
        if (summed := _sum_among(by_label)) in others:
            by_sex["total"] = by_label[summed]
        else:
            by_sex["total"] = np.sum([*by_sex.values(), *(by_label[label] for label in others)], axis=0)
        if unread := [f"'{label}'" for label in others if label != summed and len(by_label) > 1]:
            sheet.remark(
                "warning", f"the sex {listed(unread)} is neither female nor male, and counts only in the total"
            )
    elif len(by_sex) == len(SEXES) and not others:
        total, parts = by_sex["total"], by_sex["female"] + by_sex["male"]
        if (~_agree(total, parts)).mean() > 0.1:
            sheet.remark("warning", "the total is not the sum of females and males; check which column is which")
    if (wanted := sheet.options.get("sex")) is None:
        return by_sex
    if wanted == "total" and {"female", "male"} <= by_sex.keys():
        by_sex.setdefault("total", by_sex["female"] + by_sex["male"])
    if wanted not in by_sex:
        sheet.fail(f"it has no counts for {wanted}, only for {listed(list(by_sex))}")
    return {wanted: by_sex[wanted]}


def skip_totals(sheet: Sheet) -> None:
    """In lifetimes that are counted by age, skip the rows that only add others up."""
    sheet.skip("note", sheet.column("age").map(is_all_ages, bool), "this row is for all ages together, and was skipped")
    not_labels = {sheet.mapping.get(field) for field in ("age", "count")}
    for at, title in enumerate(sheet.table.headers):
        column = sheet.table.columns[at]
        if at not in not_labels and 1 < len(column.raw) <= _MOST_PARTS:
            total = _total_in(sheet, column.rewritten(str), at == sheet.mapping.get("sex"))
            cause = f"this row is the total of others under {title}, and was skipped"
            sheet.skip("note", column.map(lambda text, total=total: text == total, bool), cause)  # type: ignore[misc]


def _total_in(sheet: Sheet, column: Column, of_sexes: bool) -> str | None:
    labels = column.values
    sexes = sexes_of(labels) if of_sexes else [""] * len(labels)
    named = [label for label, sex in zip(labels, sexes, strict=True) if sex == "Total" or is_all_ages(label)]
    if len(named) == 1 and len(labels) > 2:
        return named[0]
    counts = pd.Series(sheet.parsed("count", whole=True)[0])
    by_age = counts.groupby([column.codes, sheet.column("age").codes]).sum().unstack(fill_value=0)
    return _sum_among({labels[code]: row.to_numpy() for code, row in by_age.iterrows()})
