import re
import zlib

import numpy as np
import pytest
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QImage, QPainter

from lifespanlab.engine.framework.arrays import segments
from lifespanlab.engine.framework.figures import Figure, Line
from lifespanlab.gui.drawing.export import figure_bytes
from lifespanlab.gui.drawing.marks import shade
from lifespanlab.gui.drawing.strokes import dots
from lifespanlab.gui.widgets.theme import qt_application

JAGGED = np.linspace(-20, 220, 90), np.random.default_rng(1).uniform(-10, 110, 90)


def painted(draw):
    image = QImage(760, 400, QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(3.7, 3.7)
        painter.setClipRect(QRectF(2, 2, 200, 100))
        draw(painter)
    return np.array(image.constBits()).astype(int)


def test_every_dot_is_drawn(qapp):
    x, y = (10.0 + 10 * place.ravel() for place in np.indices((11, 7)))
    pixels = painted(lambda painter: dots(painter, x, y, shade("#000000"), 4))
    assert (pixels.reshape(400, 760, 4)[(3.7 * y).astype(int), (3.7 * x).astype(int), 0] == 0).all()


def test_a_vector_file_keeps_a_long_line_in_one_piece(qapp):
    qt_application()
    drawn = figure_bytes(Figure("line", "Title", "x", "y", [Line(*JAGGED)]), "svg").decode()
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
