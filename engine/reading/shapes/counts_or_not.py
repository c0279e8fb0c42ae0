"""Whether a table by age holds counts, where it might also be read as a life table or as lifetimes."""

from lifespanlab.engine.reading.fields import is_titled, matched
from lifespanlab.engine.reading.options import COUNTS, MEASURES
from lifespanlab.engine.reading.shapes.header import Header
from lifespanlab.engine.reading.shapes.plan import RADIX, cell_at
from lifespanlab.engine.reading.values.ages import age_span, is_age_label
from lifespanlab.engine.reading.values.labels import labels_in
from lifespanlab.engine.reading.values.numbers import is_number

# Deaths that are counted only from this age are the lifetimes of centenarians, and not a country's mortality.
_CENTENARIAN = 100


def may_hold_counts(usual: Header | None) -> bool:
    """`usual` is the header as any other kind reads it. A table that names lx, qx or mx is a life table."""
    if not usual or not usual.kind:
        return True
    if usual.kind == "life_tables":
        return not usual.mapping.keys() & MEASURES.keys()
    return usual.kind in ("populations", "births", "lifetimes") and not {"born", "died"} <= usual.mapping.keys()


def rather_counts(counted: Header, usual: Header | None, named: Header | None) -> bool:
    """`counted` is the header as death counts, and `named` as a plain table of another kind."""
    measures = _measures(counted)
    if not measures:
        return False
    if counted.caption.from_hmd:
        return True
    if named and named.kind == "populations" and measures == {"population_size"} and "sex" not in counted.mapping:
        return False
    if usual and usual.kind == "lifetimes" and usual.row == counted.row and _rather_lifetimes(counted, usual, measures):
        return False
    titled = any(labels_in(title, True).measure in COUNTS for title in counted.cells) or "indicator" in counted.mapping
    return titled or _looks_counted(counted)


def _measures(header: Header) -> set[str]:
    """The counts that the file names. None if it gives a function of a life table in rows of its own."""
    if "indicator" not in header.mapping:
        named = {each.measure for each in header.plan.series} if header.plan else set(header.mapping)
        return named & COUNTS.keys() or {header.caption.measure} & COUNTS.keys()
    if not any(labels_in(text, True).measure in COUNTS for text in header.sample("indicator")):
        return set()
    indicators = {cell_at(cells, header.mapping["indicator"]) for _, cells in header.rows_below()}
    if any(labels_in(text).measure in MEASURES for text in indicators):
        return set()
    return {labels_in(text, True).measure for text in indicators} & COUNTS.keys()


def _rather_lifetimes(counted: Header, people: Header, measures: set[str]) -> bool:
    ages = people.sample("age")
    if sum(map(is_age_label, ages)) <= len(ages) / 2:
        return True
    youngest = min((span[0] for age in ages if (span := age_span(age))), default=0)
    if counted.plan and any(each.sex or each.year for each in counted.plan.series):
        return False
    if "deaths" not in measures:
        return "count" in people.mapping or (
            youngest > 0 and all(map(is_number, ages)) and ages != sorted(ages, key=float)
        )
    if set(counted.sample("deaths")) <= {"0", "1"} and "deaths" in counted.mapping and youngest > 0:
        return "count" not in people.mapping or measures == {"deaths"}  # a status, and not a count
    if measures != {"deaths"} or "count" not in people.mapping:
        return False
    by_calendar_year = "year" in counted.mapping and not is_titled(counted.cells[counted.mapping["year"]], "triangle")
    return youngest >= _CENTENARIAN or not by_calendar_year


def _looks_counted(header: Header) -> bool:
    """A title or a file's name may speak of deaths or a population above rates, or survivors from a round number."""
    fields = [field for field in (*COUNTS, "female", "male", "value") if field in header.mapping]
    cells = [cell for cell in header.sample(fields[0]) if is_number(cell)]
    if cells and RADIX.fullmatch(cells[0]) and len(cells[0]) > 3:
        return False
    return sum(cell.startswith(("0.", "0,", ".")) and bool(cell.strip("0.,")) for cell in cells) <= len(cells) / 2


def other_kinds(header: Header) -> tuple[str, ...]:
    """The kinds besides its own as which a table can rightly be read on request."""
    counts, people = (matched(kind, header.cells, {}).keys() for kind in ("death_counts", "lifetimes"))
    match header.kind:
        case "death_counts" if {"age", "count"} <= people and header.mapping.keys() & COUNTS.keys() == {"deaths"}:
            return ("lifetimes",) if header.plan and header.plan.shape == "plain" else ()
        case "lifetimes" if "count" in people and "age" in counts and not {"born", "died"} <= people:
            return ("death_counts",)
        case "life_tables" if "lx" not in header.mapping:
            titles = [*header.cells, *header.sample("indicator")]
            named = {labels_in(title, True).measure for title in titles} & COUNTS.keys()
            return ("death_counts",) if "deaths" in named and len(named) > 1 else ()
    return ()
