"""The one renderer of figures, for the screen and for files."""

from lifespanlab.gui.drawing.loading import load_pyqtgraph

load_pyqtgraph()
