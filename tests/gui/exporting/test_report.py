import io
import re
from datetime import date

import numpy as np
import pypdf
import pytest

from lifespanlab.cli.main import main
from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.framework.figures import Figure, Line
from lifespanlab.engine.framework.references import bibliography, with_citations
from lifespanlab.engine.framework.results import Answer, Part, Provenance, Result
from lifespanlab.engine.workspace.workspace import Workspace
from lifespanlab.gui.exporting.report import report_bytes
from lifespanlab.gui.exporting.report.blocks import ReportOptions, TableBlock
from lifespanlab.gui.exporting.report.content import report_blocks
from lifespanlab.gui.exporting.report.typesetting import WIDTH, Typeset
from lifespanlab.gui.widgets.theme import qt_application


def letters(text):
    return re.sub(r"\W", "", text)


def web_page(result, **options):
    qt_application()
    return report_bytes([result], ".html", ReportOptions(**options)).decode()


def made_up(edited=(), options=None, as_of=None):
    line = Line(np.arange(3.0), np.arange(3.0))
    figures = [Figure(name, name, "x", "y", [line], folded=name == "a", edited=name in edited) for name in "abcd"]
    answer = Answer("When?", "2049", "", "It falls by 2049.", "From the list.")
    summary = Part(
        ["A point."], lead="The <answer>.", subject="French women", as_of=as_of, methods=["As in @self1987."]
    )
    source = Provenance("list.csv", "titleholders", "file", "", "", "", options or {})
    sections = {"First": Part(figures=figures, answers=[answer])}
    return Result("record", ANALYSES["record"].settings(), (source,), summary, sections)


def squeezed(text):
    return "".join(text.split())


@pytest.fixture(scope="module")
def results():
    workspace = Workspace()
    return [workspace.run(name) for name in workspace.analyses_with_data()]


@pytest.fixture(scope="module")
def report(qapp, results):
    qt_application()
    return pypdf.PdfReader(io.BytesIO(report_bytes(results, ".pdf", ReportOptions())))


@pytest.mark.slow
def test_the_first_page_stands_alone_and_the_contents_follow(report, results):
    first = letters(report.pages[0].extract_text())
    assert "122yearsand164days" in first
    for result in results:
        assert letters(result.lead) in first, result.analysis
    assert squeezed(report.pages[1].extract_text()).startswith("Contents")


@pytest.mark.slow
def test_bookmarks_contents_and_links_lead_to_their_pages(report):
    chapters = [item for item in report.outline if not isinstance(item, list)][2:]
    sections = [item for items in report.outline if isinstance(items, list) for item in items]
    assert {"Compare", "Record holder", "Reproducing this report"} <= {item.title for item in chapters}
    texts = [squeezed(page.extract_text()) for page in report.pages]
    for item in (*chapters, *sections):
        page = report.get_destination_page_number(item)
        assert squeezed(item.title) in texts[page] and f"{squeezed(item.title)}{page + 1}" in texts[1]
    assert len(report.pages[1].annotations) == len(chapters)


@pytest.mark.slow
def test_chapters_are_chosen_on_the_command_line(qapp, tmp_path):
    assert main(["report", "--chapters", "record", "--out", str(tmp_path / "one.html")]) == 0
    page = (tmp_path / "one.html").read_text("utf-8")
    assert re.findall(r"<h2[^>]*>(.*?)</h2>", page) == [
        "Contents",
        "Record holder",
        "Reproducing this report",
        "References",
    ]
    assert set(re.findall(r'href="#(.*?)"', page)) <= set(re.findall(r'id="(.*?)"', page))


def test_the_window_writes_a_short_report_of_the_chosen_chapters(user, tmp_path):
    def fill(dialog):
        assert not dialog.boxes["counts"].isChecked()
        dialog.title.setText("Old <b>age</b>")
        dialog.author.setText("The Author")
        for name, box in dialog.boxes.items():
            box.setChecked(name == "record")

    user.fill_in_next_dialog(fill)
    user.choose("Export report", ask_save_path=tmp_path / "one.pdf")
    report = pypdf.PdfReader(tmp_path / "one.pdf")
    titles = [item.title for item in report.outline if not isinstance(item, list)]
    assert titles == ["In short", "Record holder", "References"] and len(report.pages) <= 2
    assert squeezed(report.pages[0].extract_text()).startswith("Old<b>age</b>TheAuthor")


@pytest.mark.slow
def test_the_command_line_writes_the_short_report_on_request(qapp, tmp_path):
    flags = ["--short", "--title", "Old age", "--author", "The Author", "--chapters", "record"]
    assert main(["report", *flags, "--out", str(tmp_path / "one.pdf")]) == 0
    report = pypdf.PdfReader(tmp_path / "one.pdf")
    assert (report.metadata.title, report.metadata.author) == ("Old age", "The Author") and len(report.pages) <= 2


@pytest.mark.slow
def test_the_short_report_has_every_answer_in_about_ten_pages(qapp, results):
    pages = pypdf.PdfReader(io.BytesIO(report_bytes(results, ".pdf", ReportOptions(short=True)))).pages
    text = letters("".join(page.extract_text() for page in pages))
    assert len(pages) <= 12 and "Simulatedcountry" not in text
    for result in results:
        assert all(letters(each) in text for each in (result.lead, *result.summary.findings)), result.analysis


@pytest.mark.slow
def test_no_table_is_wider_than_the_page(qapp, results):
    qt_application()
    tables = [block for block in report_blocks(results, ReportOptions()) if isinstance(block, TableBlock)]
    widths = [text.size().width() for table in tables for text in Typeset(table).texts]
    assert len(widths) > 40 and max(widths) <= WIDTH + 3  # Qt rounds each column to whole pixels


@pytest.mark.slow
def test_the_full_report_prints_no_markdown_and_lists_all_that_it_cites(report):
    text = "".join(page.extract_text() for page in report.pages)
    assert not re.findall(r"\*\w|`|\[@|@[a-z]+\d{4}", text)
    body, _, listed = map(letters, text.rpartition("References"))
    named = [
        work for key, work in bibliography().items() if key[-1].isdigit() and letters(with_citations(f"@{key}")) in body
    ]
    assert all(letters(work.fields["title"]) in listed for work in named)


@pytest.mark.parametrize(("edited", "shown"), [("", ["b", "c"]), ("ad", ["a", "d"])])
def test_edited_figures_take_the_place_of_the_main_ones(qapp, edited, shown):
    assert re.findall(r'alt="(\w)"', web_page(made_up(edited), short=True)) == shown


@pytest.mark.parametrize("short", [True, False])
def test_a_report_says_whom_it_is_about_and_what_is_amiss_with_the_list(qapp, short):
    sound = web_page(made_up(as_of=date.today()), short=short)
    for words in (
        "The &lt;answer&gt;.",
        "French women",
        "It falls by 2049.",
        "As in Self and Liang (1987).",
        "Self, S.",
    ):
        assert words in sound
    amiss = web_page(made_up(options={"leave_out": "3"}, as_of=date(2020, 1, 1)), short=short)
    for words in ("was edited", "months old"):
        assert words in amiss and words not in sound
