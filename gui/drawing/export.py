"""Figures as PNG, SVG and PDF, always on white."""

from collections.abc import Callable, Generator
from dataclasses import dataclass

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QImage, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from lifespanlab.engine.framework.figures import Figure
from lifespanlab.gui.drawing.geometry import home_ranges
from lifespanlab.gui.drawing.plot import Plot
from lifespanlab.gui.widgets.theme import LIGHT
from lifespanlab.gui.widgets.turns import at_once

SCREEN_DPI = 96
_MILLIMETRES = 25.4
_NARROWEST = 440


@dataclass(frozen=True)
class Size:
    width_mm: float = 170.0
    height_mm: float = 105.0
    dpi: int = 300

    def pixels(self, dpi: int) -> QSize:
        return QSize(round(self.width_mm / _MILLIMETRES * dpi), round(self.height_mm / _MILLIMETRES * dpi))

    @property
    def layout(self) -> QSizeF:
        """The size at which the figure is laid out. A single column shrinks the text rather than crowd it."""
        natural = QSizeF(self.width_mm, self.height_mm) * (SCREEN_DPI / _MILLIMETRES)
        return natural * max(1.0, _NARROWEST / natural.width(), 0.6 * _NARROWEST / natural.height())


FULL_WIDTH = Size()


def painting(painter: QPainter, figure: Figure, target: QRectF, layout: QSizeF) -> Generator[float, None, None]:
    painter.save()
    painter.translate(target.topLeft())
    painter.scale(target.width() / layout.width(), target.height() / layout.height())
    yield from Plot(figure, LIGHT, layout, *home_ranges(figure)).painting(painter, figure.layers)
    painter.restore()


def image_in_steps(
    figure: Figure, size: Size = FULL_WIDTH, show_progress: Callable[[float], object] = lambda _: None
) -> Generator[None, None, QImage]:
    image = QImage(size.pixels(size.dpi), QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    with QPainter(image) as painter:
        for done in painting(painter, figure, QRectF(image.rect()), size.layout):
            show_progress(done)
            yield
    image.setDotsPerMeterX(round(size.dpi / _MILLIMETRES * 1000))
    image.setDotsPerMeterY(image.dotsPerMeterX())
    return image


def figure_image(figure: Figure, size: Size = FULL_WIDTH) -> QImage:
    return at_once(image_in_steps(figure, size))


def open_buffer() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    return buffer


def png_bytes(image: QImage) -> bytes:
    buffer = open_buffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def figure_bytes(figure: Figure, kind: str, size: Size = FULL_WIDTH) -> bytes:
    """`kind` is "png", "svg" or "pdf"."""
    if kind == "png":
        return png_bytes(figure_image(figure, size))
    buffer = open_buffer()
    device: QSvgGenerator | QPdfWriter
    if kind == "svg":
        device = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        device.setOutputDevice(buffer)
        device.setResolution(SCREEN_DPI)
        device.setSize(size.pixels(SCREEN_DPI))
        device.setViewBox(QRectF(0, 0, device.width(), device.height()))
    else:
        device = QPdfWriter(buffer)
        page = QSizeF(size.width_mm, size.height_mm)
        device.setPageSize(QPageSize(page, QPageSize.Unit.Millimeter, "", QPageSize.SizeMatchPolicy.ExactMatch))
        device.setPageMargins(QMarginsF())
    device.setTitle(figure.title)
    with QPainter(device) as painter:
        whole = QRectF(0, 0, device.width(), device.height())
        painter.fillRect(whole, Qt.GlobalColor.white)
        at_once(painting(painter, figure, whole, size.layout))
    content = bytes(buffer.data().data())
    # An SVG does not carry its font, so it names stand-ins of about the same width.
    return (
        content.replace(b'family="Inter"', b'family="Inter, Helvetica, Arial, sans-serif"')
        if kind == "svg"
        else content
    )


def figure_file_steps(figure: Figure) -> Generator[None, None, Callable[[], dict[str, bytes]]]:
    """Draws the figure for a folder of results. What it returns encodes the files, by name, on any thread."""
    image = yield from image_in_steps(figure)
    return lambda: {f"{figure.name}.png": png_bytes(image)}


def figure_files(figure: Figure) -> dict[str, bytes]:
    return at_once(figure_file_steps(figure))()
