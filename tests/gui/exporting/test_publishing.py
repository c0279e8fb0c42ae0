"""Tables, methods and a referee's folder, from the real window."""

import shlex
import zipfile

import openpyxl
import pytest
from PySide6.QtWidgets import QApplication

from lifespanlab.cli.main import main
from support import TITLEHOLDERS

pytestmark = pytest.mark.slow


def test_a_table_is_shown_copied_and_saved_as_it_is_printed(user, tmp_path):
    user.compute_only("evt")
    card = user.tab("evt", "Models").section.table_cards[0]
    headings, first, *_ = card.view.source.table.headings, *card.view.source.table.rows
    assert "ΔAIC" in headings and first[headings.index("AIC")] == f"{card.table.frame['AIC'][0]:.1f}"
    card.view.selectRow(0)
    card.copy.click()
    copied = QApplication.clipboard().mimeData()
    assert copied.text().splitlines() == ["\t".join(headings), "\t".join(first)]
    assert copied.html().count("<tr>") == 2 and card.table.title in copied.html()
    card.latex.click()
    assert r"$\Delta$AIC" in QApplication.clipboard().text()
    for suffix in ("xlsx", "tex", "csv"):
        user.answer(ask_save_path=tmp_path / f"models.{suffix}")
        card.save.click()
        user.settle()
    assert [cell.value for cell in openpyxl.load_workbook(tmp_path / "models.xlsx").active[3]] == headings
    assert "Gumbel &" in (tmp_path / "models.tex").read_text()
    csv = (tmp_path / "models.csv").read_text("utf-8-sig")
    assert csv.startswith(",".join(card.table.frame.columns)) and f"{card.table.frame['AIC'][0]:.12g}" in csv


def test_the_methods_are_copied_and_follow_the_result(user):
    user.compute_only("evt")
    tab = user.tab("evt")
    tab.summary.methods.click()
    tab.change("seed", 4321)
    user.settle()
    tab.summary.methods_window.copy.click()
    assert "seed 4321." in QApplication.clipboard().text() and "Oldest people" in QApplication.clipboard().text()
    tab.summary.methods_window.bibtex.click()
    assert "@misc{grg," in QApplication.clipboard().text()


def test_a_moved_folder_repeats_its_own_results(user, tmp_path, monkeypatch):
    (data := tmp_path / "my own list.csv").write_text(TITLEHOLDERS, "utf-8")
    user.compute_only("evt")
    user.window.files.open([data])
    user.settle()
    user.choose("Pin or unpin this result")
    user.tab("evt").change("threshold", 112.0)
    user.answer(ask_folder=tmp_path / "first")
    user.window.exporter.export_folder(["evt"], with_project=True)
    user.settle()
    data.unlink()
    monkeypatch.chdir(folder := (tmp_path / "first").rename(tmp_path / "at the referee's"))
    (command,) = [line for line in (folder / "repeat.txt").read_text().splitlines() if line.startswith("lifespanlab")]
    assert main(shlex.split(command)[1:]) == 0
    sent, again = (
        {file.name: file.read_bytes() for file in (folder / each).iterdir()} for each in ("evt", "repeated/evt")
    )
    assert {"results.csv", "pinned.csv", "methods.txt"} <= set(again) and b"my own list.csv" in again["methods.txt"]
    assert [name for name in again if again[name] != sent[name]] == []
    with zipfile.ZipFile(folder / "repeat.lifespan") as project:
        assert tmp_path.name.encode() not in project.read("project.json") + sent["run.json"]
