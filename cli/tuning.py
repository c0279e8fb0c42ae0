"""Settings of the whole process, made before NumPy is loaded. The Python interface leaves them to its caller."""

import os


def tune_process() -> None:
    # The matrices are small: more threads only cost time, and would starve the window.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
