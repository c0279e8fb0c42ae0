"""A result as CSV files, run.json and its methods."""

import json
import math
import re
from dataclasses import asdict

import pandas as pd

from lifespanlab.engine.framework.pinning import pinned_table
from lifespanlab.engine.framework.results import Result
from lifespanlab.engine.framework.settings import as_text
from lifespanlab.engine.version import VERSION
from lifespanlab.engine.workspace.methods import methods_of

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = "%.12g"
_RESULT_COLUMNS = ["quantity", "estimate", "std_error", "lower", "upper", "unit"]


def _inert(cell: object) -> object:
    """A leading apostrophe stops a spreadsheet from running text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def table_text(frame: pd.DataFrame, separator: str = ",") -> str:
    safe = frame.rename(columns=_inert)
    for name in safe.columns:
        if not pd.api.types.is_numeric_dtype(safe[name]):
            safe[name] = safe[name].astype(object).map(_inert)
        elif safe[name].dtype == float:
            # pandas writes the same text, but makes several calls for each cell.
            safe[name] = ["" if math.isnan(value) else _NUMBER % value for value in safe[name].tolist()]
    return safe.to_csv(index=False, sep=separator, float_format=_NUMBER, lineterminator="\n")


def table_bytes(frame: pd.DataFrame) -> bytes:
    """CSV with the byte-order mark that Excel needs to keep accents."""
    return table_text(frame).encode("utf-8-sig")


def result_files(result: Result, figure_data: bool) -> dict[str, bytes]:
    """Every output that needs no drawing, by file name."""
    rows = [(q.name, q.estimate, q.std_error, q.lower, q.upper, q.unit) for q in result.quantities.values()]
    files = {"results.csv": table_bytes(pd.DataFrame(rows, columns=_RESULT_COLUMNS))}
    files |= {f"{name}.csv": table_bytes(frame) for name, frame in result.tables.items()}
    if result.pinned:
        files["pinned.csv"] = table_bytes(pinned_table(result).frame)
    if figure_data:
        files |= {f"{name}.csv": table_bytes(figure.frame()) for name, figure in result.figures.items()}
    methods = methods_of(result)
    files |= {"methods.txt": methods.text.encode("utf-8", "replace"), "references.bib": methods.bibtex.encode()}
    files["run.json"] = json.dumps(_described(result), indent=2, ensure_ascii=False).encode("utf-8", "replace")
    return files


def _described(result: Result) -> dict[str, object]:
    return {
        "version": VERSION,
        "analysis": result.analysis,
        "settings": as_text(result.settings),
        "seed": getattr(result.settings, "seed", None),
        "inputs": [asdict(source) for source in result.inputs],
        "subject": result.summary.subject,
        "lead": result.lead,
        "findings": result.findings,
        "warnings": result.warnings,
        "intervals": {q.name: q.interval for q in result.quantities.values() if q.interval},
        **({"pinned": _described(result.pinned)} if result.pinned else {}),
    }
