"""The offline help pages, and About."""

from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from lifespanlab.engine.version import VERSION
from lifespanlab.gui.widgets.blocks import column, having
from lifespanlab.gui.widgets.theme import RESOURCES


def help_text(page: str) -> str:
    return (RESOURCES / "help" / f"{page}.md").read_text("utf-8").replace("{version}", VERSION)


def help_section(page: str, heading: str) -> list[str]:
    """The paragraphs under one heading."""
    text = help_text(page).partition(f"## {heading}\n")[2].partition("\n## ")[0]
    return [" ".join(paragraph.split()) for paragraph in text.strip().split("\n\n")]


class HelpWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        having(self, windowTitle="Help")
        self.browser = QTextBrowser(openExternalLinks=True)
        self.browser.document().setDocumentMargin(22)
        self.setLayout(column(self.browser))
        self.resize(680, 620)

    def show_pages(self, *pages: str) -> None:
        self.browser.setMarkdown("\n\n".join(map(help_text, pages)))
        block = self.browser.document().begin()
        while block.isValid():  # Qt sets Markdown with hardly any space between paragraphs
            spacing = block.blockFormat()
            spacing.setTopMargin(14 if spacing.headingLevel() else 3)
            spacing.setBottomMargin(4)
            QTextCursor(block).setBlockFormat(spacing)
            block = block.next()
        self.show()
        self.raise_()
