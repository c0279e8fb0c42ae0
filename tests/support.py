"""Made-up inputs and helpers shared by the tests."""

import csv
import io
import runpy
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from lifespanlab.engine.workspace.sources import Source
from lifespanlab.engine.workspace.workspace import Workspace

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
TITLEHOLDERS = (ROOT / "data" / "titleholders.csv").read_text("utf-8")
simulated_idl = runpy.run_path(str(ROOT / "packaging" / "simulated_idl.py"))["simulated_idl"]
needs_shared = pytest.mark.skipif(not (SHARED / "data").is_dir(), reason="the real files in ../shared are absent")


def source(content, name="input.csv", **options):
    return Source(name, content.encode() if isinstance(content, str) else content, options)


def bundled_dataset(key):
    return Workspace().source(key).dataset


def analyse(analysis, *contents, **settings):
    sources = [each if isinstance(each, Source) else source(each, f"input{at}.csv") for at, each in enumerate(contents)]
    for each in sources:
        assert each.dataset
    return Workspace().with_sources(sources).with_settings(analysis, settings).run(analysis)


def csv_text(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))]) + "\n"


def table_bytes(sheets, container, mark="."):
    """Rows by sheet as a workbook, or as text with `container` for its separator, zipped if there are several."""
    content = io.BytesIO()
    if container == "xlsx":
        book = openpyxl.Workbook()
        book.active.append(["Notes on the tables"])
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(content)
    elif len(sheets) == 1:
        return as_csv(*sheets.values(), container, mark).encode("utf-16" if container == "\t" else "utf-8")
    else:
        with zipfile.ZipFile(content, "w") as archive:
            for name, rows in sheets.items():
                archive.writestr(f"table {name}.csv", as_csv(rows, container, mark))
    return content.getvalue()


def as_csv(rows, delimiter=",", mark="."):
    text = io.StringIO()
    rows = [[str(cell).replace(".", mark) if isinstance(cell, float) else cell for cell in row] for row in rows]
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue()


def numerical_gradient(function, theta, step=1e-6):
    shifts = np.diag(step * np.maximum(np.abs(theta), 0.01))
    return np.array([(function(theta + shift) - function(theta - shift)) / (2 * shift.sum()) for shift in shifts])


def weon_survival(ages, alpha=85.0, coefficients=(-20.0, 0.62, -0.003)):
    """A life table whose shape above α is exactly the given quadratic."""
    shape = np.polyval(coefficients[::-1], np.maximum(ages, alpha)) * np.minimum(0.2 + 0.8 * ages / alpha, 1)
    return np.exp(-((ages / alpha) ** shape))
