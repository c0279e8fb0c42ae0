"""The report on A4 pages, with figures as vectors."""

from collections.abc import Iterator, Sequence

from PySide6.QtCore import QMarginsF, QRectF, QSizeF, Qt
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QColor,
    QPageSize,
    QPainter,
    QPalette,
    QPdfWriter,
    QTextDocument,
    QTextOption,
)

from lifespanlab.gui.drawing.export import SCREEN_DPI, open_buffer, paint_figure
from lifespanlab.gui.exporting.report.content import STYLE, TITLE, Block, Figures, Text
from lifespanlab.gui.widgets.theme import LIGHT, font

# In pixels at 96 to the inch.
_LEFT, _TOP, _WIDTH, _HEIGHT, _GAP = 66, 62, 662, 990, 9
_FIGURE_HEIGHTS = {1: 280, 2: 238}
_FIGURE_SCALES = {1: 0.85, 2: 0.72}


class _Typeset:
    """A block measured for the page."""

    def __init__(self, block: Block) -> None:
        self.block = block
        self._figures = [figure for figure, _ in block.items] if isinstance(block, Figures) else []
        markup = [caption for _, caption in block.items] if isinstance(block, Figures) else [block.html]
        self._width = (_WIDTH - _GAP * (len(markup) - 1)) / len(markup)
        self._above = _FIGURE_HEIGHTS[len(markup)] if self._figures else _GAP * markup[0].startswith("<h")
        self._texts = [_document(html, self._width) for html in markup]
        self.height = self._above + max(text.size().height() for text in self._texts) + (4 if self.leads else _GAP)

    @property
    def leads(self) -> bool:
        return isinstance(self.block, Text) and self.block.leads

    def paint(self, painter: QPainter, top: float) -> None:
        context = QAbstractTextDocumentLayout.PaintContext()
        context.palette.setColor(QPalette.ColorRole.Text, QColor(LIGHT.ink))
        for index, text in enumerate(self._texts):
            left = _LEFT + index * (self._width + _GAP)
            if self._figures:
                layout = QSizeF(self._width, self._above) / _FIGURE_SCALES[len(self._texts)]
                paint_figure(painter, self._figures[index], QRectF(left, top, self._width, self._above), layout)
            painter.save()
            painter.translate(left, top + self._above)
            text.documentLayout().draw(painter, context)
            painter.restore()


def _document(html: str, width: float) -> QTextDocument:
    document = QTextDocument(defaultFont=font(12), defaultStyleSheet=STYLE, documentMargin=0, useDesignMetrics=True)
    document.setHtml(html)
    if html.count("<th ") > 9:  # squeezed columns would break inside words
        option = document.defaultTextOption()
        option.setWrapMode(QTextOption.WrapMode.WordWrap)
        document.setDefaultTextOption(option)
    document.setTextWidth(width)
    return document


def _paint_footer(painter: QPainter, page: int) -> None:
    painter.setFont(font(9))
    painter.setPen(QColor(LIGHT.muted))
    box = QRectF(_LEFT, _TOP + _HEIGHT + 18, _WIDTH, 14)
    painter.drawText(box, Qt.AlignmentFlag.AlignLeft, f"Lifespan Lab: {TITLE.lower()}")
    painter.drawText(box, Qt.AlignmentFlag.AlignRight, str(page))


def pdf_steps(blocks: Sequence[Block]) -> Iterator[float | bytes]:
    typeset = []
    for block in blocks:
        typeset.append(_Typeset(block))
        yield 0.1 * len(typeset) / len(blocks)
    buffer = open_buffer()
    writer = QPdfWriter(buffer)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setTitle(TITLE)
    writer.setCreator("Lifespan Lab")
    with QPainter(writer) as painter:
        painter.scale(writer.resolution() / SCREEN_DPI, writer.resolution() / SCREEN_DPI)
        page, used = 1, 0.0
        for index, each in enumerate(typeset):
            last = next((at for at in range(index, len(typeset)) if not typeset[at].leads), index)
            needed = sum(other.height for other in typeset[index : last + 1])
            if used and (used + needed > _HEIGHT or (isinstance(each.block, Text) and each.block.chapter)):
                _paint_footer(painter, page)
                writer.newPage()
                page, used = page + 1, 0.0
            each.paint(painter, _TOP + used)
            used += each.height
            yield 0.1 + 0.9 * index / len(typeset)
        _paint_footer(painter, page)
    yield bytes(buffer.data().data())
