import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lifespanlab.engine.framework.printing import printed
from lifespanlab.engine.framework.results import Part, Quantity, Result, Table
from lifespanlab.engine.framework.rounding import to_uncertainty

NAN, INF = math.nan, math.inf


def shown(columns, name="any", level=0.9):
    table = printed(Table(name, "Title", pd.DataFrame(columns), level=level))
    return {heading: [row[at] for row in table.rows] for at, heading in enumerate(table.headings)}


@pytest.mark.parametrize(
    ("numbers", "text"),
    [
        ((1.386173, 1.19695, 1.62261), "1.39 (1.20 to 1.62)"),
        ((-0.018551, -0.091812, 0.074841), "−0.019 (−0.092 to 0.075)"),
        ((185.6369, 126.4127, INF), "186 (126 to unbounded)"),
        ((INF, 134.4321, INF), "unbounded (134.4 to unbounded)"),
        ((INF, INF, INF), "unbounded"),
        ((4.0912e-6, 3.6512e-7, 1.8234e-5), "4.1×10⁻⁶ (3.7×10⁻⁷ to 1.8×10⁻⁵)"),
        ((3618.0, 801.0, 20145.0), "3,618 (801 to 20,145)"),
        ((14.0, 5.0, 36.0), "14 (5 to 36)"),
        ((0.0, 2e-19, 0.003827), "0.00000 (0.00000 to 0.00383)"),
        ((-0.00001, -0.51234, 0.51234), "0.00 (−0.51 to 0.51)"),
        ((1.23456, NAN, NAN), "1.23"),
    ],
)
def test_an_estimate_is_rounded_with_its_interval(numbers, text):
    assert list(shown(dict(zip(("Rate", "Lower", "Upper"), zip(numbers), strict=True))).values()) == [[text]]


@settings(derandomize=True, deadline=None)
@given(st.floats(-200, 200), st.floats(0.1, 50), st.floats(0.1, 50))
def test_rounding_moves_no_number_by_more_than_a_twentieth_of_its_uncertainty(estimate, below, above):
    numbers = estimate, estimate - below, estimate + above
    for number, text in zip(numbers, to_uncertainty(*numbers, NAN), strict=False):
        assert abs(float(text.replace("−", "-")) - number) <= max(below, above) / 20 + 1e-9
        assert len(text.partition(".")[2]) <= 2


@pytest.mark.parametrize(
    "names", [("Shape", "lower", "upper"), ("shape", "shape_lower", "shape_upper"), ("Shape", "S, lower", "S, upper")]
)
def test_each_spelling_of_an_interval_is_joined(names):
    columns = dict(zip(names, ([0.123456], [-0.12345], [0.45678]), strict=True))
    assert shown({"Year": [2019], **columns}) == {"Year": ["2019"], "Shape (90% interval)": ["0.12 (−0.12 to 0.46)"]}


def test_an_interval_finds_its_own_estimate_or_stands_alone():
    fan = {"Lower": [1.11111], "25%": [2.22222], "Median": [3.33333], "Upper": [5.55555]}
    assert shown(fan) == {"First quartile": ["2.22"], "Median (90% interval)": ["3.3 (1.1 to 5.6)"]}
    assert shown({"Year": [2050], "Lower": [1.11111], "Upper": [5.55555]}, level=None)["Interval"] == ["1.1 to 5.6"]
    with_error = {"Estimate": [113.45136], "Std. error": [0.34703], "Lower": [112.76071], "Upper": [114.13412]}
    assert shown(with_error) == {"Estimate (90% interval)": ["113.45 (112.76 to 114.13)"], "Standard error": ["0.35"]}


def test_models_are_compared_only_with_those_of_the_same_sample():
    frame = pd.DataFrame({"n": [70, 70, 65], "AIC": [1909.0, 1911.0, 300.26], "p-value": [NAN, 4e-26, 0.4766]})
    table = printed(Table("models", "Models", frame, "Lower is better.", "French women"))
    assert table.headings == ["n", "AIC", "ΔAIC", "p-value"] and list(frame) == ["n", "AIC", "p-value"]
    assert table.rows == [
        ("70", "1909.0", "0.0", ""),
        ("70", "1911.0", "2.0", "<0.001"),
        ("65", "300.3", "0.0", "0.48"),
    ]
    assert table.note == "French women. Lower is better. ΔAIC is measured from the best model with the same n."


def test_other_columns_get_plain_headings_and_no_false_digits():
    columns = {"r_squared": [0.99456], "years_lived": [84758], "Score": [0.75], "Flag": [True], "Remark": [""]}
    assert shown(columns) == {"R²": ["0.995"], "Years lived": ["84,758"], "Score": ["0.75"], "Flag": ["yes"]}
    assert shown({"n": pd.array([None, 3], dtype="Int64"), "x": [np.pi, INF]})["n"] == ["", "3"]
    assert list(shown({"lx": [1.0], "Lx": [1.0], "px": [1.0]})) == ["Survivors, lx", "Years lived, Lx", "px"]
    assert shown({"Age": np.zeros(0), "Name": []}) == {"Age": [], "Name": []}


def test_a_calendar_year_reads_as_it_does_in_the_headlines():
    year = Quantity("year", 2045.7, lower=2032.9, upper=INF, unit="calendar year")
    table = printed(Result("any", None, (), Part(quantities=[year]), {}).quantity_table())
    assert year.phrase in table.rows[0]
