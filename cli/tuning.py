"""Settings of the whole process, made before NumPy is loaded. The Python interface leaves them to its caller."""

import ctypes
import os
import sys

_MEGABYTE = 2**20
# glibc's M_TRIM_THRESHOLD, M_MMAP_THRESHOLD and M_ARENA_MAX. With one arena, each thread keeps no reserve of its own.
_MALLOC_OPTIONS = {-1: 32 * _MEGABYTE, -3: 16 * _MEGABYTE, -8: 1}


def tune_process() -> None:
    # The matrices are small: more threads only cost time, and would starve the window.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # glibc would hand each temporary array back to the kernel, and fault its pages in again for the next.
    if sys.platform == "linux" and (set_option := getattr(ctypes.CDLL(None), "mallopt", None)):
        for option, value in _MALLOC_OPTIONS.items():
            set_option(option, value)
