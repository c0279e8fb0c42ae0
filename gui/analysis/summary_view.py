"""The head of a tab: the answer, the headline numbers, the warnings that bear on them, and the evidence on request."""

from datetime import date

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from lifespanlab.engine.framework.results import Part, Result
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.workspace.provenance import staleness
from lifespanlab.gui.analysis.headlines import Headline
from lifespanlab.gui.analysis.methods_window import MethodsWindow
from lifespanlab.gui.widgets.blocks import column, having, label, link, panel, row, scrolling, set_text
from lifespanlab.gui.widgets.glossary import ExplainedLabel, explained

_CARDS = 4
_WARNINGS_IN_VIEW = 2
# In pixels. Longer evidence scrolls, so that some of the figures stay in view.
_TALLEST_EVIDENCE = 250


class SummaryView(QWidget):
    update_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.lead, self.warnings = label(role="lead"), explained(role="warning")
        self.lead.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.cards = [Headline() for _ in range(_CARDS)]
        self.how_sure = having(link("", "Show or hide the evidence for this answer", self._toggle), objectName="fold")
        self.as_of = link("", "Add what has happened since, or open newer data", self.update_requested.emit)
        self.methods = link("Methods…", "The methods paragraph of this result, for a paper", self._show_methods)
        self.methods_window: MethodsWindow | None = None
        self._result: Result | None = None
        self._points: list[ExplainedLabel] = []
        self._list = column(margin=(13, 9), spacing=5)
        self.evidence = scrolling(panel(self._list, "card"))
        self._shown: object = None
        self._in_view: list[str] = []
        numbers = row(*self.cards, spacing=10)
        for index in range(_CARDS):
            numbers.setStretch(index, 1)
        footer = row(self.how_sure, self.warnings, None, self.as_of, self.methods, spacing=12)
        footer.setStretch(1, 100)
        self.setLayout(column(self.lead, numbers, footer, self.evidence, spacing=6))
        for each in (*self.cards, self.as_of, self.methods, self.warnings, self.evidence):
            each.hide()

    @property
    def has_result(self) -> bool:
        return self._shown is not None

    @property
    def points(self) -> list[str]:
        """The evidence, whether or not it is unfolded."""
        return [point.text() for point in self._points if not point.isHidden()]

    def show_result(self, result: Result) -> None:
        part, self._result = result.summary, result
        if self.methods_window and self.methods_window.isVisible():
            self.methods_window.show_result(result)
        shown = part, [result.change_from_pin(quantity) for _, quantity in part.headlines]
        if shown == self._shown:
            return
        self._shown = shown
        # The verdict's room is kept while it is pending, or all below would jump, and be drawn again, twice.
        for each in (self, self.lead):
            each.setMinimumHeight(each.height() if part.pending and self.lead.text() else 0)
        self.lead.setText(part.lead)
        for index, card in enumerate(self.cards):
            if index < len(part.headlines):
                card.show_quantity(*part.headlines[index], result)
                card.show()
            elif part.pending:
                card.show_waiting()
            else:
                card.hide()
        self.methods.show()
        self.as_of.setVisible(part.as_of is not None)
        self.as_of.setText(f"As of {part.as_of}. Bring up to date…")
        pressing = dict.fromkeys(caution.text for caution in part.cautions if not caution.standing)
        self._in_view = [*staleness(result, date.today()), *pressing]
        self._show_evidence(part, result.settings.level)
        self._show_fold()

    def _show_evidence(self, part: Part, level: float) -> None:
        further = [*self._in_view[_WARNINGS_IN_VIEW:], *(text for text in part.warnings if text not in self._in_view)]
        ranges = [f"A range in brackets is a {percent(level)} interval."] * any(q.span for _, q in part.headlines)
        texts = [*(f"•  {text}" for text in (*part.findings, *ranges)), *(f"⚠ {text}" for text in further)]
        while len(self._points) < len(texts):
            self._points.append(explained())
            self._list.addWidget(self._points[-1])
        for index, point in enumerate(self._points):
            set_text(point, texts[index] if index < len(texts) else "")

    def _show_methods(self) -> None:
        assert self._result
        self.methods_window = self.methods_window or MethodsWindow(self)
        self.methods_window.show_result(self._result)
        self.methods_window.open()

    def _toggle(self) -> None:
        self.evidence.setVisible(self.evidence.isHidden())
        self.setMinimumHeight(0)
        self._show_fold()

    def _show_fold(self) -> None:
        folded, unseen = self.evidence.isHidden(), len(self._in_view) - _WARNINGS_IN_VIEW
        more = f" ({unseen} more warning{'s' * (unseen > 1)})" if unseen > 0 and folded else ""
        self.how_sure.setText(f"{'▶' if folded else '▼'} How sure is this?{more}")
        set_text(self.warnings, "\n".join(f"⚠ {text}" for text in self._in_view[:_WARNINGS_IN_VIEW]))
        if not folded:
            self.evidence.setFixedHeight(min(self._list.heightForWidth(self.width() - 12) + 4, _TALLEST_EVIDENCE))
