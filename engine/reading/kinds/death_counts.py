"""Deaths, exposures and population sizes by place, sex, year and age."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from lifespanlab.engine.datasets.counts import SIMULATED_COUNTRY, CountTable, DeathCounts
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.reading.columns import Column, NumberColumn
from lifespanlab.engine.reading.fields import is_titled
from lifespanlab.engine.reading.joined_counts import SecondTableError, joined_counts
from lifespanlab.engine.reading.kinds.by_age import (
    first_ages,
    first_years,
    names_under,
    refuse_repeated_rows,
    rows_of_each,
    skip_summary_rows,
)
from lifespanlab.engine.reading.kinds.count_groups import (
    CountCube,
    Interval,
    with_consecutive_ages,
    with_distinct_periods,
)
from lifespanlab.engine.reading.kinds.totals import counts_by_sex
from lifespanlab.engine.reading.options import COUNTS, SEXES, count_asked_for
from lifespanlab.engine.reading.shapes.unfolding import own_names
from lifespanlab.engine.reading.sheet import Problem, Sheet
from lifespanlab.engine.reading.values.ages import (
    PERIOD_IN_TEXT,
    age_span,
    group_start,
    is_remaining_ages,
    is_unknown_age,
    period_end,
)
from lifespanlab.engine.reading.values.labels import sexes_of
from lifespanlab.engine.reading.values.numbers import is_number, without_flag
from lifespanlab.engine.reading.vocabulary import meanings, mentioned, simplified

_UNNAMED = "Unnamed population"
_CODE_BEFORE_NAME = re.compile(r"^\d+ (?=[^\W\d])")
_NIL = ("-", "–", "—")


def read_death_counts(*sheets: Sheet) -> DeathCounts:
    """Several sheets may each hold a country, a year, a sex or a measure."""
    first, by_sheet = sheets[0], []
    for sheet, own_name in zip(sheets, own_names(sheets), strict=True):
        place = sheet.caption.place
        if len(sheets) > 1 and not sheet.caption.from_hmd:
            place = f"{PERIOD_IN_TEXT.sub('', place).strip('_-. ')} {own_name}".strip()
        by_sheet.append(_tables(sheet, place or _UNNAMED))
    if not any(by_sheet):
        first.fail("the table has no numbers in it")
    try:
        tables = joined_counts(first.name, [table for tables in by_sheet for table in tables])
    except SecondTableError:
        pairs = zip(sheets, by_sheet, strict=True)
        apart = [replace(table, place=f"{table.place} {sheet.part}") for sheet, tables in pairs for table in tables]
        tables = joined_counts(first.name, apart)
        first.log.add(Problem("warning", None, "years and ages repeat, and were taken as a population for each sheet"))
    _describe(first, tables)
    return DeathCounts(first.name, tables, any(table.place == SIMULATED_COUNTRY for table in tables))


def _tables(sheet: Sheet, unnamed_place: str) -> list[CountTable]:
    skip_summary_rows(sheet)
    series = _series(sheet)
    _skip_unknown_ages(sheet, [field for field, (measure, _) in series.items() if measure == "deaths"])
    keys = _keys(sheet)
    numbers = {field: _numbers(sheet, field, measure) for field, (measure, _) in series.items()}
    sheet.stop_on_errors()
    cohort = bool(mentioned("cohorts", sheet.header("year"))) or (sheet.caption.cohort and not sheet.has("triangle"))
    places = names_under(sheet, "population").rewritten(lambda name: _CODE_BEFORE_NAME.sub("", name))
    tables, blank = [], []
    for (place,), rows in rows_of_each(places).items():
        checkpoint()
        for measure in dict.fromkeys(measure for measure, _ in series.values()):
            columns = {sex: numbers[field] for field, (own, sex) in series.items() if own == measure}
            cells = _cells(keys, rows, columns)
            if np.isnan(cells["count"]).all():
                blank.append(place or unnamed_place)
                continue
            tables.append(replace(_table(sheet, cells, measure), place=place or unnamed_place, cohort=cohort))
    if blank and tables:
        sheet.remark("warning", f"some tables of {listed(list(dict.fromkeys(blank)))} are wholly blank")
    return tables


def _series(sheet: Sheet) -> dict[str, tuple[str, str]]:
    """For each field that holds numbers: their measure, and their sex if its title gives one."""
    if named := [field for field in COUNTS if sheet.has(field)]:
        return {field: (field, "") for field in named}
    measure = count_asked_for(sheet.options, sheet.caption.measure)
    return {field: (measure, sex) for field, sex in SEXES.items() if sheet.has(field)} or {"value": (measure, "")}


def _skip_unknown_ages(sheet: Sheet, deaths: list[str]) -> None:
    unknown = sheet.column("age").map(is_unknown_age, bool)
    died = any(
        (sheet.parsed(field, whole=True, rewrite=_count_text)[0][unknown] > 0).any()
        for field in deaths
        if unknown.any()
    )
    sheet.skip("warning" if died else "note", unknown, "the age is unknown, so the row was left out")


def _keys(sheet: Sheet) -> dict[str, Array]:
    """Each row's sex, period and group of ages. The ages are NaN for a group of all the remaining ones."""
    if not sheet.has("year") and sheet.caption.year:
        sheet.set_column("year", Column.constant(sheet.caption.year, len(sheet)))
    labels = sheet.column("age")
    ages = first_ages(sheet, lambda text: "0" if is_remaining_ages(text) else group_start(text))
    years = first_years(sheet)
    sheet.stop_on_errors()
    refuse_repeated_rows(sheet, labels.rewritten(lambda text: str(age_span(text))), sheet.column("year").rewritten(str))
    ends = labels.map(lambda text: (age_span(text) or (0, np.nan))[1], float)
    if all(is_number(text) or (age_span(text) or (0, 0))[1] == np.inf for text in labels.values):
        ends = _ends_of_bare_ages(ages, ends)
    sexes = names_under(sheet, "sex")
    unnamed = (
        "" if sheet.has("sex") and any(sexes.values) else SEXES.get(sheet.options.get("sex", ""), sheet.caption.sex)
    )
    titles = [title or text or unnamed for title, text in zip(sexes_of(sexes.values), sexes.values, strict=True)]
    return {
        "sex": np.array(titles, dtype=object)[sexes.codes],
        "year": years,
        "end_year": np.fmax(sheet.column("year").map(period_end, float), years) + 1,
        "age": np.where(np.isnan(ends), np.nan, ages),
        "end_age": ends,
    }


