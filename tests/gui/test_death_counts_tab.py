import numpy as np

from lifespanlab.engine.catalog import ANALYSES
from made_up_counts import country, hmd_text


def test_the_tab_fills_once_counts_are_open(user, tmp_path):
    assert user.tab("counts").result is None
    rng = np.random.default_rng(1)
    for table in (*country("Utopia", rng), country("Arcadia", rng)[0]):
        (tmp_path / f"{table.place}.{table.measure}.txt").write_text(hmd_text(table))
    user.window.files.open(sorted(tmp_path.glob("*.txt"), reverse=True))
    user.settle()
    for section in ANALYSES["counts"].sections:
        tab = user.tab("counts", section.title)
        assert tab.section.figure_cards[0].isVisible(), section.title
    assert tab.summary.points[0].removeprefix("•  ").startswith("Utopia, 1950–2009")
