"""Imports pyqtgraph without setting up the hundreds of Qt classes that nothing here uses.

PySide sets a class up when it is first named. pyqtgraph names them all on import, to copy them into modules of its own.
"""

import sys
from types import ModuleType

from PySide6 import QtCore, QtGui, QtWidgets


def _copied_on_demand(original: ModuleType) -> ModuleType:
    copy = ModuleType(original.__name__.replace("PySide6", "pyqtgraph.Qt"))

    def fetch(name: str) -> object:
        return vars(copy).setdefault(name, getattr(original, name))

    vars(copy)["__getattr__"] = fetch
    return copy


def load_pyqtgraph() -> None:
    listings = {module: vars(module)["__dir__"] for module in (QtCore, QtGui, QtWidgets) if "__dir__" in vars(module)}
    for module in listings:
        copy = _copied_on_demand(module)
        sys.modules.setdefault(copy.__name__, copy)
        vars(module)["__dir__"] = list
    try:
        import pyqtgraph  # noqa: F401
    finally:
        for module, listing in listings.items():
            vars(module)["__dir__"] = listing
