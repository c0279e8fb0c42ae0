"""The functions behind `from lifespanlab.engine import read, run, export`."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from lifespanlab.engine.catalog import analysis_named
from lifespanlab.engine.framework.results import Result, unshared
from lifespanlab.engine.workspace.atomic import write_files
from lifespanlab.engine.workspace.opening import open_inputs, open_source
from lifespanlab.engine.workspace.outputs import result_files

FileName = str | PathLike[str]
Data: TypeAlias = FileName | pd.DataFrame


def _given(data: Data) -> Path | pd.DataFrame:
    return data if isinstance(data, pd.DataFrame) else Path(data)


def run(
    analysis: str,
    files: Data | Sequence[Data] = (),
    *,
    settings: Mapping[str, Any] | None = None,
    reading: Mapping[str, str] | None = None,
) -> Result:
    """Run one analysis, as `lifespanlab run` does.

    Parameters
    ----------
    analysis
        "record", "evt", "survival", "mrad", "weon", "counts", "closure" or "compare".
    files
        Data files, DataFrames or a project. Bundled data stands in for a kind not given.
    settings
        Values by the names that `--set` takes.
    reading
        Reading options by the names that `--read` takes.

    Raises
    ------
    InputError
        If a file or a setting cannot be used.
    """
    analysis_named(analysis)
    inputs = [files] if isinstance(files, str | PathLike | pd.DataFrame) else files
    workspace = open_inputs([_given(each) for each in inputs], reading or {}, analysis)
    return unshared(workspace.with_settings(analysis, settings or {}).run(analysis))


def read(file: Data, *, reading: Mapping[str, str] | None = None) -> pd.DataFrame:
    """What is read from a file or a DataFrame, as `lifespanlab inspect` prints it."""
    return unshared(open_source(_given(file), reading or {}).dataset.frame())


def export(result: Result, folder: FileName) -> None:
    """Write results.csv, run.json, methods.txt, references.bib, every table and every figure's data to a folder."""
    write_files({Path(folder, name): content for name, content in result_files(result, figure_data=True).items()})
