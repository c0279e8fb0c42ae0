"""Inputs of the population forecast: tables of the wpp R packages, and bayesPop trajectories."""

import re

import numpy as np
import pandas as pd

from lifespanlab.engine.datasets.populations import Grid, Populations, Trajectories
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import AmbiguityError, listed
from lifespanlab.engine.reading.fields import PERIOD
from lifespanlab.engine.reading.sheet import Sheet
from lifespanlab.engine.reading.values.ages import group_start, period_end, period_start
from lifespanlab.engine.reading.vocabulary import meanings, mentioned, simplified, un_countries

_SEX_IN_NAME = re.compile(r"(?:pop|mx|e0)_?([FM])|(?<![a-z])(fe)?male", re.IGNORECASE)
NAMED_BY_CODE = "Names of countries"
_FIRST_REGION_CODE = 900


def read_populations(sheet: Sheet) -> Populations:
    _skip_repeated_regions(sheet)
    countries = _country_names(sheet)
    regions = frozenset(countries[_is_region(sheet)])
    ages = sheet.numbers("age", True, small=True, rewrite=group_start) if sheet.has("age") else np.zeros(len(sheet))
    long = [name for name in ("popF", "popM", "mxF", "mxM") if sheet.has(name, "year")]
    if long:
        years = sheet.numbers("year", required=True, whole=True, rewrite=period_start)
        columns = {name: _amounts(sheet, name) for name in long}
        _refuse_repeats(sheet, countries, years, ages)
        middles = _middles(sheet, years)
        grids = {name: _grid(countries, middles if "mx" in name else years, ages, v) for name, v in columns.items()}
    else:
        grids = _wide_grid(sheet, countries, ages)
    sheet.detected["Tables"] = ", ".join(grids)
    sheet.detected["Countries"] = str(len(set(countries) - regions))
    if regions:
        sheet.detected["Regions"] = f"{len(regions)}, which are never added to the countries"
    return Populations(sheet.name, grids, regions)


def _country_names(sheet: Sheet) -> Array:
    """The wpp packages keep some tables with codes alone."""
    if "column.country" in sheet.options or not all(text.isdecimal() for text in sheet.column("country").values):
        return sheet.text("country")
    sheet.detected[NAMED_BY_CODE] = f"the UN's codes under {sheet.header('country')}"
    return sheet.column("country").map(lambda code: un_countries().get(int(code), code))


def _middles(sheet: Sheet, years: Array) -> Array:
    """Death rates belong to the middle of their year or period. The wpp packages call 1950-1955 the year 1953."""
    if len(np.unique(years)) > 1 and (years % 5 == 3).all():
        sheet.detected["Periods"] = "five years around each year given"
        return years - 0.5
    ends = sheet.column("year").map(period_end, float)
    return np.where(np.isnan(ends), years + 0.5, (years + ends) / 2)


def _is_region(sheet: Sheet) -> Array:
    """Whether a row is a sum of countries: by the UN's code where there is one, else by its name."""

    def says_so(text: str) -> bool:
        if text.isdecimal():
            return int(text) >= _FIRST_REGION_CODE
        return simplified(text) in meanings("regions") or bool(mentioned("region_words", text))

    coded = sheet.has("country_code") and all(code.isdecimal() for code in sheet.column("country_code").values)
    return sheet.column("country_code" if coded else "country").map(says_so, bool)


def _skip_repeated_regions(sheet: Sheet) -> None:
    """The UN lists some regions under two codes or twice, since they belong to two groupings."""
    keys = pd.DataFrame({field: sheet.column(field).codes for field in ("country", "year", "age")})
    repeated = keys.duplicated().to_numpy() & _is_region(sheet)
    sheet.skip("note", repeated, "this region and age appear earlier, so the row was skipped")


def _amounts(sheet: Sheet, field: str) -> Array:
    values = sheet.numbers(field)
    sheet.reject(field, (values < 0) | np.isinf(values), "is negative or infinite")
    return values


def _refuse_repeats(sheet: Sheet, *keys: Array) -> None:
    repeated = pd.DataFrame(dict(enumerate(keys))).duplicated().to_numpy()
    sheet.flag("error", repeated, "an earlier row has the same country, year, and age or trajectory")
    sheet.stop_on_errors()


