"""The numbers of a table, rounded as a journal would print them."""

import math

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.wording import UNBOUNDED

# Smaller numbers are written with a power of ten. Larger ones get commas, which no year reaches.
_TINY, GROUPED_FROM, _HUGE = 1e-4, 3000, 1e12
# However sure an estimate is, it gets no more significant digits than this.
_MOST_DIGITS = 5
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _decimals_for(value: float, digits: int) -> int:
    """The decimals that show so many significant digits. Whole numbers are never rounded to tens."""
    return max(digits - 1 - int(f"{value:.{digits - 1}e}".partition("e")[2]), 0)


def fixed(value: float, decimals: int, grouped: bool = False) -> str:
    if not math.isfinite(value):
        return "" if math.isnan(value) else UNBOUNDED
    if abs(value) >= _HUGE:
        return _with_power(value, 2)
    return f"{value:z{',' if grouped or abs(value) >= GROUPED_FROM else ''}.{decimals}f}".replace("-", "−")


def _with_power(value: float, digits: int) -> str:
    if not (value and math.isfinite(value)):
        return fixed(value, 0)
    mantissa, _, power = f"{value:.{digits - 1}e}".partition("e")
    return f"{mantissa.replace('-', '−')}×10{str(int(power)).translate(_RAISED)}"


def significant(value: float, grouped: bool = False) -> str:
    """For a number whose uncertainty is not known: three digits, and a decimal for an age past 100."""
    if not math.isfinite(value) or math.isclose(value, round(value), rel_tol=1e-9):
        return fixed(value, 0, grouped)
    if abs(value) < _TINY:
        return _with_power(value, 3)
    return fixed(value, max(_decimals_for(value, 3), int(abs(value) < 1000)), grouped)


def exact_decimals(values: Array) -> int | None:
    """The decimals of numbers that are counts, settings or already rounded."""
    finite = values[np.isfinite(values)]
    most = _decimals_for(np.abs(finite).max(initial=0), _MOST_DIGITS)
    exact = (each for each in range(4) if np.allclose(finite.round(each), finite, rtol=1e-12, atol=0))
    return next((min(each, most) for each in exact), None)


def p_value(probability: float) -> str:
    return "<0.001" if probability < 0.001 else fixed(probability, 3 if probability < 0.1 else 2)


def to_uncertainty(estimate: float, lower: float, upper: float, error: float, most_decimals: int = 99) -> list[str]:
    """All four, to the second significant digit of the standard error, or else of the interval's shorter arm.

    The shorter arm counts as at least a tenth of the longer, since it may only have met a bound such as 0 or 1.
    """
    numbers = estimate, lower, upper, error
    distances = (upper - lower,) if math.isnan(estimate) else (estimate - lower, upper - estimate)
    arms = [abs(each) for each in distances if math.isfinite(each)] or [0.0]
    spread = error if 0 < error < math.inf else max(min(arms), max(arms) / 10)
    if not spread:
        return [significant(each) for each in numbers]
    size = max(abs(each) for each in numbers if math.isfinite(each))
    if size < _TINY:
        return [_with_power(each, 2) for each in numbers]
    decimals = min(_decimals_for(spread, 2), _decimals_for(size, _MOST_DIGITS), most_decimals)
    return [fixed(each, decimals, size >= GROUPED_FROM) for each in numbers]