def _ends_of_bare_ages(ages: Array, ends: Array) -> Array:
    """Ages such as 0, 1, 5, 10 are the starts of groups. The highest age is taken for an open group."""
    starts, place = np.unique(ages, return_inverse=True)
    steps = np.diff(starts[starts >= 5])
    if len(steps) > 1 and (steps % 5 == 0).all():
        ends = np.where(np.isinf(ends), np.inf, np.append(starts[1:], np.inf)[place])
    return np.where(ages == starts[-1], np.inf, ends)


def _count_text(text: str) -> str:
    return (
        "0"
        if text in _NIL
        else "."
        if text[:1].isalpha() and simplified(text) in meanings("withheld")
        else without_flag(text)
    )


def _has_three_decimals(counts: Array) -> bool:
    """As whole numbers have when they are given in thousands. The HMD's shared-out deaths have two."""
    thousandths = 1000 * counts[counts > 0]
    whole = np.round(thousandths)
    most_need_the_third = bool(np.count_nonzero(whole % 10) > len(whole) / 2)
    return most_need_the_third and np.allclose(thousandths, whole, rtol=0, atol=1e-4)


def _numbers(sheet: Sheet, field: str, measure: str) -> tuple[Array, Array]:
    """In people, and whether each cell states anything."""
    unit = max(sheet.bases.get(field, 1), sheet.bases.get(measure, 1))
    unit = max(unit, sheet.caption.base if sheet.caption.measure == measure else 1)
    if any(is_titled(title, "of_counts_in_thousands") for title in sheet.table.headers):
        unit = 1000
    values = sheet.numbers(field, whole=unit == 1, rewrite=_count_text)
    sheet.reject(field, (values < 0) | np.isinf(values), "is not a count")
    if unit > 1:
        values = np.round(values * unit, 6)  # 1.001 thousand are a whole number of people
        sheet.detected[f"Unit of {measure}"] = f"{unit:,}"
    elif measure == "deaths" and _has_three_decimals(values):
        cause = "the deaths have three decimals, and were read as people; if they are thousands, mark the table so"
        sheet.remark("warning", cause)
    column = sheet.column(field)
    return values, np.ones(len(sheet), dtype=bool) if isinstance(column, NumberColumn) else column.map(bool, bool)


