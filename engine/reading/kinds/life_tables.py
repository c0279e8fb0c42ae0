"""Life tables and death rates, from the HMD or anywhere else."""

from collections.abc import Iterator

import numpy as np

from lifespanlab.engine.datasets.life_tables import LifeTable, LifeTables
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.reading.columns import Column
from lifespanlab.engine.reading.kinds.by_age import years_and_ages
from lifespanlab.engine.reading.kinds.measures import measures_of
from lifespanlab.engine.reading.kinds.survivors import survivors_of
from lifespanlab.engine.reading.options import SEXES
from lifespanlab.engine.reading.shapes.repeats import key_codes
from lifespanlab.engine.reading.sheet import Sheet
from lifespanlab.engine.reading.values.labels import sexes_of
from lifespanlab.engine.reading.values.numbers import without_footnote
from lifespanlab.engine.reading.vocabulary import mentioned


def read_life_tables(sheet: Sheet) -> LifeTables:
    unnamed_sex = _choose_sex(sheet)
    years, ages = years_and_ages(sheet)
    by_sex = measures_of(sheet, ages)
    sheet.stop_on_errors()
    cohort = sheet.caption.cohort and (sheet.caption.from_hmd or sheet.has("year") or "coh_" in sheet.caption.file)
    cohort = cohort or bool(mentioned("cohorts", sheet.header("year")))
    tables, late = [], []
    for place, sex, members in _populations(sheet):
        checkpoint()
        (table_years, row), (table_ages, column) = (np.unique(v[members], return_inverse=True) for v in (years, ages))
        positions = np.full((len(table_years), len(table_ages)), -1)
        positions[row, column] = members
        if table_ages[0] > 0:
            late.append((f"{place} {sex}".strip(), table_ages[0]))
            continue
        for column_sex, measures in by_sex.items():
            survivors = survivors_of(sheet, measures, positions, table_ages)
            title = column_sex or sex or unnamed_sex
            tables.append(LifeTable(place or sheet.caption.place, title, table_years, table_ages, survivors, cohort))
    for label, age in late:
        cause = f"the table{f' of {label}' * bool(label)} starts at age {age:.0f}, but survival is needed from birth"
        sheet.remark("warning" if tables and label else "error", cause)
    sheet.stop_on_errors()
    if sheet.caption.from_hmd:
        sheet.detected["Publisher"] = "Human Mortality Database"
    sheet.detected["Populations"] = "; ".join([table.label for table in tables[:6]] + ["…"] * (len(tables) > 6))
    sheet.detected["Ages"] = f"0 to {ages.max():.0f}"
    if sheet.has("year"):
        sheet.detected["Years"] = f"{years.min():.0f} to {years.max():.0f}"
    return LifeTables(sheet.name, tuple(tables))


def _choose_sex(sheet: Sheet) -> str:
    """Keep the sex that was asked for, where the file has several. Gives the sex of the rows that name none."""
    wanted, column = SEXES.get(sheet.options.get("sex", ""), ""), sheet.column("sex")
    texts = ["" if text == "." else without_footnote(text) for text in column.values]
    titles = [title or text for title, text in zip(sexes_of(texts), texts, strict=True)]
    if any(titles):
        sheet.set_column("sex", Column.distinct(column.codes, titles))
        if wanted and wanted not in titles:
            sheet.fail(f"it has no table for {wanted}, only for {listed(sorted(set(filter(None, titles))))}")
        sheet.table = sheet.table.take(sheet.column("sex").map(lambda title: wanted in ("", title), bool))
    elif wanted and sheet.caption.sex not in ("", wanted) and not sheet.has("female", "male"):
        sheet.remark("warning", f"the file says {sheet.caption.sex}, but was labelled {wanted} on request")
    return wanted or sheet.caption.sex


def _populations(sheet: Sheet) -> Iterator[tuple[str, str, Array]]:
    """The place, the sex and the rows of each, in the order of their names."""
    places = sheet.column("population").rewritten(lambda text: "" if text == "." else without_footnote(text))
    sexes = sheet.column("sex")
    codes = key_codes([places, sexes])
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    named = {(places[members[0]], sexes[members[0]]): members for members in groups}
    for place, sex in sorted(named):
        yield place, sex, named[place, sex]
