"""Messages, questions and file names."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QLayout, QMessageBox, QRadioButton, QWidget

from lifespanlab.gui.shell.preferences import preferences
from lifespanlab.gui.widgets.blocks import column, having, label

_SUFFIXES = "csv tsv txt xlsx xls ods html htm rda rds RData dta zip gz bz2 xz lifespan"
_OPENABLE = f"Data and projects (*.{_SUFFIXES.replace(' ', ' *.')});;All files (*)"


def run(dialog: QDialog) -> int:
    """The dialog can still be read afterwards, until the event loop next turns."""
    answer = dialog.exec()
    dialog.deleteLater()
    return answer


def _message_box(parent: QWidget, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "Lifespan Lab", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    return box


def tell(parent: QWidget, text: str, details: str = "") -> None:
    box = _message_box(parent, QMessageBox.Icon.Warning, text)
    box.setStandardButtons(QMessageBox.StandardButton.Ok)
    box.setDetailedText(details)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def ask(parent: QWidget, text: str, *answers: str) -> str:
    """The button pressed. The first is the default, and Escape gives the last."""
    box = _message_box(parent, QMessageBox.Icon.Question, text)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.ActionRole) for answer in answers]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    run(box)
    return next(
        (answer for answer, button in zip(answers, buttons, strict=True) if button is box.clickedButton()), answers[-1]
    )


def finish_layout(dialog: QDialog, *items: QWidget | QLayout) -> QDialogButtonBox:
    """Stack the items above OK and Cancel."""
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    dialog.setLayout(column(*items, buttons, margin=(16, 14), spacing=10))
    dialog.setMinimumWidth(420)
    return buttons


def choose(parent: QWidget, text: str, choices: Mapping[str, str]) -> str | None:
    """Nothing is chosen beforehand, so that Enter cannot make a guess."""
    dialog = having(QDialog(parent), windowTitle="How should this be read?")
    options = {key: QRadioButton(title) for key, title in choices.items()}
    confirm = finish_layout(dialog, label(text), *options.values()).button(QDialogButtonBox.StandardButton.Ok)
    confirm.setEnabled(False)
    for option in options.values():
        option.toggled.connect(lambda: confirm.setEnabled(True))
    return next(key for key, option in options.items() if option.isChecked()) if run(dialog) else None


def last_folder() -> Path:
    return Path(str(preferences().value("folder", Path.home())))


def _remembering(name: str) -> Path:
    preferences().setValue("folder", str(Path(name).parent))
    return Path(name)


def ask_open_paths(parent: QWidget) -> list[Path]:
    return [
        _remembering(name) for name in QFileDialog.getOpenFileNames(parent, "Open", str(last_folder()), _OPENABLE)[0]
    ]


def ask_folder(parent: QWidget) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, "Export to a folder", str(last_folder()))
    return _remembering(name) if name else None


def ask_save_path(parent: QWidget, stem: str, kinds: Mapping[str, str]) -> Path | None:
    """`kinds` maps each suffix to its description. The path returned ends in one of them."""
    filters = {f"{title} (*{suffix})": suffix for suffix, title in kinds.items()}
    name, chosen = QFileDialog.getSaveFileName(parent, "Save", str(last_folder() / stem), ";;".join(filters))
    if not name:
        return None
    path = _remembering(name)
    if path.suffix.lower() in kinds:
        return path
    path = path.with_name(path.name + filters.get(chosen, next(iter(kinds))))
    return path if not path.exists() or ask(parent, f"Replace {path.name}?", "Replace", "Cancel") == "Replace" else None
