"""One section of a result: its sentences, figures and tables on a scrolling page."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QScrollArea

from lifespanlab.engine.framework.figures import Figure
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.gui.analysis.answer_card import AnswerCard
from lifespanlab.gui.analysis.figure_card import FigureCard
from lifespanlab.gui.analysis.table_card import FIRST_ROWS, TableCard
from lifespanlab.gui.widgets.blocks import column, having, lay_out_now, link, panel, row, set_text, tab_through
from lifespanlab.gui.widgets.glossary import explained
from lifespanlab.gui.widgets.guard import guarded
from lifespanlab.gui.widgets.theme import Theme, current_theme
from lifespanlab.gui.widgets.turns import Turns

_TWO_COLUMNS = 860
_PEEK = 39
_ROW_OF_PANELS = 280
_LEAST_TABLE = 200
Exhibit = TypeVar("Exhibit", Figure, Table)


class SectionView(QScrollArea):
    """Cards are reused, and filled a few to a turn of the event loop."""

    viewport_added = Signal(object)
    rule_moved = Signal(str, float)
    point_clicked = Signal(str, str)
    edit_made = Signal(str, object, str)
    edit_figure = Signal(object)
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
        self.answer_cards: list[AnswerCard] = []
        self._findings, self._cautions = explained(), explained(role="warning")
        self._notes, self._answers = explained(role="caption"), column(spacing=6)
        self.more = having(link("", "These say much the same as those above", self._toggle), objectName="fold")
        self._unfolded = False
        self._grid, self._tables = QGridLayout(), column(spacing=10)
        self._grid.setSpacing(10)
        exhibits = self._answers, self._grid, self._tables, row(self.more, None)
        self.setWidget(panel(column(self._findings, self._cautions, *exhibits, self._notes, None, spacing=8), "page"))
        self._places: dict[FigureCard, tuple[int, int, int, int]] = {}
        self._theme: Theme | None = None
        self.filling = Turns(self)
        self.filling.turned.connect(lay_out_now)

    def show_part(self, part: Part, new_section: bool = False) -> None:
        theme = current_theme()
        if part is self.part and theme is self._theme:
            return
        self.part, self._theme = part, theme
        self._unfolded &= not new_section
        set_text(self._findings, " ".join(part.findings))
        for target, standing in (self._cautions, False), (self._notes, True):
            texts = dict.fromkeys(caution.text for caution in part.cautions if caution.standing == standing)
            set_text(target, "\n".join(f"⚠ {text}" for text in texts))
        if new_section:
            self.verticalScrollBar().setValue(0)
        self._show_answers(part)
        self._show_exhibits(new_section)

    def _show_answers(self, part: Part) -> None:
        while len(self.answer_cards) < len(part.answers):
            self.answer_cards.append(AnswerCard())
            self._answers.addWidget(self.answer_cards[-1])
        for index, card in enumerate(self.answer_cards):
            card.setVisible(index < len(part.answers))
            if index < len(part.answers):
                card.show_answer(part.answers[index])

    def _on_view(self, exhibits: Sequence[Exhibit]) -> list[Exhibit]:
        """The folded ones come last, if at all."""
        return sorted((each for each in exhibits if self._unfolded or not each.folded), key=lambda each: each.folded)

    def _toggle(self) -> None:
        self._unfolded = not self._unfolded
        self._show_exhibits(new_section=False)

    def _show_exhibits(self, new_section: bool) -> None:
        assert self.part and self._theme
        figures, tables = self._on_view(self.part.figures), self._on_view(self.part.tables)
        folded = [each.title for group in (self.part.figures, self.part.tables) for each in group if each.folded]
        self.more.setVisible(bool(folded))
        offer = self.more.fontMetrics().elidedText(f"▶ More: {'; '.join(folded)}", Qt.TextElideMode.ElideRight, 640)
        self.more.setText("▲ Show fewer" if self._unfolded else offer.replace("&", "&&"))
        # A card of another section must not linger while it waits for its turn.
        for card in self.figure_cards[1 if new_section and figures else len(figures) :]:
            card.hide()
        for table in self.table_cards[0 if new_section else len(tables) :]:
            table.hide()
        self.filling.start(self._fill(figures, tables, self._theme))

    def _fill(self, figures: Sequence[Figure], tables: Sequence[Table], theme: Theme) -> Iterator[None]:
        for index, figure in enumerate(figures):
            if index == len(self.figure_cards):
                self.figure_cards.append(self._new_figure_card())
                yield
            self._arrange()
            self.figure_cards[index].show_figure(figure, theme)
            self.figure_cards[index].show()
            yield
        for index, table in enumerate(tables):
            if index == len(self.table_cards):
                self.table_cards.append(TableCard())
                self.viewport_added.emit(self.table_cards[-1].view.viewport())
                self.table_cards[-1].save_requested.connect(self.save_table)
                self.table_cards[-1].hide()
                self._tables.addWidget(self.table_cards[-1])
                yield
            self.table_cards[index].show_table(table, self._room_for_lone_table())
            self.table_cards[index].show()
            yield
        cards: list[FigureCard | TableCard] = [*self.figure_cards, *self.table_cards]
        exhibits = (widget for card in cards for widget in (card.view, *card.buttons))
        tab_through([*(card.copy for card in self.answer_cards), *exhibits, self.more])

    def _room_under_text(self) -> int:
        texts = [each for each in (self._findings, self._cautions) if each.text()]
        return self.viewport().height() - sum(each.heightForWidth(self.viewport().width()) + 8 for each in texts)

    def _room_for_lone_table(self) -> int:
        """Zero, unless the section is nothing but one long table."""
        part = self.part or Part()
        alone = len(part.tables) == 1 and not (part.figures or part.answers or part.cautions)
        return max(self._room_under_text() - 8, _LEAST_TABLE) if alone and len(part.tables[0].frame) > FIRST_ROWS else 0

    def _new_figure_card(self) -> FigureCard:
        card = FigureCard()
        card.setParent(self.widget())
        self.viewport_added.emit(card.view.viewport())
        card.view.rule_moved.connect(self.rule_moved)
        card.view.point_clicked.connect(self.point_clicked)
        card.view.edit_made.connect(self.edit_made)
        card.edit_requested.connect(self.edit_figure)
        card.save_requested.connect(self.save_figure)
        card.copy_requested.connect(self.copy_figure)
        return card

    def _arrange(self) -> None:
        """A row of figures fills the view, less a strip that shows there is more below."""
        if self.part is None:
            return
        figures, width = self._on_view(self.part.figures), self.viewport().width()
        count = len(figures)
        across = 2 if width >= _TWO_COLUMNS and not any(figure.panels for figure in figures) else 1
        has_more = count > across or self.part.tables or not self.more.isHidden()
        room = self._room_under_text() - (_PEEK if has_more else 0)
        height = min(max(room, 300), 640 if count == 1 else round(0.85 * width / across))
        for column_index in (0, 1):
            self._grid.setColumnStretch(column_index, 1)
        for index, card in enumerate(self.figure_cards[:count]):
            alone = across == 1 or (index == count - 1 and count % 2 == 1)
            place = index // across, index % across, 1, 2 if alone else 1
            if self._places.get(card) != place:
                self._places[card] = place
                self._grid.addWidget(card, *place)
            card.setFixedHeight(max(height, _ROW_OF_PANELS * figures[index].edits.grid_of_panels[1]))

    @guarded
    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()
        if self.part and (room := self._room_for_lone_table()) and self.table_cards:
            self.table_cards[0].show_table(self.part.tables[0], room)
