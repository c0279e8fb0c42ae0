"""The usual input and ten times as much, each opened in a fresh window."""

import subprocess
import sys
import time
from pathlib import Path

from measuring import input_file, peak_resident, print_row, seconds
from window import home, opened_window

from lifespanlab.engine.analyses.survival.sample import simulated_idl


def files(analysis, factor):
    if analysis == "survival":
        contents = [simulated_idl(seed=1, scale=2.3 * factor).replace("simulated", ".").encode()]
    else:
        contents = [input_file("hmd/SWE.fltper_1x1.txt").content] * 5 * factor
    paths = [Path(home.name, f"{number}.txt") for number in range(len(contents))]
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(content)
    return paths


def measure(analysis, paths):
    watch = opened_window()
    tab = watch.window.analysis_tabs[analysis]
    watch.window.tabs.setCurrentWidget(tab)
    watch.idle()
    watch.take_longest_stall()
    begun = time.perf_counter()
    watch.window.files.open(paths)
    watch.idle()
    took, stall, slowest = time.perf_counter() - begun, watch.take_longest_stall(), 0
    for index in range(len(tab.analysis.sections)):
        tab.sections.setCurrentIndex(index)
        watch.drawn()
        for card in tab.section.figure_cards[: len(tab.section.part.figures)]:
            begun = time.perf_counter()
            card.view.grab()
            slowest = max(slowest, time.perf_counter() - begun)
    rows = sum(len(source.reading.table.rows) for source in watch.window.document.workspace.used(analysis))
    title = f"{rows:,} IDL rows" if analysis == "survival" else f"{len(paths)} populations, {rows:,} rows"
    print_row(title, seconds(took), f"{peak_resident():.0f} MB", seconds(stall), seconds(slowest))
    watch.window.engine.stop()


if len(sys.argv) > 1:
    measure(sys.argv[1], [Path(name) for name in sys.argv[2:]])
else:
    print_row(
        "Input", "Open and fit every tab", "Peak resident", "Longest stall", "Slowest figure to paint", header=True
    )
    for name in ("survival", "weon"):
        for times in (1, 10):
            subprocess.run([sys.executable, __file__, name, *files(name, times)], check=True)