def _cells(keys: dict[str, Array], rows: Array, columns: dict[str, tuple[Array, Array]]) -> dict[str, Array]:
    """The numbers of one place and measure, each with its keys."""
    cells = {name: np.tile(key[rows], len(columns)) for name, key in keys.items()}
    cells["count"], cells["stated"] = (np.concatenate([pair[at][rows] for pair in columns.values()]) for at in (0, 1))
    if any(columns):
        cells["sex"] = np.repeat(np.array(list(columns), dtype=object), len(rows))
    if (remaining := np.isnan(cells["age"])).any():
        ends = pd.Series(np.where(np.isfinite(cells["count"] + cells["end_age"]), cells["end_age"], np.nan))
        highest = ends.groupby([cells["sex"], cells["year"]]).transform("max").to_numpy()
        cells["age"] = np.where(remaining, highest, cells["age"])
        cells["end_age"] = np.where(remaining, np.inf, cells["end_age"])
        used = np.isfinite(cells["age"]) & (~remaining | np.isfinite(cells["count"]))
        cells = {name: values[used] for name, values in cells.items()}
    return cells


def _intervals(first: Array, end: Array) -> tuple[Array, list[Interval]]:
    """Each cell's place among the distinct intervals, which are sorted."""
    (first_codes, firsts), (end_codes, ends) = (pd.factorize(edge, sort=True) for edge in (first, end))
    codes, pairs = pd.factorize(first_codes * len(ends) + end_codes, sort=True)
    return codes, list(zip(firsts[pairs // len(ends)].tolist(), ends[pairs % len(ends)].tolist(), strict=True))


def _table(sheet: Sheet, cells: dict[str, Array], measure: str) -> CountTable:
    sex, sexes = pd.factorize(cells["sex"])
    period, periods = _intervals(cells["year"], cells["end_year"])
    group, groups = _intervals(cells["age"], cells["end_age"])
    shape = len(sexes), len(periods), len(groups)
    place = np.ravel_multi_index((sex, period, group), shape)
    # Adding up puts the two Lexis triangles of a year and age together.
    counts, stated = (np.bincount(place, cells[name], np.prod(shape)).reshape(shape) for name in ("count", "stated"))
    cube = CountCube(np.where(stated > 0, counts, np.nan), stated > 0, periods, groups)
    cube = with_consecutive_ages(sheet, with_distinct_periods(sheet, cube), measure == "deaths")
    (years, end_years), (ages, end_ages) = np.transpose(cube.periods), np.transpose(cube.groups)
    return CountTable(
        "",
        "deaths" if measure == "deaths" else "exposures",
        years,
        ages,
        counts_by_sex(sheet, dict(zip(sexes, cube.counts, strict=True))),
        period_widths=end_years - years,
        end_age=end_ages[-1],
        from_population=measure == "population_size",
    )


def _describe(sheet: Sheet, tables: tuple[CountTable, ...]) -> None:
    if sheet.caption.from_hmd:
        sheet.detected["Publisher"] = "Human Mortality Database"
    measures = dict.fromkeys("population sizes" if table.from_population else table.measure for table in tables)
    places = list(dict.fromkeys(table.place for table in tables))
    first, last = min(table.years[0] for table in tables), max(table.last_years[-1] for table in tables)
    years = f", {'born ' * tables[0].cohort}{first:.0f} to {last:.0f}" if last else ""
    periods = "" if all(table.has_single_years for table in tables) else ", in periods of several years"
    sheet.detected["Counts"] = f"{listed(list(measures))} of {listed(places)}{years}{periods}"
    oldest = max(tables, key=lambda table: table.ages[-1])
    top = f"{oldest.ages[-1]:.0f}+" if oldest.end_age == np.inf else f"{oldest.end_age - 1:.0f}"
    groups = "" if all(table.has_single_ages for table in tables) else ", in groups"
    sheet.detected["Ages"] = f"{min(table.ages[0] for table in tables):.0f} to {top}{groups}"
    sheet.detected["Sexes"] = listed([sex for sex in SEXES if any(sex in table.by_sex for table in tables)])
    if sheet.has("triangle"):
        sheet.detected["Lexis triangles"] = "added up by year and age"
