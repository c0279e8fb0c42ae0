"""The finding in words, the headline numbers, and the warnings that concern them."""

from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from lifespanlab.engine.framework.results import Part, Quantity
from lifespanlab.engine.framework.wording import percent
from lifespanlab.gui.widgets.blocks import column, having, label, link, plain_tip, row, set_text

_CARDS = 4
_WARNINGS_SHOWN = 2


class _Headline(QFrame):
    def __init__(self) -> None:
        super().__init__()
        having(self, objectName="card")
        self._caption, self._value, self._span = (
            label(role=role, wrap=False) for role in ("caption", "value", "caption")
        )
        self._mark = label(role="warning", wrap=False)
        for each in (self._caption, self._span):
            each.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        numbers = row(self._value, self._mark, self._span, spacing=6)
        numbers.setStretch(2, 1)
        self.setLayout(column(self._caption, numbers, margin=(11, 6), spacing=0))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def show_quantity(self, caption: str, quantity: Quantity, level: float, warnings: list[str]) -> None:
        self._caption.setText(caption)
        self._value.setText(quantity.text)
        self._span.setText(quantity.span if quantity.span != quantity.text else "")
        set_text(self._mark, "⚠" if warnings else "")
        interval = [f"{percent(level)} interval, by {quantity.interval}: {quantity.span}"] if quantity.span else []
        self.setToolTip(plain_tip("\n".join([f"{caption} ({quantity.name})", *interval, *warnings])))


class SummaryView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.finding, self.warnings = label(role="finding"), label(role="warning")
        self._cards = [_Headline() for _ in range(_CARDS)]
        self._texts: list[str] = []
        self._expanded = False
        self._more = link("", "Show or hide the other warnings", self._toggle)
        warnings = row(self.warnings, self._more)
        warnings.setStretch(0, 1)
        self.setLayout(column(self.finding, row(*self._cards, spacing=10), warnings, spacing=7))
        self.show_part(Part(), 0.95)

    def show_part(self, part: Part, level: float) -> None:
        self.finding.setText(" ".join(part.findings))
        for index, card in enumerate(self._cards):
            card.setVisible(index < len(part.headlines))
            if index < len(part.headlines):
                caption, quantity = part.headlines[index]
                card.show_quantity(
                    caption, quantity, level, [c.text for c in part.cautions if c.about == quantity.name]
                )
        self._texts = list(dict.fromkeys(caution.text for caution in part.cautions))
        self._show_warnings()

    def _toggle(self) -> None:
        self._expanded = not self._expanded
        self._show_warnings()

    def _show_warnings(self) -> None:
        shown = self._texts if self._expanded else self._texts[:_WARNINGS_SHOWN]
        set_text(self.warnings, "\n".join(f"⚠ {text}" for text in shown))
        self._more.setVisible(len(self._texts) > _WARNINGS_SHOWN)
        self._more.setText("Fewer" if self._expanded else f"{len(self._texts) - _WARNINGS_SHOWN} more")
