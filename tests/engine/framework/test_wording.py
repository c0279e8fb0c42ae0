import math

import pytest

from lifespanlab.engine.framework.wording import RELATIVE, chance, in_unit, shortened, signed_change


@pytest.mark.parametrize(
    ("change", "text"),
    [(0.0449, "4.5%"), (2.49, "250%"), (123.4, "12,000%"), (-0.05, "−5%"), (1e-9, "0%"), (math.inf, "unbounded")],
)
def test_a_rate_is_never_written_with_an_exponent(change, text):
    assert in_unit(change, RELATIVE) == text


def test_a_rate_changes_by_points():
    assert signed_change(0.035, 0.045, RELATIVE) == "+1 points"


def test_none_of_the_samples_is_not_a_tiny_chance():
    assert [chance(0), chance(1e-7), chance(0.004)] == ["0%", "under 0.001%", "0.4%"]


def test_long_names_are_cut_and_stay_distinct():
    names = shortened(["short", *(f"{'a' * 30}{middle}{'z' * 30}" for middle in "bc")], 20)
    assert names[0] == "short" and len(set(names)) == 3 and max(map(len, names)) <= 24
