"""Figures as PNG, TIFF, SVG and PDF, always on white."""

from collections.abc import Callable, Generator

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QImage, QImageWriter, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from lifespanlab.engine.framework.edits import Size
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.figures import Figure
from lifespanlab.gui.drawing.geometry import home_ranges, lost_on_log_axes
from lifespanlab.gui.drawing.lettering import ON_SCREEN, TEXT, Face, Faces
from lifespanlab.gui.drawing.panels import Sheet
from lifespanlab.gui.drawing.plot import Plot
from lifespanlab.gui.widgets.theme import LIGHT
from lifespanlab.gui.widgets.turns import at_once

SCREEN_DPI = 96
RASTER_FORMATS = ("png", "tiff")
_MILLIMETRES, _POINTS = 25.4, 72
# Ten dots to the millimetre give an SVG its exact size.
_SVG_DPI = 254
_LZW = 1


def pixels(size: Size, dpi: float) -> QSize:
    return QSize(round(size.width_mm / _MILLIMETRES * dpi), round(size.height_mm / _MILLIMETRES * dpi))


def _in_print(size: Size) -> tuple[QSizeF, Faces]:
    """The figure's size in its own pixels, and its type, such that each face prints at its size in points."""
    per_point = TEXT.size / size.text_pt
    layout = QSizeF(size.width_mm, size.height_mm) * (_POINTS / _MILLIMETRES * per_point)
    return layout, Faces(Face(size.label_pt * per_point), Face(size.title_pt * per_point, strong=True))


def _laid_out(figure: Figure, layout: QSizeF, faces: Faces) -> Plot | Sheet:
    return (
        Sheet(figure, LIGHT, layout, faces)
        if figure.panels
        else Plot(figure, LIGHT, layout, home_ranges(figure), faces)
    )


def remarks(figure: Figure) -> list[str]:
    """What the user should know about the figure as it prints."""
    lost = any(map(lost_on_log_axes, figure.panels or [figure]))
    on_log = ["A logarithmic axis cannot show zero or less, so some values are left out."] * lost
    return [*_laid_out(figure, *_in_print(figure.edits.size)).remarks(), *on_log]


def painting(
    painter: QPainter, figure: Figure, target: QRectF, layout: QSizeF, faces: Faces = ON_SCREEN
) -> Generator[float, None, None]:
    """The figure is laid out at the size `layout`, and then scaled to fill `target`."""
    painter.save()
    painter.translate(target.topLeft())
    painter.scale(target.width() / layout.width(), target.height() / layout.height())
    yield from _laid_out(figure, layout, faces).painting(painter)
    painter.restore()


def image_in_steps(
    figure: Figure, size: Size | None = None, show_progress: Callable[[float], object] = lambda _: None
) -> Generator[None, None, QImage]:
    """Here and below, the size is the figure's own unless another is given."""
    size = size or figure.edits.size
    image = QImage(pixels(size, size.dpi), QImage.Format.Format_RGB32)
    if image.isNull():
        raise InputError(f"There is not enough memory to draw {figure.name} at {size.dpi} dpi.")
    image.fill(Qt.GlobalColor.white)
    with QPainter(image) as painter:
        for done in painting(painter, figure, QRectF(image.rect()), *_in_print(size)):
            show_progress(done)
            yield
    image.setDotsPerMeterX(round(size.dpi / _MILLIMETRES * 1000))
    image.setDotsPerMeterY(image.dotsPerMeterX())
    return image


def figure_image(figure: Figure, size: Size | None = None) -> QImage:
    return at_once(image_in_steps(figure, size))


def open_buffer() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    return buffer


def _encoded(image: QImage, kind: str, grey: bool) -> bytes:
    buffer = open_buffer()
    writer = QImageWriter(buffer, kind.encode())
    if kind == "tiff":
        writer.setCompression(_LZW)
    if not writer.write(image.convertToFormat(QImage.Format.Format_Grayscale8) if grey else image):
        raise InputError(f"The figure could not be written as {kind.upper()}: {writer.errorString()}.")
    return bytes(buffer.data().data())


def png_bytes(image: QImage) -> bytes:
    return _encoded(image, "png", grey=False)


def _drawing(figure: Figure, kind: str, size: Size) -> bytes:
    buffer = open_buffer()
    device: QSvgGenerator | QPdfWriter
    if kind == "svg":
        device = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        device.setOutputDevice(buffer)
        device.setResolution(_SVG_DPI)
        device.setSize(pixels(size, _SVG_DPI))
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
        at_once(painting(painter, figure, whole, *_in_print(size)))
    content = bytes(buffer.data().data())
    # An SVG does not carry its font, so it names stand-ins of about the same width.
    return (
        content.replace(b'family="Inter"', b'family="Inter, Helvetica, Arial, sans-serif"')
        if kind == "svg"
        else content
    )


def figure_steps(
    figure: Figure, kind: str, size: Size | None = None, show_progress: Callable[[float], object] = lambda _: None
) -> Generator[None, None, Callable[[], bytes]]:
    """Draws the figure as one of `edits.FORMATS`. What it returns gives the file's content, on any thread."""
    if kind in RASTER_FORMATS:
        image = yield from image_in_steps(figure, size, show_progress)
        return lambda: _encoded(image, kind, figure.edits.greyscale)
    content = _drawing(figure, kind, size or figure.edits.size)
    return lambda: content


def figure_bytes(figure: Figure, kind: str, size: Size | None = None) -> bytes:
    return at_once(figure_steps(figure, kind, size))()


def figure_file_steps(figure: Figure) -> Generator[None, None, Callable[[], dict[str, bytes]]]:
    """For a folder of results: the usual PNG and, if the user chose another size or format, that too."""
    kind, size = figure.edits.format, figure.edits.size
    usual = size if figure.panels else Size()
    files = {f"{figure.name}.png": (yield from figure_steps(figure, "png", usual))}
    if (kind, size) != ("png", usual):
        name = f"{figure.name}_print.png" if kind == "png" else f"{figure.name}.{kind}"
        files[name] = yield from figure_steps(figure, kind)
    return lambda: {name: content() for name, content in files.items()}


def figure_files(figure: Figure) -> dict[str, bytes]:
    return at_once(figure_file_steps(figure))()
