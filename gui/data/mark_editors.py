"""The controls that say what a selection is: buttons for roles, fields for labels, and a list of words."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QFormLayout, QGridLayout, QLineEdit, QPushButton, QSizePolicy, QWidget

from lifespanlab.engine.reading.marking.glossary import Word
from lifespanlab.engine.reading.marking.marks import AGE, BASES, YEAR, Mark
from lifespanlab.engine.reading.marking.roles import KEYS, MEASURES, SEXES, SKIP, THOUSANDS
from lifespanlab.engine.reading.marking.words import choices_for, fits
from lifespanlab.gui.widgets.blocks import column, having, label, plain_tip, restyle, row, set_text

_BASES = {"": "As written", **{base: f"Rates per {size:,}" for base, size in BASES.items()}, THOUSANDS: "In thousands"}
_LONGEST_WORD = 112
_HOW_TO_WRITE = {"year": "Write a year as 1986 or 1986-1990.", "age": "Write an age as 85, 85-89 or 85+."}


class _DropDown(QComboBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling the panel must not change a mark on the way."""
        event.ignore()


def drop_down(name: str, choices: Mapping[str, str], chosen: Callable[[str], object]) -> QComboBox:
    """It takes the room that there is, however long its choices are."""
    box = having(_DropDown(), accessibleName=name, maxVisibleItems=20)
    box.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    for value, text in choices.items():
        box.addItem(text, value)
    box.activated.connect(lambda index: chosen(box.itemData(index)))
    return box


def show_choice(box: QComboBox, value: str | None) -> None:
    box.setCurrentIndex(max(box.findData(value), 0))


class Choices(QWidget):
    """A row of buttons. They show the marks as they are, and a click only asks for a change."""

    clicked = Signal(str, bool)

    def __init__(self, titles: Mapping[str, str], tips: Mapping[str, str] | None = None) -> None:
        super().__init__()
        self.buttons: dict[str, QPushButton] = {}
        for value, title in titles.items():
            button = having(
                QPushButton(title), objectName="choice", checkable=True, toolTip=(tips or {}).get(value, "")
            )
            button.clicked.connect(partial(self._clicked, value))
            self.buttons[value] = button
        self.setLayout(row(*self.buttons.values(), spacing=4))

    def _clicked(self, value: str, _: bool = False) -> None:
        self.clicked.emit(value, self.buttons[value].isChecked())

    def show_chosen(self, values: Collection[str]) -> None:
        for value, button in self.buttons.items():
            button.setChecked(value in values)


