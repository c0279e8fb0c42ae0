import io
import re

import pypdf
import pytest

from lifespanlab.cli.main import main
from lifespanlab.engine.workspace.workspace import Workspace
from lifespanlab.gui.exporting.report import report_bytes
from lifespanlab.gui.widgets.theme import qt_application


def squeezed(text):
    return "".join(text.split())


@pytest.fixture(scope="module")
def results():
    workspace = Workspace()
    return [workspace.run(name) for name in workspace.analyses_with_data()]


@pytest.fixture(scope="module")
def report(qapp, results):
    qt_application()
    return pypdf.PdfReader(io.BytesIO(report_bytes(results, ".pdf")))


def test_the_first_page_stands_alone_and_the_contents_follow(report, results):
    first = re.sub(r"\W", "", report.pages[0].extract_text())
    for result in results:
        assert re.sub(r"\W", "", result.summary.findings[-1])[-25:] in first, result.analysis
    assert squeezed(report.pages[1].extract_text()).startswith("Contents")


def test_bookmarks_contents_and_links_lead_to_their_pages(report):
    chapters = [item for item in report.outline if not isinstance(item, list)][2:]
    sections = [item for items in report.outline if isinstance(items, list) for item in items]
    assert {"Compare", "Record holder", "Reproducing this report"} <= {item.title for item in chapters}
    texts = [squeezed(page.extract_text()) for page in report.pages]
    for item in (*chapters, *sections):
        page = report.get_destination_page_number(item)
        assert squeezed(item.title) in texts[page] and f"{squeezed(item.title)}{page + 1}" in texts[1]
    assert len(report.pages[1].annotations) == len(chapters)


def test_chapters_are_chosen_on_the_command_line(qapp, tmp_path):
    assert main(["report", "--chapters", "record", "--out", str(tmp_path / "one.html")]) == 0
    page = (tmp_path / "one.html").read_text("utf-8")
    assert re.findall(r"<h2[^>]*>(.*?)</h2>", page) == ["Contents", "Record holder", "Reproducing this report"]
    assert set(re.findall(r'href="#(.*?)"', page)) <= set(re.findall(r'id="(.*?)"', page))


def test_chapters_are_chosen_in_the_window(user, tmp_path):
    user.fill_in_next_dialog(lambda dialog: [box.setChecked(name == "record") for name, box in dialog.boxes.items()])
    user.choose("Export report", ask_save_path=tmp_path / "one.pdf")
    titles = [item.title for item in pypdf.PdfReader(tmp_path / "one.pdf").outline if not isinstance(item, list)]
    assert titles == ["In short", "Contents", "Record holder", "Reproducing this report"]
