"""Measuring a report's blocks and filling A4 pages with them."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from html import escape

from PySide6.QtCore import QRectF, QSizeF
from PySide6.QtGui import QAbstractTextDocumentLayout, QColor, QPainter, QPalette, QTextDocument, QTextOption

from lifespanlab.gui.drawing.export import SCREEN_DPI, figure_image, painting, pixels
from lifespanlab.gui.exporting.report.blocks import STYLE, Block, ContentsEntry, Figures, Heading, TableBlock
from lifespanlab.gui.widgets.theme import LIGHT, font
from lifespanlab.gui.widgets.turns import at_once

# In pixels at 96 to the inch.
LEFT, TOP, WIDTH, HEIGHT = 66, 62, 662, 990
_GAP = 8
# By the number of figures abreast.
_FIGURE_HEIGHTS = {1: 260, 2: 238}
_FIGURE_SCALES = {1: 0.8, 2: 0.72}
_TALLEST_FIGURE = 0.8 * HEIGHT
_ROW_OF_FOREST = 22
# A figure gives up at most this share of its height to stay on a page.
_SHRINKAGE = 0.22
_FEWEST_ROWS = 3
# The room below it that a heading needs, by level.
_ROOM_AFTER = {2: 200, 3: 50}


def _document(html: str, width: float) -> QTextDocument:
    document = QTextDocument(defaultFont=font(12), defaultStyleSheet=STYLE, documentMargin=0, useDesignMetrics=True)
    document.setHtml(html)
    if html.count("<th ") > 9:  # squeezed columns would break inside words
        option = document.defaultTextOption()
        option.setWrapMode(QTextOption.WrapMode.WordWrap)
        document.setDefaultTextOption(option)
    document.setTextWidth(width)
    return document


def _entry_html(entry: ContentsEntry, pages: Mapping[Heading, int]) -> str:
    """Until the pages are known, a wide number keeps their room."""
    sections = " · ".join(
        f"{escape(section.title)} {pages.get(section, 888)}".replace(" ", "&nbsp;") for section in entry.sections
    )
    title = f"<b>{escape(entry.chapter.title)}</b>&nbsp; {pages.get(entry.chapter, 888)}"
    return f'<p>{title}</p><p class="caption">{sections}</p>'


class Typeset:
    """A block measured for the page. `page` counts from 1, and `top` is from the upper margin."""

    def __init__(self, block: Block) -> None:
        self.block, self.page, self.top = block, 0, 0.0
        self._figures = [figure for figure, _ in block.items] if isinstance(block, Figures) else []
        # Above the text stand the figures, or a heading's white space.
        self._above = 0.0
        if isinstance(block, Figures):
            markup = [caption for _, caption in block.items]
            rows = max(len(figure.categories) for figure in self._figures)
            self._above = min(max(_FIGURE_HEIGHTS[len(markup)], 100 + _ROW_OF_FOREST * rows), _TALLEST_FIGURE)
            if block.own_size:
                own = pixels(block.own_size, SCREEN_DPI)
                self._above = min(own.height(), own.height() * WIDTH / own.width(), _TALLEST_FIGURE)
        else:
            markup = [_entry_html(block, {}) if isinstance(block, ContentsEntry) else block.html]
        if isinstance(block, Heading):
            self._above = 3 * _GAP if block.level == 2 else _GAP
        self._width = (WIDTH - _GAP * (len(markup) - 1)) / len(markup)
        self.texts = [_document(html, self._width) for html in markup]

    @property
    def height(self) -> float:
        below = _GAP / 2 if isinstance(self.block, Heading) else _GAP
        return self._above + max(text.size().height() for text in self.texts) + below

    @cached_property
    def least_height(self) -> float:
        """What must fit for the block to start on a page."""
        if isinstance(self.block, TableBlock) and len(self.block.table.rows) >= 2 * _FEWEST_ROWS:
            return Typeset(self.block.first(_FEWEST_ROWS)).height
        return self.height - (_SHRINKAGE * self._above if self._figures else 0)

    def fitted_into(self, room: float) -> list["Typeset"]:
        """Itself made lower, or a table's first rows and then the rest. `room` is at least `least_height`."""
        if self._figures:
            self._above -= self.height - room
        if not isinstance(self.block, TableBlock):
            return [self]
        count = len(self.block.table.rows)
        rows = max(min(int(count * room / self.height), count - _FEWEST_ROWS), _FEWEST_ROWS)
        while (first := Typeset(self.block.first(rows))).height > room and rows > _FEWEST_ROWS:
            rows -= 1
        return [first, Typeset(self.block.after(rows))]

    def number_pages(self, pages: Mapping[Heading, int]) -> None:
        if isinstance(self.block, ContentsEntry):
            self.texts = [_document(_entry_html(self.block, pages), self._width)]

    def paint(self, painter: QPainter) -> None:
        context = QAbstractTextDocumentLayout.PaintContext()
        context.palette.setColor(QPalette.ColorRole.Text, QColor(LIGHT.ink))
        for index, text in enumerate(self.texts):
            left, top = LEFT + index * (self._width + _GAP), TOP + self.top
            if isinstance(self.block, Figures) and self.block.own_size:
                image = figure_image(self._figures[0], self.block.own_size)
                painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
                painter.drawImage(QRectF(left, top, self._above * image.width() / image.height(), self._above), image)
            elif self._figures:
                layout = QSizeF(self._width, self._above) / _FIGURE_SCALES[len(self.texts)]
                at_once(painting(painter, self._figures[index], QRectF(left, top, self._width, self._above), layout))
            painter.save()
            painter.translate(left, top + self._above)
            text.documentLayout().draw(painter, context)
            painter.restore()


def paginated(measured: Sequence[Typeset]) -> Iterator[Typeset]:
    """Each with its place. Chapters run on, so no page is left half empty."""
    waiting, page, used = deque(measured), 1, 0.0
    while waiting:
        each = waiting.popleft()
        room = HEIGHT - used
        needed = each.height if each.height <= room else each.least_height
        if isinstance(each.block, Heading) and waiting:
            needed += HEIGHT if each.block.starts_page else max(waiting[0].least_height, _ROOM_AFTER[each.block.level])
        if used and needed > room:
            page, used, room = page + 1, 0.0, HEIGHT
        if each.height > room >= each.least_height:
            each, *rest = each.fitted_into(room)
            waiting.extendleft(rest)
        each.page, each.top = page, used
        used += each.height
        yield each
