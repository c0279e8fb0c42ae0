"""Figures as they print."""

import io
import math
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pypdf
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PySide6.QtCore import QRectF, QSizeF
from PySide6.QtGui import QImage

from lifespanlab.engine.framework.editing import edited, with_panels
from lifespanlab.engine.framework.edits import ONE_COLUMN, Edits, Panel, SeriesEdit, Size
from lifespanlab.engine.framework.figures import (
    Band,
    Bars,
    Colour,
    Family,
    Figure,
    HeatMap,
    Label,
    Line,
    Points,
    Rule,
    Whiskers,
)
from lifespanlab.engine.framework.results import Part, Result
from lifespanlab.engine.framework.series import series_of
from lifespanlab.gui.drawing.export import figure_bytes, figure_files, figure_image, remarks
from lifespanlab.gui.drawing.geometry import home_ranges
from lifespanlab.gui.drawing.panels import Sheet
from lifespanlab.gui.drawing.plot import Plot
from lifespanlab.gui.widgets.theme import LIGHT, qt_application

X = np.arange(5.0)
RISING = Figure("rising", "Heading", "Across", "Upwards", [Line(X, X, "Rising", Colour.RED)], subject="French women")
EVERY_LAYER = [
    HeatMap(X, X, np.eye(5), "Heat", (0, 1)),
    Family(X, np.array([X, X / 2]), X[:2], "Family"),
    Bars(X, X[:-1], "Bars", Colour.SKY),
    Band(X, X - 1, X + 1, "Band"),
    Line(X, X, "Line", Colour.RED),
    Points(X, X, "Points", Colour.GREEN),
    Whiskers(X, X, X - 1, X + math.inf, "Whiskers", Colour.ORANGE),
    Rule(0, "Upright", Colour.PURPLE),
    Rule(2, "Level", vertical=False),
    Label(0, 0, "Note"),
]
LONG = "Metropolitan France and the overseas departments, validated by the national statistical institute"


@pytest.fixture(autouse=True, scope="module")
def _fonts(qapp):
    qt_application()


def rgb(image):
    image = image.convertToFormat(QImage.Format.Format_RGBX8888)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(int)


def plot_of(figure, width=420, height=330):
    return Plot(figure, LIGHT, QSizeF(width, height), home_ranges(figure))


def texts(figure):
    return [text.strip() for text in ElementTree.fromstring(figure_bytes(figure, "svg")).itertext() if text.strip()]


def of_panels(*figures, **edits):
    result = Result("record", None, (), Part(), {"All": Part(figures=list(figures))})
    panels = tuple(Panel(figure.name) for figure in figures)
    return with_panels(result, {"panels_1": Edits(panels=panels, **edits)}, {}).figures["panels_1"]


def test_the_subject_is_drawn_unless_the_user_changes_or_removes_it():
    assert "French women" in texts(RISING)
    assert {"French women", "Mine"} & set(texts(edited(RISING, Edits(subtitle="Mine")))) == {"Mine"}
    assert not {"French women", "Heading"} & set(texts(edited(RISING, Edits(title="", subtitle=""))))


@pytest.mark.parametrize("size", [ONE_COLUMN, Size(120, 60, 300, 6.5, 11, 14)])
def test_type_has_its_size_in_points_and_the_page_its_size_in_millimetres(size):
    figure, points = edited(RISING, Edits(size=size)), {}
    svg = ElementTree.fromstring(figure_bytes(figure, "svg"))
    assert (svg.get("width"), svg.get("height")) == (f"{size.width_mm:g}mm", f"{size.height_mm:g}mm")
    per_unit = size.width_mm / 25.4 * 72 / float(svg.get("viewBox").split()[2])
    for group in svg.iterfind(".//{*}g[@transform]"):
        scale = math.hypot(*map(float, re.findall(r"[-\d.e]+", group.get("transform"))[:2]))
        points |= {text.text: float(text.get("font-size")) * scale * per_unit for text in group.iterfind("{*}text")}
    measured = [points[text] for text in ("2", "Rising", "Across", "Upwards", "Heading")]
    assert measured == pytest.approx([size.text_pt] * 2 + [size.label_pt] * 2 + [size.title_pt], rel=0.002)
    page = pypdf.PdfReader(io.BytesIO(figure_bytes(figure, "pdf"))).pages[0]
    assert float(page.mediabox.width) == pytest.approx(size.width_mm / 25.4 * 72, abs=0.5)


