"""The head of a tab and its sections, shown made-up results so that no analysis's words matter."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from PySide6.QtWidgets import QApplication, QLabel, QToolTip

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.framework.figures import Figure, Line
from lifespanlab.engine.framework.results import Answer, Caution, Part, Provenance, Quantity, Result, Table
from lifespanlab.gui.analysis.headlines import Headline
from lifespanlab.gui.analysis.section_view import SectionView
from lifespanlab.gui.analysis.summary_view import SummaryView, staleness
from lifespanlab.gui.widgets.glossary import explained, glossary

LIST = Provenance("list", "titleholders", "bundled", "", "", "", {})
LONG = Table("long", "Long", pd.DataFrame({"name": [f"row {at} {'odd' * (at % 2)}" for at in range(40)], "n": 1.0}))


def result_of(summary, **settings):
    return Result("record", ANALYSES["record"].settings(**settings), (LIST,), summary, {})


def figure(name, **details):
    return Figure(name, name.title(), "x", "y", [Line(np.arange(3.0), np.arange(3.0))], **details)


@pytest.fixture
def section(qtbot):
    qtbot.addWidget(view := SectionView())
    view.resize(1000, 480)
    view.show()

    def showing(part):
        view.show_part(part, new_section=True)
        view.filling.finish()
        QApplication.processEvents()
        return view

    return showing


def test_the_evidence_is_folded_but_no_warning_is_lost(qtbot):
    cautions = [Caution("Always so.", standing=True), *(Caution(f"Trouble {at}.") for at in range(3))]
    qtbot.addWidget(view := SummaryView())
    view.show()
    view.show_result(result_of(Part(["A test.", "A control."], cautions=cautions, lead="The answer.")))
    assert view.lead.text() == "The answer." and not view.evidence.isVisible()
    assert view.warnings.text() == "⚠ Trouble 0.\n⚠ Trouble 1." and "1 more warning" in view.how_sure.text()
    view.how_sure.click()
    assert view.evidence.isVisible()
    assert view.points == ["•  A test.", "•  A control.", "⚠ Trouble 2.", "⚠ Always so."]


def test_a_list_is_stale_after_six_months_unless_the_user_chose_its_date():
    known = date(2025, 8, 21)
    result = result_of(Part(as_of=known))
    assert not staleness(result, known + timedelta(182))
    assert "16 months old" in staleness(result, date(2026, 12, 25))[0]
    assert not staleness(result_of(Part(as_of=known), through=known), date(2026, 12, 25))
    assert not staleness(replace(result, inputs=(replace(LIST, kind="lifetimes"),)), date(2026, 12, 25))


def test_a_term_explains_itself_and_other_text_stays_text(qtbot):
    qtbot.addWidget(label := explained("The <b>hazard</b> of a haphazard Hazard, and its CRPS."))
    markup = QLabel.text(label)
    assert markup.count("<a ") == 2 and "&lt;b&gt;" in markup and "haphazard Hazard" in markup
    label.show()
    label.linkHovered.emit("crps")
    assert "typical miss" in QToolTip.text()
    assert all(meaning.endswith(".") for meaning in glossary().values())


def test_a_folded_figure_is_offered_and_then_shown(section):
    view = section(Part(figures=[figure("twin", folded=True), figure("main")]))
    assert [card.figure.name for card in view.figure_cards if card.isVisible()] == ["main"]
    assert "Twin" in view.more.text()
    view.more.click()
    view.filling.finish()
    assert [card.figure.name for card in view.figure_cards if card.isVisible()] == ["main", "twin"]


def test_a_table_does_not_scroll_inside_a_page_that_does(section):
    card = section(Part(figures=[figure("main")], tables=[LONG])).table_cards[0]
    assert not card.view.verticalScrollBar().isVisible() and card.more.text() == "Show all 40 rows"
    card.more.click()
    QApplication.processEvents()
    assert card.view.rowViewportPosition(39) + card.view.rowHeight(39) <= card.view.viewport().height()


def test_a_lone_table_fills_the_page_and_can_be_searched(section, qtbot):
    view = section(Part(tables=[LONG]))
    qtbot.waitUntil(lambda: view.verticalScrollBar().maximum() == 0)
    card = view.table_cards[0]
    assert card.view.verticalScrollBar().isVisible()
    card.search.setText("ODD 3")
    assert card.view.source.frame["name"].tolist() == [f"row {at} odd" for at in range(1, 40, 2) if "3" in str(at)]


def test_an_answer_is_copied_with_its_source(section):
    answer = Answer("When?", "2049", "2033 to 2090", "It falls by 2049.", "Data to 16 August 2026.")
    section(Part(answers=[answer])).answer_cards[0].copy.click()
    assert QApplication.clipboard().text() == "It falls by 2049. Data to 16 August 2026."
    unanswered = Answer("When?", "No answer", "", "Choose another year.", "")
    assert not section(Part(answers=[unanswered])).answer_cards[0].copy.isEnabled()


def test_only_a_warning_that_is_not_always_there_marks_a_card(qtbot):
    qtbot.addWidget(card := Headline())
    for standing, mark in (True, ""), (False, "⚠"):
        summary = Part(cautions=[Caution("Take care.", "year", standing)])
        card.show_quantity("Year", Quantity("year", 2049), result_of(summary))
        assert card._mark.text() == mark and "Take care." in card.toolTip()


@pytest.mark.slow
def test_compare_opens_on_five_answers_that_follow_their_settings(user):
    tab = user.tab("compare")
    tab.change("year", 2060)
    user.settle()
    view, cards = tab.section.viewport(), tab.section.answer_cards
    assert len(cards) == 5 and cards[-1].geometry().bottom() < view.height()
    assert view.height() >= 2 / 3 * tab.height()
    cards[1].copy.click()
    quoted = QApplication.clipboard().text()
    assert quoted.startswith("On 1 January 2060") and "as of 16 August 2026" in quoted


@pytest.mark.slow
def test_updates_to_the_list_are_offered_to_a_new_project(user):
    user.compute_only("record")
    window, update = user.window, {"cell.71.last_known_alive": "2026-10-01"}
    assert not window.notice.isVisible()
    window.files.correct("titleholders", update, "later date")
    user.settle()
    user.choose("New project")
    assert window.notice.isVisible() and user.tab("record").result.summary.as_of == date(2026, 8, 16)
    window.notice.offer.click()
    user.settle()
    assert user.tab("record").result.summary.as_of == date(2026, 10, 1)
