"""Corrections to how a file is read. They are plain text, alike in the Data tab, `--read` and a project."""

import re
from collections.abc import Mapping

from lifespanlab.engine.datasets.life_tables import SEXES as SEXES
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.reading.fields import FIELDS
from lifespanlab.engine.reading.values.calendars import DATE_FIELDS, ORDERS

SHAPES = {
    "plain": "one plain table",
    "blocks": "blocks side by side",
    "long": "a row for each measure",
    "wide": "ages by years or groups",
}
MEASURES = {"lx": "Survivors (lx)", "qx": "Probabilities of death (qx)", "mx": "Death rates (mx)"}
COUNTS = {"deaths": "Numbers of deaths", "exposures": "Years lived (exposures)", "population_size": "Population sizes"}
SEPARATORS = {
    "tab": "Tabs",
    "semicolon": "Semicolons",
    "comma": "Commas",
    "bar": "Bars",
    "gaps": "Two or more spaces",
    "spaces": "Spaces",
    "positions": "Fixed positions",
}
_FIELD = "|".join(sorted({field for fields in FIELDS.values() for field in fields}))
_CELL = re.compile(rf"cell\.([1-9]\d{{0,7}})\.({_FIELD})")
_ALLOWED = {
    "kind": ("|".join(FIELDS), f"one of {', '.join(FIELDS)}"),
    "date_order": ("|".join(ORDERS), "dmy or mdy"),
    "decimal": ("point|comma", "point or comma"),
    "sex": ("|".join(SEXES), "female, male or total"),
    "shape": ("|".join(SHAPES), f"one of {', '.join(SHAPES)}"),
    "measure": ("|".join(MEASURES | COUNTS), f"one of {', '.join(MEASURES | COUNTS)}"),
    "header": (r"none|[1-9]\d?", "a row number under 100, or none"),
    "encoding|sheet": (".+", "a name"),
    "leave_out": (r"\d{1,8}(, ?\d{1,8})*", "row numbers such as 3,17"),
    f"({'|'.join(DATE_FIELDS)})_century": (r"[12]\d{3}", "the first year of a hundred, such as 1825"),
    rf"column\.({_FIELD})": (".*", "a header"),
    r"(mark|word)\..+": (".+", "text on one line"),
    "separator": ("|".join(SEPARATORS), f"one of {', '.join(SEPARATORS)}"),
    _CELL.pattern: (".*", "text on one line"),
}


def check_options(name: str, options: Mapping[str, str]) -> None:
    for key, value in options.items():
        rule = next((rule for pattern, rule in _ALLOWED.items() if re.fullmatch(pattern, key)), None)
        if rule is None:
            raise InputError(
                f"{name}: there is no reading option '{key}'. They are kind, shape, header, column.FIELD, measure, "
                "date_order, born_century, died_century, decimal, encoding, sheet, sex, leave_out, cell.ROW.FIELD, "
                "mark.REGION, word.MEANING and separator."
            )
        if not re.fullmatch(rule[0], value):
            raise InputError(f"{name}: the reading option {key} must be {rule[1]}, not '{value}'.")


def left_out(options: Mapping[str, str]) -> set[int]:
    return {int(row) for row in options.get("leave_out", "").split(",") if row.strip()}


def edited_cells(options: Mapping[str, str]) -> dict[tuple[int, str], str]:
    return {(int(found[1]), found[2]): text for key, text in options.items() if (found := _CELL.fullmatch(key))}


def chosen_columns(options: Mapping[str, str]) -> dict[str, str]:
    return {key.removeprefix("column."): value for key, value in options.items() if key.startswith("column.")}


def asks_for_counts(options: Mapping[str, str]) -> bool:
    if "kind" in options:
        return options["kind"] == "death_counts"
    return options.get("measure") in COUNTS or any(chosen_columns(options).get(field) for field in COUNTS)


def count_asked_for(options: Mapping[str, str], titled: str) -> str:
    """What the unnamed numbers of a table of counts are: as the user says, or else its title, or else deaths."""
    return next(measure for measure in (options.get("measure", ""), titled, "deaths") if measure in COUNTS)
