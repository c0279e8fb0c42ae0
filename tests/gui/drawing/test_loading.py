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


def test_pyqtgraph_reaches_every_class_of_qt_but_sets_up_only_those_it_names():
    done = subprocess.run([sys.executable, "-c", CHECK], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
