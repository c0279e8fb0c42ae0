"""The panel beside the grid, in which the user says what the selected columns or rows, or the whole table, are."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLayout, QTabBar, QWidget

from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.reading.marking.glossary import Word
from lifespanlab.engine.reading.marking.marks import LABELS, Mark, Marks, changed, letters, marks_within
from lifespanlab.engine.reading.marking.roles import COHORT, HEADER, KEYS, NUMBERS, OF_COLUMNS, SKIP
from lifespanlab.engine.reading.marking.titles import column_titles
from lifespanlab.gui.data.corrections import Corrections
from lifespanlab.gui.data.grid import MarkedGrid, role_title
from lifespanlab.gui.data.mark_editors import Choices, LabelsEditor, WordList, drop_down, show_choice
from lifespanlab.gui.data.previews import Previews
from lifespanlab.gui.widgets.blocks import column, having, label, panel, row, set_text

COLUMNS, ROWS, TABLE = range(3)
_BUTTONS = {
    "Labels": ("age", "year", "sex", "place"),
    "Life table": ("lx", "qx", "mx", "ax"),
    "Counts": ("deaths", "exposures", "population_size"),
    "People": ("name", "born", "died", "dead"),
    "Long form": ("measure", "value"),
}
_TIPS = OF_COLUMNS | {
    "age": "The age or age group of a row, or a person's age at death",
    "measure": "A column that names the measure of each row, such as survivors or deaths",
    "value": "Numbers whose measure is named in another column, in a header row or for a block of rows",
}
_COLUMN_KEYS = {"a": "age", "y": "year", "s": "sex", "p": "place", "l": "lx", "q": "qx", "r": "mx", "t": "deaths"}
_COLUMN_KEYS |= {"e": "exposures", "n": "name", "b": "born", "d": "died", "v": "value", "": ""}
_ROW_KEYS = {"h": HEADER, "x": SKIP, "": ""}
_SEX_KEYS = {"w": "female", "m": "male"}
_ROW_ROLES = {"": "Data", HEADER: "Header", SKIP: "Left out"}
_HOW_TO_MARK = (
    "Click a column's letter or a row's number, or drag over several, and say here what they are. By keyboard, "
    "Space turns between columns and rows, Enter comes to these buttons, and F6 goes back."
)
_OF_HEADERS = (
    "Leave these off for a row of plain titles. A cell holds for the blanks to its right. "
    "Rows like this one further down start new blocks."
)
_OF_SHEETS = "To read every sheet that has this header, say what the names of the sheets give."
_KEY_TITLES = {key: role_title(key) for key in KEYS}


def _tips(tips: dict[str, str], keys: dict[str, str]) -> dict[str, str]:
    return tips | {role: f"{tips[role]} (press {key.upper() or 'Delete'} in the grid)" for key, role in keys.items()}


def _shared(marks: Sequence[Mark]) -> Mark:
    """What all these marks agree on."""
    if not marks:
        return Mark()
    labels = {key: getattr(marks[0], key) for key in LABELS if len({getattr(mark, key) for mark in marks}) == 1}
    return Mark(frozenset.intersection(*(mark.roles for mark in marks)), **labels)


def _section(title: str, *items: QWidget | QLayout) -> QWidget:
    return panel(column(label(title, "group"), *items, spacing=5))


class MarkPanel(QWidget):
    """`marked` gives all the marks after a change. `rows_left_out` says that the selected rows go out, or come back."""

    marked = Signal(object)
    rows_left_out = Signal(bool)

    def __init__(self, grid: MarkedGrid) -> None:
        super().__init__()
        self._grid = grid
        self.tabs = having(QTabBar(), objectName="sections", accessibleName="What to mark")
        for title in ("Columns", "Rows", "Whole table"):
            self.tabs.addTab(title)
        self._title, self._about, self._hint = label(role="title"), label(role="caption"), label(role="caption")
        self._of_columns, self._of_rows = self._build_for_columns(), self._build_for_rows()
        self.row_keys = Choices(_KEY_TITLES)
        self._of_header = _section("WHAT IT GIVES FOR THE NUMBERS BELOW", self.row_keys, label(_OF_HEADERS, "caption"))
        self.labels, self.cohort = LabelsEditor(), QCheckBox("The years are years of birth (cohorts)")
        self._of_labels = _section("WHOM THE NUMBERS ARE FOR", self.labels, self.cohort)
        self.sheet_keys = Choices({key: title for key, title in _KEY_TITLES.items() if key != "age"})
        self._of_sheets = _section("OTHER SHEETS", label(_OF_SHEETS, "caption"), self.sheet_keys)
        self.words, self.corrections = WordList(), Corrections()
        sections = self._of_columns, self._of_rows, self._of_header, self._of_labels, self._of_sheets, self.words
        items = self.tabs, self._title, self._about, *sections, self.corrections, None, self._hint
        self.setLayout(column(*items, spacing=3))
        self.tabs.currentChanged.connect(self._tab_chosen)
        self.row_keys.clicked.connect(self._set_row_key)
        self.labels.changed.connect(self._set_label)
        self.cohort.clicked.connect(lambda on: self._change(lambda mark: mark.with_role(COHORT, on)))
        self.sheet_keys.clicked.connect(lambda key, on: self.marked.emit(grid.marks.with_sheets_giving(key, on)))
        self.words.explained.connect(self._explain)
        grid.selection_changed.connect(self._selection_changed)
        grid.typed.connect(self._typed)
        grid.entered.connect(self._take_focus)

    def _build_for_columns(self) -> QWidget:
        lines, tips = QGridLayout(), _tips(_TIPS | {"": "Not read"}, _COLUMN_KEYS)
        lines.setSpacing(4)
        self.column_roles = [Choices({role: role_title(role) for role in roles}, tips) for roles in _BUTTONS.values()]
        self.column_roles.append(Choices({"": "Not used"}, tips))
        on_buttons = {role for roles in _BUTTONS.values() for role in roles}
        others = {role: title for role, title in OF_COLUMNS.items() if role not in on_buttons}
        self.other_roles = drop_down("Something else", {"": "Something else…", **others}, self._set_column_role)
        for line, (title, choices) in enumerate(zip(_BUTTONS, self.column_roles, strict=False)):
            lines.addWidget(label(title, "caption", wrap=False), line, 0)
            lines.addWidget(choices, line, 1)
        lines.setColumnStretch(1, 1)
        for choices in self.column_roles:
            choices.clicked.connect(lambda role, on: self._set_column_role(role if on else ""))
        return _section("WHAT IT HOLDS", lines, row(self.other_roles, self.column_roles[-1], spacing=4))

    def _build_for_rows(self) -> QWidget:
        tips = {"": "Rows to be read", HEADER: "Titles of the columns; no row above them is read", SKIP: "Not read"}
        self.row_roles = Choices(_ROW_ROLES, _tips(tips, _ROW_KEYS))
        self.row_roles.clicked.connect(lambda role, _: self._set_row_role(role))
        return _section("WHAT IT IS", self.row_roles)

    @property
    def _previews(self) -> Previews | None:
        return self._grid.source.previews

    def stretches(self) -> list[tuple[int, int]]:
        """The selected columns by their positions, or the selected rows by their numbers in the file."""
        numbers, selected = self._grid.source.numbers, self._grid.selected()
        if not self._grid.by_rows:
            return selected
        return [(int(numbers[first]), int(numbers[last])) for first, last in selected]

    def _selected_marks(self) -> list[Mark]:
        marks = self._grid.marks
        if self.tabs.currentIndex() == TABLE:
            return [marks.table]
        if self._grid.by_rows and SKIP in (first := self._grid.row_mark(self.stretches()[0][0])).roles:
            return [first]
        spans = marks.rows if self._grid.by_rows else marks.columns
        return [span.mark for first, last in self.stretches() for span in marks_within(spans, first, last)]

    def refresh(self) -> None:
        tab, previews, marks = self.tabs.currentIndex(), self._previews, self._grid.marks
        selected = self._selected_marks() if previews and (tab == TABLE or self.stretches()) else []
        can_mark = bool(previews and selected and not previews.source.shipped)
        is_header = tab == ROWS and all(mark.is_header for mark in selected)
        labelled = list(filter(self._takes_labels, selected))
        self._show_title(tab)
        self._show_roles(selected)
        self._show_labels(labelled)
        self.row_roles.buttons[HEADER].setEnabled(can_mark)
        self.words.show_words(self._selected_words() if can_mark else [], marks.words)
        set_text(self._hint, _HOW_TO_MARK * (can_mark and tab != TABLE))
        has_sheets = previews and previews.file and len(previews.file.sheet_names) > 1
        for section, wanted in (
            (self._of_columns, can_mark and tab == COLUMNS),
            (self._of_rows, tab == ROWS and selected),
            (self._of_header, can_mark and is_header),
            (self._of_labels, can_mark and labelled),
            (self.cohort, tab == TABLE),
            (self._of_sheets, can_mark and tab == TABLE and has_sheets),
            (self.corrections, tab == TABLE),
        ):
            section.setVisible(bool(wanted))

    def _show_roles(self, selected: Sequence[Mark]) -> None:
        marks, roles = self._grid.marks, _shared(selected).roles
        for choices in self.column_roles:
            choices.show_chosen(roles if any(mark.roles for mark in selected) else [""])
        show_choice(self.other_roles, next(iter(roles), ""))
        of_rows = {HEADER if mark.is_header else SKIP if SKIP in mark.roles else "" for mark in selected}
        self.row_roles.show_chosen(of_rows if len(of_rows) == 1 else ())
        self.row_keys.show_chosen(roles)
        self.sheet_keys.show_chosen(marks.sheets.roles)
        self.cohort.setChecked(COHORT in marks.table.roles)

    def _show_labels(self, labelled: Sequence[Mark]) -> None:
        of_columns = self.tabs.currentIndex() == COLUMNS
        concerned = labelled if of_columns else [span.mark for span in self._grid.marks.columns]
        roles = {role for mark in concerned for role in mark.roles}
        with_measure, with_base = "value" in roles and not of_columns, bool(roles & NUMBERS.keys() - {"lx", "ax"})
        self.labels.show_mark(_shared(labelled), with_measure, with_base)

    def _show_title(self, tab: int) -> None:
        previews, stretches = self._previews, self.stretches()
        name = str if tab == ROWS else letters
        runs = [name(first) if first == last else f"{name(first)} to {name(last)}" for first, last in stretches]
        is_one = len(stretches) == 1 and stretches[0][0] == stretches[0][1]
        title = f"{'Row' if tab == ROWS else 'Column'}{'s' * (not is_one)} {listed(runs, 3)}"
        set_text(self._title, "" if tab == TABLE else title if runs else "Select some in the grid")
        about = ""
        if previews and previews.source.shipped:
            about = "Bundled data needs no marks, but its rows can be left out."
        elif previews and previews.cells and tab == COLUMNS and is_one:
            about = column_titles(previews.cells, self._grid.marks)[stretches[0][0]]
        set_text(self._about, about if len(about) < 90 else f"{about[:88]}…")

    def _selected_words(self) -> list[Word]:
        assert self._previews
        glossary, tab = self._previews.glossary, self.tabs.currentIndex()
        if tab == TABLE:
            return glossary.sheets
        return (glossary.rows if tab == ROWS else glossary.columns).get(self.stretches()[0][0], [])

    def _tab_chosen(self, tab: int) -> None:
        if tab != TABLE:
            self._grid.select_by_rows(tab == ROWS)
        self.refresh()

    def _selection_changed(self) -> None:
        self.tabs.setCurrentIndex(ROWS if self._grid.by_rows else COLUMNS)
        self.refresh()

    def _take_focus(self) -> None:
        choices = self.row_roles if self._grid.by_rows else self.column_roles[0]
        next(iter(choices.buttons.values())).setFocus()

    def _typed(self, key: str) -> None:
        self._selection_changed()
        if key in _SEX_KEYS:
            self._set_label("sex", _SEX_KEYS[key])
        elif not self._grid.by_rows and key in _COLUMN_KEYS:
            self._set_column_role(_COLUMN_KEYS[key])
        elif self._grid.by_rows and key in _ROW_KEYS:
            self._set_row_role(_ROW_KEYS[key])
        elif self._grid.by_rows and _COLUMN_KEYS.get(key) in KEYS:
            self._set_row_key(_COLUMN_KEYS[key], True)

    def changed_marks(self, change: Callable[[Mark], Mark]) -> Marks:
        """All the marks, with each of the selection changed."""
        marks = self._grid.marks
        if self.tabs.currentIndex() == TABLE:
            return replace(marks, table=change(marks.table))
        spans = marks.rows if self._grid.by_rows else marks.columns
        for first, last in self.stretches():
            spans = changed(spans, first, last, change)
        return replace(marks, rows=spans) if self._grid.by_rows else replace(marks, columns=spans)

    def _change(self, change: Callable[[Mark], Mark]) -> None:
        self.marked.emit(self.changed_marks(change))

    def _set_column_role(self, role: str) -> None:
        roles = frozenset(filter(None, [role]))
        self._change(lambda mark: replace(mark, roles=roles) if role in NUMBERS else Mark(roles))

    def _set_row_role(self, role: str) -> None:
        if role == HEADER:
            self._change(lambda mark: mark if mark.is_header else Mark(frozenset([HEADER])))
        else:
            self.rows_left_out.emit(role == SKIP)

    def _set_row_key(self, key: str, on: bool) -> None:
        self._change(lambda mark: mark.giving(key, on))

    def _set_label(self, key: str, value: str) -> None:
        """In a block of columns, only those that are marked as numbers take the label."""
        self._change(lambda mark: mark.with_label(key, value) if self._takes_labels(mark) else mark)

    def _takes_labels(self, mark: Mark) -> bool:
        return mark.roles <= {*NUMBERS, COHORT} and (bool(mark) or self.tabs.currentIndex() != COLUMNS)

    def _explain(self, word: str, meaning: str) -> None:
        words = {text: each for text, each in {**self._grid.marks.words, word: meaning}.items() if each}
        self.marked.emit(replace(self._grid.marks, words=words))
