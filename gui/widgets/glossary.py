"""Terms of art, which explain themselves on hover. They are listed in resources/glossary.toml."""

import html
import re
import tomllib
from functools import cache

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QLabel, QToolTip

from lifespanlab.gui.widgets.blocks import having, plain_tip
from lifespanlab.gui.widgets.guard import guarded
from lifespanlab.gui.widgets.theme import RESOURCES, current_theme


@cache
def glossary() -> dict[str, str]:
    """Each definition under every spelling of its term, in lower case."""
    entries = tomllib.loads((RESOURCES / "glossary.toml").read_text("utf-8"))
    return {term.strip().lower(): meaning for terms, meaning in entries.items() for term in terms.split("|")}


@cache
def _terms() -> re.Pattern[str]:
    longest_first = sorted(glossary(), key=len, reverse=True)
    return re.compile(rf"(?<!\w)({'|'.join(map(re.escape, longest_first))})(?!\w)", re.IGNORECASE | re.ASCII)


def _with_terms_marked(text: str) -> str:
    """Markup in which the first mention of each term is a link, and everything else is escaped."""
    pieces, explained_already = [], set[str]()
    for position, piece in enumerate(_terms().split(text)):
        markup = html.escape(piece).replace("\n", "<br>")
        is_term = position % 2 == 1
        if is_term and (meaning := glossary()[piece.lower()]) not in explained_already:
            explained_already.add(meaning)
            style = f"color: {current_theme().accent}; text-decoration: none"
            markup = f'<a href="{html.escape(piece.lower())}" style="{style}">{markup}</a>'
        pieces.append(markup)
    return "".join(pieces)


class ExplainedLabel(QLabel):
    """Takes and gives plain text, like any other label here."""

    def __init__(self, role: str) -> None:
        super().__init__(wordWrap=True, textFormat=Qt.TextFormat.RichText)
        self._plain = ""
        flags = Qt.TextInteractionFlag
        self.setTextInteractionFlags(flags.LinksAccessibleByMouse | flags.TextSelectableByMouse)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        having(self, objectName=role)
        self.linkHovered.connect(self._explain)

    def text(self) -> str:
        return self._plain

    def setText(self, text: str) -> None:
        self._plain = text
        super().setText(_with_terms_marked(text))

    def _explain(self, term: str) -> None:
        QToolTip.showText(QCursor.pos(), plain_tip(glossary()[term]) if term else "", self)

    @guarded
    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.StyleChange:  # a new theme has another colour for terms
            self.setText(self._plain)


def explained(text: str = "", role: str = "") -> ExplainedLabel:
    made = ExplainedLabel(role)
    made.setText(text)
    return made
