"""Life tables and death rates, from the HMD or anywhere else."""

import re
from pathlib import PurePath

import numpy as np
import pandas as pd

from lifespanlab.engine.datasets.life_tables import LifeTable, LifeTables
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.reading.fields import simplified
from lifespanlab.engine.reading.numbers import tidy
from lifespanlab.engine.reading.sheet import Sheet, sex_of

_GROUP = re.compile(r"(\d+)\s*(?:\+|[-–—]\s*\d+|(?:and|&|or) (?:over|older|above))(?: years?)?", re.IGNORECASE)
_HMD_TITLE = re.compile(
    r"(?P<place>.+?),? +(?:Life tables|Death rates) \((?P<type>period|cohort)[^)]*\),? *(?P<sex>\w*)"
)
_HMD_NAME = re.compile(r"(?:(?P<place>\w+)\.)?(?P<sex>[fmb])lt(?P<type>per|coh)_")
_RADIX = re.compile(r"1[0,. ]*")
_SEX_TITLES = {"F": "Females", "M": "Males"}
_RATE_COLUMNS = {"female": "Females", "male": "Males", "total": "Total"}
_HIGHEST_RATE = 20


def group_start(text: str) -> str:
    """The first number of "1-4", "110+" or "1950-1954"."""
    text = tidy(text)
    found = _GROUP.fullmatch(text)
    return found[1] if found else "0" if text.replace(" ", "") == "<1" else text


def read_life_tables(sheet: Sheet) -> LifeTables:
    _tell_survivors_from_person_years(sheet)
    ages = sheet.numbers("age", required=True, small=True, rewrite=group_start)
    years = sheet.numbers("year", required=True, whole=True, rewrite=group_start) if sheet.has("year") else 0 * ages
    sheet.reject("age", (ages < 0) | (ages > 200) | (np.nan_to_num(ages, posinf=0) % 1 != 0), "is not a whole age")
    sheet.reject("year", (years < 0) | (years > 9999), "is not a year")
    measure = next((field for field in ("lx", "qx", "mx") if sheet.has(field)), "")
    fields = [measure] if measure else [field for field in _RATE_COLUMNS if sheet.has(field)]
    columns = {field: _values(sheet, field) for field in fields}
    lived = sheet.numbers("ax", small=True) if measure == "mx" else np.full(len(sheet), np.nan)
    groups = pd.DataFrame({"place": sheet.text("population"), "sex": sheet.text("sex"), "year": years, "age": ages})
    sheet.flag("error", groups.duplicated().to_numpy(), "this year and age appear earlier in the table")
    sheet.stop_on_errors()
    named_place, named_sex, cohort = _population(sheet)
    tables = []
    for (place, sex), members in groups.groupby(["place", "sex"], sort=True).indices.items():
        (table_years, row), (table_ages, column) = (np.unique(v[members], return_inverse=True) for v in (years, ages))
        positions = np.full((len(table_years), len(table_ages)), -1)
        positions[row, column] = members
        if table_ages[0] > 0:
            sheet.remark("error", f"the table starts at age {table_ages[0]:.0f}, but survival is needed from birth")
        for field, values in columns.items():
            given, average = (np.append(cells, np.nan)[positions] for cells in (values, lived))
            if field == "lx":
                survivors = _scaled(sheet, given, positions)
            else:
                survivors = _from_mortality(sheet, field, given, average, table_ages, positions)
            title = _RATE_COLUMNS.get(field) or _SEX_TITLES.get(sex_of(sex), sex) or named_sex
            tables.append(LifeTable(place or named_place, title, table_years, table_ages, survivors, cohort))
    sheet.stop_on_errors()
    sheet.detected["Populations"] = "; ".join(table.label for table in tables[:6])
    sheet.detected["Survival from"] = measure or "death rates by sex"
    sheet.detected["Ages"] = f"0 to {ages.max():.0f}"
    if sheet.has("year"):
        sheet.detected["Years"] = f"{years.min():.0f} to {years.max():.0f}"
    return LifeTables(sheet.name, tuple(tables))


