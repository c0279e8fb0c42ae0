"""A result's methods paragraph, to read and to copy."""

from PySide6.QtWidgets import QApplication, QDialog, QTextEdit, QWidget

from lifespanlab.engine.framework.results import Result
from lifespanlab.engine.workspace.methods import Methods, methods_of
from lifespanlab.gui.widgets.blocks import column, having, label, push_button, row


class MethodsWindow(QDialog):
    """No setting can be changed while it is open, but it follows a result that is still growing."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        having(self, windowTitle="Methods")
        self._methods, self._said = Methods([], []), label(role="caption", wrap=False)
        self.text = having(QTextEdit(readOnly=True, tabChangesFocus=True), accessibleName="Methods")
        self.text.document().setDocumentMargin(12)
        self.copy = push_button("Copy", "Copy the text and its references", lambda: self._copy(self._methods.text))
        self.bibtex = push_button("Copy BibTeX", "Copy the references", lambda: self._copy(self._methods.bibtex))
        buttons = row(self._said, None, self.copy, self.bibtex, push_button("Close", "", self.close))
        self.setLayout(column(self.text, buttons, margin=(14, 12)))
        self.resize(680, 520)

    def show_result(self, result: Result) -> None:
        methods, pending = methods_of(result), result.summary.pending
        if methods != self._methods:
            self._methods = methods
            self.text.setPlainText(methods.text)
        self._said.setText("The controls are still running." if pending else "")
        for button in (self.copy, self.bibtex):
            button.setEnabled(not pending)

    def _copy(self, text: str) -> None:
        QApplication.clipboard().setText(text)
        self._said.setText("Copied.")
