import numpy as np
import pytest
from PySide6.QtGui import QImage, QPainter

from lifespanlab.engine.framework.figures import Band, Figure, HeatMap, Label, Rule
from lifespanlab.gui.drawing.axes import upright_ticks
from lifespanlab.gui.drawing.geometry import Mapping
from lifespanlab.gui.drawing.marks import label_start, paint_layer
from lifespanlab.gui.widgets.theme import LIGHT, qt_application


def inked(layer, points):
    """Whether the layer covers each point, on axes from 0 to 10."""
    qt_application()
    image = QImage(200, 200, QImage.Format.Format_ARGB32)
    image.fill(0)
    to = Mapping(Figure("", "", "", "", [layer]), (0, 10), (0, 10), 200, 200)
    with QPainter(image) as painter:
        paint_layer(painter, layer, to, LIGHT)
    return [image.pixelColor(int(to.x(x)), int(to.y(y))).alpha() > 0 for x, y in points]


def test_a_band_claims_nothing_across_a_gap():
    lower = np.array([2, 2, np.nan, 2, np.nan, 2, 2])
    covered = inked(Band(np.arange(1.0, 8), lower, lower + 6), [(x, 5) for x in (1.5, 3, 4, 5, 6.5)])
    assert covered == [True, False, True, False, True]


@pytest.mark.parametrize(("years", "year"), [([4, 5, 6], 5), ([1, 2, 5, 8], 5), ([5], 5)])
def test_a_cell_of_a_heat_map_lies_around_its_value(years, year):
    years, ages = np.array(years), np.arange(3, 8)
    values = np.where((years[:, None] == year) & (ages == 4), 1.0, np.nan)
    points = [(year - 0.4, 3.6), (year + 0.4, 4.4), (year, 3.4), (year, 4.6), (year + 1.6, 4)]
    assert inked(HeatMap(years, ages, values, "", (0, 2)), points) == [True, True, False, False, False]


@pytest.mark.parametrize(
    ("span", "log", "labels"),
    [((0, 15_000), False, "0 5,000 10,000 15,000"), ((1950, 2100), False, "1950 2000 2050 2100"),
     ((1, 4), True, "10 100 1,000 10,000")],
)  # fmt: skip
def test_an_axis_groups_all_its_thousands_or_none(span, log, labels):
    assert [text for _, text in upright_ticks(span, 110, log, ())] == labels.split()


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
