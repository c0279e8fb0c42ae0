import numpy as np
import pytest
from scipy import stats

from lifespanlab.engine.analyses.common.limit_test import outcome, power_figure, power_quantities
from lifespanlab.engine.framework.figures import Line
from lifespanlab.engine.models.limit_test import LimitTest, PowerCurve

CURVE = PowerCurve((120, 125, 130), (np.nan, 0.7, 0.0), 200)


def test_the_interval_of_a_power_is_wilsons():
    for quantity, hits in zip(power_quantities("power", CURVE, 0.9)[1:], (140, 0), strict=True):
        expected = stats.binomtest(hits, 200).proportion_ci(0.9, "wilson")
        assert (quantity.lower, quantity.upper) == pytest.approx(tuple(expected), abs=1e-9)


@pytest.mark.parametrize(
    ("p_limit", "p_rise", "words"),
    [
        (0.01, 0.001, "a limit"),
        (0.3, 0.001, "only a rising hazard"),
        (0.3, 0.2, "no sign of a limit"),
        (np.nan, np.nan, "not tested"),
    ],
)
def test_a_rise_alone_is_not_called_a_limit(p_limit, p_rise, words):
    assert outcome(LimitTest(1.0, p_limit, p_rise)) == words


def test_the_figure_draws_only_the_powers_that_are_known():
    figure = power_figure("power", LimitTest(power_to_claim=CURVE), "samples", 0.95)
    (line,) = (layer for layer in figure.layers if isinstance(layer, Line))
    assert (line.label, list(line.x), list(line.y)) == ("A limit is claimed", [125, 130], [0.7, 0.0])
