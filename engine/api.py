"""The functions behind `from lifespanlab.engine import read, run, export`."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from lifespanlab.engine.catalog import analysis_named
from lifespanlab.engine.framework.results import Result, unshared
from lifespanlab.engine.workspace.atomic import write_files
from lifespanlab.engine.workspace.opening import open_inputs
from lifespanlab.engine.workspace.outputs import result_files
from lifespanlab.engine.workspace.sources import open_file

FileName = str | PathLike[str]


def run(
    analysis: str,
    files: FileName | Sequence[FileName] = (),
    *,
    settings: Mapping[str, Any] | None = None,
    reading: Mapping[str, str] | None = None,
) -> Result:
    """Run one analysis, as `lifespanlab run` does.

    Parameters
    ----------
    analysis
        "record", "evt", "survival", "mrad", "weon", "counts" or "compare".
    files
        Data files or a project. Bundled data stands in for a kind not given.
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
    paths = [Path(files)] if isinstance(files, str | PathLike) else [Path(file) for file in files]
    workspace = open_inputs(paths, reading or {}, analysis).with_settings(analysis, settings or {})
    return unshared(workspace.run(analysis))


def read(file: FileName, *, reading: Mapping[str, str] | None = None) -> pd.DataFrame:
    """What is read from a file, as `lifespanlab inspect` prints it."""
    return unshared(open_file(Path(file), reading).dataset.frame())


def export(result: Result, folder: FileName) -> None:
    """Write results.csv, run.json, every table and every figure's data to a folder."""
    write_files({Path(folder, name): content for name, content in result_files(result, figure_data=True).items()})
