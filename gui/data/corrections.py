"""The form for what marks cannot say of a file: its kind, and how its dates, numbers and letters are written."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QWidget

from lifespanlab.engine.datasets.kinds import KIND_TITLES
from lifespanlab.engine.framework.errors import AmbiguityError
from lifespanlab.engine.reading.options import MEASURES, SEXES
from lifespanlab.engine.reading.reader import Reading
from lifespanlab.gui.data.mark_editors import drop_down, show_choice
from lifespanlab.gui.widgets.blocks import column, having, label, plain_tip

_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "cp1253", "mac_roman", "cp932", "gbk", "cp949", "big5")


class _Choice(NamedTuple):
    option: str
    title: str
    choices: Mapping[str, str]
    found: str = ""


def _choices(reading: Reading, options: Mapping[str, str]) -> Iterator[_Choice]:
    detected, of_people = reading.detected, reading.kind in ("lifetimes", "titleholders")
    kinds = {kind: title[0].upper() + title[1:] for kind, title in KIND_TITLES.items()}
    yield _Choice("kind", "Kind", kinds, KIND_TITLES.get(reading.kind, ""))
    if "Survival from" in detected or "measure" in options:
        yield _Choice("measure", "Survival from", MEASURES, detected.get("Survival from", ""))
    if reading.kind in ("life_tables", "lifetimes") or "sex" in options:
        sexes = {sex: title for sex, title in SEXES.items() if sex != "total" or not of_people}
        yield _Choice("sex", "Read only", sexes, "each sex")
    if of_people or "date_order" in options:
        yield _Choice("date_order", "Date order", {"dmy": "Day first", "mdy": "Month first"})
    yield _Choice("decimal", "Decimal mark", {"point": "Point", "comma": "Comma"})
    if "Encoding" in detected or "encoding" in options:
        yield _Choice("encoding", "Encoding", {name: name for name in _ENCODINGS}, detected.get("Encoding", ""))
    asked = {reading.error.option: reading.error.choices} if isinstance(reading.error, AmbiguityError) else {}
    answered = {option: {value: value} for option, value in options.items() if option.endswith("century")}
    for option, choices in (answered | asked).items():
        yield _Choice(option, option.replace("_", " ").capitalize(), choices)


class Corrections(QWidget):
    """Emits an option with its new value, which is blank to go back to what is detected."""

    corrected = Signal(str, str)

    def __init__(self) -> None:
        super().__init__()
        self.boxes: dict[str, QComboBox] = {}
        self._form = QFormLayout(verticalSpacing=5)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.setLayout(column(label("HOW TO READ IT", "group"), self._form, spacing=5))

    def show_options(self, reading: Reading, options: Mapping[str, str]) -> None:
        """A box stays once it is made, so that it keeps the keyboard's place."""
        wanted = {choice.option: choice for choice in reversed(list(_choices(reading, options)))}
        for option, choice in reversed(wanted.items()):
            if option not in self.boxes:
                box = drop_down(choice.title, {}, partial(self.corrected.emit, option))
                self.boxes[option] = having(box, toolTip=plain_tip(f"--read {option}"))
                self._form.addRow(label(choice.title, wrap=False), box)
            box = self.boxes[option]
            box.clear()
            box.addItem(f"Auto: {choice.found}" if choice.found and option not in options else "Auto", "")
            for value, text in choice.choices.items():
                box.addItem(text, value)
            show_choice(box, options.get(option))
        for option, box in self.boxes.items():
            self._form.setRowVisible(box, option in wanted)
