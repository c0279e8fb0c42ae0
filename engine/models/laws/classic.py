"""TEMPORARY: import from `catalogue`, `piecewise`, `law` and `inference.box_cox` instead."""

# ruff: noqa: F401
from lifespanlab.engine.inference.box_cox import box_cox_of_exp, log_inverse_box_cox
from lifespanlab.engine.models.laws.catalogue import (
    EXPONENTIAL,
    GAMMA_GOMPERTZ,
    GOMPERTZ,
    KANNISTO,
    MAKEHAM,
    PARETO,
    SHAPE,
    WEIBULL,
)
from lifespanlab.engine.models.laws.law import Law
from lifespanlab.engine.models.laws.piecewise import Stepwise
