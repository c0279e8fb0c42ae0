"""Errors: the user's get a sentence; unexpected ones get a dialog and a log, and the window lives on."""

import traceback
from contextlib import suppress
from datetime import datetime

from PySide6.QtWidgets import QMessageBox, QWidget

from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.progress import Cancelled
from lifespanlab.engine.version import VERSION
from lifespanlab.gui.shell import dialogs
from lifespanlab.gui.shell.preferences import state_folder

_LONGEST_LOG = 1_000_000


def report_error(parent: QWidget, error: BaseException) -> None:
    if isinstance(error, Cancelled):
        return
    if isinstance(error, InputError):
        dialogs.tell(parent, str(error))
        return
    details, log = "".join(traceback.format_exception(error)), state_folder() / "errors.log"
    where = ""
    with suppress(OSError):
        log.parent.mkdir(parents=True, exist_ok=True)
        if log.exists() and log.stat().st_size > _LONGEST_LOG:
            log.replace(log.with_suffix(".old"))
        with log.open("a", encoding="utf-8", errors="replace") as file:
            file.write(f"{datetime.now().isoformat(timespec='seconds')} Lifespan Lab {VERSION}\n{details}\n")
        where = f"\n\nThe details are in {log}"
    # An error in painting would otherwise open a dialog for every repaint.
    if not any(box.isVisible() and box.detailedText() for box in parent.findChildren(QMessageBox)):
        dialogs.tell(
            parent, f"Something went wrong: {error!r}. Your work is still open, and can be saved.{where}", details
        )
