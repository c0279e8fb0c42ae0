import itertools
import threading

from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.gui.shell import interpreter
from lifespanlab.gui.shell.engine_thread import EngineThread
from lifespanlab.gui.widgets.turns import Turns


def test_work_waits_while_the_window_draws(qtbot, monkeypatch):
    monkeypatch.setattr(interpreter, "_LONGEST_DRAWING_PAUSE", 60)
    engine, begun, outcomes = EngineThread(), threading.Event(), []

    def task():
        begun.set()
        checkpoint()
        return "done"

    try:
        engine.interpreter.give_way_to(drawer := Turns(engine))
        drawer.start(itertools.repeat(None))
        engine.call(task, outcomes.append, outcomes.append)
        qtbot.waitUntil(begun.is_set)
        qtbot.wait(50)
        assert not outcomes
        drawer.start(iter(()))
        qtbot.waitUntil(lambda: outcomes == ["done"])
    finally:
        engine.stop()
