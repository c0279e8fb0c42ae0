"""Saving, opening and recovering, in the real window."""

import gc
import shutil
import sys
import threading
import weakref
from contextlib import contextmanager

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.datasets.kinds import KIND_TITLES
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.workspace.project import load_project, save_project
from lifespanlab.engine.workspace.workspace import Workspace
from lifespanlab.gui.shell import dialogs
from lifespanlab.gui.shell.application import start_window
from lifespanlab.gui.shell.engine_thread import FILES, VISIBLE, Job
from lifespanlab.gui.shell.preferences import preferences, recent_files, state_folder
from support import TITLEHOLDERS

pytestmark = pytest.mark.slow


def project(path, threshold):
    save_project(Workspace().with_settings("evt", {"threshold": threshold}), path)
    return path


def threshold_in(path):
    return load_project(path).settings("evt").threshold


def press(user, *actions):
    """Without waiting for what they start."""
    for action in actions:
        user.window.menus.actions[action].trigger()


@contextmanager
def engine_held(user, priority=FILES):
    """Gives a list with an entry for each time that the job which holds the engine has started."""
    starts, release = [], threading.Event()

    def work():
        starts.append(1)
        while not release.wait(0.002):
            checkpoint()
        yield

    user.window.engine.submit(Job(object(), work, priority=priority))
    try:
        user.qtbot.waitUntil(lambda: bool(starts), timeout=60_000)
        yield starts
    finally:
        release.set()


@pytest.fixture
def first(user, tmp_path):
    """A project with a threshold of 111, open in the window."""
    user.compute_only("evt")
    user.tab("evt")
    user.choose("Open", ask_open_paths=[project(tmp_path / "first.lifespan", 111)])
    return tmp_path / "first.lifespan"


def test_restored_work_survives_starting_with_its_project(user, first, qtbot, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)  # start_window sets its own
    monkeypatch.setattr(gc, "freeze", lambda: None)
    copies = state_folder() / "recovery"
    user.tab("evt").change("threshold", 112.0)
    qtbot.waitUntil(lambda: any(copies.glob("*.lifespan")), timeout=60_000)
    shutil.copy(next(copies.glob("*.lifespan")), first.with_name("copy"))
    assert user.window.close()
    first.with_name("copy").rename(copies / "crashed.lifespan")
    user.answer(ask="Restore")
    user.window = start_window([first])
    qtbot.wait(20)
    assert user.tab("evt").result.settings.threshold == 112 and user.window.isWindowModified()
    qtbot.waitUntil(lambda: not (copies / "crashed.lifespan").exists(), timeout=60_000)
    assert [threshold_in(copy) for copy in copies.glob("*.lifespan")] == [112]
    user.choose("Save project")
    assert threshold_in(first) == 112


def test_saving_while_another_project_loads_keeps_the_two_files_apart(user, first, tmp_path):
    second = project(tmp_path / "second.lifespan", 112)
    user.answer(ask_open_paths=[second])
    with engine_held(user):
        press(user, "Open", "Save project")
    user.settle()
    user.choose("Save project")
    assert (threshold_in(first), threshold_in(second)) == (111, 112)
    assert user.window.windowTitle().startswith("second")


def test_work_done_while_another_project_loads_is_not_replaced_unasked(user, first, tmp_path):
    user.answer(ask_open_paths=[project(tmp_path / "second.lifespan", 112)], ask="Cancel")
    press(user, "Open")
    user.window.analysis_tabs["evt"].change("threshold", 111.5)
    user.qtbot.waitUntil(lambda: not user.window.lifecycle.busy, timeout=60_000)
    assert user.window.document.workspace.settings("evt").threshold == 111.5


def test_a_save_during_an_export_does_not_tie_the_file_to_the_next_project(user, first, tmp_path):
    user.tab("evt").change("threshold", 112.0)
    user.answer(ask_folder=tmp_path / "all", ask_save_path=tmp_path / "new.lifespan")
    with engine_held(user):
        press(user, "Export this tab", "Save project", "New project")
    user.settle()
    user.choose("Save project")
    assert (threshold_in(first), threshold_in(tmp_path / "new.lifespan")) == (112, 110)


@pytest.mark.parametrize(("answer", "kept"), [("Cancel", 113), ("Save under another name", 113), ("Replace", 112)])
def test_a_save_asks_before_it_overwrites_another_windows_work(user, first, tmp_path, answer, kept):
    user.tab("evt").change("threshold", 112.0)
    project(first, 113)
    user.choose("Save project", ask=answer, ask_save_path=tmp_path / "other.lifespan")
    assert threshold_in(first) == kept and user.window.isWindowModified() == (answer == "Cancel")
    assert (tmp_path / "other.lifespan").exists() == (answer == "Save under another name")


@pytest.mark.parametrize(("name", "text"), [("threshold", "113"), ("record_age", "125")])
def test_a_save_takes_what_was_typed_without_enter(user, first, qtbot, name, text):
    form = user.tab("evt").form
    form.more.click()
    field = form.editors[name].control
    field.setFocus()
    field.selectAll()
    qtbot.keyClicks(field, text)
    user.choose("Save project")
    assert getattr(load_project(first).settings("evt"), name) == float(text)


