"""The offline help pages, and About."""

from PySide6.QtGui import QTextCursor, QTextDocument
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from lifespanlab.engine.framework.references import bibliography, cited, in_order, with_citations
from lifespanlab.engine.version import VERSION
from lifespanlab.gui.widgets.blocks import column, having
from lifespanlab.gui.widgets.theme import RESOURCES


def help_text(page: str) -> str:
    return (RESOURCES / "help" / f"{page}.md").read_text("utf-8").replace("{version}", VERSION)


def help_markdown(*pages: str) -> str:
    """With the citations spelt out, and the works that they cite at the end."""
    text = "\n\n".join(map(help_text, pages))
    works = in_order(bibliography().values() if "about" in pages else cited(text))
    listed = ["{}*{}*{}".format(*work.pieces) + (f" <{work.link}>" if work.link else "") for work in works]
    return "\n\n".join([with_citations(text), *(["## References", *listed] if listed else [])])


def help_section(page: str, heading: str) -> list[str]:
    """The paragraphs under one heading, as plain text that cites by key."""
    document = QTextDocument()
    document.setMarkdown(help_text(page).partition(f"## {heading}\n")[2].partition("\n## ")[0])
    return [line for line in document.toPlainText().splitlines() if line.strip()]


class HelpWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        having(self, windowTitle="Help")
        self.browser = QTextBrowser(openExternalLinks=True)
        self.browser.document().setDocumentMargin(22)
        self.setLayout(column(self.browser))
        self.resize(680, 620)

    def show_pages(self, *pages: str) -> None:
        self.browser.setMarkdown(help_markdown(*pages))
        block = self.browser.document().begin()
        while block.isValid():  # Qt sets Markdown with hardly any space between paragraphs
            spacing = block.blockFormat()
            spacing.setTopMargin(14 if spacing.headingLevel() else 3)
            spacing.setBottomMargin(4)
            QTextCursor(block).setBlockFormat(spacing)
            block = block.next()
        self.show()
        self.raise_()