def test_a_tiff_holds_the_same_picture_as_a_png_and_knows_its_resolution():
    figure = edited(RISING, Edits(size=replace(ONE_COLUMN, dpi=200)))
    tiff, png = (QImage.fromData(figure_bytes(figure, kind)) for kind in ("tiff", "png"))
    assert figure_bytes(figure, "tiff")[:2] in (b"II", b"MM") and np.array_equal(rgb(tiff), rgb(png))
    assert tiff.width() / tiff.dotsPerMeterX() == pytest.approx(0.085, rel=0.002)


@pytest.mark.parametrize("layer", EVERY_LAYER, ids=lambda layer: type(layer).__name__)
def test_every_kind_of_layer_is_drawn_in_pure_grey(layer):
    figure = Figure("", "Title", "x", "y", [layer], x_range=(-1, 5), y_range=(-1, 5))
    key, edits = series_of(figure)[0].key, Edits(greyscale=True, legend="none", size=Size(dpi=72))
    shown, hidden = (
        rgb(figure_image(edited(figure, replace(edits, series=(SeriesEdit(key, hide, colour="#ff0000"),)))))
        for hide in (False, True)
    )
    assert np.ptp(shown, axis=2).max() == 0 and (shown != hidden).any(axis=2).sum() > 40


@pytest.mark.parametrize(
    ("edits", "names"),
    [
        (Edits(title="Mine"), {"rising.png"}),
        (Edits(size=Size(85, 75, 100)), {"rising.png", "rising_print.png"}),
        (Edits(size=Size(85, 75, 100), format="svg"), {"rising.png", "rising.svg"}),
    ],
)
def test_a_folder_gets_the_usual_png_and_the_figure_at_its_own_size(edits, names):
    files = figure_files(edited(RISING, edits))
    assert set(files) == names and QImage.fromData(files.pop("rising.png")).width() == 2008
    assert all(content == figure_bytes(edited(RISING, edits), edits.format) for content in files.values())


@pytest.mark.parametrize("place", ["above", "below", "right", "inside"])
@pytest.mark.parametrize("seed", range(4))
def test_a_legend_covers_no_data(place, seed):
    rng = np.random.default_rng(seed)
    x = rng.uniform(size=30)
    y = x * rng.choice([-1, 1]) + rng.normal(0, 0.1, 30)
    plot = plot_of(edited(Figure("", "Title", "x", "y", [Points(x, y, "Deaths"), Rule(0.5)]), Edits(legend=place)))
    (box,) = plot.legend.boxes.values()
    assert QRectF(0, 0, 420, 330).contains(box) and plot.area.intersects(box) == (place == "inside")
    inside = box.translated(-plot.area.topLeft())
    assert not any(inside.contains(*at) for at in zip(plot.to.x(x), plot.to.y(y), strict=True))
    assert place != "inside" or not inside.left() < plot.to.x(0.5) < inside.right()


def test_a_legend_with_no_room_inside_goes_above_and_says_so():
    full = edited(Figure("", "", "", "", EVERY_LAYER[:1]), Edits(legend="inside"))
    plot = plot_of(full)
    assert all(box.bottom() <= plot.area.top() for box in plot.legend.boxes.values())
    assert "above the plot" in remarks(full)[0] and not remarks(edited(RISING, Edits(legend="inside")))


