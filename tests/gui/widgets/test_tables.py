import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QTableView

from lifespanlab.gui.widgets.tables import FrameView
from lifespanlab.gui.widgets.theme import DARK, LIGHT, apply_theme

FRAME = pd.DataFrame(
    {
        "Age": np.arange(300),
        "Hazard": np.where(np.arange(300) % 7, np.geomspace(1e-3, 2, 300), np.nan),
        "Name": [f"Person & {'family ' * (at % 3)}{at}" for at in range(300)],
        "Sex": pd.Categorical(["female", "male"] * 150),
        "Count": pd.array([None, 1, 2] * 100, dtype="Int64"),
    }
)


class PaintedByQt(FrameView):
    def paintEvent(self, event):
        QTableView.paintEvent(self, event)


def picture(qtbot, kind, theme, frame, prepare):
    qtbot.addWidget(view := kind())
    apply_theme(theme, view)
    view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    view.resize(380, 310)
    view.show_frame(frame)
    view.show()
    qtbot.waitExposed(view)
    prepare(view)
    image = view.viewport().grab().toImage().convertToFormat(QImage.Format.Format_RGBX8888)
    return np.frombuffer(image.constBits(), np.uint8).astype(int)


def scroll_to_the_end(view):
    for bar in (view.horizontalScrollBar(), view.verticalScrollBar()):
        bar.setValue(bar.maximum())


def sort_and_select(view):
    view.sortByColumn(1, Qt.SortOrder.DescendingOrder)
    view.selectRow(3)


@pytest.mark.slow
@pytest.mark.parametrize("theme", [DARK, LIGHT], ids=["dark", "light"])
@pytest.mark.parametrize("rows", [0, 3, 300])
@pytest.mark.parametrize("prepare", [scroll_to_the_end, sort_and_select, lambda view: view.setColumnWidth(2, 90)])
def test_a_table_looks_as_qt_would_paint_it(qtbot, theme, rows, prepare):
    own, by_qt = (picture(qtbot, kind, theme, FRAME[:rows], prepare) for kind in (FrameView, PaintedByQt))
    assert np.abs(own - by_qt).max() <= 2
