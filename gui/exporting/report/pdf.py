"""The report on A4 pages, with figures as vectors, and with bookmarks."""

import io
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QMarginsF, QRectF, Qt
from PySide6.QtGui import QColor, QPageSize, QPainter, QPdfWriter

from lifespanlab.gui.drawing.export import SCREEN_DPI, open_buffer
from lifespanlab.gui.exporting.report.blocks import Block, ContentsEntry, Heading, ReportOptions, Step
from lifespanlab.gui.exporting.report.typesetting import HEIGHT, LEFT, TOP, WIDTH, Typeset, paginated
from lifespanlab.gui.widgets.theme import LIGHT, font

_POINTS_PER_PIXEL = 72 / SCREEN_DPI
# The share of a report's work that is done once its blocks are measured.
_MEASURED = 0.1


class _Place(NamedTuple):
    block: Block
    page: int
    top: float
    height: float


def _paint_footer(painter: QPainter, title: str, page: int) -> None:
    painter.setFont(font(9))
    painter.setPen(QColor(LIGHT.muted))
    box = QRectF(LEFT, TOP + HEIGHT + 18, WIDTH, 14)
    painter.drawText(
        box,
        Qt.AlignmentFlag.AlignLeft,
        painter.fontMetrics().elidedText(title, Qt.TextElideMode.ElideRight, WIDTH - 40),
    )
    painter.drawText(box, Qt.AlignmentFlag.AlignRight, str(page))


def _with_bookmarks(content: bytes, placed: Sequence[_Place], author: str) -> bytes:
    """Qt writes neither bookmarks nor links within a file."""
    from pypdf import PdfWriter  # takes a tenth of a second, which the start of the window cannot spare
    from pypdf.annotations import Link
    from pypdf.generic import Fit

    writer = PdfWriter(clone_from=io.BytesIO(content))
    page_height = float(writer.pages[0].mediabox.height)

    def from_bottom(top: float) -> float:
        return page_height - (TOP + top) * _POINTS_PER_PIXEL

    places = {each.block: each for each in placed if isinstance(each.block, Heading)}
    chapter = writer.add_outline_item(title="In short", page_number=0)
    for heading, place in places.items():
        parent = chapter if heading.level == 3 else None
        view = Fit.xyz(top=from_bottom(place.top))
        item = writer.add_outline_item(
            title=heading.title, page_number=place.page - 1, parent=parent, fit=view, is_open=False
        )
        chapter = parent or item
    left, right = LEFT * _POINTS_PER_PIXEL, (LEFT + WIDTH) * _POINTS_PER_PIXEL
    for each in placed:
        if isinstance(each.block, ContentsEntry):
            target = places[each.block.chapter]
            area = left, from_bottom(each.top + each.height), right, from_bottom(each.top)
            link = Link(rect=area, target_page_index=target.page - 1, fit=Fit.xyz(top=from_bottom(target.top)))
            writer.add_annotation(each.page - 1, link)
    writer.add_metadata({"/Author": author})
    writer.page_mode = "/UseOutlines"
    finished = io.BytesIO()
    writer.write(finished)
    return finished.getvalue()


def pdf_steps(blocks: Sequence[Block], options: ReportOptions) -> Iterator[Step]:
    measured, placed = [], []
    for block in blocks:
        measured.append(Typeset(block))
        yield _MEASURED * len(measured) / len(blocks)
    for each in paginated(measured):
        placed.append(each)
        yield _MEASURED
    pages = {each.block: each.page for each in placed if isinstance(each.block, Heading)}
    buffer = open_buffer()
    writer = QPdfWriter(buffer)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setTitle(options.title)
    writer.setCreator("Lifespan Lab")
    with QPainter(writer) as painter:
        painter.scale(writer.resolution() / SCREEN_DPI, writer.resolution() / SCREEN_DPI)
        page = 1
        for done, each in enumerate(placed):
            if each.page > page:
                _paint_footer(painter, options.title, page)
                writer.newPage()
                page = each.page
            each.number_pages(pages)
            each.paint(painter)
            yield _MEASURED + (1 - _MEASURED) * done / len(placed)
        _paint_footer(painter, options.title, page)
    places = [_Place(each.block, each.page, each.top, each.height) for each in placed]
    yield partial(_with_bookmarks, bytes(buffer.data().data()), places, options.author)
