"""Numbers as they appear in sentences, cards and tables."""

import math
from collections.abc import Sequence
from datetime import date

UNBOUNDED = "unbounded"
_BEYOND = "beyond the horizon"
# The unit of a quantity such as a yearly rise, which is written as a percentage but is no probability.
RELATIVE = "relative change"
MOST_WORDS_IN_A_LEAD = 45
# The standard library's names follow the machine's language.
_MONTHS = (
    "January", "February", "March", "April", "May", "June", "July", "August", "September", "October", "November",
    "December",
)  # fmt: skip


def number(value: float, digits: int = 4) -> str:
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return UNBOUNDED
    if abs(value) >= 1e4:
        return f"{value:,.0f}" if abs(value) < 1e12 else f"{value:.3g}"
    if value == int(value):
        return str(int(value)).replace("-", "−")
    text = f"{value:.{max(digits, len(str(int(abs(value)))) + 2 if abs(value) >= 100 else 0)}g}"
    return text.replace("-", "−")


def chance(probability: float) -> str:
    """Exactly zero, as when no simulated sample counts, is written so: "under 0.001%" would claim more precision."""
    if math.isnan(probability):
        return "–"
    percent = 100 * probability
    if percent > 99.9:
        return "over 99.9%"
    if 0 < percent < 0.001:
        return "under 0.001%"
    return f"{percent:.1f}%" if percent > 99 else f"{percent:.2g}%"


def rate(change: float) -> str:
    """A relative change of any size, as a percentage with two digits: '4.5%', '250%'."""
    if not math.isfinite(change):
        return number(change)
    return f"{number(float(f'{round(100 * change, 2):.2g}'))}%"


def percent(level: float) -> str:
    return f"{100 * level:g}%"


def p_value(probability: float) -> str:
    digits = 3 if f"{probability:.2g}" == "0.05" else 2  # or the reader could not tell on which side of 5% it lies
    return ("p < 0.001" if probability < 0.001 else f"p = {probability:.{digits}g}").replace(" ", "\N{NO-BREAK SPACE}")


def in_unit(value: float, unit: str) -> str:
    """A number rounded as suits its unit."""
    if unit == "probability":
        return chance(value)
    if unit == RELATIVE:
        return rate(value)
    if unit == "calendar year" and not math.isnan(value):
        return str(math.floor(value)) if math.isfinite(value) else _BEYOND
    if not math.isfinite(value):
        return number(value)
    if unit == "people":
        return f"{float(f'{value:.3g}') if value % 1 else value:,.0f}"
    if unit == "years" and value >= 50:
        return f"{value:.1f}"
    return number(value, 3)


def day_text(day: date) -> str:
    """'16 August 2026'."""
    return f"{day.day} {_MONTHS[day.month - 1]} {day.year}"


def from_to(lower: str, upper: str) -> str:
    """An interval, from its two ends as they are printed."""
    return f"{lower} or later" if upper == _BEYOND else f"{lower} to {upper}"


def signed_change(before: float, after: float, unit: str) -> str:
    """The difference, rounded like the two numbers. Blank if either is missing or unbounded."""
    if not math.isfinite(after - before):
        return ""
    size = abs(after - before)
    if unit in ("probability", RELATIVE):
        text = f"{float(f'{100 * size:.2g}'):g} points"
    elif unit == "calendar year":
        text = str(abs(math.floor(after) - math.floor(before)))
    elif unit == "years" and after >= 50:
        text = f"{abs(round(after, 1) - round(before, 1)):.1f}"
    else:
        text = in_unit(size, unit) if unit == "people" else number(size, 2)
    return f"{'+' if after > before else '−'}{text}"


def shortened(names: Sequence[str], longest: int = 28) -> list[str]:
    """For an axis or a legend, which long names would widen. They lose their middle, and stay distinct."""
    tail = longest // 2
    cut = [name if len(name) <= longest else f"{name[: longest - tail - 1]}…{name[-tail:]}" for name in names]
    return [f"{name} ({at + 1})" if cut.count(name) > 1 else name for at, name in enumerate(cut)]


def cell(value: object) -> str:
    """One cell of a table."""
    if isinstance(value, float):
        return "" if math.isnan(value) else number(value)
    return "" if value is None else str(value)
