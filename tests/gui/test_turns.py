import pytest
from PySide6.QtWidgets import QWidget

from lifespanlab.gui.widgets import turns
from lifespanlab.gui.widgets.turns import Turns


def counting(done, count):
    for step in range(count):
        done.append(step)
        yield


def test_work_is_spread_over_turns_and_new_work_replaces_it(qtbot, monkeypatch):
    monkeypatch.setattr(turns, "_TURN", -1)
    parent, first, second = QWidget(), [], []
    work = Turns(parent)
    work.start(counting(first, 5))
    assert first == [0] and work.running
    work.start(counting(second, 3))
    qtbot.waitUntil(lambda: not work.running)
    assert (first, second) == ([0], [0, 1, 2])


def test_paused_work_waits_and_stopped_work_never_resumes(qtbot):
    parent, done = QWidget(), []
    work = Turns(parent)

    def steps():
        for step in range(3):
            done.append(step)
            work.pause()
            yield

    work.start(steps())
    qtbot.wait(20)
    assert done == [0] and work.running
    work.resume()
    qtbot.waitUntil(lambda: done == [0, 1])
    work.stop()
    work.resume()
    qtbot.wait(20)
    assert done == [0, 1] and not work.running


@pytest.mark.slow
def test_shortcuts_work_on_a_tab_as_soon_as_it_is_shown(user, monkeypatch):
    monkeypatch.setattr(turns, "_TURN", -1)
    window = user.window
    for name, action in (("evt", "Next section"), ("weon", "Pin or unpin this result")):
        window.tabs.setCurrentWidget(window.analysis_tabs[name])
        user.choose(action)
    assert window.analysis_tabs["evt"].sections.currentIndex() == 1
    assert list(window.document.workspace.pins) == ["weon"]


def test_a_tab_left_while_it_is_being_built_is_whole_on_return(user, monkeypatch):
    monkeypatch.setattr(turns, "_TURN", -1)
    window = user.window
    for tab in (window.data_tab, window.analysis_tabs["evt"], window.analysis_tabs["record"]):
        window.tabs.setCurrentWidget(tab)
    user.settle()
    tab = user.tab("evt")
    assert tab.drawn and tab.sidebar.isVisible() and tab.section.figure_cards[0].isVisible()
    assert user.tab("data").list.count() == len(window.document.workspace.sources) + 1


def test_a_dataset_chosen_while_another_is_being_read_takes_its_place(user):
    tab = user.tab("data")
    tab.select("usa_females")
    tab.select("titleholders")
    user.settle()
    assert tab.shown.key == "titleholders" and "born" in tab.page.grid.marks.options().values()
    assert "Jeanne Calment" in tab.page.views[0].source.frame.to_numpy()
