"""SciPy's special functions, imported when first used, since the first figure needs none of them."""

from typing import Any


def __getattr__(name: str) -> Any:
    if name.startswith("__"):
        raise AttributeError(name)
    from scipy import special

    return getattr(special, name)
