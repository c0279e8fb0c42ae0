import numpy as np
import pytest

from lifespanlab.engine.catalog import ANALYSES
from made_up_counts import country, hmd_text


@pytest.mark.slow
def test_the_tab_fills_once_counts_are_open(user, tmp_path):
    user.compute_only("counts")
    tab = user.tab("counts")
    assert tab.simulated.isVisible() and "a simulated country" in tab.result.lead
    rng = np.random.default_rng(1)
    for table in (*country("Utopia", rng), country("Arcadia", rng)[0]):
        (tmp_path / f"{table.place}.{table.measure}.txt").write_text(hmd_text(table))
    user.window.files.open(sorted(tmp_path.glob("*.txt"), reverse=True))
    user.settle()
    for section in ANALYSES["counts"].sections:
        tab = user.tab("counts", section.title)
        assert tab.section.figure_cards[0].isVisible(), section.title
    assert tab.result.summary.subject == "Women in Utopia in 1950–2009" and not tab.simulated.isVisible()
