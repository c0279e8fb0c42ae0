"""How the real window responds. It uses the display if there is one."""

import gc
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

if sys.platform == "linux" and not os.environ.get("DISPLAY"):
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
gc.disable()  # as the program does before it imports the window
home = tempfile.TemporaryDirectory()
os.environ["LIFESPANLAB_HOME"] = home.name

from PySide6.QtCore import QEventLoop, Qt, QTimer  # noqa: E402

from lifespanlab.engine.analyses.mrad.countries import IDL_COUNTRIES  # noqa: E402
from lifespanlab.gui.shell.application import start_window  # noqa: E402
from lifespanlab.gui.widgets.theme import qt_application  # noqa: E402

OTHERS = "Italy", "Portugal", "Greece", "Ireland", "Poland", "Netherlands", "Switzerland"
# Each is named after its tab, up to the comma.
CHANGES = {
    "record": ("ageing_rate", lambda step: 0.08 + step * 1e-4),
    "evt": ("threshold", lambda step: 109 + step * 2e-3),
    "survival": ("threshold", lambda step: 109 + step * 2e-3),
    "mrad": ("hazard_factor", lambda step: 0.9 + step * 1e-3),
    "mrad, a country dropped": ("countries", lambda step: IDL_COUNTRIES[step + 1 :]),
    "mrad, a country added": ("countries", lambda step: (*IDL_COUNTRIES, *OTHERS[: step + 1])),
    "mrad, the horizon": ("to_year", lambda step: 2060 + 5 * step),
    "weon": ("gap", lambda step: 1.001 + step * 1e-3),
    "compare": ("record_age", lambda step: 123 + step * 1e-2),
}


class Watch:
    """Runs the event loop, noting the longest gap between ticks of a 1 ms timer."""

    def __init__(self, window):
        self.window, self.stalls, self.last = window, [], time.perf_counter()
        self.first_visits = []

    def until(self, condition):
        loop, timer = QEventLoop(), QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)

        def tick():
            self.stalls.append(time.perf_counter() - self.last)
            self.last = time.perf_counter()
            if condition():
                loop.quit()

        timer.timeout.connect(tick)
        timer.start()
        loop.exec()

    def drawn(self):
        tab = self.window.tabs.currentWidget()
        self.until(lambda: tab.result and tab.section.part and not tab.section.drawing)

    def idle(self):
        self.until(lambda: not self.window.engine.busy)

    def tab(self, name):
        return self.window.analysis_tabs[name.partition(",")[0]]

    def change(self, name, step):
        tab, (setting, value) = self.tab(name), CHANGES[name]
        start = time.perf_counter()
        tab.change(setting, value(step))
        self.drawn()
        return time.perf_counter() - start

    def latency(self, name):
        document = self.window.document
        document.apply(document.workspace.with_defaults(self.tab(name).analysis.name), "reset")
        self.window.tabs.setCurrentWidget(self.tab(name))
        self.idle()
        self.drawn()
        self.first_visits.append(self.take_longest_stall())
        times = []
        for step in range(7):
            times.append(self.change(name, step))
            self.idle()
        return statistics.median(times)

    def take_longest_stall(self):
        longest, self.stalls = max(self.stalls), []
        return longest


def opened_window():
    qt_application()
    window = start_window([])
    window.resize(1366, 768)
    return Watch(window)


def main():
    from measuring import input_file, peak_resident, print_row, seconds

    begun = time.perf_counter()
    subprocess.run([sys.executable, __file__, "--first-figure"], check=True)
    start = time.perf_counter() - begun
    watch = opened_window()
    print_row(f"The window, on {qt_application().platformName()}", "Time", "Longest stall", header=True)
    watch.drawn()
    print_row("Start to first figure", seconds(start), seconds(watch.take_longest_stall()))
    begun = time.perf_counter()
    watch.idle()
    print_row(
        "The other tabs, in the background", seconds(time.perf_counter() - begun), seconds(watch.take_longest_stall())
    )
    for name in CHANGES:
        print_row(
            f"Setting to redrawn figures: {name}", seconds(watch.latency(name)), seconds(watch.take_longest_stall())
        )
    print_row("First visit to a tab", "", seconds(max(watch.first_visits)))
    path = Path(home.name, "records.csv")
    path.write_bytes(input_file("idl/idl_complete.csv").content)
    begun = time.perf_counter()
    watch.window.files.open([path])
    watch.idle()
    print_row(
        "Open the IDL and refit every tab", seconds(time.perf_counter() - begun), seconds(watch.take_longest_stall())
    )
    watch.latency("record")
    peaks = []
    for step in range(700):
        watch.change("record", step)
        watch.stalls.clear()
        peaks.append(peak_resident())
    print(f"\nPeak resident: {peaks[199]:.0f} MB after 200 changes of a setting, {peaks[-1]:.0f} MB after 500 more.")
    watch.window.engine.stop()


if __name__ == "__main__":
    if "--first-figure" in sys.argv:
        opened_window().drawn()
        home.cleanup()
        os._exit(0)
    main()
