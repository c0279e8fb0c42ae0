"""Ages to beat, years and intervals, worded alike in every forecast."""

import math

from lifespanlab.engine.datasets.dates import CALMENT_AGE
from lifespanlab.engine.framework.figures import Colour, Rule
from lifespanlab.engine.framework.results import Quantity
from lifespanlab.engine.framework.wording import MOST_WORDS_IN_A_LEAD, percent


def age_text(age: float) -> str:
    """'122.45' or '125'."""
    return f"{round(age, 2):g}"


def named_age(age: float) -> str:
    """As the object of "reaches"."""
    return f"the {'record ' * (age == CALMENT_AGE)}age of {age_text(age)}"


def age_rule(age: float, vertical: bool = True) -> Rule:
    """A horizontal one is named in the legend, and so has a label that does not change."""
    label = f"Record, {age_text(age)}" if age == CALMENT_AGE else f"Age {age_text(age)}"
    return Rule(age, label if vertical else "Age to beat", Colour.RED, vertical, "record_age")


def year_text(year: float, horizon: float) -> str:
    return str(math.floor(year)) if math.isfinite(year) else f"after {horizon:.0f}"


def year_span(year: Quantity, horizon: float) -> str:
    return f"{year_text(year.lower, horizon)} to {year_text(year.upper, horizon)}"


def year_phrase(year: Quantity, horizon: float) -> str:
    """'2049 (2032 to after 2100)'."""
    span = f" ({year_span(year, horizon)})" if math.isfinite(year.lower) else ""
    return year_text(year.estimate, horizon) + span


def interval_text(span: str, level: float) -> str:
    return f"{percent(level)} interval {span}"


def lead_of(answer: str, *further: str) -> str:
    """The answer, and each of the further sentences for which there is still room."""
    for sentence in filter(None, further):
        if len(f"{answer} {sentence}".split()) <= MOST_WORDS_IN_A_LEAD:
            answer += f" {sentence}"
    return answer
