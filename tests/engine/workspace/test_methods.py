import gzip
import re
from dataclasses import replace

import pytest

from lifespanlab.engine import export, run
from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.framework.results import Part, Provenance, Result
from lifespanlab.engine.version import VERSION
from lifespanlab.engine.workspace.methods import methods_of
from lifespanlab.engine.workspace.provenance import data_references, data_sentence
from lifespanlab.engine.workspace.workspace import Workspace
from support import ROOT, source

LIST = Provenance("my @idl.csv", "lifetimes", "file", "", "", "", {})


def result_of(*sentences, inputs=(LIST,)):
    section = Part(methods=["The shape was stable [@northrop2014].", *sentences[:1]])
    return Result(
        "survival", ANALYSES["survival"].settings(seed=7), inputs, Part(methods=list(sentences)), {"A": section}
    )


def test_the_paragraph_joins_the_data_the_parts_and_the_program():
    methods = methods_of(result_of("We followed @belzile2025."))
    assert methods.paragraphs == [
        "The data came from “my @idl.csv”. We followed Belzile (2025). "
        "The shape was stable (Northrop and Coleman 2014). "
        f"The analysis was run in Lifespan Lab, version {VERSION}, with the random seed 7."
    ]
    assert re.findall(r"@\w+\{(\w+),", methods.bibtex) == ["belzile2025", "northrop2014"]
    assert "\n\nReferences\n\nBelzile, L. R. (2025). longevity" in methods.text


def test_an_edited_list_is_owned_up_to():
    edited = replace(LIST, options={"cell.3.died": "", "cell.3.name": "A", "leave_out": "4,9", "date_order": "dmy"})
    sentence = "“my @idl.csv” was edited before the analysis: 1 row was changed or added and 2 rows were left out."
    assert sentence in methods_of(result_of(inputs=(edited,))).text
    assert "edited" not in methods_of(result_of(inputs=(replace(LIST, options={"date_order": "dmy"}),))).text


def test_a_pinned_result_adds_only_what_differs():
    women, men = result_of("There were 90 women."), result_of("There were 10 men.")
    assert methods_of(replace(women, pinned=men)).paragraphs[1].endswith("as follows. There were 10 men.")
    assert len(methods_of(replace(women, pinned=women)).paragraphs) == 1


def test_the_data_is_named_with_its_credit_and_version():
    tables = Workspace().inputs("weon").provenance
    assert data_sentence(tables) == (
        "The data came from “United States, females” and “United States, males” "
        "(Human Mortality Database, CC BY 4.0; last modified 5 Sep 2024)."
    )
    assert data_sentence([tables[0], replace(tables[1], version="")]).endswith("Database, CC BY 4.0).")
    records = gzip.decompress((ROOT / "data" / "simulated_idl.csv.gz").read_bytes()).replace(b"simulated", b"")
    real, (simulated, *_) = source(records, "idl.csv").provenance, Workspace().inputs("survival").provenance
    assert (
        data_sentence([real]) == "The data came from “idl.csv” (International Database on Longevity, Ined; version 3)."
    )
    assert [work.authors for work in data_references([*tables, real])] == ["HMD", "IDL"]
    assert "not real people)" in data_sentence([simulated]) and not data_references([simulated])


@pytest.mark.slow
def test_an_export_holds_the_methods_and_just_the_works_that_they_cite(tmp_path):
    export(run("weon"), tmp_path)
    text, bibtex = ((tmp_path / name).read_text("utf-8") for name in ("methods.txt", "references.bib"))
    assert "United States, females" in text and "@" not in text
    assert "@misc{hmd," in bibtex and "kiss2024" not in bibtex
    assert len(text.partition("References\n\n")[2].split("\n\n")) == bibtex.count("\n}\n")
