"""The finding in words, the headline numbers, and the warnings that concern them."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QLabel, QSizePolicy, QWidget

from lifespanlab.engine.framework.results import Part, Quantity, Result
from lifespanlab.engine.framework.wording import percent
from lifespanlab.gui.widgets.blocks import column, having, label, link, plain_tip, row, set_text
from lifespanlab.gui.widgets.guard import guarded

_CARDS = 4
_WARNINGS_SHOWN = 2
# Cards share the row evenly, unless one needs more than this for its numbers and padding.
_USUAL_WIDTH, _PADDING = 190, 36


class _Elided(QLabel):
    """In a narrow window it ends in "…", since a number that is simply cut off reads as another."""

    def __init__(self, role: str) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self.setObjectName(role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    @guarded
    def paintEvent(self, event: QPaintEvent) -> None:
        if self.sizeHint().width() <= self.width():
            super().paintEvent(event)
            return
        with QPainter(self) as painter:
            fitted = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
            painter.drawText(self.rect(), self.alignment(), fitted)


class _Headline(QFrame):
    def __init__(self) -> None:
        super().__init__()
        having(self, objectName="card")
        self._caption, self._span, self.change = map(_Elided, ("caption", "caption", "changed"))
        self._value, self._mark = label(role="value", wrap=False), label(role="warning", wrap=False)
        numbers = row(self._value, self._mark, self._span, spacing=6)
        numbers.setStretch(2, 1)
        self.setLayout(column(self._caption, numbers, self.change, margin=(11, 6), spacing=0))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def show_quantity(self, caption: str, quantity: Quantity, result: Result) -> None:
        level = result.settings.level
        warnings = [caution.text for caution in result.summary.cautions if caution.about == quantity.name]
        set_text(self.change, (result.change_from_pin(quantity) or "not in the pinned result") if result.pinned else "")
        self._caption.setText(caption)
        self._value.setText(quantity.text)
        self._span.setText(quantity.span if quantity.span != quantity.text else "")
        set_text(self._mark, "⚠" if warnings else "")
        interval = [f"{percent(level)} interval, by {quantity.interval}: {quantity.span}"] if quantity.span else []
        self.setToolTip(plain_tip("\n".join([f"{caption} ({quantity.name})", *interval, *warnings])))

    @property
    def width_needed(self) -> int:
        numbers = sum(each.sizeHint().width() for each in (self._value, self._mark, self._span))
        return _PADDING + max(numbers, self._caption.sizeHint().width(), self.change.sizeHint().width())

    def show_waiting(self) -> None:
        self._value.setText("…")
        for each in (self._span, self._mark, self.change):
            each.clear()
        self.setToolTip("")


class SummaryView(QWidget):
    update_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.finding, self.warnings = label(role="finding"), label(role="warning")
        self.finding.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.cards = [_Headline() for _ in range(_CARDS)]
        self._texts: list[str] = []
        self._shown: tuple[Part, list[str]] | None = None
        self._expanded = False
        self._more = link("", "Show or hide the other warnings", self._toggle)
        self.as_of = link("", "Add what has happened since, or open newer data", self.update_requested.emit)
        warnings = row(self.warnings, self._more)
        warnings.setStretch(0, 1)
        self._numbers = row(*self.cards, self.as_of, spacing=10)
        self._layout = column(self.finding, self._numbers, warnings, spacing=7)
        self.setLayout(self._layout)
        for each in (*self.cards, self.as_of, self.warnings, self._more):
            each.hide()

    def show_result(self, result: Result) -> None:
        shown = result.summary, [result.change_from_pin(quantity) for _, quantity in result.summary.headlines]
        if shown == self._shown:
            return
        self._shown = shown
        # Each label that appears would otherwise have the whole page laid out again at once.
        self._layout.setEnabled(False)
        try:
            self._fill(result)
        finally:
            self._layout.setEnabled(True)
            self._layout.invalidate()

    def _fill(self, result: Result) -> None:
        part = result.summary
        # The verdict's room is kept while it is pending, or all below would jump, and be drawn again, twice.
        for each in (self, self.finding):
            each.setMinimumHeight(each.height() if part.pending and self.finding.text() else 0)
        self.finding.setText(" ".join(part.findings))
        for index, card in enumerate(self.cards):
            if index < len(part.headlines):
                card.show_quantity(*part.headlines[index], result)
                card.show()
            elif part.pending:
                card.show_waiting()
            else:
                card.hide()
            self._numbers.setStretch(index, max(card.width_needed, _USUAL_WIDTH))
        self.as_of.setVisible(part.as_of is not None)
        self.as_of.setText(f"As of {part.as_of}\nBring up to date…")
        self._texts = part.warnings
        self._show_warnings()

    def _toggle(self) -> None:
        self._expanded = not self._expanded
        self._show_warnings()

    def _show_warnings(self) -> None:
        shown = self._texts if self._expanded else self._texts[:_WARNINGS_SHOWN]
        set_text(self.warnings, "\n".join(f"⚠ {text}" for text in shown))
        self._more.setVisible(len(self._texts) > _WARNINGS_SHOWN)
        self._more.setText("Fewer" if self._expanded else f"{len(self._texts) - _WARNINGS_SHOWN} more")
