"""The pieces of a report, which the PDF and the web page lay out in their own ways."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from html import escape

from lifespanlab.engine.framework.edits import Size
from lifespanlab.engine.framework.figures import Figure
from lifespanlab.engine.framework.printing import PrintedTable

_EDITED_DPI = 300
STYLE = """
h1 { font-size: 26px; font-weight: 600; margin: 0 0 4px; }
h2 { font-size: 19px; font-weight: 600; color: #0b66a4; margin: 0; }
h3 { font-size: 14px; font-weight: 600; margin: 0; }
p { margin: 0; }
.lead { font-size: 13px; }
.point { font-size: 11px; margin-left: 9px; text-indent: -9px; }
.small { font-size: 11px; }
.caption { color: #5b6675; font-size: 10px; }
.warning { color: #8a5a00; font-size: 10px; }
table { border-collapse: collapse; font-size: 9px; }
th { color: #5b6675; font-weight: 600; border-bottom: 1px solid #bcc4cf; padding: 3px 5px; }
td { border-bottom: 1px solid #e8ebef; padding: 2px 5px; }
"""


@dataclass(frozen=True)
class ReportOptions:
    """A `short` report has each tab's answer, evidence, main figures and methods; the full one has everything."""

    short: bool = False
    title: str = "The limits of human life"
    author: str = ""


@dataclass(frozen=True)
class Markup:
    """Markup with all text escaped."""

    html: str


@dataclass(frozen=True, eq=False)
class Heading:
    """Level 2 is a chapter, and level 3 one of its sections."""

    title: str
    level: int
    starts_page: bool = False

    @property
    def html(self) -> str:
        return f"<h{self.level}>{escape(self.title)}</h{self.level}>"


@dataclass(frozen=True, eq=False)
class TableBlock:
    """A table, which a page break may part between rows. `caption` is markup."""

    table: PrintedTable
    caption: str = ""

    def first(self, rows: int) -> "TableBlock":
        return TableBlock(self.table.with_rows(slice(rows)), self.caption)

    def after(self, rows: int) -> "TableBlock":
        return TableBlock(self.table.with_rows(slice(rows, None)), paragraph("Continued.", "caption").html)

    @property
    def html(self) -> str:
        sides = ["right" if column.numeric else "left" for column in self.table.columns]

        def line(tag: str, cells: Sequence[str]) -> str:
            return "".join(
                f'<{tag} align="{side}">{escape(value)}</{tag}>' for side, value in zip(sides, cells, strict=True)
            )

        headings, *rows = self.table.lines
        body = "".join(f"<tr>{line('td', row)}</tr>" for row in rows)
        width = 100 if len(headings) > 2 else 60
        return f'{self.caption}<table width="{width}%"><tr>{line("th", headings)}</tr>{body}</table>'


@dataclass(frozen=True)
class Figures:
    """One figure, or two side by side, each with its caption as markup."""

    items: tuple[tuple[Figure, str], ...]

    @property
    def own_size(self) -> Size | None:
        """An edited figure stands alone, laid out as the user saw it."""
        figure = self.items[0][0]
        return replace(figure.edits.size, dpi=_EDITED_DPI) if figure.edited else None


@dataclass(frozen=True)
class ContentsEntry:
    """One chapter in the contents."""

    chapter: Heading
    sections: tuple[Heading, ...]


Block = Markup | Heading | TableBlock | Figures | ContentsEntry
# The fraction done or, at last, what gives the file's content. That needs no Qt, so any thread may call it.
Step = float | Callable[[], bytes]


def paragraph(text: str, style: str = "", lead: str = "") -> Markup:
    """`lead` is set in bold in front."""
    return Markup(f'<p class="{style}">{f"<b>{escape(lead)}</b> " if lead else ""}{escape(text)}</p>')
