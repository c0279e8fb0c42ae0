"""One question with its answer, ready to be quoted."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QFrame

from lifespanlab.engine.framework.results import Answer
from lifespanlab.gui.widgets.blocks import column, having, label, panel, push_button, row
from lifespanlab.gui.widgets.glossary import explained

_VALUE_WIDTH = 230
_CONFIRMED_FOR_MS = 1500


class AnswerCard(QFrame):
    def __init__(self) -> None:
        super().__init__()
        having(self, objectName="card")
        self._quotation = ""
        self._question, self._sentence = label(role="title"), explained()
        self._value, self._interval = label(role="value"), label(role="caption")
        self.copy = push_button("Copy", "Copy this answer, with the date of the data and the source", self._copy)
        self.copy.setFixedWidth(76)
        number = panel(column(None, self._value, self._interval, None, spacing=0))
        number.setFixedWidth(_VALUE_WIDTH)
        line = row(column(self._question, self._sentence, spacing=2), number, self.copy, margin=(13, 8), spacing=18)
        line.setStretch(0, 1)
        self.setLayout(line)

    def show_answer(self, answer: Answer) -> None:
        self._quotation = f"{answer.sentence} {answer.source}"
        self._question.setText(answer.question)
        self._sentence.setText(answer.sentence)
        self._value.setText(answer.value)
        self._interval.setText(answer.interval)
        self.copy.setEnabled(bool(answer.source))
        self.copy.setAccessibleName(f"Copy the answer to: {answer.question}")

    def _copy(self) -> None:
        QApplication.clipboard().setText(self._quotation)
        self.copy.setText("Copied")
        QTimer.singleShot(_CONFIRMED_FOR_MS, self, lambda: self.copy.setText("Copy"))
