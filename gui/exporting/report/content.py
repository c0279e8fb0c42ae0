"""What a report says: a first page that can be read alone, a chapter for each analysis, and the references."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from html import escape
from itertools import count

import numpy as np
import pandas as pd

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.framework.figures import Figure
from lifespanlab.engine.framework.printing import as_it_is, printed
from lifespanlab.engine.framework.references import cited, in_order, with_citations
from lifespanlab.engine.framework.results import Answer, Part, Result, Table
from lifespanlab.engine.framework.settings import as_text
from lifespanlab.engine.framework.wording import day_text, percent
from lifespanlab.engine.version import VERSION
from lifespanlab.engine.workspace.methods import methods_of
from lifespanlab.engine.workspace.provenance import data_sentence, edits, staleness
from lifespanlab.gui.exporting.report.blocks import (
    Block,
    ContentsEntry,
    Figures,
    Heading,
    Markup,
    ReportOptions,
    TableBlock,
    paragraph,
)
from lifespanlab.gui.shell.help import help_section

_MOST_ROWS, _SAMPLED_ROWS = 36, 12
_MAIN_FIGURES = 2
_RECORD = (
    "Ages are in years, with decimals. The age of 122.45, or 122 years and 164 days, is the record of human life that "
    "Jeanne Calment set in 1997."
)


def _table(table: Table, number: int) -> TableBlock:
    shown, rows = printed(table), len(table.frame)
    caption = shown.note
    if rows > _MOST_ROWS:
        caption += f" {_SAMPLED_ROWS} of {rows:,} rows, evenly spaced; the exported {table.name}.csv has all."
        shown = shown.with_rows(np.linspace(0, rows - 1, _SAMPLED_ROWS).round().astype(int))
    return TableBlock(shown, paragraph(caption, "caption", f"Table {number}. {table.title}.").html)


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
        caption = paragraph(f"{result.pinned_label}.", "caption").html if result.pinned else ""
        yield TableBlock(
            as_it_is(pd.DataFrame({name: cells for name, cells in columns.items() if any(cells)})), caption
        )


def _warnings(texts: Iterable[str]) -> Iterator[Block]:
    return (paragraph(text, "warning", "Warning:") for text in dict.fromkeys(texts))


def _data_warnings(result: Result) -> list[str]:
    return [*edits(result.inputs), *staleness(result, date.today())]


def _answers(result: Result) -> list[Answer]:
    return [answer for part in (result.summary, *result.sections.values()) for answer in part.answers]


def _evidence(part: Part) -> Iterator[Block]:
    yield from (paragraph(text, "point", "•") for text in part.findings)


def _in_rows(figures: Sequence[Figure], numbers: Iterator[int]) -> Iterator[Figures]:
    """Two abreast, except that named rows need the whole width, and an edited figure has a size of its own."""
    waiting: list[tuple[Figure, str]] = []
    for figure in figures:
        if waiting and (len(waiting) == 2 or any(each.categories or each.edited for each in (figure, waiting[0][0]))):
            yield Figures(tuple(waiting))
            waiting = []
        waiting.append((figure, paragraph(figure.caption, "caption", f"Figure {next(numbers)}.").html))
    if waiting:
        yield Figures(tuple(waiting))


def _exhibits(part: Part, figures: Iterator[int], tables: Iterator[int]) -> Iterator[Block]:
    yield from _in_rows(part.figures, figures)
    yield from (_table(table, next(tables)) for table in part.tables)


def main_figures(result: Result) -> list[Figure]:
    """Those that the user has edited, or else the first that the tab shows."""
    figures = result.figures.values()
    return [each for each in figures if each.edited] or [each for each in figures if not each.folded][:_MAIN_FIGURES]


def _opening(result: Result) -> Iterator[Block]:
    """As the head of the tab, with the evidence unfolded."""
    summary = result.summary
    yield Heading(ANALYSES[result.analysis].title, 2)
    day = day_text(summary.as_of) if summary.as_of else ""
    texts = summary.subject, "" if day in summary.subject else f"As of {day}"
    yield paragraph(" ".join(f"{text}." for text in texts if text), "caption")
    yield paragraph(result.lead, "lead")
    yield from _headlines(result)
    yield from _evidence(summary)
    yield from _warnings([*_data_warnings(result), *summary.warnings])


def _methods(result: Result) -> Iterator[Block]:
    yield Heading("Methods", 3)
    yield from (paragraph(text, "small") for text in methods_of(result).paragraphs)


def _short_chapter(result: Result, figures: Iterator[int]) -> Iterator[Block]:
    shown = main_figures(result)
    yield from _opening(result)
    yield from _in_rows(shown, figures)
    homes = [part for part in result.sections.values() if any(figure in shown for figure in part.figures)]
    yield from _warnings(text for part in homes for text in part.warnings if text not in result.summary.warnings)
    yield from _methods(result)


def _full_chapter(result: Result, figures: Iterator[int], tables: Iterator[int]) -> Iterator[Block]:
    yield from _opening(result)
    yield from _exhibits(result.summary, figures, tables)
    yield from _methods(result)
    yield Heading("How the methods work", 3)
    yield from (paragraph(with_citations(text), "small") for text in help_section(result.analysis, "Method"))
    for title, part in result.sections.items():
        if part.findings or part.warnings or part.figures or part.tables:
            yield Heading(title, 3)
        if part.findings:
            yield paragraph(" ".join(part.findings))
        yield from _warnings(part.warnings)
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


def _references(results: Sequence[Result], short: bool) -> Iterator[Block]:
    works = [work for result in results for work in methods_of(result).references]
    if not short:
        works += cited(" ".join(text for result in results for text in help_section(result.analysis, "Method")))
    if works:
        yield Heading("References", 2)
    for work in in_order(works):
        before, italic, after = map(escape, work.pieces)
        yield Markup(f'<p class="small">{before}<i>{italic}</i>{after} {escape(work.link)}</p>')


def _first_page(results: Sequence[Result], options: ReportOptions) -> Iterator[Block]:
    """The answers to everyday questions, each tab's own answer, and what all of it rests on."""
    yield Markup(f"<h1>{escape(options.title)}</h1>")
    if options.author:
        yield paragraph(options.author, "lead")
    yield paragraph(f"{day_text(date.today())}. Computed with Lifespan Lab {VERSION}.", "caption")
    yield paragraph(_RECORD)
    for answer in (answer for result in results for answer in _answers(result)):
        texts = paragraph(answer.sentence, lead=answer.question), paragraph(answer.source, "caption")
        yield Markup("".join(text.html for text in texts))
    if len(results) > 1 or not options.short:
        yield from (paragraph(result.lead, "small", f"{ANALYSES[result.analysis].title}.") for result in results)
        inputs = {(source.name, source.sha256): source for result in results for source in result.inputs}
        yield paragraph(data_sentence(list(inputs.values())), "caption")
        yield from _warnings(text for result in results for text in _data_warnings(result))


def _contents(chapters: Sequence[Sequence[Block]]) -> Iterator[Block]:
    yield Heading("Contents", 2, starts_page=True)
    for chapter in chapters:
        title, *sections = (block for block in chapter if isinstance(block, Heading))
        yield ContentsEntry(title, tuple(sections))


def report_blocks(results: Sequence[Result], options: ReportOptions) -> list[Block]:
    ordered = sorted(results, key=lambda result: result.analysis != "compare")
    figures, tables = count(1), count(1)
    if options.short:
        chapters = [list(_short_chapter(result, figures)) for result in ordered]
        # With several chapters, the first page sums them up and stands alone.
        chapters[0][0] = Heading(ANALYSES[ordered[0].analysis].title, 2, starts_page=len(ordered) > 1)
    else:
        chapters = [*(list(_full_chapter(result, figures, tables)) for result in ordered), list(_reproduction(results))]
    chapters += filter(None, [list(_references(results, options.short))])
    contents = [] if options.short else _contents(chapters)
    return [*_first_page(ordered, options), *contents, *(block for blocks in chapters for block in blocks)]
