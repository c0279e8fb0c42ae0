"""Life tables and death rates, from the HMD or anywhere else."""

import numpy as np

from lifespanlab.engine.datasets.life_tables import LifeTable, LifeTables
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.reading.columns import Column
from lifespanlab.engine.reading.kinds.by_age import (
    first_ages,
    first_years,
    names_under,
    refuse_repeated_rows,
    row_keys,
    rows_of_each,
    skip_summary_rows,
)
from lifespanlab.engine.reading.kinds.measures import measures_of
from lifespanlab.engine.reading.kinds.survivors import survivors_of
from lifespanlab.engine.reading.options import SEXES
from lifespanlab.engine.reading.sheet import Severity, Sheet
from lifespanlab.engine.reading.values.ages import age_span, group_start, period_start
from lifespanlab.engine.reading.values.labels import sexes_of
from lifespanlab.engine.reading.vocabulary import mentioned


def read_life_tables(sheet: Sheet) -> LifeTables:
    unnamed_sex = _choose_sex(sheet)
    years, ages = _years_and_ages(sheet)
    by_sex = measures_of(sheet, ages)
    sheet.stop_on_errors()
    cohort = sheet.caption.cohort and (sheet.caption.from_hmd or sheet.has("year") or "coh_" in sheet.caption.file)
    cohort = cohort or bool(mentioned("cohorts", sheet.header("year")))
    tables, late = [], []
    for (place, sex), members in sorted(rows_of_each(names_under(sheet, "population"), sheet.column("sex")).items()):
        checkpoint()
        (table_years, row), (table_ages, column) = (np.unique(v[members], return_inverse=True) for v in (years, ages))
        positions = np.full((len(table_years), len(table_ages)), -1)
        positions[row, column] = members
        if table_ages[0] > 0 and ages.min() == 0:
            late.append(f"{place} {sex}".strip())
            continue
        for column_sex, measures in by_sex.items():
            survivors = survivors_of(sheet, measures, positions, table_ages)
            title = column_sex or sex or unnamed_sex
            closed = frozenset() if cohort else _closed_years(sheet, table_years, positions, survivors)
            name = place or sheet.caption.place
            tables.append(LifeTable(name, title, table_years, table_ages, survivors, cohort, closed))
    if late:
        cause = f"unlike the others, the tables of {listed(late, 3)} do not start at birth, and were left out"
        sheet.remark("warning", cause)
    if ages.min() > 0:
        sheet.remark("note", f"the table starts at age {ages.min():.0f}, so it gives no survival from birth")
    _report_blank_tables(sheet, tables)
    sheet.stop_on_errors()
    if sheet.caption.from_hmd:
        sheet.detected["Publisher"] = "Human Mortality Database"
    sheet.detected["Populations"] = "; ".join([table.label for table in tables[:6]] + ["…"] * (len(tables) > 6))
    sheet.detected["Ages"] = f"{ages.min():.0f} to {ages.max():.0f}"
    if sheet.has("year"):
        sheet.detected["Years"] = f"{years.min():.0f} to {years.max():.0f}"
    return LifeTables(sheet.name, tuple(tables))


def _choose_sex(sheet: Sheet) -> str:
    """Keep the sex that was asked for, where the file has several. Gives the sex of the rows that name none."""
    wanted, column = SEXES.get(sheet.options.get("sex", ""), ""), names_under(sheet, "sex")
    texts = column.values
    titles = [title or text for title, text in zip(sexes_of(texts), texts, strict=True)]
    if any(titles):
        sheet.set_column("sex", Column.distinct(column.codes, titles))
        if wanted and wanted not in titles:
            sheet.fail(f"it has no table for {wanted}, only for {listed(sorted(set(filter(None, titles))))}")
        sheet.table = sheet.table.take(sheet.column("sex").map(lambda title: wanted in ("", title), bool))
    elif wanted and sheet.caption.sex not in ("", wanted) and not sheet.has("female", "male"):
        sheet.remark("warning", f"the file says {sheet.caption.sex}, but was labelled {wanted} on request")
    return wanted or sheet.caption.sex


def _years_and_ages(sheet: Sheet) -> tuple[Array, Array]:
    skip_summary_rows(sheet)
    spans = list(filter(None, map(age_span, sheet.column("age").values)))
    if {first for first, end in spans if end == np.inf} & {first for first, end in spans if end < np.inf}:
        is_open = sheet.column("age").map(lambda text: (age_span(text) or (0, 0))[1] == np.inf, bool)
        keys = row_keys(sheet, _starts(sheet))
        covered = is_open & np.isin(keys, keys[~is_open])
        sheet.skip("note", covered, "this open group of ages is also given age by age, and was skipped")
    ages, years = first_ages(sheet), first_years(sheet)
    sheet.stop_on_errors()
    refuse_repeated_rows(sheet, *_starts(sheet))
    return years, ages


def _starts(sheet: Sheet) -> tuple[Column, Column]:
    return sheet.column("age").rewritten(group_start), sheet.column("year").rewritten(period_start)


def _closed_years(sheet: Sheet, years: Array, positions: Array, survivors: Array) -> frozenset[float]:
    """The years whose rows stop at a lower age than those of other years, and are whole as far as they go."""
    last = positions.shape[1] - 1 - np.argmax(positions[:, ::-1] >= 0, axis=1)
    rows = np.arange(len(years))
    # A table that ends the file at an age at which no other ends may have been cut off.
    cut_off = (positions[rows, last] == len(sheet) - 1) & (np.bincount(last)[last] == 1)
    closed = (last < positions.shape[1] - 1) & np.isfinite(survivors[rows, last]) & ~cut_off
    return frozenset(years[closed].tolist())


def _report_blank_tables(sheet: Sheet, tables: list[LifeTable]) -> None:
    blank = {table: np.isnan(table.survivors[:, 1:]).all(axis=1) for table in tables if len(table.ages) > 1}
    if empty := [table.label for table, years in blank.items() if years.all()]:
        severity: Severity = "error" if len(empty) == len(tables) else "warning"
        sheet.remark(severity, f"no survival can be worked out for {listed(empty)}: the first ages are blank")
    if years := sorted({int(year) for table, each in blank.items() if not each.all() for year in table.years[each]}):
        sheet.remark("note", f"the tables of {listed(years)} come out wholly blank, since their first ages are")
