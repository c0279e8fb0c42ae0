"""Fifty HMD files through the command line, against the time that pandas needs to parse them, and the refusals."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
from measuring import input_file, print_row, seconds

from lifespanlab.engine.workspace.sources import Source

FILES = 50


def processor_time(work):
    """This process's and its children's."""

    def spent():
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.process_time() + children.ru_utime + children.ru_stime

    start = spent()
    work()
    return spent() - start


with tempfile.TemporaryDirectory() as folder:
    rest = input_file("hmd/SWE.fltper_1x1.txt").content.partition(b",")[2]
    paths = [Path(folder, f"{number}.txt") for number in range(FILES)]
    for number, path in enumerate(paths):
        path.write_bytes(b"Country %d," % number + rest)
    command = [sys.executable, "-m", "lifespanlab", "run", "weon", *paths, "--no-figures", "--out", f"{folder}/out"]
    rows = FILES * (rest.count(b"\n") - 3)
    baseline = processor_time(lambda: [pd.read_csv(path, sep=r"\s+", skiprows=2) for path in paths])
    print_row(f"{FILES} HMD files, {rows:,} rows", "Processor time", "Times pandas", header=True)
    for title, took in {
        "pandas.read_csv": baseline,
        "Reading and checking": processor_time(lambda: [Source(p.name, p.read_bytes()).dataset for p in paths]),
        "`run weon --no-figures`": processor_time(lambda: subprocess.run(command, check=True, capture_output=True)),
    }.items():
        print_row(title, seconds(took), f"{took / baseline:.1f}")

print()
print_row("Refused", "Processor time", header=True)
for title, content in {
    "A CSV of 100,000 columns": (b"age" + b",x" * 99_999 + b"\n") + (b"110" + b",1" * 99_999 + b"\n") * 20,
    "A web page of 5 million rows": b"<table><tr><th>age</th></tr>"
    + b"<tr><td>110</td></tr>" * 5_000_000
    + b"</table>",
}.items():
    assert "limit" in str(Source(title, content).reading.error)
    print_row(title, seconds(processor_time(lambda: Source(title, content).reading)))  # noqa: B023
