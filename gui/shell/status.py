"""The foot of the window: the last message, what is running, and what a change of data did."""

from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFrame, QProgressBar, QSizePolicy, QStatusBar

from lifespanlab.gui.widgets.blocks import having, label, link, row

_WELCOME = "Drop a file on the window to use your own data. F1 explains this tab."
# Work that ends sooner is never mentioned, so a quick redraw does not make the bar flicker.
_SHOWN_AFTER_MS = 100


class Notice(QFrame):
    """Tells the user something, and offers one thing to do about it. It is hidden at the next edit."""

    def __init__(self) -> None:
        super().__init__()
        having(self, objectName="strip")
        self._act: Callable[[], object] = self.hide
        self.text, self.offer = label(), link("", "", lambda: self._act())
        line = row(self.text, self.offer, link("Dismiss", "Hide this notice", self.hide), margin=(11, 4))
        line.setStretch(0, 1)
        self.setLayout(line)
        self.hide()

    def tell(self, text: str, offer: str, act: Callable[[], object]) -> None:
        self._act = act
        self.text.setText(text)
        self.offer.setText(offer)
        self.show()


class StatusBar(QStatusBar):
    def __init__(self, cancel: Callable[[], object]) -> None:
        super().__init__(sizeGripEnabled=False)
        self.message, self.activity = label(_WELCOME, "caption", wrap=False), label(role="caption", wrap=False)
        self.message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.message.setIndent(8)
        self.progress = QProgressBar(maximum=100, textVisible=False)
        self.progress.setFixedWidth(140)
        self.cancel_button = link("Cancel", "Stop what is running (Esc)", cancel)
        self.addWidget(self.message, 1)
        for widget in (self.activity, self.progress, self.cancel_button):
            self.addPermanentWidget(widget)
        self.setFixedHeight(26)
        self._timer = QTimer(self, singleShot=True, interval=_SHOWN_AFTER_MS)
        self._timer.timeout.connect(self._show)
        self.report(1.0, "")

    def report(self, fraction: float, text: str) -> None:
        """Blank text says that nothing is running."""
        self._latest = fraction, text
        if not text:
            self._timer.stop()
            self._show()
        elif not self._timer.isActive():
            self._timer.start()

    def _show(self) -> None:
        fraction, text = self._latest
        self.activity.setText(text)
        # A visible bar would repaint at once, and with it every figure that is waiting to be painted.
        self.progress.setUpdatesEnabled(False)
        self.progress.setValue(round(100 * fraction))
        self.progress.setUpdatesEnabled(True)
        for widget in (self.progress, self.cancel_button):
            widget.setVisible(bool(text))
