import subprocess
import sys

CHECK = """
from PySide6 import QtWidgets
listed = dir(QtWidgets)
import lifespanlab.gui.drawing
import pyqtgraph
assert "QWizard" not in vars(QtWidgets)
assert pyqtgraph.QtWidgets.QWizard is QtWidgets.QWizard
assert not hasattr(pyqtgraph.QtWidgets, "QNothing")
assert set(dir(QtWidgets)) >= set(listed)
"""
HOOK = """
import linecache
from lifespanlab.gui.shell.system import start_headless
start_headless()
import lifespanlab.gui.shell.window, colorsys
assert colorsys.__file__ not in linecache.cache
assert not [path for path in linecache.cache if "pandas" in path]
"""


def test_qt_does_not_read_the_source_of_modules_imported_after_it():
    done = subprocess.run([sys.executable, "-c", HOOK], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_pyqtgraph_reaches_every_class_of_qt_but_sets_up_only_those_it_names():
    done = subprocess.run([sys.executable, "-c", CHECK], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
