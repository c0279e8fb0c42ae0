"""Seeded simulations of how often intervals cover and verdicts err: python tests/validation [ANALYSIS ...]

Each file beside this one has `rates()`, which yields a `checking.Rate` for each claim of its analysis.
"""

import os
import sys
from importlib import import_module
from pathlib import Path

HERE = Path(__file__).resolve().parent
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path[0] = str(HERE.parent)

print("| Claim | Simulated truth | Should be | Measured | Datasets |\n| --- | --- | --- | --- | --- |")
for name in sys.argv[1:] or sorted(path.stem for path in HERE.glob("[a-z]*.py")):
    for rate in import_module(f"validation.{name}").rates():
        print(rate.row, flush=True)
