"""The real window, driven and timed. It uses the display if there is one."""

import gc
import os
import sys
import tempfile
import time
from pathlib import Path

from lifespanlab.gui.shell.system import require_qt

if sys.platform == "linux" and not os.environ.get("DISPLAY"):
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
# As the program does before it imports the window.
gc.disable()
require_qt(display=True)
home = tempfile.TemporaryDirectory()
os.environ["LIFESPANLAB_HOME"] = home.name

from PySide6.QtCore import QEventLoop, Qt, QTimer  # noqa: E402

from lifespanlab.gui.shell.application import start_window  # noqa: E402
from lifespanlab.gui.widgets.theme import qt_application  # noqa: E402


class Watch:
    """Runs the event loop, noting the longest gap between ticks of a 1 ms timer."""

    def __init__(self):
        qt_application()
        self.window = start_window([])
        # The window would keep a failure of the benchmark for a dialog that nobody sees.
        sys.excepthook = sys.__excepthook__
        self.window.resize(1366, 768)
        self.stall, self._last = 0, time.perf_counter()

    @property
    def tab(self):
        return self.window.tabs.currentWidget()

    def until(self, condition):
        """Until it has held at two ticks in a row, since Qt paints between them."""
        loop, timer, held = QEventLoop(), QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer), False

        def tick():
            nonlocal held
            now = time.perf_counter()
            self.stall, self._last = max(self.stall, now - self._last), now
            held, before = condition(), held
            if held and before:
                loop.quit()

        timer.timeout.connect(tick)
        timer.start()
        loop.exec()

    def drawn(self):
        self.until(lambda: self.tab.drawn or self.tab.obstacle)
        assert not self.tab.obstacle, self.tab.obstacle

    def idle(self):
        self.until(lambda: not self.window.busy)

    def do(self, action, *arguments):
        """The time until nothing is left to do."""
        self._last = begun = time.perf_counter()
        action(*arguments)
        self.idle()
        return time.perf_counter() - begun

    def visit(self, name):
        self.do(self.window.tabs.setCurrentWidget, self.window.analysis_tabs.get(name, self.window.data_tab))

    def open(self, sources):
        paths = [Path(home.name, f"{number} {source.name}") for number, source in enumerate(sources)]
        for path, source in zip(paths, sources, strict=True):
            path.write_bytes(source.content)
        return self.do(self.window.files.open, paths)

    def change(self, setting, value):
        """The times until the finding is painted, and the whole section on view."""
        self._last = begun = time.perf_counter()
        self.tab.change(setting, value)
        self.until(lambda: (self.tab.result and not self.tab.drawing) or self.tab.obstacle)
        finding = time.perf_counter() - begun
        self.drawn()
        return finding, time.perf_counter() - begun

    def reset(self):
        document = self.window.document
        self.do(document.apply, document.workspace.with_defaults(self.tab.analysis.name), "reset")

    def take_stall(self):
        longest, self.stall = self.stall, 0
        return longest

    def close(self):
        self.window.engine.stop()


if __name__ == "__main__":
    Watch().drawn()
    home.cleanup()
    os._exit(0)
