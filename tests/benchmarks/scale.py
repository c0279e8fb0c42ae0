"""The usual input and ten times as much, each opened in a fresh window."""

import subprocess
import sys
import time

from watching import Watch  # isort: skip
from measuring import ROOT, input_file, peak_resident, print_row, seconds

from lifespanlab.engine.workspace.sources import Source


def files(analysis, factor):
    if analysis == "weon":
        return [input_file("hmd/SWE.fltper_1x1.txt")] * 5 * factor
    # Made elsewhere, so that making it does not count towards the peak.
    making = f"from simulated_idl import simulated_idl; print(simulated_idl(seed=1, scale={2.3 * factor}))"
    records = subprocess.check_output([sys.executable, "-c", making], cwd=ROOT / "packaging")
    return [Source("records.csv", records.replace(b"simulated", b"."))]


def measure(analysis, sources):
    watch = Watch()
    watch.visit(analysis)
    watch.take_stall()
    tab, took, stall, slowest = watch.tab, watch.open(sources), watch.take_stall(), 0
    for index in range(len(tab.analysis.sections)):
        tab.sections.setCurrentIndex(index)
        watch.drawn()
        for card in tab.section.figure_cards[: len(tab.section.part.figures)]:
            begun = time.perf_counter()
            card.view.grab()
            slowest = max(slowest, time.perf_counter() - begun)
    rows = sum(len(source.reading.table.rows) for source in watch.window.document.workspace.used(analysis))
    title = f"{rows:,} IDL rows" if analysis == "survival" else f"{len(sources)} populations, {rows:,} rows"
    print_row(title, seconds(took), f"{peak_resident():.0f} MB", seconds(stall), seconds(slowest))
    watch.close()


def main():
    print_row(
        "Input", "Open and fit every tab", "Peak resident", "Longest stall", "Slowest figure to paint", header=True
    )
    for name in ("survival", "weon"):
        for times in (1, 10):
            subprocess.run([sys.executable, __file__, name, str(times)], check=True)


if __name__ == "__main__":
    if sys.argv[1:]:
        measure(sys.argv[1], files(sys.argv[1], int(sys.argv[2])))
    else:
        main()
