"""A report of the chosen analyses, as PDF or as one HTML file."""

from collections.abc import Iterator, Sequence

from lifespanlab.engine.framework.results import Result
from lifespanlab.gui.exporting.report.blocks import ReportOptions, Step
from lifespanlab.gui.exporting.report.content import report_blocks
from lifespanlab.gui.exporting.report.pdf import pdf_steps
from lifespanlab.gui.exporting.report.webpage import html_steps


def report_steps(results: Sequence[Result], suffix: str, options: ReportOptions) -> Iterator[Step]:
    return (pdf_steps if suffix == ".pdf" else html_steps)(report_blocks(results, options), options)


def report_bytes(results: Sequence[Result], suffix: str, options: ReportOptions) -> bytes:
    return next(step for step in report_steps(results, suffix, options) if callable(step))()
