"""How soon the window starts, and how long each thing that a user does holds up its event loop."""

import subprocess
import sys
import time
from pathlib import Path

from watching import Watch, home  # isort: skip
from measuring import input_file, peak_resident, print_row, seconds, yardstick

from lifespanlab.engine.framework.editing import edited
from lifespanlab.engine.framework.edits import Edits, Size
from lifespanlab.gui.shell import dialogs


def report(watch, title, took=None):
    print_row(title, seconds(took) if took else "", seconds(watch.take_stall()), seconds(yardstick()))


def browse(watch):
    window = watch.window
    tabs = window.document.workspace.analyses_with_data()
    for name in (*window.analysis_tabs, "data"):
        watch.visit(name)
    report(watch, "First visit to each tab")
    for source in window.document.workspace.sources:
        watch.do(window.data_tab.select, source.key)
    report(watch, "Each dataset on the Data tab")
    for name in tabs:
        watch.visit(name)
        for _ in range(watch.tab.sections.count()):
            watch.do(window.turn_section, 1)
    report(watch, "First visit to each section")
    for name in tabs:
        watch.visit(name)
        for action in (watch.tab.form.more.click, window.toggle_pin) * 2:
            watch.do(action)
    report(watch, "Unfold the settings, and pin")


def export(watch):
    dialogs.ask_folder = lambda *_: Path(home.name)
    dialogs.ask_save_path = lambda *_: Path(home.name, "report.pdf")
    dialogs.run = lambda _: True
    for action in ("Export all", "Export report"):
        report(watch, action, watch.do(watch.window.menus.actions[action].trigger))


def save_figure(watch, dpi):
    dialogs.ask_save_path = lambda *_: Path(home.name, "figure.png")
    watch.visit("record")
    figure = edited(watch.tab.section.part.figures[0], Edits(size=Size(dpi=dpi)))
    report(watch, f"Save a figure at {dpi} dpi", watch.do(watch.window.exporter.figures.save_figure, figure))


def main():
    begun = time.perf_counter()
    subprocess.run([sys.executable, Path(__file__).with_name("watching.py")], check=True)
    start, watch = time.perf_counter() - begun, Watch()
    print_row("The window", "Time", "Longest stall", "Yardstick", header=True)
    watch.drawn()
    report(watch, "Start to first figure", start)
    report(watch, "The other tabs, in the background", watch.do(lambda: None))
    browse(watch)
    export(watch)
    save_figure(watch, 600)
    for theme in ("dark", "light"):
        watch.do(watch.window.choose_theme, theme)
    report(watch, "Change the theme")
    report(watch, "Open the IDL and refit every tab", watch.open([input_file("idl/idl_complete.csv")]))
    watch.visit("record")
    peaks = []
    for step in range(700):
        watch.change("ageing_rate", 0.08 + step * 1e-4)
        peaks.append(peak_resident())
    watch.idle()
    watch.take_stall()
    # Last, or this one image would set the peak and hide any growth.
    save_figure(watch, 1200)
    print(f"\nPeak resident: {peaks[199]:.0f} MB after 200 changes of a setting, {peaks[-1]:.0f} MB after 500 more.")
    watch.close()


main()
