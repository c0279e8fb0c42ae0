"""What covers a result that is missing or out of date."""

from collections.abc import Callable

from PySide6.QtCore import QRect, Qt
from PySide6.QtWidgets import QFrame

from lifespanlab.gui.shell.guide import Guide, guide_card
from lifespanlab.gui.widgets.blocks import column, having, label, link, panel, row


class Cover(QFrame):
    """`guide` says where to get data, and is shown when the tab has none."""

    def __init__(self, guide: Guide | None, retry: Callable[[], object], open_files: Callable[[], object]) -> None:
        super().__init__()
        having(self, objectName="cover")
        self.notice, self._retry = label(role="finding"), link("Compute again", "F5", retry)
        self.notice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.guide = guide_card(guide, open_files) if guide else panel(row())
        self.guide.setFixedWidth(560)
        middle = self.notice, row(None, self._retry, None), row(None, self.guide, None)
        self.setLayout(column(None, *middle, None, margin=(90, 20), spacing=14))

    def show_notice(self, text: str, only: QRect | None, offer_retry: bool, offer_data: bool) -> None:
        self.notice.setText(text)
        self._retry.setVisible(offer_retry)
        self.guide.setVisible(offer_data)
        if only:
            self.setMask(only)
        else:
            self.clearMask()
        self.show()
        self.raise_()
