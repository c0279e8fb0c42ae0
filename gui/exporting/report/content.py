"""What a report says, as blocks that the PDF and the web page lay out in their own ways."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from html import escape
from itertools import count

import numpy as np
import pandas as pd

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.framework.figures import Figure
from lifespanlab.engine.framework.results import Part, Result, Table
from lifespanlab.engine.framework.settings import as_text
from lifespanlab.engine.framework.wording import cell, percent
from lifespanlab.engine.version import VERSION
from lifespanlab.gui.shell.help import help_section

TITLE = "The limits of human life"
_MOST_ROWS, _SAMPLED_ROWS = 36, 12
STYLE = """
h1 { font-size: 26px; font-weight: 600; margin: 0 0 4px; }
h2 { font-size: 19px; font-weight: 600; color: #0b66a4; margin: 0; }
h3 { font-size: 14px; font-weight: 600; margin: 0; }
p { margin: 0; }
.caption { color: #5b6675; font-size: 10px; }
.warning { color: #8a5a00; }
table { border-collapse: collapse; font-size: 9px; }
th { color: #5b6675; font-weight: 600; border-bottom: 1px solid #bcc4cf; padding: 3px 5px; }
td { border-bottom: 1px solid #e8ebef; padding: 2px 5px; }
.right { white-space: nowrap; }
"""


@dataclass(frozen=True)
class Text:
    """Markup with all text escaped. A block that `leads` stays with the next; a chapter starts a page."""

    html: str
    leads: bool = False
    chapter: bool = False


@dataclass(frozen=True)
class Figures:
    """One figure, or two side by side, each with its caption as markup."""

    items: tuple[tuple[Figure, str], ...]


Block = Text | Figures


def _paragraph(text: str, style: str = "", leads: bool = False) -> Text:
    return Text(f'<p class="{style}">{escape(text)}</p>', leads)


def _heading(text: str, level: int) -> Text:
    return Text(f"<h{level}>{escape(text)}</h{level}>", leads=True, chapter=level == 2)


def _grid(frame: pd.DataFrame) -> str:
    sides = ["right" if pd.api.types.is_numeric_dtype(dtype) else "left" for dtype in frame.dtypes]

    def line(tag: str, cells: Sequence[object]) -> str:
        return "".join(
            f'<{tag} align="{side}" class="{side if tag == "td" else ""}">{escape(cell(value))}</{tag}>'
            for side, value in zip(sides, cells, strict=True)
        )

    body = "".join(f"<tr>{line('td', row)}</tr>" for row in frame.itertuples(index=False))
    return f'<table width="100%"><tr>{line("th", frame.columns)}</tr>{body}</table>'


def _table(table: Table, number: int) -> Text:
    frame, caption = table.frame, table.caption
    if len(frame) > _MOST_ROWS:
        caption += f" {_SAMPLED_ROWS} of {len(frame):,} rows, evenly spaced; the exported {table.name}.csv has all."
        frame = frame.iloc[np.linspace(0, len(frame) - 1, _SAMPLED_ROWS).round().astype(int)]
    frame = frame.loc[:, [not (frame[name].map(cell) == "").all() for name in frame.columns]]
    return Text(f'<p class="caption"><b>Table {number}. {escape(table.title)}.</b> {escape(caption)}</p>{_grid(frame)}')


def _words(part: Part) -> Iterator[Block]:
    if part.findings:
        yield _paragraph(" ".join(part.findings), leads=True)
    for text in dict.fromkeys(caution.text for caution in part.cautions):
        yield _paragraph(f"Warning: {text}", "warning")


def _chapter(result: Result, figures: Iterator[int], tables: Iterator[int]) -> Iterator[Block]:
    yield _heading(ANALYSES[result.analysis].title, 2)
    yield _paragraph(f"Data: {'; '.join(source.name for source in result.inputs)}.", "caption")
    yield from _words(result.summary)
    rows = [(caption, q.text, q.span, q.interval if q.span else "") for caption, q in result.summary.headlines]
    yield Text(
        _grid(pd.DataFrame(rows, columns=["", "Estimate", f"{percent(result.settings.level)} interval", "Found by"]))
    )
    yield _heading("Method", 3)
    yield from map(_paragraph, help_section(result.analysis, "Method"))
    for title, part in result.sections.items():
        yield _heading(title, 3)
        yield from _words(part)
        captioned = [
            (f, f'<p class="caption"><b>Figure {next(figures)}.</b> {escape(f.caption)}</p>') for f in part.figures
        ]
        across = 1 if result.analysis == "compare" else 2
        yield from (Figures(tuple(captioned[at : at + across])) for at in range(0, len(captioned), across))
        yield from (_table(table, next(tables)) for table in part.tables)


def _reproduction(results: Sequence[Result]) -> Iterator[Block]:
    yield _heading("Reproducing this report", 2)
    yield _paragraph(f"Lifespan Lab {VERSION} gives these numbers from the following inputs and settings.")
    yield _heading("Data and credits", 3)
    for source in {(s.sha256, str(s.options)): s for result in results for s in result.inputs}.values():
        options = "; ".join(f"{key}={value}" for key, value in source.options.items())
        lines = [f"SHA-256 {source.sha256}", *([f"Read with {options}"] if options else [])]
        credit = escape(f"({source.origin}). {source.credit}")
        yield Text(
            f'<p><b>{escape(source.name)}</b> {credit}</p><p class="caption">{"<br>".join(map(escape, lines))}</p>'
        )
    yield _heading("Settings and seeds", 3)
    for result in results:
        own = "; ".join(f"{key}={value}" for key, value in as_text(result.settings).items() if "." not in key)
        yield Text(f'<p><b>{result.analysis}</b></p><p class="caption">{escape(own)}</p>')
    yield _heading("References", 3)
    yield from (_paragraph(text, "caption") for text in help_section("about", "The methods"))


def report_blocks(results: Sequence[Result]) -> list[Block]:
    ordered = sorted(results, key=lambda result: result.analysis != "compare")
    blocks: list[Block] = [_heading(TITLE, 1), _paragraph(f"Lifespan Lab {VERSION}, {date.today()}", "caption")]
    for result in ordered:
        blocks += [_heading(ANALYSES[result.analysis].title, 3), _paragraph(" ".join(result.summary.findings))]
    blocks.append(_paragraph("Each chapter gives the warnings that go with its finding.", "caption"))
    figures, tables = count(1), count(1)
    for result in ordered:
        blocks += _chapter(result, figures, tables)
    return [*blocks, *_reproduction(results)]