def _wide_grid(sheet: Sheet, countries: Array, ages: Array) -> dict[str, Grid]:
    periods = {index: found for index, header in enumerate(sheet.table.headers) if (found := PERIOD.fullmatch(header))}
    sheet.mapping |= {found[0]: index for index, found in periods.items()}
    values = np.column_stack([_amounts(sheet, found[0]) for found in periods.values()])
    _refuse_repeats(sheet, countries, ages)
    if sheet.has("age") and ages.min() == 0 and ages.max() >= 95:
        measure = "mx" if not (values[ages < 50] > 1).any() and values[ages >= 95].max() > 0 else "pop"
        measure = "pop" if sheet.caption.file.lower().startswith("pop") else measure
    elif not sheet.has("age") and "e0" in sheet.caption.file.lower():
        measure = "e0"
    else:
        sheet.remark("error", "a UN table must hold populations or death rates for ages 0 to 95 and over")
    sheet.stop_on_errors()
    half = 0.5 * (measure != "pop")
    times = np.array([(int(p[1]) + int(p[2])) / 2 if p[2] else int(p[1]) + half for p in periods.values()])
    bound = re.search(r"(80|95)[lu]", sheet.caption.file) if measure == "e0" else None
    grid = _grid(
        np.repeat(countries, len(times)), np.tile(times, len(ages)), np.repeat(ages, len(times)), values.ravel()
    )
    return {f"{measure}{_sex(sheet)}{bound[0] if bound else ''}": grid}


def _sex(sheet: Sheet) -> str:
    if sheet.options.get("sex") in ("female", "male"):
        return sheet.options["sex"][0].upper()
    if found := _SEX_IN_NAME.search(sheet.caption.file):
        return found[1].upper() if found[1] else "F" if found[2] else "M"
    cause = f"{sheet.name}: neither the table nor its name (such as popF or mxM) says which sex it is for."
    raise AmbiguityError(cause, "sex", {"female": "Females", "male": "Males"})


def _grid(countries: Array, times: Array, ages: Array, values: Array) -> Grid:
    given = np.isfinite(values)
    places, names = pd.factorize(countries[given], sort=True)
    (all_times, time), (all_ages, age) = (np.unique(key[given], return_inverse=True) for key in (times, ages))
    cube = np.full((len(names), len(all_times), len(all_ages)), np.nan)
    cube[places, time, age] = values[given]
    return Grid(tuple(names), all_times, all_ages, cube)


def read_trajectories(sheet: Sheet) -> Trajectories:
    regions = _is_region(sheet)
    if regions.any() and not regions.all():
        names = listed(sorted(set(sheet.text("country")[regions])))
        sheet.remark("warning", f"the regions {names} were left out: summed with countries, people would count twice")
        sheet.table = sheet.table.take(~regions)
    years = sheet.numbers("year", required=True, whole=True)
    numbers = sheet.numbers("trajectory", required=True, whole=True)
    counts = _amounts(sheet, "indicator")
    sheet.flag("error", np.isnan(counts) & (not sheet.log.errors), "there is no value under indicator")
    countries = sheet.text("country")
    _refuse_repeats(sheet, countries, years, numbers)
    grid = _grid(countries, numbers, years, counts)
    for country, number, year in np.argwhere(np.isnan(grid.values))[:1]:
        place = f" of country {grid.countries[country]}" if sheet.has("country") else ""
        sheet.remark("error", f"trajectory {grid.times[number]:.0f}{place} has no row for {grid.ages[year]:.0f}")
    sheet.stop_on_errors()
    if len(grid.countries) > 1 and regions.all():
        sheet.remark("warning", "these places are regions, and are summed; where they overlap, people count twice")
    sheet.detected["Trajectories"] = f"{len(grid.times):,}, summed over {len(grid.countries)} place(s)"
    sheet.detected["Years"] = f"{grid.ages[0]:.0f} to {grid.ages[-1]:.0f}"
    return Trajectories(sheet.name, grid.ages, grid.values.sum(axis=0), frozenset(grid.countries))
