"""Settings of the whole process, made before NumPy is loaded. The Python interface leaves them to its caller."""

import ctypes
import os
import sys

_MEGABYTE = 2**20
# glibc's M_TRIM_THRESHOLD and M_MMAP_THRESHOLD.
_MALLOC_OPTIONS = {-1: 32 * _MEGABYTE, -3: 16 * _MEGABYTE}


def tune_process() -> None:
    # The matrices are small: more threads only cost time, and would starve the window.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # glibc would hand each temporary array back to the kernel, and fault its pages in again for the next.
    if sys.platform == "linux" and (set_option := getattr(ctypes.CDLL(None), "mallopt", None)):
        for option, size in _MALLOC_OPTIONS.items():
            set_option(option, size)
