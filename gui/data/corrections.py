"""The form that corrects how one file is read."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QSizePolicy, QWidget

from lifespanlab.engine.datasets.kinds import KIND_TITLES
from lifespanlab.engine.framework.errors import AmbiguityError
from lifespanlab.engine.reading.fields import FIELDS
from lifespanlab.engine.reading.options import MEASURES, SEXES, SHAPES
from lifespanlab.engine.workspace.sources import Source
from lifespanlab.gui.widgets.blocks import column, having, label, plain_tip

_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "cp1253", "mac_roman", "cp932", "gbk", "cp949", "big5")
_HEADERS = {"none": "None", **{str(row): f"Row {row}" for row in range(1, 31)}}


class _Choice(NamedTuple):
    option: str
    title: str
    choices: Mapping[str, str]
    found: str = ""


def _how_to_read(source: Source) -> Iterator[_Choice]:
    reading = source.reading
    yield _Choice(
        "kind",
        "Kind",
        {kind: title[0].upper() + title[1:] for kind, title in KIND_TITLES.items()},
        KIND_TITLES.get(reading.kind, ""),
    )
    by_age = reading.kind in ("life_tables", "")
    yield _Choice(
        "shape",
        "Shape",
        {shape: text.capitalize() for shape, text in SHAPES.items()},
        SHAPES.get(reading.shape, ""),
    )
    yield _Choice("header", "Header", _HEADERS, reading.detected.get("Header", ""))
    if by_age or "measure" in source.options:
        yield _Choice("measure", "Survival from", MEASURES, reading.detected.get("Survival from", ""))
    if reading.kind in ("life_tables", "lifetimes"):
        yield _Choice(
            "sex", "Sex", SEXES if by_age else {sex: SEXES[sex] for sex in ("female", "male")}, "all in the file"
        )
    if reading.kind != "life_tables" or "date_order" in source.options:
        yield _Choice("date_order", "Date order", {"dmy": "Day first", "mdy": "Month first"})
    yield _Choice("decimal", "Decimal mark", {"point": "Point", "comma": "Comma"})
    if len(reading.sheets) > 1:
        yield _Choice(
            "sheet",
            "Sheet",
            {sheet: sheet for sheet in reading.sheets},
            "all life tables" if reading.part else reading.detected.get("Sheet", ""),
        )
    if "Encoding" in reading.detected or "encoding" in source.options:
        yield _Choice("encoding", "Encoding", {name: name for name in _ENCODINGS}, reading.detected.get("Encoding", ""))
    asked = {reading.error.option: reading.error.choices} if isinstance(reading.error, AmbiguityError) else {}
    answered = {key: {value: value} for key, value in source.options.items() if key.endswith("century") or key == "sex"}
    for option, choices in (answered | asked).items():
        yield _Choice(option, option.replace("_", " ").capitalize(), choices)


def _columns(source: Source) -> Iterator[_Choice]:
    reading = source.reading
    if reading.table:
        headers = reading.table.headers
        unique = {
            h if h and headers.count(h) == 1 else f"#{at + 1}": h or f"Column {at + 1}" for at, h in enumerate(headers)
        }
        for field in FIELDS[reading.kind or "lifetimes"]:
            found = (headers[reading.mapping[field]] or "untitled") if field in reading.mapping else "none"
            yield _Choice(f"column.{field}", field.replace("_", " "), {"": "Not in the file", **unique}, found)


class Corrections(QWidget):
    """Emits an option with its new value, or with None to go back to what is detected."""

    corrected = Signal(str, object)

    def __init__(self) -> None:
        super().__init__()
        self.boxes: dict[str, QComboBox] = {}
        self._page = QWidget()
        self._spare: QWidget | None = None
        self._layout = column(self._page)
        self.setLayout(self._layout)

    def showing(self, source: Source) -> Iterator[None]:
        """In steps. The new form is made out of sight, and then takes the old one's place."""
        # The form before last, or one that was left unfinished.
        if self._spare:
            self._spare.deleteLater()
        page = self._spare = QWidget(self)
        page.hide()
        boxes = dict[str, QComboBox]()
        form = QFormLayout(page, verticalSpacing=5)
        form.setContentsMargins(0, 0, 0, 0)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for heading, rows in (("HOW TO READ IT", [*_how_to_read(source)]), ("COLUMNS", [*_columns(source)])):
            if rows:
                form.addRow(label(heading, "group"))
            for each in (each for each in rows if each.option not in boxes):
                boxes[each.option] = self._box(each, source.options.get(each.option))
                form.addRow(label(each.title, wrap=False), boxes[each.option])
                boxes[each.option].ensurePolished()
                yield
        self._layout.replaceWidget(self._page, page)
        self._page.hide()
        page.show()
        self._page, self._spare, self.boxes = page, self._page, boxes

    def _box(self, choice: _Choice, chosen: str | None) -> QComboBox:
        box = having(QComboBox(), accessibleName=choice.title, toolTip=plain_tip(f"--read {choice.option}"))
        box.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.addItem(f"Auto: {choice.found}" if choice.found and chosen is None else "Auto", None)
        for value, text in choice.choices.items():
            box.addItem(text, value)
        box.setCurrentIndex(0 if chosen is None else max(box.findData(chosen), 0))
        box.activated.connect(lambda index: self.corrected.emit(choice.option, box.itemData(index)))
        return box
