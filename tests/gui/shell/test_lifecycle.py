"""The document's life, without widgets: two windows share some files, and their background work ends in any order.

An edit adds a new name to a setting. So a workspace tells which edits it holds, and its first names the document.
"""

import os
import shutil
import tempfile
from collections import deque
from functools import partial
from itertools import count
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.workspace.project import load_project, save_project
from lifespanlab.engine.workspace.workspace import Workspace
from lifespanlab.gui.shell.document import Document
from lifespanlab.gui.shell.lifecycle import Lifecycle
from lifespanlab.gui.shell.recovery import Recovery

WHICH = st.sampled_from([0, 0, 0, 1])


def edits_in(workspace):
    return workspace.settings("evt").exclude


def edited(workspace, name):
    return workspace.with_settings("evt", {"exclude": (*edits_in(workspace), name)})


class Worker(deque):
    """Does a task, and later reports its outcome, each only when told to."""

    def __call__(self, task, then, fail):
        self.append(partial(self._work, task, then, fail))

    def _work(self, task, then, fail):
        try:
            self.appendleft(partial(then, task()))
        except InputError as error:
            self.appendleft(partial(fail, error))

    def step(self):
        if self:
            self.popleft()()

    def finish(self):
        while self:
            self.step()


class Window:
    """Plays the user, and tells the machine what the user has chosen to give up."""

    def __init__(self, machine):
        self.machine, self.document, self.engine, self.disk = machine, Document(), Worker(), Worker()
        self.lifecycle = Lifecycle(self.document, self, self.engine, self.disk)
        self.exporting = self.replacing = False
        self.typed, self.being_read, self.not_copied = None, set(), set()

    @property
    def edits(self):
        return edits_in(self.document.workspace)

    def apply(self, name):
        self.not_copied.add(name)
        self.document.apply(edited(self.document.workspace, name), "edit")

    def finish_typing(self):
        if name := self.typed:
            self.typed = None
            self.apply(name)

    def ask(self, question, *answers):
        machine = self.machine
        answer = machine.draw(answers)
        if answer == "Discard":
            machine.owed -= set(self.edits) - machine.edits_on_disk(machine.folder)
        elif answer == "Replace":
            self.replacing = True
        elif answer == "Delete it":
            machine.deleting = True
        elif answer == "Quit anyway":
            self.exporting = False
        return answer

    def ask_project_path(self, stem):
        if not self.edits or self.machine.draw([False, False, True]):
            return None
        path = self.machine.folder / f"{next(self.machine.names)}.lifespan"
        self.machine.documents[path] = self.edits[0]
        return path

    def say(self, text):
        assert "No recovery" not in text

    def report(self, error):
        if "could not be opened" not in str(error):
            raise error


