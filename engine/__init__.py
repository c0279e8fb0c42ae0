"""The science of Lifespan Lab. It imports no Qt.

The names below are the whole public interface; the modules behind them may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.version import VERSION

if TYPE_CHECKING:
    from lifespanlab.engine.api import export, read, run
    from lifespanlab.engine.framework.results import Quantity, Result

__all__ = ["InputError", "Quantity", "Result", "export", "read", "run"]
__version__ = VERSION


def __getattr__(name: str) -> Any:
    # Imported on first use, so that --help and --version need not load NumPy and pandas.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{'framework.results' if name[0].isupper() else 'api'}"), name)
