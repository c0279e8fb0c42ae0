"""A card with one headline number."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QLabel, QSizePolicy

from lifespanlab.engine.framework.results import Quantity, Result
from lifespanlab.engine.framework.wording import percent
from lifespanlab.gui.widgets.blocks import column, having, label, plain_tip, row, set_text
from lifespanlab.gui.widgets.glossary import explained
from lifespanlab.gui.widgets.guard import guarded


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


class Headline(QFrame):
    def __init__(self) -> None:
        super().__init__()
        having(self, objectName="card")
        self._caption, self._span, self.change = explained(role="caption"), _Elided("caption"), _Elided("changed")
        self._value, self._mark = label(role="value", wrap=False), label(role="warning", wrap=False)
        numbers = row(self._value, self._mark, self._span, spacing=6)
        numbers.setStretch(2, 1)
        self.setLayout(column(self._caption, None, numbers, self.change, margin=(11, 5), spacing=0))
        self.setMinimumWidth(1)

    def show_quantity(self, caption: str, quantity: Quantity, result: Result) -> None:
        cautions = [caution for caution in result.summary.cautions if caution.about == quantity.name]
        set_text(self.change, (result.change_from_pin(quantity) or "not in the pinned result") if result.pinned else "")
        self._caption.setText(caption)
        self._value.setText(quantity.text)
        self._span.setText(f"({quantity.span})" if quantity.span not in ("", quantity.text) else "")
        set_text(self._mark, "" if all(caution.standing for caution in cautions) else "⚠")
        interval = (
            [f"{percent(result.settings.level)} interval, by {quantity.interval}: {quantity.span}"]
            if quantity.span
            else []
        )
        self.setToolTip(
            plain_tip("\n".join([f"{caption} ({quantity.name})", *interval, *(each.text for each in cautions)]))
        )

    def show_waiting(self) -> None:
        self._value.setText("…")
        for each in (self._span, self._mark, self.change):
            each.clear()
        self.setToolTip("")
