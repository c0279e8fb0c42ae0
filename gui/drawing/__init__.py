"""The one renderer of figures, for the screen and for files."""

import os

# pyqtgraph reads this on import, and the user's environment may name another binding of Qt.
os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
