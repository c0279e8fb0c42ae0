import re
import zlib

import numpy as np
import pytest
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QImage, QPainter

from lifespanlab.engine.framework.arrays import segments
from lifespanlab.engine.framework.figures import Figure, Line
from lifespanlab.gui.drawing.export import figure_bytes
from lifespanlab.gui.drawing.marks import pen, shade
from lifespanlab.gui.drawing.strokes import dots, polygon, stroke
from lifespanlab.gui.widgets.theme import qt_application

_TURN = np.linspace(0, 40, 300)
SHAPES = {
    "jagged": (np.linspace(-20, 220, 90), np.random.default_rng(1).uniform(-10, 110, 90)),
    "looping": (100 + (20 + 2 * _TURN) * np.cos(_TURN), 50 + 45 * np.sin(1.3 * _TURN)),
}


def painted(draw):
    image = QImage(760, 400, QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(3.7, 3.7)
        painter.setClipRect(QRectF(2, 2, 200, 100))
        steps = len(list(draw(painter) or ()))
    return np.array(image.constBits()).astype(int), steps


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("opacity", "dashed"), [(1, False), (0.3, False), (1, True)])
def test_a_long_line_in_strips_looks_as_qt_draws_it_whole(qapp, shape, opacity, dashed):
    line, (x, y) = pen(shade("#0072b2", opacity), 2, dashed), SHAPES[shape]
    whole, _ = painted(lambda painter: painter.setPen(line) or painter.drawPolyline(polygon(x, y)))
    in_strips, steps = painted(lambda painter: stroke(painter, x, y, line))
    assert steps > 1 and whole.min() < 200
    assert np.abs(in_strips - whole).max() <= 8


def test_every_dot_is_drawn_however_many_steps_they_take(qapp):
    x, y = (10.0 + 10 * place.ravel() for place in np.indices((11, 7)))
    pixels, steps = painted(lambda painter: dots(painter, x, y, shade("#000000"), 4))
    assert steps > 1
    assert (pixels.reshape(400, 760, 4)[(3.7 * y).astype(int), (3.7 * x).astype(int), 0] == 0).all()


def test_a_vector_file_keeps_a_long_line_in_one_piece(qapp):
    qt_application()
    drawn = figure_bytes(Figure("line", "Title", "x", "y", [Line(*SHAPES["jagged"])]), "svg").decode()
    assert max(piece.split("/>")[0].count(",") for piece in drawn.split("<polyline")[1:]) == 90


@pytest.mark.parametrize("count", [15, 30])
def test_a_life_of_no_length_leaves_a_valid_pdf(qapp, count):
    qt_application()
    starts, lengths = np.arange(float(count)), np.arange(float(count)) % 3
    lives = Line(segments(starts, starts + lengths), segments(0 * starts, lengths), width=0.7, opacity=0.45)
    pdf = figure_bytes(Figure("lexis", "Title", "x", "y", [lives]), "pdf")
    streams = re.findall(rb"FlateDecode\s*>>\s*stream\n(.*?)\nendstream", pdf, re.S)
    words = b" ".join(map(zlib.decompress, streams)).split()
    before_closing = {words[at - 1] for at, word in enumerate(words) if word == b"h"}
    assert words.count(b"l") > 20 and before_closing <= {b"m", b"l", b"c"}
