"""The form that corrects how one file is read."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QSizePolicy, QWidget

from lifespanlab.engine.datasets.kinds import KIND_TITLES
from lifespanlab.engine.framework.errors import AmbiguityError
from lifespanlab.engine.reading.fields import FIELDS
from lifespanlab.engine.reading.options import MEASURES, SEXES, SHAPES
from lifespanlab.engine.workspace.sources import Source
from lifespanlab.gui.widgets.blocks import having, label, plain_tip

_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "cp1253", "mac_roman", "cp932", "gbk", "cp949", "big5")
_HEADERS = {"none": "None", **{str(row): f"Row {row}" for row in range(1, 31)}}


class Corrections(QWidget):
    """Emits an option with its new value, or with None to go back to what is detected."""

    corrected = Signal(str, object)

    def __init__(self) -> None:
        super().__init__()
        self.boxes: dict[str, QComboBox] = {}
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setVerticalSpacing(5)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)

    def show_source(self, source: Source) -> None:
        self.boxes = {}
        while self._form.rowCount():
            taken = self._form.takeRow(0)
            for item in filter(None, (taken.labelItem, taken.fieldItem)):
                if widget := item.widget():
                    widget.hide()
                    widget.deleteLater()
        reading, add = source.reading, partial(self._add, source.options)
        self._form.addRow(label("HOW TO READ IT", "group"))
        add(
            "kind",
            "Kind",
            {kind: title[0].upper() + title[1:] for kind, title in KIND_TITLES.items()},
            KIND_TITLES.get(reading.kind, ""),
        )
        by_age = reading.kind in ("life_tables", "")
        add(
            "shape",
            "Shape",
            {shape: text.capitalize() for shape, text in SHAPES.items()},
            SHAPES.get(reading.shape, ""),
        )
        add("header", "Header", _HEADERS, reading.detected.get("Header", ""))
        if by_age or "measure" in source.options:
            add("measure", "Survival from", MEASURES, reading.detected.get("Survival from", ""))
        if reading.kind in ("life_tables", "lifetimes"):
            add("sex", "Sex", SEXES if by_age else {sex: SEXES[sex] for sex in ("female", "male")}, "all in the file")
        if reading.kind != "life_tables" or "date_order" in source.options:
            add("date_order", "Date order", {"dmy": "Day first", "mdy": "Month first"})
        add("decimal", "Decimal mark", {"point": "Point", "comma": "Comma"})
        if len(reading.sheets) > 1:
            add(
                "sheet",
                "Sheet",
                {sheet: sheet for sheet in reading.sheets},
                "all life tables" if reading.part else reading.detected.get("Sheet", ""),
            )
        if "Encoding" in reading.detected or "encoding" in source.options:
            add("encoding", "Encoding", {name: name for name in _ENCODINGS}, reading.detected.get("Encoding", ""))
        asked = {reading.error.option: reading.error.choices} if isinstance(reading.error, AmbiguityError) else {}
        answered = {
            key: {value: value} for key, value in source.options.items() if key.endswith("century") or key == "sex"
        }
        for option, choices in (answered | asked).items():
            if option not in self.boxes:
                add(option, option.replace("_", " ").capitalize(), choices)
        if reading.table:
            self._form.addRow(label("COLUMNS", "group"))
            headers = reading.table.headers
            unique = {
                h if h and headers.count(h) == 1 else f"#{at + 1}": h or f"Column {at + 1}"
                for at, h in enumerate(headers)
            }
            for field in FIELDS[reading.kind or "lifetimes"]:
                found = (headers[reading.mapping[field]] or "untitled") if field in reading.mapping else "none"
                add(f"column.{field}", field.replace("_", " "), {"": "Not in the file", **unique}, found)

    def _add(
        self, options: Mapping[str, str], option: str, title: str, choices: Mapping[str, str], found: str = ""
    ) -> None:
        box = self.boxes[option] = having(QComboBox(), accessibleName=title, toolTip=plain_tip(f"--read {option}"))
        box.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.addItem(f"Auto: {found}" if found and option not in options else "Auto", None)
        for value, text in choices.items():
            box.addItem(text, value)
        box.setCurrentIndex(max(box.findData(options[option]), 0) if option in options else 0)
        box.activated.connect(lambda index: self.corrected.emit(option, box.itemData(index)))
        self._form.addRow(label(title, wrap=False), box)