def _tell_survivors_from_person_years(sheet: Sheet) -> None:
    """Only a capital separates lx from Lx. Where case is lost, lx is the one that starts at a round radix."""
    if not sheet.has("lx") or "column.lx" in sheet.options or simplified(sheet.header("lx")) != "lx":
        return
    headers = sheet.table.headers
    twins = [index for index, header in enumerate(headers) if simplified(header) == "lx"]
    small = [index for index in twins if headers[index].startswith("l")]
    radixes = {at: sheet.table.columns[at].map(lambda v: len(v) * bool(_RADIX.fullmatch(v)), int).sum() for at in twins}
    sheet.mapping["lx"] = small[0] if len(small) == 1 else max(twins, key=radixes.__getitem__)
    if not small and radixes[sheet.mapping["lx"]] < 2:
        if sheet.has("qx") or sheet.has("mx"):
            del sheet.mapping["lx"]
        else:
            sheet.remark("warning", "the column Lx was read as survivors; if it holds person-years, results are off")


def _values(sheet: Sheet, field: str) -> Array:
    if field == "lx":
        values = sheet.numbers(field, whole=not sheet.column(field)[0].isdecimal())
    else:
        values = sheet.numbers(field, small=True)
    highest = {"lx": 1e300, "qx": 1 + 1e-9}.get(field, _HIGHEST_RATE)
    meaning = {"lx": "a number of survivors", "qx": "a probability"}.get(field, "a death rate per person")
    sheet.reject(field, (values < 0) | (values > highest), f"is not {meaning}")
    return values


def _scaled(sheet: Sheet, survivors: Array, positions: Array) -> Array:
    rising = np.zeros(len(sheet), dtype=bool)
    rising[positions[:, 1:][survivors[:, 1:] > np.fmin.accumulate(survivors, axis=1)[:, :-1] * (1 + 1e-9)]] = True
    sheet.reject("lx", rising, "is more than at a younger age, but survivors cannot increase")
    return survivors / np.where(survivors[:, :1] > 0, survivors[:, :1], np.nan)


def _from_mortality(sheet: Sheet, field: str, given: Array, lived: Array, ages: Array, positions: Array) -> Array:
    """Survivors from qx, or from mx with the table's ax or a rule for it."""
    widths = np.diff(ages)
    for gap in np.flatnonzero(np.diff(widths) < 0):
        row = int(sheet.table.rows[positions[:, gap + 1].max()])
        sheet.remark("error", f"the ages between {ages[gap]:.0f} and {ages[gap + 1]:.0f} are missing", row)
    dying = given[:, :-1]
    if field != "qx" and len(widths):
        rates = dying
        # Half a year in single ages, as in the HMD; in wider groups, what a constant hazard would give.
        exposure = np.maximum(widths * rates, 1e-6)
        rule = np.where(widths == 1, 0.5, widths * (1 / exposure - 1 / np.expm1(exposure)))
        if widths[0] == 1:
            rule[:, 0] = np.minimum(0.049 + 2.742 * rates[:, 0], 0.34)  # Coale and Demeny, sexes averaged
        average = np.where(np.isnan(lived[:, :-1]), rule, lived[:, :-1])
        dying = widths * rates / (1 + (widths - average) * rates)
    surviving = np.cumprod(1 - np.minimum(dying, 1), axis=1)
    surviving[np.fmin.accumulate(surviving, axis=1) == 0] = 0
    return np.column_stack([np.ones(len(given)), surviving])


def _population(sheet: Sheet) -> tuple[str, str, bool]:
    """Place, sex and whether the rows are cohorts, from the HMD's title line or else the file's name."""
    sex = _SEX_TITLES.get(sex_of(sheet.options.get("sex", "")), "")
    if found := _HMD_TITLE.match(sheet.title):
        sheet.detected["Publisher"] = "Human Mortality Database"
        place = found["place"].removeprefix("The ").replace("United States of America", "United States")
        return place, sex or (found["sex"] if found["sex"] in _RATE_COLUMNS.values() else ""), found["type"] == "cohort"
    if found := _HMD_NAME.match(sheet.name):
        return found["place"] or "", sex or _SEX_TITLES.get(found["sex"].upper(), "Total"), found["type"] == "coh"
    return PurePath(sheet.name).stem, sex, sheet.has("year") and simplified(sheet.header("year")) == "cohort"
