"""One section of a result: its sentences, figures and tables on a scrolling page."""

from collections.abc import Iterator

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QScrollArea

from lifespanlab.engine.framework.results import Part
from lifespanlab.gui.analysis.figure_card import FigureCard
from lifespanlab.gui.analysis.table_card import TableCard
from lifespanlab.gui.widgets.blocks import column, label, lay_out_now, panel, set_text, tab_through
from lifespanlab.gui.widgets.guard import guarded
from lifespanlab.gui.widgets.tables import ROW_HEIGHT
from lifespanlab.gui.widgets.theme import Theme, current_theme
from lifespanlab.gui.widgets.turns import Turns

_TWO_COLUMNS = 860
_PEEK = 39


class SectionView(QScrollArea):
    """Cards are reused, and filled a few to a turn of the event loop."""

    viewport_added = Signal(object)
    rule_moved = Signal(str, float)
    point_clicked = Signal(str, str)
    save_figure = Signal(object)
    copy_figure = Signal(object)
    save_table = Signal(object)

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.part: Part | None = None
        self.figure_cards: list[FigureCard] = []
        self.table_cards: list[TableCard] = []
        self._findings, self._cautions = label(), label(role="warning")
        self._grid, self._tables = QGridLayout(), column(spacing=10)
        self._grid.setSpacing(10)
        self.setWidget(panel(column(self._findings, self._cautions, self._grid, self._tables, None, spacing=8), "page"))
        self._places: dict[FigureCard, tuple[int, int, int, int]] = {}
        self._theme: Theme | None = None
        self.filling = Turns(self)
        self.filling.turned.connect(lay_out_now)

    def show_part(self, part: Part, new_section: bool = False) -> None:
        theme = current_theme()
        if part is self.part and theme is self._theme:
            return
        self.part, self._theme = part, theme
        set_text(self._findings, " ".join(part.findings))
        set_text(self._cautions, "\n".join(f"⚠ {text}" for text in part.warnings))
        if new_section:
            self.verticalScrollBar().setValue(0)
        # A card of another section must not linger while it waits for its turn.
        for card in self.figure_cards[1 if new_section and part.figures else len(part.figures) :]:
            card.hide()
        for table in self.table_cards[0 if new_section else len(part.tables) :]:
            table.hide()
        self.filling.start(self._fill(part, theme))

    def _fill(self, part: Part, theme: Theme) -> Iterator[None]:
        for index, figure in enumerate(part.figures):
            if index == len(self.figure_cards):
                self.figure_cards.append(self._new_figure_card())
                yield
            self._arrange()
            self.figure_cards[index].show_figure(figure, theme)
            self.figure_cards[index].show()
            yield
        for index, table in enumerate(part.tables):
            if index == len(self.table_cards):
                self.table_cards.append(TableCard())
                self.viewport_added.emit(self.table_cards[-1].view.viewport())
                self.table_cards[-1].save_requested.connect(self.save_table)
                self.table_cards[-1].hide()
                self._tables.addWidget(self.table_cards[-1])
                yield
            alone = len(part.tables) == 1 and not part.figures
            self.table_cards[index].show_table(table, *([max((self.height() - 100) // ROW_HEIGHT, 8)] if alone else []))
            self.table_cards[index].show()
            yield
        cards: list[FigureCard | TableCard] = [*self.figure_cards, *self.table_cards]
        tab_through(widget for card in cards for widget in (card.view, *card.buttons))

    def _new_figure_card(self) -> FigureCard:
        card = FigureCard()
        card.setParent(self.widget())
        self.viewport_added.emit(card.view.viewport())
        card.view.rule_moved.connect(self.rule_moved)
        card.view.point_clicked.connect(self.point_clicked)
        card.save_requested.connect(self.save_figure)
        card.copy_requested.connect(self.copy_figure)
        return card

    def _arrange(self) -> None:
        """A row of figures fills the view, less a strip that shows there is more below."""
        if self.part is None:
            return
        count, width = len(self.part.figures), self.viewport().width()
        across = 2 if width >= _TWO_COLUMNS else 1
        text = sum(each.heightForWidth(width) + 8 for each in (self._findings, self._cautions) if each.text())
        room = self.viewport().height() - text - (_PEEK if count > across or self.part.tables else 0)
        height = min(max(room, 300), 640 if count == 1 else round(0.85 * width / across))
        for column_index in (0, 1):
            self._grid.setColumnStretch(column_index, 1)
        for index, card in enumerate(self.figure_cards[:count]):
            alone = across == 1 or (index == count - 1 and count % 2 == 1)
            place = index // across, index % across, 1, 2 if alone else 1
            if self._places.get(card) != place:
                self._places[card] = place
                self._grid.addWidget(card, *place)
            card.setFixedHeight(height)

    @guarded
    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()
