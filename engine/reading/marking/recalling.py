"""Marks that were made for one file, offered again for another with the same header."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from lifespanlab.engine.reading.marking.cells import FileCells, SheetCells
from lifespanlab.engine.reading.marking.marks import Mark, Marks, Span, is_mark, parse_marks
from lifespanlab.engine.reading.marking.titles import offset_of, titles_of
from lifespanlab.engine.reading.shapes.top_rows import TopRows

# The other options that belong to a publisher's layout, and not to one file.
_OF_THE_LAYOUT = ("kind", "separator", "sheet", "date_order", "decimal", "measure")


@dataclass(frozen=True)
class Template:
    """The marks of the file `name`, whose header was `titles` and whose last row was `last_row`."""

    name: str
    sha256: str
    titles: TopRows
    last_row: int
    options: dict[str, str]

    @property
    def header(self) -> list[list[str]]:
        return [texts for _, texts in self.titles]


def template_of(cells: SheetCells, sha256: str, options: Mapping[str, str]) -> Template | None:
    """A table without a header cannot be known again."""
    titles = titles_of(cells, parse_marks(cells.name, options))
    kept = {option: value for option, value in options.items() if is_mark(option) or option in _OF_THE_LAYOUT}
    return Template(cells.name, sha256, titles, int(cells.numbers[-1]), kept) if titles else None


def recalled(template: Template, file: FileCells, sha256: str) -> dict[str, str] | None:
    """The template's options, fitted to this file, if one of its sheets has the same header."""
    if sha256 == template.sha256:
        return template.options
    sheets = file.sheets(template.options.get("separator", ""))
    for cells in sorted(sheets, key=lambda cells: cells.grid.part != template.options.get("sheet")):
        if (offset := offset_of(template.titles, cells)) is not None:
            others = {key: value for key, value in template.options.items() if not is_mark(key) and key != "sheet"}
            sheet = {"sheet": cells.grid.part} if len(file.sheet_names) > 1 else {}
            marks = _of_any_file(parse_marks(template.name, template.options), template, cells, offset)
            return others | sheet | replace(marks, sheets=marks.sheets if sheet else Mark()).options()
    return None


def _of_any_file(marks: Marks, template: Template, cells: SheetCells, offset: int) -> Marks:
    """Without what the header does not vouch for.

    That is whom the whole table is for, any year that the header does not name, and the blocks of rows in a table
    of another length.
    """
    header = " ".join(text for texts in template.header for text in texts)

    def vouched(span: Span) -> Span:
        return span if span.mark.year[:4] in header else span._replace(mark=span.mark.with_label("year", ""))

    same_length = cells.numbers[-1] == template.last_row + offset
    in_header = [span for span in marks.rows if span.mark.is_header and span.first <= template.titles[-1][0] + 1]
    rows, columns = (tuple(map(vouched, spans)) for spans in (marks.rows if same_length else in_header, marks.columns))
    table = Mark(marks.table.roles, base=marks.table.base)
    return replace(marks, columns=columns, rows=rows, table=table).moved(offset)
