import os
import subprocess
import sys

import pytest

HOOK = """
import linecache
from lifespanlab.gui.shell.system import start_headless
start_headless()
import lifespanlab.gui.shell.window, colorsys
assert colorsys.__file__ not in linecache.cache
assert not [path for path in linecache.cache if "pandas" in path]
"""


@pytest.mark.slow
def test_qt_does_not_read_the_source_of_modules_imported_after_it():
    done = subprocess.run([sys.executable, "-c", HOOK], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
def test_the_window_loads_whichever_binding_of_qt_the_environment_asks_pyqtgraph_for():
    command = [sys.executable, "-c", "import lifespanlab.gui.shell.application"]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PYQTGRAPH_QT_LIB": "PyQt5"})
    assert done.returncode == 0, done.stderr
