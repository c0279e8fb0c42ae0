"""What covers a result that is missing or out of date."""

from collections.abc import Callable

from PySide6.QtCore import QRect, Qt
from PySide6.QtWidgets import QFrame

from lifespanlab.gui.widgets.blocks import column, having, label, link, row


class Cover(QFrame):
    def __init__(self, retry: Callable[[], object]) -> None:
        super().__init__()
        having(self, objectName="cover")
        self.notice, self._retry = label(role="finding"), link("Compute again", "F5", retry)
        self.notice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setLayout(column(None, self.notice, row(None, self._retry, None), None, margin=(90, 20), spacing=14))

    def show_notice(self, text: str, only: QRect | None, offer_retry: bool) -> None:
        self.notice.setText(text)
        self._retry.setVisible(offer_retry)
        if only:
            self.setMask(only)
        else:
            self.clearMask()
        self.show()
        self.raise_()
