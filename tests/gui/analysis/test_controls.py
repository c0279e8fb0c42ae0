"""The sidebar, its editors, the pin, and the way to real data."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QPushButton, QScrollArea

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.framework.settings import specs
from lifespanlab.gui.drawing.export import figure_image
from made_up_counts import country, hmd_text
from support import TITLEHOLDERS

LEFT = Qt.MouseButton.LeftButton


@pytest.mark.slow
def test_a_folded_setting_that_differs_from_its_default_is_named(user):
    tab = user.tab("record")
    form = tab.form
    assert not form.editors["frozen_year"].control.isVisible() and not form.changed_note.isVisible()
    tab.change("frozen_year", 1990)
    assert form.changed_note.text() == "Also changed: Frozen year"
    form.more.click()
    assert form.editors["frozen_year"].control.isVisible() and not form.changed_note.isVisible()
    form.reset.click()
    user.settle()
    assert tab.result.settings == ANALYSES["record"].settings() and not form.reset.isEnabled()


@pytest.mark.slow
def test_a_headline_finds_its_pinned_number_in_a_later_section(user):
    tab = user.tab("mrad")
    user.window.toggle_pin()
    tab.change("to_year", 2070)
    user.settle()
    assert [quantity.name for _, quantity in tab.result.summary.headlines[:2]] == [
        "flat.p_record_by@2070",
        "rising.p_record_by@2070",
    ]
    assert [card.change.text() for card in tab.summary.cards[:2]] == ["as pinned"] * 2


def test_the_tab_key_goes_down_the_sidebar(user):
    tab = user.tab("weon")
    tab.form.more.click()
    user.settle()
    stops = [tab.sidebar.pickers[0].button]
    while stops[-1] is not tab.sidebar.pin:
        stops.append(stops[-1].nextInFocusChain())
    stops = [each for each in stops if each.isVisible() and each.focusPolicy() & Qt.FocusPolicy.TabFocus]
    assert {editor.control for editor in tab.form.editors.values()} < set(stops)
    heights = [each.mapTo(tab, each.rect().center()).y() // 4 for each in stops[:-1]]
    assert heights == sorted(heights) and tab.form.editors["year"].play in stops


@pytest.mark.slow
def test_names_are_ticked_in_a_list_that_forgives_a_misspelling(user, qtbot):
    tab = user.tab("mrad")
    editor = tab.form.editors["countries"]
    editor.control.click()
    popup = editor.popup
    popup._choose(())
    qtbot.keyClicks(popup.search, "Swedn")
    assert popup.hint.text() == "Did you mean:"
    qtbot.keyClick(popup.search, Qt.Key.Key_Return)
    user.settle()
    assert tab.result.settings.countries == ("Sweden",) and editor.control.text() == "Sweden"
    popup.close()
    editor.control.click()
    first = editor.popup.list.item(0)
    assert (first.text(), first.checkState()) == ("Sweden", Qt.CheckState.Checked)
    editor.popup.close()


def test_a_long_list_of_names_keeps_its_count(user):
    editor = user.tab("mrad").form.editors["countries"]
    editor.show_value(("Austria", "Belgium", "Canada", *"abcdefghijkl"))
    assert editor.control.text() in ("Austria, Belgium and 13 more", "Austria and 14 more")
    editor.show_value(("China, Taiwan Province of China", *"abcdefghijkl"))
    assert editor.control.text().startswith("China") and editor.control.text().endswith(" 12 more")


def test_files_whose_names_do_not_fit_are_named_by_what_they_share(user):
    assert user.tab("weon").sidebar.pickers[0].button.text() == "2 files: United States"


def test_a_run_of_years_needs_no_typed_syntax(user):
    tab = user.tab("record")
    editor = tab.form.editors["density_years"]

    def fill(dialog):
        for box, value in ((dialog.first, 2000), (dialog.last, 2080), (dialog.step, 20)):
            box.setValue(value)

    user.fill_in_next_dialog(fill)
    editor.control.click()
    user.settle()
    assert tab.result.settings.density_years == (2000, 2020, 2040, 2060, 2080)
    user.fill_in_next_dialog(lambda dialog: (dialog.singly.setChecked(True), dialog.line.setText("soon")))
    editor.control.click()
    assert tab.result.settings.density_years == (2000, 2020, 2040, 2060, 2080)


@pytest.mark.slow
def test_a_pinned_result_stays_behind_the_live_one(user):
    tab = user.tab("evt", "Trend")
    before = tab.result["gev.endpoint"].text
    tab.sidebar.pin.click()
    tab.change("exclude", ("Jeanne Calment",))
    user.settle()
    figure = tab.section.figure_cards[0].figure
    assert figure.behind and tab.sidebar.pin_note.text() == "Pinned: Leave out = nobody"
    assert any(card.change.text().endswith(f"from {before}") for card in tab.summary.cards)
    with_pin = figure_image(figure)
    user.choose("Pin or unpin this result")
    assert not any(card.change.isVisible() for card in tab.summary.cards)
    assert figure_image(tab.section.figure_cards[0].figure) != with_pin


@pytest.mark.slow
def test_a_forecast_says_how_old_it_is_and_leads_to_the_update(user):
    tab = user.tab("record")
    assert "As of 2026-08-16" in tab.summary.as_of.text() and tab.summary.as_of.isVisible()
    tab.summary.as_of.click()
    user.settle()
    user.fill_in_next_dialog(lambda dialog: next(iter(dialog.lines.values())).setText("2026-06-30"))
    assert user.window.data_tab.still_alive.isVisible()
    user.window.data_tab.still_alive.click()
    user.settle()
    assert "As of 2026-06-30" in user.tab("record").summary.as_of.text()


@pytest.mark.slow
def test_simulated_data_offers_the_real_in_place(user, tmp_path):
    path = tmp_path / "people.csv"
    ages = [110 + 0.013 * index**1.2 for index in range(1, 200)]
    path.write_text("age at death\n" + "\n".join(f"{age:.3f}" for age in ages), "utf-8")
    tab = user.tab("survival")
    assert tab.simulated.isVisible()
    user.answer(ask_open_paths=[path])
    tab.simulated.findChild(QPushButton).click()
    user.settle()
    assert user.tab("survival").result["n"].estimate == 199 and not tab.simulated.isVisible()


@pytest.mark.slow
def test_the_data_tab_opens_on_the_guide(user, tmp_path):
    path = tmp_path / "list.csv"
    path.write_text(TITLEHOLDERS, "utf-8")
    tab = user.tab("data")
    buttons = tab.guide.findChildren(QPushButton)
    assert tab.guide.isVisible() and len(buttons) == 4
    user.answer(ask_open_paths=[path])
    buttons[0].click()
    user.settle()
    assert user.tab("record").result.inputs[0].name == "list.csv"


@pytest.mark.parametrize("name", ANALYSES)
def test_each_analysis_shows_three_to_five_settings_first(name):
    declared = specs(ANALYSES[name].settings)
    assert 3 <= sum(spec.main for spec in declared.values()) <= 5 or all(spec.main for spec in declared.values())


@pytest.mark.slow
def test_no_folded_sidebar_needs_scrolling(user):
    for name in ANALYSES:
        assert user.tab(name).sidebar.findChild(QScrollArea).verticalScrollBar().maximum() == 0, name


@pytest.mark.slow
def test_a_tab_on_simulated_data_says_what_to_download_and_opens_it(user, tmp_path):
    path = tmp_path / "Deaths_1x1.txt"
    path.write_text(hmd_text(country()[0]), "utf-8")
    tab = user.tab("counts")
    assert tab.simulated.isVisible() and "Deaths_1x1" in tab.simulated.findChild(QLabel).text()
    user.answer(ask_open_paths=[path])
    tab.simulated.findChild(QPushButton).click()
    user.settle()
    assert user.tab("counts").section.figure_cards[0].isVisible() and not tab.simulated.isVisible()
