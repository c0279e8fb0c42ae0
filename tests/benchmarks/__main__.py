"""Time, peak memory and the ratio to a plain baseline, as Markdown tables. Each number is the median of its runs.

usage: .venv/bin/python tests/benchmarks [GROUP ...]    (needs the `benchmark` extra)
"""

import compileall
import os
import platform
import re
import statistics
import subprocess
import sys
from pathlib import Path

GROUPS = "window", "redraw", "commands", "fits", "closure", "reading", "scale", "memory"
RUNS = 3
NUMBER = re.compile(r"(\d[\d,]*(?:\.\d+)?(?: m?s\b)?)")


def size(text):
    number = float(text.split()[0].replace(",", ""))
    return number / 1000 if text.endswith(" ms") else number


def median_line(lines):
    """The runs print the same words, with other numbers between them."""
    pieces = zip(*(NUMBER.split(line) for line in lines), strict=True)
    return "".join(
        statistics.median_low((size(text), text) for text in texts)[1] if at % 2 else texts[0]
        for at, texts in enumerate(pieces)
    )


# An installed copy has its bytecode, whatever PYTHONDONTWRITEBYTECODE says.
for folder in ("cli", "engine", "gui"):
    compileall.compile_dir(Path(__file__).resolve().parents[2] / folder, quiet=1)
os.environ["OPENBLAS_NUM_THREADS"] = "1"
print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}\n", flush=True)
for group in sys.argv[1:] or GROUPS:
    command = [sys.executable, Path(__file__).with_name(f"{group}.py")]
    runs = [subprocess.check_output(command, text=True).splitlines() for _ in range(RUNS)]
    print(*map(median_line, zip(*runs, strict=True)), "", sep="\n", flush=True)