class TwoWindows(RuleBasedStateMachine):
    """`owed` holds the edits that nobody has given up, and `documents` the document that each file belongs to."""

    @initialize(data=st.data())
    def begin(self, data):
        self.draw = lambda options: data.draw(st.sampled_from(options))
        self.folder = Path(tempfile.mkdtemp(dir=os.environ["PROJECTS"]))
        os.environ["LIFESPANLAB_HOME"] = str(self.folder / "state")
        self.copies, self.deleting, self.known = self.folder / "state" / "recovery", False, {}
        self.names = (f"e{number}" for number in count())
        self.documents = {self.folder / f"{name}.lifespan": name for name in "AB"}
        for path, name in self.documents.items():
            save_project(edited(Workspace(()), name), path)
        self.owed, self.windows = {"A", "B"}, [Window(self), Window(self)]
        for window in self.windows:
            window.lifecycle.open(self.folder / "A.lifespan", lambda: None)
            window.engine.finish()
            window.disk.finish()

    def teardown(self):
        if hasattr(self, "folder"):
            for window in self.windows:
                window.lifecycle.recovery.close()
            shutil.rmtree(self.folder)

    def edits_of(self, path):
        content = path.read_bytes()
        if content not in self.known:
            self.known[content] = edits_in(load_project(path))
        return self.known[content]

    def edits_on_disk(self, folder):
        return {name for path in folder.glob("*.lifespan") for name in self.edits_of(path)}

    def new_edit(self):
        self.owed.add(name := next(self.names))
        return name

    def step(self, window, worker):
        """Only an answer of Replace or Delete it excuses what a step takes off the disk."""
        before, copies = self.edits_on_disk(self.folder), self.edits_on_disk(self.copies)
        worker()
        if window.replacing and (lost := before - self.edits_on_disk(self.folder)):
            self.owed -= lost
            window.replacing = False
        if self.deleting:
            self.owed -= copies - self.edits_on_disk(self.copies)
            self.deleting = False

    @rule(which=WHICH)
    def edit(self, which):
        self.windows[which].apply(self.new_edit())

    @rule(which=WHICH)
    def type_without_enter(self, which):
        self.windows[which].finish_typing()
        self.windows[which].typed = self.new_edit()

    @rule(which=WHICH)
    def edit_that_needs_reading(self, which):
        window, name = self.windows[which], self.new_edit()
        made_for = window.edits[:1]

        def operation():
            yield window.engine, lambda: None
            assert window.edits[: len(made_for)] == made_for
            window.being_read.remove(name)
            window.apply(name)

        window.being_read.add(name)
        window.lifecycle.enqueue(operation())

    @rule(which=WHICH, ask_name=st.booleans())
    def save(self, which, ask_name):
        self.windows[which].lifecycle.save(ask_name)

    @rule(which=WHICH)
    def new(self, which):
        self.windows[which].lifecycle.new()

    @rule(which=WHICH)
    def open(self, which):
        self.windows[which].lifecycle.open(self.draw(list(self.documents)), lambda: None)

    @rule(which=WHICH)
    def start_or_end_export(self, which):
        self.windows[which].exporting ^= True

    @rule(which=WHICH, worker=st.sampled_from(["engine", "disk"]), steps=st.sampled_from([1, 2, 2, 6]))
    def work_goes_on(self, which, worker, steps):
        for _ in range(steps):
            window = self.windows[which]
            if not (worker == "engine" and window.exporting):  # at worst, an export holds the engine
                self.step(window, getattr(window, worker).step)

    @rule(which=WHICH)
    def three_seconds_pass(self, which):
        window = self.windows[which]
        window.lifecycle.update_recovery_copy()
        window.not_copied = set() if window.document.modified else window.not_copied
        while window.disk:
            self.step(window, window.disk.step)

    @rule()
    def another_program_edits_a_file(self):
        if (path := self.draw(list(self.documents))).exists():
            save_project(edited(load_project(path), self.new_edit()), path)

    @rule()
    def a_file_is_deleted(self):
        if (path := self.draw(list(self.documents))).exists():
            names = set(self.edits_of(path))
            path.unlink()
            self.left_to_the_windows(names)

    def left_to_the_windows(self, names):
        self.owed -= names - {name for window in self.windows for name in window.edits}
        for window in self.windows:
            window.not_copied |= names

    def restart(self, which):
        window = self.windows[which] = Window(self)
        self.step(window, partial(window.lifecycle.start, self.draw([None, *self.documents]), lambda: None))

    @rule(which=WHICH)
    def crash(self, which):
        window = self.windows[which]
        window.lifecycle.recovery.lock.unlock()
        self.owed -= {window.typed, *window.being_read, *window.not_copied} - self.edits_on_disk(self.folder)
        self.restart(which)

    @rule(which=WHICH)
    def quit(self, which):
        window = self.windows[which]

        def closed():
            assert not window.exporting
            window.disk.finish()
            window.lifecycle.recovery.close()
            self.restart(which)

        window.lifecycle.close(closed)

    @invariant()
    def nothing_is_gone_that_the_user_did_not_give_up(self):
        in_windows = {name for each in self.windows for name in (*each.edits, each.typed, *each.being_read)}
        assert not self.owed - in_windows - self.edits_on_disk(self.folder) - self.edits_on_disk(self.copies)

    @invariant()
    def a_file_holds_only_its_own_document(self):
        for path in self.folder.glob("*.lifespan"):
            assert self.edits_of(path)[0] == self.documents[path]

    @invariant()
    def only_a_reading_or_the_disk_holds_up_a_save(self):
        for window in self.windows:
            assert window.disk or window.being_read or not window.lifecycle._queue


@pytest.fixture
def small_projects(qapp, tmp_path, monkeypatch):
    """Without the bundled data, a project is written in a millisecond."""
    monkeypatch.setenv("PROJECTS", str(tmp_path))
    monkeypatch.setattr("lifespanlab.engine.workspace.project.bundled_sources", tuple)
    monkeypatch.setattr(os, "fsync", lambda _: None)
    # Hypothesis needs the same order of recovery copies in every replay, which their times of writing do not give.
    keys, abandoned = count(10**6), Recovery.abandoned
    monkeypatch.setattr("lifespanlab.gui.shell.recovery.new_key", lambda: next(keys))
    monkeypatch.setattr(Recovery, "abandoned", lambda recovery: sorted(abandoned(recovery)))
    for module in ("document", "lifecycle"):
        monkeypatch.setattr(f"lifespanlab.gui.shell.{module}.Workspace", partial(Workspace, ()))


@pytest.mark.slow
def test_no_order_of_events_loses_work_or_crosses_files(small_projects):
    run_state_machine_as_test(TwoWindows, settings=settings(max_examples=100, stateful_step_count=40))
