"""What each measure in gui/shell/interpreter.py buys: the window with all of them, and without each in turn."""

import gc
import os
import statistics
import subprocess
import sys
import threading

from watching import Watch, home  # isort: skip
from measuring import print_row, seconds
from scale import files
from shiboken6 import Shiboken

from lifespanlab.gui.drawing.export import figure_image
from lifespanlab.gui.shell import interpreter

VARIANTS = {
    "all": "As shipped",
    "switch": "Python's own switch interval",
    "pause": "No pause while drawing",
    "calls": "No calls on the window",
    "collector": "Python's own garbage collection",
}


def count_qt_objects_freed_by_engine():
    """The collector is told to keep what it finds, which would otherwise be destroyed on the wrong thread."""
    found = []

    def after_collection(phase, _):
        if phase == "stop":
            if threading.current_thread().name == "engine":
                found.extend(each for each in gc.garbage if isinstance(each, Shiboken.Object))
            kept.extend(gc.garbage)
            gc.garbage.clear()

    kept = []
    gc.set_debug(gc.DEBUG_SAVEALL)
    gc.callbacks.append(after_collection)
    return found


def measure(variant):
    if variant == "switch":
        interpreter._SWITCH_INTERVAL = sys.getswitchinterval()
    if variant == "pause":
        interpreter.SharedInterpreter._wait_for_drawing = lambda _: None
    if variant == "calls":
        interpreter.SharedInterpreter._wait_for_answer = lambda _: None
    large_file = files("survival", 10)
    watch, freed = Watch(), []
    if variant == "collector":
        watch.window.engine.interpreter.restore()
        freed = count_qt_objects_freed_by_engine()
    watch.drawn()
    watch.take_stall()
    # The other tabs are still being fitted, and each change comes while the engine is at the last one's verdict.
    times = [watch.change("ageing_rate", 0.08 + step * 1e-4)[1] for step in range(7)]
    watch.window.tabs.setCurrentWidget(watch.window.analysis_tabs["evt"])
    watch.drawn()
    times += [watch.change("threshold", 109 + step * 2e-3)[1] for step in range(7)]
    # Without her, some fits creep along the edge of the support, in hundreds of very short steps.
    watch.change("exclude", ("Jeanne Calment",))
    watch.idle()
    watch.open(large_file)
    watch.do(watch.window.document.undo)
    watch.visit("evt")
    redraw, stall = statistics.median(times), watch.take_stall()
    # Exporting makes and drops Qt objects, and each change sets the engine thread allocating.
    for step in range(7, 17) if variant == "collector" else ():
        figure_image(watch.tab.section.part.figures[0])
        watch.change("threshold", 109 + step * 2e-3)
    print(redraw, stall, len(freed), flush=True)


def main():
    print_row("The window", "Redraw", "Longest stall", "Qt objects freed by the engine thread", header=True)
    for variant, title in VARIANTS.items():
        redraw, stall, freed = map(float, subprocess.check_output([sys.executable, __file__, variant]).split())
        print_row(title, seconds(redraw), seconds(stall), f"{freed:.0f}")


if __name__ == "__main__":
    if sys.argv[1:]:
        measure(sys.argv[1])
        home.cleanup()
        os._exit(0)
    main()
