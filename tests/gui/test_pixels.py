"""What the window really shows. A widget can hold the right result and still be hidden, covered or blank."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QColor, QImage

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.gui.widgets.theme import DARK, LIGHT

pytestmark = pytest.mark.slow

# A line one pixel wide across a figure is several hundred pixels; a legend's swatch alone is fewer than this.
ENOUGH_OF_A_CURVE = 150
ENOUGH_OF_A_SENTENCE = 150


def shown(window, widget):
    """The screen's pixels where the widget should be, with whatever lies over it, as rows of red, green and blue.

    The widget's own `grab` would paint it afresh, and so hide a window that has stopped painting.
    """
    area = QRect(widget.mapTo(window, QPoint()), widget.size()) & window.rect()
    assert not area.isEmpty()
    picture = window.screen().grabWindow(window.winId(), *area.getRect())
    image = picture.toImage().convertToFormat(QImage.Format.Format_RGBX8888)
    return np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4)[:, :3].astype(int)


def count(pixels, *colours):
    """Smoothed edges come near a colour without reaching it."""
    near = [np.abs(pixels - QColor(colour).getRgb()[:3]).max(axis=1) < 40 for colour in colours]
    return int(np.any(near, axis=0).sum())


def data_colours(theme):
    """Without grey and black, which axes and labels share."""
    return [colour for colour in theme.series if QColor(colour).hsvSaturation() > 100 and colour != theme.ink]


@pytest.mark.parametrize(("choice", "theme"), [("light", LIGHT), ("dark", DARK)], ids=["light", "dark"])
def test_every_analysis_shows_its_findings_and_its_first_figure(user, choice, theme):
    window = user.window
    window.choose_theme(choice)
    with_data = window.document.workspace.analyses_with_data()
    for name in with_data if choice == "light" else with_data[:1]:
        tab = user.tab(name)
        assert count(shown(window, tab.summary), theme.ink) > ENOUGH_OF_A_SENTENCE, name
        if tab.section.part.answers:
            assert count(shown(window, tab.section.answer_cards[0]), theme.ink) > ENOUGH_OF_A_SENTENCE, name
            user.tab(name, tab.analysis.sections[1].title)
        figure = shown(window, tab.section.figure_cards[0].view)
        assert count(figure, *data_colours(theme)) > ENOUGH_OF_A_CURVE, name
        assert count(figure, theme.surface) > len(figure) / 3, name


def test_a_change_of_theme_reaches_every_tab_and_moves_nothing(user):
    window = user.window

    def pictures():
        user.settle()
        return [shown(window, user.tab(name)) for name in ("data", "weon")] + [shown(window, window.tabs.tabBar())]

    window.choose_theme("light")
    light = pictures()
    window.choose_theme("dark")
    for before, after in zip(light, pictures(), strict=True):
        assert before.shape == after.shape and count(after, DARK.page, DARK.surface) > 0.8 * len(after)
    window.choose_theme("light")
    assert all(map(np.array_equal, light, pictures()))


def test_the_screen_follows_every_change_of_a_figure(user, qtbot):
    tab, window, left = user.tab("record"), user.window, Qt.MouseButton.LeftButton
    view = tab.section.figure_cards[0].view

    def on_screen():
        qtbot.wait(30)
        user.settle()
        return shown(window, view)

    def draw_a_box():
        qtbot.mousePress(view.viewport(), left, pos=QPoint(200, 120))
        for across in (260, 320, 380):
            qtbot.wait(30)
            qtbot.mouseMove(view.viewport(), QPoint(across, 200))

    for step in (
        lambda: tab.change("level", 0.8),
        lambda: qtbot.keyClick(view, Qt.Key.Key_Plus),
        draw_a_box,
        lambda: qtbot.mouseRelease(view.viewport(), left, pos=QPoint(380, 200)),
        view.reset_view,
    ):
        before = on_screen()
        step()
        after = on_screen()
        window.repaint()
        assert not np.array_equal(before, after) and np.array_equal(after, on_screen())


def test_the_data_tab_and_a_tab_without_data_are_not_blank(user):
    window = user.window
    window.choose_theme("light")
    user.settle()
    for name in ["data", *(set(ANALYSES) - set(window.document.workspace.analyses_with_data()))]:
        pixels = shown(window, user.tab(name))
        right_half = pixels.reshape(window.tabs.currentWidget().height(), -1, 3)[:, window.width() // 2 :]
        assert count(right_half.reshape(-1, 3), LIGHT.ink, LIGHT.muted) > ENOUGH_OF_A_SENTENCE, name


def test_the_screen_takes_a_theme_chosen_from_the_menu_and_goes_on_painting(user, qtbot):
    window, tab = user.window, user.tab("record")
    bar = window.menuBar()
    view = next(action for action in bar.actions() if action.text() == "&View")
    menu = view.menu()
    for title, theme in ("&Dark", DARK), ("&Light", LIGHT):
        qtbot.mouseClick(bar, Qt.MouseButton.LeftButton, pos=bar.actionGeometry(view).center())
        qtbot.waitUntil(menu.isVisible)
        choice = next(action for action in menu.actions() if action.text() == title)
        qtbot.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(choice).center())
        user.settle()
        pixels = shown(window, window)
        assert count(pixels, theme.page, theme.surface) > 0.8 * len(pixels)
    before = shown(window, tab.summary)
    tab.change("include_calment", False)
    user.settle()
    assert not np.array_equal(before, shown(window, tab.summary))
