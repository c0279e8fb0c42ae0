"""The editor's page that sets several figures as the panels of one."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.framework.edits import MOST_PANELS, TWO_COLUMNS, UNEDITED, Edits, Panel
from lifespanlab.engine.framework.figures import Figure, panel_letter
from lifespanlab.engine.framework.results import Result
from lifespanlab.engine.framework.settings import specs
from lifespanlab.gui.exporting.editor.fields import Words, field_for
from lifespanlab.gui.exporting.editor.pages import Page
from lifespanlab.gui.widgets.blocks import column, label, link, push_button, row


class PanelRow(QWidget):
    def __init__(self, page: "PanelsPage", at: int) -> None:
        super().__init__()
        self.title = Words("Title of the panel", lambda text: page.change_panel(at, title=text), switch=False)
        self.shows = field_for(specs(Panel)["shows"], lambda value: page.change_panel(at, shows=value))
        self.edit = link("Edit…", "Change its axes and series", partial(page.edit_panel, at))
        self.earlier = link("Move up", "Swap it with the panel before", partial(page.move_up, at))
        self.remove = link("Remove", "Take it out of this figure", partial(page.remove, at))
        buttons = row(self.shows, None, self.edit, self.earlier, self.remove, spacing=2)
        self.setLayout(column(row(label(f"({panel_letter(at)})"), self.title), buttons, spacing=3))
        self.earlier.setEnabled(at > 0)


class PanelsPage(Page):
    """`combined` gives the edits of a new figure of panels, and `chosen` a figure to edit next, after its analysis."""

    combined = Signal(object)
    chosen = Signal(str, str)
    analysis: str
    results: dict[str, Result]

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[PanelRow] = []
        self._rows, self._about = column(spacing=10), label(role="caption")
        self.menu, self._add = QMenu(self), QPushButton()
        self._add.setMenu(self.menu)
        self.menu.aboutToShow.connect(self.fill_menu)
        self.compare = push_button("Beside the pinned result", "One panel for each, to the same scales", self._compare)
        self.delete = push_button("Delete", "The figures in it stay", lambda: self.changed.emit(UNEDITED, "deleting"))
        self.form.addRow(self._rows)
        self.add("columns")
        self.form.addRow(row(self._add, self.compare, self.delete))
        self.form.addRow(self._about)

    def fill_menu(self) -> None:
        self.menu.clear()
        self._list_figures(self.menu, self.results[self.analysis], "")
        self.menu.addSeparator()
        for name, result in self.results.items():
            if name != self.analysis:
                self._list_figures(self.menu.addMenu(f"From {ANALYSES[name].title}"), result, name)

    def _list_figures(self, menu: QMenu, result: Result, analysis: str) -> None:
        for title, part in result.sections.items():
            if part.figures:
                section = menu.addMenu(title.replace("&", "&&"))
                for figure in part.figures:
                    text = figure.title or (figure.original or figure).title
                    text = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, 480)
                    panel = Panel(figure.name, analysis=analysis)
                    section.addAction(text.replace("&", "&&"), partial(self.add_panel, panel))

    def _combine(self, *panels: Panel) -> None:
        own = self.figure.edits
        self.combined.emit(Edits(greyscale=own.greyscale, format=own.format, panels=panels).sized_for(TWO_COLUMNS))

    def _compare(self) -> None:
        self._combine(Panel(self.figure.name, "live"), Panel(self.figure.name, "pinned"))

    def add_panel(self, panel: Panel) -> None:
        if self.figure.panels:
            self._arrange(replace(self.figure.edits, panels=(*self.figure.edits.panels, panel)), "adding")
        else:
            self._combine(Panel(self.figure.name), panel)

    def _arrange(self, edits: Edits, what: str) -> None:
        """The height follows the number of rows, unless the user has set it."""
        old, new = (each.sized_for(edits.size).size.height_mm for each in (self.figure.edits, edits))
        if edits.size.height_mm == old:
            edits = replace(edits, size=replace(edits.size, height_mm=new))
        self.changed.emit(edits, f"{what} {len(edits.panels)}")

    def change(self, name: str, value: int) -> None:
        self._arrange(replace(self.figure.edits, columns=value), name)

    def change_panel(self, at: int, **values: str) -> None:
        panels = list(self.figure.edits.panels)
        panels[at] = replace(panels[at], **values)
        self._arrange(replace(self.figure.edits, panels=tuple(panels)), f"panel {at} {list(values)}")

    def edit_panel(self, at: int) -> None:
        panel = self.figure.edits.panels[at]
        self.chosen.emit(panel.analysis or self.analysis, panel.figure)

    def move_up(self, at: int) -> None:
        panels = list(self.figure.edits.panels)
        panels.insert(at - 1, panels.pop(at))
        self._arrange(replace(self.figure.edits, panels=tuple(panels)), f"moving {at}")

    def remove(self, at: int) -> None:
        panels = self.figure.edits.panels
        self._arrange(replace(self.figure.edits, panels=panels[:at] + panels[at + 1 :]), "removing")

    def show_figure(self, figure: Figure) -> None:
        self.figure, panels = figure, figure.edits.panels
        while len(self.rows) < len(panels):
            self.rows.append(PanelRow(self, len(self.rows)))
            self._rows.addWidget(self.rows[-1])
        for at, widget in enumerate(self.rows):
            widget.setVisible(at < len(panels))
        for widget, panel in zip(self.rows, panels, strict=False):
            result = self.results.get(panel.analysis or self.analysis)
            source = result.figures.get(panel.figure) if result else None
            widget.title.line.setPlaceholderText((source.original or source).title if source else panel.figure)
            widget.title.show_value(panel.title, source.title if source else "")
            widget.shows.show_value(panel.shows)  # type: ignore[arg-type]
            widget.shows.setVisible(bool(result and result.pinned) or panel.shows != "both")
            widget.edit.setEnabled(source is not None)
            widget.remove.setEnabled(len(panels) > 1)
        self.fields["columns"].show_value(figure.edits.columns)
        self.form.setRowVisible(self.fields["columns"], bool(panels))
        self._add.setText("Add a panel" if panels else "Combine with")
        self._add.setEnabled(len(panels) < MOST_PANELS)
        pinned = self.results[self.analysis].pinned
        self.compare.setVisible(bool(pinned and figure.name in pinned.figures))
        self.delete.setVisible(bool(panels))
        making = "" if panels else "This makes a new figure, with this one as panel (a), in the section Panels. "
        self._about.setText(f"{making}If a figure is not on offer, look at its section first.")
