import pytest

from lifespanlab.engine.framework.figures import Figure, Label, Rule
from lifespanlab.gui.drawing.geometry import Mapping
from lifespanlab.gui.drawing.marks import label_start


@pytest.mark.parametrize(
    ("at", "rules", "on_the_right"),
    [
        (200, [], True),
        (380, [], False),
        (200, [Rule(230)], False),
        (200, [Rule(230, vertical=False)], True),
        (200, [Rule(200)], True),
        (200, [Rule(170), Rule(230)], True),
        (20, [Rule(50)], True),
    ],
)
def test_a_label_stays_in_the_plot_and_dodges_a_rule_where_it_can(at, rules, on_the_right):
    label, width = Label(at, 0, "Jeanne Calment"), 80
    left = label_start(label, width, Mapping(Figure("", "", "", "", [label, *rules]), (0, 400), (0, 1), 400, 300))
    assert 0 < left < 400 - width
    assert left > at if on_the_right else left + width < at
