import numpy as np
import pytest

from lifespanlab.engine.catalog import ANALYSES
from made_up_counts import country, hmd_text


@pytest.mark.slow
def test_the_tab_keeps_opened_deaths_and_its_ages_can_be_dragged(user, tmp_path):
    user.compute_only("closure")
    assert "United States" in user.tab("closure").result.lead
    for table in country("Utopia", np.random.default_rng(1)):
        (tmp_path / f"{table.measure}.txt").write_text(hmd_text(table))
    user.window.files.open(sorted(tmp_path.glob("*.txt")))
    user.settle()
    assert user.window.current_analysis == "closure"
    tab = user.tab("closure")
    for name, age in ("fit_from", 84.8), ("fit_to", 97.2), ("close_from", 95.1):
        tab.section.figure_cards[0].view.rule_moved.emit(name, age)
        user.qtbot.waitUntil(lambda name=name, age=age: bool(tab.result) and tab.result[name].estimate == round(age))
        user.settle()
    assert "at ages 85–97, and gives the rates from 95" in tab.result.findings[0]
    for section in ANALYSES["closure"].sections:
        view = user.tab("closure", section.title).section
        assert (view.table_cards if section.title == "Life table" else view.figure_cards)[0].isVisible()
