"""Small building blocks. Text from users is always shown as plain text."""

import html
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import TypeVar

from PySide6.QtCore import QCoreApplication, QEvent, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QFrame, QLabel, QLayout, QPushButton, QScrollArea, QToolButton, QWidget

from lifespanlab.gui.widgets.guard import guarded

SIDEBAR_WIDTH = 272
_DEEPEST_NESTING = 4
Widget = TypeVar("Widget", bound=QWidget)


def having(widget: Widget, **properties: object) -> Widget:
    """Set Qt properties by name; PySide's type stubs refuse inherited ones in a constructor."""
    for name, value in properties.items():
        widget.setProperty(name, value)
    return widget


def plain_tip(text: str) -> str:
    """A tooltip guesses whether its text is markup, so it is given markup that holds only text."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>"


def label(text: str = "", role: str = "", wrap: bool = True) -> QLabel:
    """`role` picks the look from the style sheet."""
    made = having(QLabel(wordWrap=wrap, textFormat=Qt.TextFormat.PlainText), objectName=role)
    made.setText(text)
    if role in ("lead", "finding", "warning", "error", "value"):
        made.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return made


def set_text(target: QLabel, text: str) -> None:
    """A label with nothing to say takes no room."""
    target.setText(text)
    target.setVisible(bool(text))


def set_fitted_text(button: QPushButton, *wordings: str) -> None:
    """The first that fits a button as wide as the sidebar. Failing that, the last keeps its end, often a count."""
    metrics, room = button.fontMetrics(), SIDEBAR_WIDTH - 70
    text = next((each for each in wordings if metrics.horizontalAdvance(each) < room), wordings[-1])
    fitted = metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, room)
    button.setText(fitted.replace("&", "&&"))


def push_button(text: str, tip: str, action: Callable[[], object]) -> QPushButton:
    button = having(QPushButton(text), toolTip=tip)
    button.clicked.connect(lambda: action())
    return button


def link(text: str, tip: str, action: Callable[[], object]) -> QToolButton:
    button = QToolButton()
    button.setText(text)
    button.setToolTip(tip)
    button.setCursor(Qt.CursorShape.PointingHandCursor)
    button.clicked.connect(lambda: action())
    return button


def _box(
    direction: QBoxLayout.Direction, items: tuple[QWidget | QLayout | None, ...], margin: tuple[int, int], spacing: int
) -> QBoxLayout:
    layout = QBoxLayout(direction)
    layout.setContentsMargins(*margin, *margin)
    layout.setSpacing(spacing)
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QWidget):
            layout.addWidget(item)
        else:
            layout.addLayout(item)
    return layout


def row(*items: QWidget | QLayout | None, margin: tuple[int, int] = (0, 0), spacing: int = 8) -> QBoxLayout:
    """None is a stretch."""
    return _box(QBoxLayout.Direction.LeftToRight, items, margin, spacing)


def column(*items: QWidget | QLayout | None, margin: tuple[int, int] = (0, 0), spacing: int = 8) -> QBoxLayout:
    return _box(QBoxLayout.Direction.TopToBottom, items, margin, spacing)


def panel(layout: QLayout, role: str = "") -> QFrame:
    frame = having(QFrame(), objectName=role)
    frame.setLayout(layout)
    return frame


def scrolling(content: QWidget, role: str = "") -> QScrollArea:
    area = having(QScrollArea(widgetResizable=True), objectName=role)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    return area


class Layers(QWidget):
    """Its children lie over each other, and fill it.

    With a layout, every change of text in them would lay out and paint each widget above, up to the window.
    """

    def add(self, *layers: QWidget) -> None:
        for layer in layers:
            layer.setParent(self)
            layer.setGeometry(self.rect())

    @guarded
    def resizeEvent(self, event: QResizeEvent) -> None:
        for layer in self.findChildren(QWidget, options=Qt.FindChildOption.FindDirectChildrenOnly):
            layer.setGeometry(self.rect())


def lay_out_now() -> None:
    """Qt passes a change of size up one widget in each turn of the event loop, and paints after every one."""
    for _ in range(_DEEPEST_NESTING):
        QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)


def tab_through(widgets: Iterable[QWidget]) -> None:
    for before, after in pairwise(widgets):
        QWidget.setTabOrder(before, after)


def restyle(widget: QWidget, name: str, value: bool) -> None:
    """Set a property that the style sheet looks at."""
    if bool(widget.property(name)) != value:
        widget.setProperty(name, value)
        widget.style().polish(widget)
