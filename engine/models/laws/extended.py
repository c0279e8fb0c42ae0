"""TEMPORARY: import from `catalogue` instead."""

# ruff: noqa: F401
from lifespanlab.engine.models.laws.catalogue import EXTENDED_PARETO, EXTENDED_WEIBULL, PERKS
