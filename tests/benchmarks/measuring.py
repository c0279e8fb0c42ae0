"""Cold-cache timing, and the inputs: the real files where ../shared has them, simulated ones otherwise."""

import functools
import gc
import gzip
import resource
import runpy
import statistics
import sys
import time
import timeit
import tracemalloc
from pathlib import Path

import numpy as np

from lifespanlab.engine.framework.caching import KEPT_UNDER
from lifespanlab.engine.workspace.sources import Source

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared" / "data"
CACHED = type(functools.cache(abs))


def input_file(name):
    if (SHARED / name).exists():
        return Source(Path(name).name, (SHARED / name).read_bytes())
    print(f"{name} is absent; using a stand-in.", file=sys.stderr)
    if name.startswith("hmd"):
        return Source("stand-in", gzip.decompress((ROOT / "data" / "usa_females.txt.gz").read_bytes()))
    simulated_idl = runpy.run_path(str(ROOT / "packaging" / "simulated_idl.py"))["simulated_idl"]
    return Source("stand-in", simulated_idl(seed=1, scale=1.5).replace("simulated", ".").encode())


def counts_files():
    paths = [SHARED.parent / "publishers" / "hmd" / f"SWE.{measure}_1x1.txt.gz" for measure in ("Deaths", "Exposures")]
    if all(path.exists() for path in paths):
        return [Source(path.name, path.read_bytes()) for path in paths]
    print("The HMD's counts are absent; using stand-ins.", file=sys.stderr)
    made_up = runpy.run_path(str(ROOT / "tests" / "made_up_counts.py"))
    tables = made_up["country"](rng=np.random.default_rng(1), years=np.arange(1940, 2021))
    return [Source(f"{table.measure}.txt", made_up["hmd_text"](table).encode()) for table in tables]


def forget():
    """Empty every cache of derived work, wherever its owner is."""
    for each in gc.get_objects():
        if str(type(each).__module__).startswith("lifespanlab.engine."):
            if not isinstance(each, type):
                getattr(each, "__dict__", {}).pop(KEPT_UNDER, None)
        elif isinstance(each, CACHED) and each.__module__.startswith("lifespanlab.engine.models."):
            each.cache_clear()


def timed(work):
    """The answer, and the median time of as many runs as fit in a second."""
    times = []
    while sum(times) < 1 and len(times) < 200:
        forget()
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return answer, statistics.median(times)


def peak_allocated(work):
    forget()
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def peak_resident():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def yardstick():
    """The time of a fixed piece of work, which shows how fast a shared host is running just now."""
    numbers = np.linspace(0, 1, 100)
    return statistics.median(timeit.repeat(lambda: np.exp(numbers).sum(), number=5000, repeat=5))


def seconds(value):
    return f"{value:.2f} s" if round(value, 3) >= 1 else f"{1000 * value:.3g} ms"


def print_row(*cells, header=False):
    print("|", " | ".join(map(str, cells)), "|", flush=True)
    if header:
        print_row(*["---"] * len(cells))
