"""A change of data tells what it did, and does nothing else."""

import shlex
import sys
from datetime import date, timedelta

import pytest
from PySide6.QtWidgets import QApplication, QLabel

from lifespanlab.cli.main import main
from lifespanlab.engine.workspace.outputs import result_files
from support import TITLEHOLDERS

pytestmark = pytest.mark.slow


def test_opening_a_file_names_the_tabs_that_switched_and_can_be_undone(user, every_kind_of_file):
    window, before = user.window, user.window.document.workspace
    user.choose("Open", ask_open_paths=[path for path in every_kind_of_file if path.stem == "lifetimes"])
    text = window.notice.text.text()
    assert window.notice.isVisible() and window.current_analysis == "survival"
    assert "Extreme values (was Oldest people since 1955)" in text and "MRAD" in text and "Weon" not in text
    window.notice.offer.click()
    assert window.document.workspace is before and not window.notice.isVisible()


def test_deaths_lead_to_death_counts(user, every_kind_of_file):
    user.choose("Open", ask_open_paths=[path for path in every_kind_of_file if path.stem == "Utopia.deaths"])
    assert user.window.current_analysis == "counts"


def test_settings_that_still_apply_are_kept_and_the_others_named(user, tmp_path):
    path, tab = tmp_path / "short.csv", user.tab("evt")
    path.write_text("".join(TITLEHOLDERS.splitlines(keepends=True)[:41]), "utf-8")
    tab.change("exclude", ("Calment", "Kane Tanaka"))
    user.choose("Open", ask_open_paths=[path])
    assert tab.result.settings.exclude == ("Calment",)
    assert "Leave out in Extreme values no longer has Kane Tanaka" in user.window.notice.text.text()
    user.choose("Undo")
    assert tab.result.settings.exclude == ("Calment", "Kane Tanaka")


def test_a_death_in_the_future_is_refused(user):
    user.window.data_tab.select("titleholders")
    tab, shown = user.tab("data"), []

    def fill(dialog):
        next(iter(dialog.lines.values())).setText(str(date.today() + timedelta(2)))
        dialog.accept()
        shown.append(dialog.findChild(QLabel, "error").text())

    user.fill_in_next_dialog(fill)
    tab.record_death.click()
    user.settle()
    assert "is in the future" in shown[0] and not user.window.isWindowModified()


@pytest.mark.skipif(sys.platform == "win32", reason="the command is quoted for cmd.exe there")
@pytest.mark.parametrize("spoil", [lambda path: path.write_text(TITLEHOLDERS, "utf-8"), lambda path: path.unlink()])
def test_the_copied_command_gives_the_numbers_on_screen_after_the_file_has_changed(user, tmp_path, monkeypatch, spoil):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "short.csv"
    path.write_text("".join(TITLEHOLDERS.splitlines(keepends=True)[:41]), "utf-8")
    user.tab("evt")
    user.choose("Open", ask_open_paths=[path])
    spoil(path)
    QApplication.clipboard().setText("untouched")
    user.choose("Copy as command", ask="Cancel")
    assert QApplication.clipboard().text() == "untouched"
    user.choose("Copy as command", ask="Save and copy", ask_save_path=tmp_path / "work.lifespan")
    words = shlex.split(QApplication.clipboard().text())
    assert main([*words[words.index("run") :], "--no-figures"]) == 0
    on_screen = result_files(user.window.document.workspace.run("evt"), False)["results.csv"]
    assert (tmp_path / "evt-results" / "results.csv").read_bytes() == on_screen