@pytest.mark.parametrize("place", ["above", "right"])
def test_long_names_leave_the_plot_its_room(place):
    rows = Figure("", "", "x", "", [Whiskers(X, X, X - 1, X + 1, horizontal=True)], categories=[LONG] * 5)
    groups = Figure("", "", "x", "y", [Line(X, X + at, f"{LONG}, {at}") for at in range(30)])
    for figure in (rows, groups):
        area = plot_of(figure := edited(figure, Edits(legend=place, size=ONE_COLUMN))).area
        assert area.width() > 420 * 0.45 and area.height() > 330 * 0.5
        assert "cut to fit" in " ".join(remarks(figure))


def test_a_logarithmic_axis_says_what_it_leaves_out():
    positive = replace(RISING, layers=[Line(X, X + 1)], y_range=(0, 100))
    log = Edits(y_scale="log")
    assert "left out" in remarks(edited(RISING, log))[0] and not remarks(edited(positive, log))
    assert home_ranges(edited(positive, log))[1] == pytest.approx((0, 2), abs=0.05)


END = st.none() | st.sampled_from([-1e100, -3.0, 0.0, 1e-300, 2.0, 2.000000001, 7.0, 1e100])


@pytest.mark.slow
@settings(derandomize=True, max_examples=80, deadline=None)
@given(st.tuples(END, END, END, END), st.sampled_from(["log", "linear"]), st.data())
def test_any_edits_can_be_drawn(ends, scale, data):
    layers = data.draw(st.lists(st.sampled_from(EVERY_LAYER), max_size=4))
    rows = data.draw(st.sampled_from([(), ("a", LONG)]))
    edits = Edits(
        **dict(zip(("x_from", "x_to", "y_from", "y_to"), ends, strict=True)),
        x_scale=scale,
        y_scale=scale,
        legend=data.draw(st.sampled_from(["above", "right", "inside"])),
        greyscale=data.draw(st.booleans()),
        size=data.draw(st.sampled_from([Size(40, 40, 72, 24, 24, 24), Size(120, 40, 72, 4, 24, 4), Size(dpi=72)])),
    )
    figure = edited(Figure("any", LONG, LONG, LONG, layers, categories=rows), edits)
    assert all(low < high for low, high in home_ranges(figure))
    for each in (figure, of_panels(figure, RISING, size=edits.size)):
        assert not re.search(rb"\b(nan|inf)\b", figure_bytes(each, "svg"))


def test_panels_are_lettered_and_aligned_and_share_what_they_have_in_common():
    other = replace(RISING, name="other", title="", layers=[Line(X, X * 1e5, "Rising", Colour.RED)])
    written = texts(of_panels(RISING, other))
    assert {"(a) Heading", "(b)"} <= set(written) and written.count("French women") == written.count("Rising") == 1
    unlike = replace(other, subject="French men", layers=[Line(X, X, "Rising", Colour.BLUE)])
    written = texts(of_panels(RISING, unlike))
    assert {"French women", "French men"} <= set(written) and written.count("Rising") == 2
    (_, upper), (_, lower) = Sheet(of_panels(RISING, other, columns=1), LIGHT, QSizeF(400, 600)).plots
    assert upper.area.left() == lower.area.left() > plot_of(RISING).area.left()


def test_in_an_svg_no_panel_is_clipped_by_the_one_before():
    svg = ElementTree.fromstring(figure_bytes(of_panels(RISING, replace(RISING, name="other")), "svg"))
    groups = svg.iterfind(".//{*}g[@clip-path]")
    clips = {text.strip(): group.get("clip-path") for group in groups for text in group.itertext()}
    for heading, middle in ("(a) Heading", 425), ("(b) Heading", 1275):
        outline = svg.find(f".//{{*}}clipPath[@id='{clips[heading][5:-1]}']/{{*}}path").get("d")
        x, y = np.array(re.findall(r"[-\d.e]+", outline), float).reshape(-1, 2).T
        assert (x.min(), x.max()) == pytest.approx((middle - 425, middle + 425), abs=2) and np.ptp(y) > 900
