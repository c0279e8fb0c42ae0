"""Adding a titleholder and recording a death, as edits that leave the original file alone."""

from datetime import date

import pandas as pd
from PySide6.QtWidgets import QDialog, QFormLayout, QLineEdit, QWidget

from lifespanlab.engine.datasets.people import Titleholders
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.settings import Spec
from lifespanlab.engine.workspace.sources import Source
from lifespanlab.gui.shell import dialogs
from lifespanlab.gui.widgets.blocks import having, label, set_text
from lifespanlab.gui.widgets.guard import guarded


class FieldsDialog(QDialog):
    """Asks for the cells named by its keys. A spec with `blank` is optional."""

    def __init__(self, parent: QWidget, title: str, fields: dict[str, Spec]) -> None:
        super().__init__(parent)
        having(self, windowTitle=title)
        self._specs, self._error, form = fields, label(role="error"), QFormLayout()
        self.lines = {key: QLineEdit(placeholderText=spec.help) for key, spec in fields.items()}
        for key, spec in fields.items():
            form.addRow(label(spec.label, wrap=False), self.lines[key])
        dialogs.finish_layout(self, form, self._error)
        self._error.hide()

    @guarded
    def accept(self) -> None:
        try:
            for key, spec in self._specs.items():
                value = spec.parse(self.lines[key].text())
                if not (value or spec.blank):
                    raise InputError(f"{spec.label} is needed.")
                if isinstance(value, date) and value > date.today():
                    raise InputError(f"{spec.label}: {value} is in the future. Today is {date.today()}.")
        except InputError as error:
            set_text(self._error, str(error))
        else:
            super().accept()


def _ask(parent: QWidget, title: str, fields: dict[str, Spec]) -> dict[str, str]:
    dialog = FieldsDialog(parent, title, fields)
    accepted = dialogs.run(dialog)
    return {key: line.text().strip() for key, line in dialog.lines.items() if accepted and line.text().strip()}


def living_holders(source: Source) -> pd.DataFrame:
    dataset = source.reading.dataset
    return dataset.people[dataset.people["died"].isna()] if isinstance(dataset, Titleholders) else pd.DataFrame()


def _death_fields(source: Source) -> dict[str, Spec]:
    first = living_holders(source).head(1).to_dict("records")
    return {f"cell.{holder['row']}.died": Spec("date", f"{holder['name']} died", "YYYY-MM-DD") for holder in first}


def _without_stale_ages(source: Source, changes: dict[str, str]) -> dict[str, str]:
    """The age that the file gave for the living holder no longer holds."""
    ages = [field for field in ("age", "days_since_birthday", "age_in_days") if field in source.reading.mapping]
    holder = [key.removesuffix("died") for key in _death_fields(source)]
    dated = [cell for cell in holder if any(key.startswith(cell) for key in changes)]
    return changes | {f"{cell}{field}": "" for cell in dated for field in ages}


def ask_death(parent: QWidget, source: Source) -> dict[str, str]:
    return _without_stale_ages(source, _ask(parent, "Record a death", _death_fields(source)))


def ask_still_alive(parent: QWidget, source: Source) -> dict[str, str]:
    holder = living_holders(source).iloc[0]
    field = Spec("date", f"{holder['name']} was alive on", "YYYY-MM-DD")
    return _without_stale_ages(source, _ask(parent, "Still alive", {f"cell.{holder['row']}.last_known_alive": field}))


def ask_titleholder(parent: QWidget, source: Source) -> dict[str, str]:
    assert source.reading.table is not None
    cell = f"cell.{source.reading.table.rows.max() + 1}"
    deaths = {
        key: Spec("date", spec.label, "YYYY-MM-DD, if this is the successor", blank="blank")
        for key, spec in _death_fields(source).items()
    }
    fields = {
        f"{cell}.name": Spec("text", "Name", ""),
        f"{cell}.sex": Spec("text", "Sex", "F or M", blank="blank"),
        f"{cell}.country": Spec("text", "Country", "", blank="blank"),
        f"{cell}.born": Spec("date", "Born", "YYYY-MM-DD"),
        f"{cell}.died": Spec("date", "Died", "blank if living", blank="blank"),
        f"{cell}.last_known_alive": Spec("date", "Last known alive", "YYYY-MM-DD, if living", blank="blank"),
    }
    return _without_stale_ages(source, _ask(parent, "Add a titleholder", fields | deaths))
