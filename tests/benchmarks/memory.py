"""What stays in memory after files have been opened, fitted on every tab and closed again."""

from dataclasses import replace
from pathlib import Path

from watching import Watch  # isort: skip
from measuring import input_file, print_row

from lifespanlab.gui.shell import dialogs
from lifespanlab.gui.shell.interpreter import free_closed_files

ROUNDS = 20
# The first rounds import modules and fill the allocator's pools, which later ones use again.
WARM_UP = 3


def resident():
    free_closed_files()  # as the window does every ten seconds
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 1e6


def open_and_close(watch, source, number):
    """Each file lacks other last rows, so that nothing found for one serves the next."""
    lines = source.content.splitlines(keepends=True)
    watch.open([replace(source, content=b"".join(lines[: -1 - number]))])
    watch.do(watch.window.menus.actions["New project"].trigger)


def main():
    dialogs.ask = lambda *_: "Discard"
    watch, source = Watch(), input_file("idl/idl_complete.csv")
    watch.idle()
    for number in range(WARM_UP):
        open_and_close(watch, source, number)
    before = resident()
    for number in range(WARM_UP, WARM_UP + ROUNDS):
        open_and_close(watch, source, number)
    after = resident()
    print_row("Open a new copy of the IDL, then New project", "Resident before", "After", "Target", header=True)
    print_row(f"{ROUNDS} rounds", f"{before:.0f} MB", f"{after:.0f} MB", "under 20 MB more")
    watch.close()


main()
