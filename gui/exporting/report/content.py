"""What a report says: a page that can be read alone, the contents, and a chapter for each analysis."""

from collections.abc import Iterator, Sequence
from datetime import date
from html import escape
from itertools import count

import numpy as np
import pandas as pd

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.framework.figures import Figure
from lifespanlab.engine.framework.references import bibliography, with_citations
from lifespanlab.engine.framework.results import Part, Result, Table
from lifespanlab.engine.framework.settings import as_text
from lifespanlab.engine.framework.wording import cell, percent
from lifespanlab.engine.version import VERSION
from lifespanlab.gui.exporting.report.blocks import (
    TITLE,
    Block,
    ContentsEntry,
    Figures,
    Heading,
    Markup,
    TableBlock,
    paragraph,
)
from lifespanlab.gui.shell.help import help_section

_MOST_ROWS, _SAMPLED_ROWS = 36, 12
_MOST_NAMES = 10


def _table(table: Table, number: int) -> TableBlock:
    frame, caption = table.frame, table.caption
    if len(frame) > _MOST_ROWS:
        caption += f" {_SAMPLED_ROWS} of {len(frame):,} rows, evenly spaced; the exported {table.name}.csv has all."
        frame = frame.iloc[np.linspace(0, len(frame) - 1, _SAMPLED_ROWS).round().astype(int)]
    frame = frame.loc[:, [any(map(cell, frame[name].tolist())) for name in frame.columns]]
    return TableBlock(frame, paragraph(caption, "caption", f"Table {number}. {table.title}.").html)


def _headlines(result: Result) -> Iterator[Block]:
    headlines = result.summary.headlines
    columns = {
        "": [caption for caption, _ in headlines],
        "Estimate": [quantity.text for _, quantity in headlines],
        f"{percent(result.settings.level)} interval": [quantity.span for _, quantity in headlines],
        "Found by": [quantity.interval if quantity.span else "" for _, quantity in headlines],
    }
    if result.pinned:
        columns["Change"] = [result.change_from_pin(quantity) for _, quantity in headlines]
    if headlines:
        yield TableBlock(
            pd.DataFrame(columns), paragraph(f"{result.pinned_label}.", "caption").html if result.pinned else ""
        )


def _dated(part: Part) -> str:
    """The findings, with the last day that a forecast knows of."""
    return " ".join([*part.findings, f"As of {part.as_of}."] if part.as_of else part.findings)


def _words(part: Part) -> Iterator[Block]:
    if part.findings:
        yield paragraph(_dated(part))
    for text in part.warnings:
        yield paragraph(f"Warning: {text}", "warning")


def _in_rows(figures: Sequence[Figure], numbers: Iterator[int]) -> Iterator[Figures]:
    """Two abreast, except that named rows need the whole width."""
    waiting: list[tuple[Figure, str]] = []
    for figure in figures:
        if waiting and (len(waiting) == 2 or figure.categories or waiting[0][0].categories):
            yield Figures(tuple(waiting))
            waiting = []
        waiting.append((figure, paragraph(figure.caption, "caption", f"Figure {next(numbers)}.").html))
    if waiting:
        yield Figures(tuple(waiting))


def _exhibits(part: Part, figures: Iterator[int], tables: Iterator[int]) -> Iterator[Block]:
    yield from _in_rows(part.figures, figures)
    yield from (_table(table, next(tables)) for table in part.tables)


def _chapter(result: Result, figures: Iterator[int], tables: Iterator[int]) -> Iterator[Block]:
    yield Heading(ANALYSES[result.analysis].title, 2)
    yield paragraph(f"Data: {'; '.join(source.name for source in result.inputs)}.", "caption")
    yield from _words(result.summary)
    yield from _headlines(result)
    yield from _exhibits(result.summary, figures, tables)
    yield Heading("Method", 3)
    yield from (paragraph(with_citations(text), "small") for text in help_section(result.analysis, "Method"))
    for title, part in result.sections.items():
        yield Heading(title, 3)
        yield from _words(part)
        yield from _exhibits(part, figures, tables)


def _reproduction(results: Sequence[Result]) -> Iterator[Block]:
    pinned = [result.pinned for result in results if result.pinned]
    yield Heading("Reproducing this report", 2)
    yield paragraph(f"Lifespan Lab {VERSION} gives these numbers from the following inputs and settings.")
    yield Heading("Data and credits", 3)
    for source in {(s.sha256, str(s.options)): s for result in (*results, *pinned) for s in result.inputs}.values():
        options = "; ".join(f"{key}={value}" for key, value in source.options.items())
        lines = [f"SHA-256 {source.sha256}", *([f"Read with {options}"] if options else [])]
        credit = paragraph(f"({source.origin}). {source.credit}", "small", source.name)
        yield Markup(f'{credit.html}<p class="caption">{"<br>".join(map(escape, lines))}</p>')
    yield Heading("Settings and seeds", 3)
    for result in (*results, *pinned):
        # The settings of a followed analysis are listed once, under its own name, if it is in the report.
        elsewhere = [] if result in pinned else [other.analysis for other in results]
        texts = as_text(result.settings)
        own = [f"{key}={value}" for key, value in texts.items() if key.rpartition(".")[0] not in elsewhere]
        yield paragraph("; ".join(own), "caption", f"{result.analysis}{', pinned' if result in pinned else ''}:")
    yield Heading("References", 3)
    yield from (paragraph(work.text, "caption") for work in bibliography().values())


def _first_page(results: Sequence[Result]) -> Iterator[Block]:
    """The first result in full, with its first figure; then the others' findings, and what all of it rests on."""
    lead, *others = results
    yield Markup(f"<h1>{TITLE}</h1>{paragraph(f'Lifespan Lab {VERSION}, {date.today()}', 'caption').html}")
    yield paragraph(_dated(lead.summary))
    yield from _headlines(lead)
    if figure := next(iter(lead.figures.values()), None):
        yield Figures(((figure, paragraph(figure.caption, "caption").html),))
    for result in others:
        yield paragraph(_dated(result.summary), "small", f"{ANALYSES[result.analysis].title}.")
    names = dict.fromkeys(source.name for result in results for source in result.inputs)
    shown = "; ".join(names) if len(names) <= _MOST_NAMES else f"{len(names)} files, listed at the end"
    yield paragraph(f"{shown}. Each chapter gives its method and the warnings that go with it.", "caption", "Data:")


def _contents(chapters: Sequence[Sequence[Block]]) -> Iterator[Block]:
    yield Heading("Contents", 2, starts_page=True)
    for chapter in chapters:
        title, *sections = (block for block in chapter if isinstance(block, Heading))
        yield ContentsEntry(title, tuple(sections))


def report_blocks(results: Sequence[Result]) -> list[Block]:
    ordered = sorted(results, key=lambda result: result.analysis != "compare")
    figures, tables = count(1), count(1)
    chapters = [*(list(_chapter(result, figures, tables)) for result in ordered), list(_reproduction(results))]
    return [*_first_page(ordered), *_contents(chapters), *(block for blocks in chapters for block in blocks)]
