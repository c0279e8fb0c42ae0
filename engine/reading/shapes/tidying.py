"""From the sheets that were found to one tidy table."""

from collections.abc import Sequence

from lifespanlab.engine.reading.columns import Column
from lifespanlab.engine.reading.fields import matched
from lifespanlab.engine.reading.options import SEXES, SHAPES, chosen_columns
from lifespanlab.engine.reading.shapes.dated_cells import drop_ranges_of_age, join_date_parts, split_life_dates
from lifespanlab.engine.reading.shapes.header import Header
from lifespanlab.engine.reading.shapes.repeats import keep_totals, tell_apart
from lifespanlab.engine.reading.shapes.sections import fill_keys_down, label_sections, skip_subtotals, take_sections
from lifespanlab.engine.reading.shapes.trimming import trim
from lifespanlab.engine.reading.shapes.unfolding import unfold
from lifespanlab.engine.reading.sheet import Sheet
from lifespanlab.engine.reading.table import CellTable


def shape_of(header: Header, options: dict[str, str]) -> str:
    return "plain" if not header.plan or _rates_by_sex(header, options) else header.plan.shape


def mapping_of(header: Header, options: dict[str, str]) -> dict[str, int]:
    return _rates_by_sex(header, options) or dict(header.mapping)


def _rates_by_sex(header: Header, options: dict[str, str]) -> dict[str, int]:
    """The HMD's year, age, female, male and total are a plain table, of rates or of counts."""
    if not header.plan or header.plan.shape != "wide" or "shape" in options or "sex" in header.plan.keys:
        return {}
    mapping = matched(header.kind, header.cells, chosen_columns(options))
    by_sex = {mapping.get(field) for field in SEXES} >= {series.index for series in header.plan.series}
    return mapping if by_sex and {"year", "age", "female", "male"} <= mapping.keys() else {}


def tidied(parts: Sequence[tuple[Sheet, Header, CellTable]]) -> Sheet:
    """Each sheet comes with its header, and its table before any correction."""
    sheet, header, _ = parts[0]
    shape = shape_of(header, dict(sheet.options))
    seen = [SHAPES[shape]]
    stacked = [_cleared(*part) for part in parts]
    if any(stacked):
        seen.append("blocks one under another")
    if len(parts) > 1:
        seen.append(f"{len(parts)} sheets put together")
    if header.plan and (shape != "plain" or len(parts) > 1):
        sheet = unfold([(each, found.plan) for each, found, _ in parts if found.plan])
    elif header.plan:
        sheet.bases = {series.measure or "value": series.base for series in header.plan.series}
        if sheet.caption.year_is_sheet and not sheet.has("year"):
            sheet.set_column("year", Column.constant(sheet.caption.year, len(sheet)))
        if header.plan.counts:
            keep_totals(sheet)
        tell_apart(sheet)
    elif header.kind in ("lifetimes", "titleholders"):
        seen += ["both dates in one cell"] * split_life_dates(sheet) + ["dates in parts"] * join_date_parts(sheet)
        drop_ranges_of_age(sheet)
    sheet.detected["Shape"] = "; ".join(seen)
    return sheet


def _cleared(sheet: Sheet, header: Header, read: CellTable) -> bool:
    """Take out the rows that are not data. True if they parted blocks."""
    if header.grid.typed:
        return False
    titles = [cells for number, cells in header.top_rows if number < header.row]
    first_title = " ".join(filter(None, titles[-1])) if titles else ""
    sections = take_sections(sheet, header.plan, first_title) if header.plan else {}
    trim(sheet, header, read)
    if header.kind == "death_counts":
        skip_subtotals(sheet)
    if header.plan:
        fill_keys_down(sheet)
    return label_sections(sheet, sections)
