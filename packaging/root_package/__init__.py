"""Lifespan Lab, a workbench for the limits of human life. The Python interface is `lifespanlab.engine`."""

from lifespanlab.engine.version import VERSION

__version__ = VERSION
