import io
import shutil
import subprocess
from html.parser import HTMLParser

import openpyxl
import pandas as pd
import pypdf
import pytest

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.framework.printing import printed
from lifespanlab.engine.framework.references import bibliography
from lifespanlab.engine.framework.results import Table
from lifespanlab.engine.workspace.latex import escaped, table_latex
from lifespanlab.engine.workspace.methods import Methods
from lifespanlab.engine.workspace.office import table_html, table_plain, table_workbook
from lifespanlab.engine.workspace.workspace import Workspace

NAMES = ["=1+1", "<b>A</b> & #1", r"[x] 5% \input{y} $_^~", "*Vető Łódź ąþ", "α ≤ Δ² − β₂ 日", "#N/A"]
FRAME = pd.DataFrame({"Name": NAMES, "Rate": [0.123456789, -2.5, 1e-7, float("inf"), float("nan"), 12345.678]})
TABLE = printed(Table("odd", "=A & B", FRAME, "A <i>caption</i>.", "100% of them"))
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def compiled(folder, body, preamble=r"\usepackage{booktabs}"):
    (folder / "t.tex").write_text(
        rf"\documentclass{{article}}{preamble}\begin{{document}}{body}\end{{document}}", "utf-8"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "t"], cwd=folder, capture_output=True, stdin=subprocess.DEVNULL
    )
    assert done.returncode == 0 and b"Float too large" not in done.stdout, done.stdout[-900:]
    return "".join("".join(page.extract_text().split()) for page in pypdf.PdfReader(folder / "t.pdf").pages)


def test_text_stays_text_in_a_workbook_and_numbers_stay_numbers():
    sheet, data = openpyxl.load_workbook(io.BytesIO(table_workbook(TABLE)))
    assert [cell.value for cell in sheet["A"]] == ["=A & B", "100% of them. A <i>caption</i>.", "Name", *NAMES]
    assert {cell.data_type for cell in (*sheet["A"], *data["A"])} == {"s"}
    assert (sheet["B4"].value, sheet["B4"].number_format, sheet["B7"].value) == (0.123456789, "0.000", "unbounded")
    assert [cell.value for cell in data["B"]] == ["Rate", 0.123456789, -2.5, 1e-7, "inf", None, 12345.678]


def test_text_stays_text_on_the_clipboard():
    texts, tags, parser = [], set(), HTMLParser()
    parser.handle_data, parser.handle_starttag = texts.append, lambda tag, _: tags.add(tag)
    parser.feed(table_html(TABLE))
    assert {*NAMES, "0.123", "12,346"} <= set(texts) and "i" not in tags
    assert table_plain(TABLE).startswith("Name\tRate\n'=1+1\t0.123\n")


def test_latex_has_no_live_sign_of_the_users():
    assert escaped(r"\input{a_b} 5% é α ² --") == r"\textbackslash{}input\{a\_b\} 5\% \'{e} $\alpha$ $^{2}$ -{}-"
    assert all(rule in table_latex(TABLE) for rule in (r"\toprule", r"\midrule", r"\bottomrule"))


@needs_latex
@pytest.mark.slow
def test_latex_compiles_with_booktabs_alone_whatever_the_text(tmp_path):
    signs = " ".join(map(escaped, map(chr, (*range(0x530), *range(0x1E00, 0x2270)))))
    text = compiled(tmp_path, table_latex(TABLE) + signs)
    assert all(each in text for each in ("=A&B.100%ofthem.", "<b>A</b>", "[x]5%", "input", "[U+65E5]", "12,346"))


@needs_latex
@pytest.mark.slow
@pytest.mark.parametrize("analysis", ANALYSES)
def test_every_table_of_a_tab_compiles(tmp_path, analysis):
    result = Workspace().run(analysis)
    tables = [printed(table) for part in (result.summary, *result.sections.values()) for table in part.tables]
    body = r"\clearpage".join(map(table_latex, tables))
    assert "[}U+" not in body
    assert compiled(tmp_path, body, r"\usepackage{booktabs,longtable}").count("Table") >= len(tables) > 0
    assert not [
        heading for table in tables for heading in table.headings if "_" in heading or "lower" in heading.lower()
    ]


@needs_latex
@pytest.mark.slow
def test_bibtex_reads_every_reference(tmp_path):
    (tmp_path / "all.bib").write_text(Methods([], list(bibliography().values())).bibtex, "utf-8")
    document = r"A\nocite{*}\bibliographystyle{plainnat}\bibliography{all}", r"\usepackage{natbib,url}"
    compiled(tmp_path, *document)
    subprocess.run(["bibtex", "t"], cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "t.bbl").read_text("utf-8").count(r"\bibitem") == len(bibliography())
    assert "Modellingtheagedistributionoflongevityleaders" in compiled(tmp_path, *document).replace("-", "")
