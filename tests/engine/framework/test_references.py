import ast

import pytest

from lifespanlab.engine.framework.references import KEY, bibliography, cited, in_order, with_citations
from support import ROOT


def strings_in(file):
    nodes = ast.walk(ast.parse(file.read_bytes()))
    return [node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)]


@pytest.mark.slow
def test_every_cited_key_exists_and_every_entry_is_cited():
    texts = [page.read_text("utf-8") for page in (ROOT / "resources" / "help").glob("*.md")]
    code = [*(ROOT / "engine" / "analyses").rglob("*.py"), *(ROOT / "engine" / "workspace").glob("*.py")]
    # A string that starts with @ may be the end of a quantity's name, as in f"{name}@least".
    texts += [text for file in code for text in strings_in(file) if not KEY.fullmatch(text)]
    assert {key for text in texts for key in KEY.findall(text)} == set(bibliography())


def test_every_line_of_the_file_is_read():
    lines = (ROOT / "engine" / "framework" / "references.bib").read_text("utf-8").splitlines()
    assert sum(line.startswith("@") for line in lines) == len(bibliography())
    assert sum(line.startswith(" ") for line in lines) == sum(len(work.fields) for work in bibliography().values())
    for work in bibliography().values():
        assert work.fields["title"] in work.text and not set("{}\\") & set(work.text)


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("As in @pearce2021.", "As in Pearce and Raftery (2021)."),
        ("Flat [@barbi2018;\n@dang2023].", "Flat (Barbi et al. 2018; Dang et al. 2023)."),
        ("@weon2004, the database [@hmd]", "Weon (2004), the database (HMD n.d.)"),
        ("me@idl.org, @nobody and [@idl; @nobody]", "me@idl.org, @nobody and [@idl; @nobody]"),
    ],
)
def test_keys_are_spelt_out(written, read):
    assert with_citations(written) == read


def test_references_are_listed_once_and_in_order():
    assert [work.text for work in in_order(cited("@thatcher1998 [@kiss2024; @thatcher1998]"))] == [
        "Kiss, C., Németh, L. and Vető, B. (2024). Modelling the age distribution of longevity leaders. "
        "Scientific Reports 14, 20592. https://doi.org/10.1038/s41598-024-71444-w",
        "Thatcher, A. R., Kannisto, V. and Vaupel, J. W. (1998). The Force of Mortality at Ages 80 to 120. "
        "Odense Monographs on Population Aging 5. Odense University Press, Odense.",
    ]
