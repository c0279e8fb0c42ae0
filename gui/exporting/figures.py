"""Saving and copying one figure."""

from collections.abc import Callable, Iterator
from pathlib import Path

from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QComboBox, QDialog, QFormLayout, QSpinBox, QWidget

from lifespanlab.engine.framework.figures import Figure
from lifespanlab.gui.drawing.export import Size, figure_bytes, image_in_steps, png_bytes
from lifespanlab.gui.shell import dialogs
from lifespanlab.gui.widgets.blocks import having
from lifespanlab.gui.widgets.turns import Turns

FIGURE_FORMATS = {"png": "PNG image", "svg": "SVG drawing", "pdf": "PDF document"}


class FigureDialog(QDialog):
    def __init__(self, parent: QWidget, size: Size) -> None:
        super().__init__(parent)
        having(self, windowTitle="Save figure")
        form, self.kind = QFormLayout(), QComboBox()
        for kind, title in FIGURE_FORMATS.items():
            self.kind.addItem(title, kind)
        form.addRow("Format", self.kind)
        self.numbers = []
        for title, value, low, high, unit in (
            ("Width", size.width_mm, 50, 400, " mm"),
            ("Height", size.height_mm, 40, 400, " mm"),
            ("Resolution", size.dpi, 72, 1200, " dpi"),
        ):
            self.numbers.append(QSpinBox(minimum=low, maximum=high, suffix=unit))
            self.numbers[-1].setValue(round(value))
            form.addRow(title, self.numbers[-1])
        self.kind.currentIndexChanged.connect(lambda index: self.numbers[-1].setEnabled(index == 0))
        dialogs.finish_layout(self, form)

    @property
    def chosen_size(self) -> Size:
        return Size(*(box.value() for box in self.numbers))


class FigureExporter:
    def __init__(
        self,
        window: QWidget,
        write: Callable[[Callable[[], dict[Path, bytes]], Path], None],
        show_progress: Callable[[float, str], None],
        say: Callable[[str], None],
    ) -> None:
        self._window, self._write, self._show_progress, self._say = window, write, show_progress, say
        self._size, self._picture = Size(), Turns(window)

    @property
    def busy(self) -> bool:
        return self._picture.running

    def finish(self) -> None:
        self._picture.finish()

    def _with_image(self, figure: Figure, then: Callable[[QImage], object]) -> None:
        def steps() -> Iterator[None]:
            image = yield from image_in_steps(figure, self._size, lambda done: self._show_progress(done, "Drawing"))
            self._show_progress(1.0, "")
            then(image)

        self._picture.finish()
        self._picture.start(steps())

    def save_figure(self, figure: Figure) -> None:
        dialog = FigureDialog(self._window, self._size)
        if not dialogs.run(dialog):
            return
        kind, self._size = dialog.kind.currentData(), dialog.chosen_size
        if path := dialogs.ask_save_path(self._window, figure.name, {f".{kind}": FIGURE_FORMATS[kind]}):
            if kind == "png":
                self._with_image(figure, lambda image: self._write(lambda: {path: png_bytes(image)}, path))
            else:
                drawing = figure_bytes(figure, kind, self._size)
                self._write(lambda: {path: drawing}, path)

    def copy_figure(self, figure: Figure) -> None:
        def copy(image: QImage) -> None:
            QApplication.clipboard().setImage(image)
            self._say("Copied the figure.")

        self._with_image(figure, copy)