class LabelsEditor(QWidget):
    """Emits a label with its new value. For "measure", the value is a role."""

    changed = Signal(str, str)

    def __init__(self) -> None:
        super().__init__()
        self.sexes = Choices(SEXES)
        self.sexes.clicked.connect(lambda sex, on: self.changed.emit("sex", sex if on else ""))
        self.fields = {key: having(QLineEdit(), accessibleName=key.capitalize()) for key in ("year", "age", "place")}
        for key, example in (("year", "1986"), ("age", "85-89"), ("place", "A country or a group")):
            self.fields[key].setPlaceholderText(example if key == "place" else f"e.g. {example}")
            self.fields[key].editingFinished.connect(partial(self._typed, key))
        self.base = drop_down("Unit", _BASES, partial(self.changed.emit, "base"))
        self.measure = drop_down(
            "Measure", {"": "As marked elsewhere", **MEASURES}, partial(self.changed.emit, "measure")
        )
        self.advice = label(role="error")
        self._titles = {title: label(title, wrap=False) for title in ("Year", "Age", "Place", "Unit", "Values")}
        form = QGridLayout()
        form.setSpacing(5)
        for at, widget in enumerate(
            (self._titles["Year"], self.fields["year"], self._titles["Age"], self.fields["age"])
        ):
            form.addWidget(widget, 0, at)
        others = ("Place", self.fields["place"]), ("Unit", self.base), ("Values", self.measure)
        for line, (title, control) in enumerate(others, start=1):
            form.addWidget(self._titles[title], line, 0)
            form.addWidget(control, line, 1, 1, 3)
        self.setLayout(column(self.sexes, form, self.advice, spacing=5))

    def show_mark(self, mark: Mark, with_measure: bool, with_base: bool) -> None:
        self.sexes.show_chosen([mark.sex])
        for key, field in self.fields.items():
            if not (field.hasFocus() and field.isModified()):
                field.setText(mark.label(key))
                restyle(field, "invalid", False)
        show_choice(self.base, mark.base)
        show_choice(self.measure, mark.label("measure"))
        for title, control, wanted in (
            ("Unit", self.base, with_base or bool(mark.base)),
            ("Values", self.measure, with_measure),
        ):
            self._titles[title].setVisible(wanted)
            control.setVisible(wanted)
        set_text(self.advice, "")

    def _typed(self, key: str) -> None:
        field = self.fields[key]
        if not field.isModified():
            return
        text = field.text().strip() if key == "place" else field.text().replace(" ", "").replace("–", "-")
        is_valid = key == "place" or not text or bool((YEAR if key == "year" else AGE).fullmatch(text))
        restyle(field, "invalid", not is_valid)
        set_text(self.advice, "" if is_valid else _HOW_TO_WRITE[key])
        if is_valid:
            field.setModified(False)
            self.changed.emit(key, text)


class WordList(QWidget):
    """Emits a word with its meaning, which is blank to go back to what was found."""

    explained = Signal(str, str)

    def __init__(self) -> None:
        super().__init__()
        self.boxes: dict[str, QComboBox] = {}
        self._words: Sequence[Word] = ()
        self._form = QFormLayout(verticalSpacing=4)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.setLayout(column(label("WHAT THE WORDS MEAN", "group"), self._form, spacing=5))

    def show_words(self, words: Sequence[Word], meanings: Mapping[str, str]) -> None:
        """The same words keep their boxes, and so the keyboard's place."""
        if words != self._words:
            self._words, self.boxes = words, {}
            while self._form.rowCount():
                self._form.removeRow(0)
            for word in words:
                shown = self.fontMetrics().elidedText(word.text, Qt.TextElideMode.ElideRight, _LONGEST_WORD)
                self.boxes[word.text] = self._box(word)
                self._form.addRow(having(label(shown, wrap=False), toolTip=plain_tip(word.text)), self.boxes[word.text])
        for word in words:
            box, meaning = self.boxes[word.text], meanings.get(word.text, "")
            if box.isEditable() and box.findData(meaning) < 0:
                box.addItem(meaning, meaning)
            show_choice(box, meaning)
            restyle(box, "invalid", not (meaning or word.found or word.role == "measure"))
        self.setVisible(bool(words))

    def _box(self, word: Word) -> QComboBox:
        choices = {**choices_for(word.role), **({SKIP: "Leave out"} if word.role in KEYS else {})}
        unknown = "Not used" if word.role == "measure" else "Choose…" if choices_for(word.role) else "Type it…"
        found = "Read" if word.role == "place" else choices.get(word.found, word.found)
        box = drop_down(
            word.text, {"": found or unknown, **choices}, lambda meaning: self.explained.emit(word.text, meaning)
        )
        if word.role in _HOW_TO_WRITE:
            having(box, editable=True, toolTip=_HOW_TO_WRITE[word.role])
            box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
            box.lineEdit().editingFinished.connect(partial(self._typed, word, box))  # type: ignore[union-attr]
        return box

    def _typed(self, word: Word, box: QComboBox) -> None:
        text = box.currentText().replace(" ", "")
        if box.findText(box.currentText()) < 0:
            restyle(box, "invalid", not fits(word.role, text))
            if fits(word.role, text):
                self.explained.emit(word.text, text)
