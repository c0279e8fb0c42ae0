"""Time, peak memory and the ratio to a plain baseline, as Markdown tables.

usage: .venv/bin/python tests/benchmarks [fits] [window] [scale] [reading]    (needs the `benchmark` extra)
"""

import os
import platform
import subprocess
import sys
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"
print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}\n", flush=True)
for group in sys.argv[1:] or ("fits", "window", "scale", "reading"):
    subprocess.run([sys.executable, Path(__file__).with_name(f"{group}.py")], check=True)
    print(flush=True)
