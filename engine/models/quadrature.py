"""Numerical integration."""

import numpy as np

from lifespanlab.engine.framework.arrays import Array


def gauss_legendre(count: int) -> tuple[Array, Array]:
    """The nodes and weights of Gauss-Legendre quadrature on (0, 1)."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2
