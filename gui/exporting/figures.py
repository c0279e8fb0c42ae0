"""Saving and copying one figure."""

from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from typing import TypeVar

from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QWidget

from lifespanlab.engine.framework.edits import FORMATS
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.figures import Figure
from lifespanlab.gui.drawing.export import figure_steps, image_in_steps
from lifespanlab.gui.shell import dialogs
from lifespanlab.gui.widgets.turns import Turns

Outcome = TypeVar("Outcome")


class FigureExporter:
    def __init__(
        self,
        window: QWidget,
        write: Callable[[Callable[[], dict[Path, bytes]], Path], None],
        show_progress: Callable[[float, str], None],
        say: Callable[[str], None],
    ) -> None:
        self._window, self._write, self._show_progress, self._say = window, write, show_progress, say
        self._picture = Turns(window)

    @property
    def busy(self) -> bool:
        return self._picture.running

    def finish(self) -> None:
        self._picture.finish()

    def _report(self, done: float) -> None:
        self._show_progress(done, "Drawing")

    def _draw(self, drawing: Generator[None, None, Outcome], then: Callable[[Outcome], object]) -> None:
        def steps() -> Iterator[None]:
            try:
                then((yield from drawing))
            except InputError as error:
                dialogs.tell(self._window, str(error))
            self._show_progress(1.0, "")

        self._picture.finish()
        self._picture.start(steps())

    def save_figure(self, figure: Figure, editor: QWidget | None = None) -> None:
        """At its own size. Its own format is offered first, and alone in the `editor`, where that is chosen."""
        kinds = [figure.edits.format, *([] if editor else FORMATS)]
        path = dialogs.ask_save_path(editor or self._window, figure.name, {f".{kind}": FORMATS[kind] for kind in kinds})
        if path:
            drawing = figure_steps(figure, path.suffix[1:].lower(), show_progress=self._report)
            self._draw(drawing, lambda content: self._write(lambda: {path: content()}, path))

    def copy_figure(self, figure: Figure) -> None:
        def copy(image: QImage) -> None:
            QApplication.clipboard().setImage(image)
            self._say("Copied the figure.")

        self._draw(image_in_steps(figure, show_progress=self._report), copy)
