"""The processor time of whole commands on the bundled data, start-up included."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import print_row, seconds

from lifespanlab.engine.workspace.workspace import Workspace


def processor_time(*arguments):
    before = os.times()
    subprocess.run([sys.executable, "-m", "lifespanlab", *arguments], check=True, capture_output=True)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


print_row("Command", "Processor time", "Target", header=True)
with tempfile.TemporaryDirectory() as folder:
    for name in Workspace().analyses_with_data():
        taken = processor_time("run", name, "--no-figures", "--out", folder)
        print_row(f"`run {name} --no-figures`", seconds(taken), "6 s")
    print_row("`report`, as PDF", seconds(processor_time("report", "--out", Path(folder, "report.pdf"))), "15 s")