def test_quitting_counts_what_was_typed_without_enter_as_unsaved(user, first, qtbot):
    field = user.tab("evt").form.editors["threshold"].control
    field.setFocus()
    qtbot.keyClick(field, Qt.Key.Key_End)
    qtbot.keyClicks(field, ".5")
    user.answer(ask="Cancel")
    assert not user.window.close()


def test_quitting_asks_if_the_saved_file_has_gone(user, first):
    first.unlink()
    user.answer(ask="Cancel")
    assert not user.window.close()


def test_a_save_does_not_wait_for_an_export_and_quitting_asks(user, first, qtbot, tmp_path, monkeypatch):
    user.tab("evt").change("threshold", 112.0)
    user.answer(ask_folder=tmp_path / "all")
    questions = []
    with engine_held(user):
        press(user, "Export all", "Save project")
        qtbot.waitUntil(lambda: not user.window.isWindowModified(), timeout=60_000)
        monkeypatch.setattr(dialogs, "ask", lambda _, question, *answers: questions.append(question) or "Cancel")
        assert threshold_in(first) == 112 and not user.window.close() and "export" in questions[0]
        user.answer(ask="Quit anyway")
        assert user.window.close() and not (tmp_path / "all").exists()


def test_cancelling_a_reading_does_not_hold_up_the_save_behind_it(user, first, tmp_path):
    (tmp_path / "list.csv").write_text(TITLEHOLDERS, "utf-8")
    user.tab("evt").change("threshold", 112.0)
    user.answer(ask_open_paths=[tmp_path / "list.csv"])
    with engine_held(user):
        press(user, "Open", "Save project", "Cancel")
    user.settle()
    assert threshold_in(first) == 112 and all(source.shipped for source in load_project(first).sources)


def test_unsaved_work_prompts_saves_and_opens_again(user, tmp_path):
    path, window = tmp_path / "work.lifespan", user.window
    user.tab("evt").change("threshold", 111.0)
    user.answer(ask="Cancel")
    assert not window.close() and window.isWindowModified()
    user.choose("New project", ask="Save", ask_save_path=path)
    assert window.document.workspace.settings("evt").threshold == 110 and recent_files() == [path]
    user.choose("Open", ask_open_paths=[path])
    assert user.tab("evt").result.settings.threshold == 111 and not window.isWindowModified()
    assert window.close() and preferences().value("tab") == "evt"


def test_a_failed_save_keeps_the_window_open_and_the_work_unsaved(user, tmp_path):
    (tmp_path / "file").touch()
    user.tab("evt").change("threshold", 111.0)
    user.choose("Quit", ask="Save", ask_save_path=tmp_path / "file" / "work.lifespan")
    assert "could not be written" in user.messages() and user.window.isVisible() and user.window.isWindowModified()


@pytest.mark.parametrize("priority", [FILES, VISIBLE])
def test_the_recovery_copy_neither_waits_for_the_engine_nor_interrupts_it(user, qtbot, priority):
    lifecycle = user.window.lifecycle
    user.tab("evt").change("threshold", 112.0)
    user.settle()
    with engine_held(user, priority) as starts:
        lifecycle.recovery.remove()
        lifecycle.update_recovery_copy()
        qtbot.waitUntil(lifecycle.recovery.path.exists, timeout=20_000)
    user.settle()
    assert len(starts) == 1 and threshold_in(lifecycle.recovery.path) == 112 and not lifecycle.recovery.abandoned()


def test_a_recovery_copy_that_cannot_be_written_is_reported(user, qtbot, tmp_path):
    (tmp_path / "file").touch()
    user.window.lifecycle.recovery.path = tmp_path / "file" / "copy.lifespan"
    user.tab("evt").change("threshold", 112.0)
    user.window.lifecycle.update_recovery_copy()
    message = user.window.status.message
    qtbot.waitUntil(lambda: message.text().startswith("No recovery copy is being kept."))
    assert "copy.lifespan could not be written" in message.text()


def test_closing_leaves_no_recovery_copy_behind(user):
    user.tab("evt").change("threshold", 112.0)
    user.window.lifecycle.update_recovery_copy()
    assert user.window.close()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("disk")]
    assert not list((state_folder() / "recovery").iterdir())


@pytest.mark.parametrize("only", ["", "births windows lifetimes Utopia.deaths"], ids=["all", "beside bundled data"])
def test_a_replaced_project_lets_go_of_its_data(user, every_kind_of_file, only):
    window = user.window
    user.choose("Open", ask_open_paths=[path for path in every_kind_of_file if not only or path.stem in only.split()])
    own = [source for source in window.document.workspace.sources if not source.shipped]
    assert only or {source.kind for source in own} == set(KIND_TITLES)
    references = [weakref.ref(each) for source in own for each in (source, source.dataset)]
    del own
    for name in ANALYSES:
        for picker in user.tab(name).sidebar.pickers:
            picker.button.click()
            if popup := QApplication.activePopupWidget():
                popup.close()
    user.tab("evt").sidebar.toggle_pin()
    user.tab("data")
    user.tab("record")
    user.choose("New project")
    gc.collect()
    assert references and not [each() for each in references if each()]
