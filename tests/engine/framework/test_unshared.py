"""What Python users are handed is theirs to edit."""

import numpy as np
import pytest

from lifespanlab.engine import run
from lifespanlab.engine.framework.results import unshared
from lifespanlab.engine.workspace.outputs import result_files
from lifespanlab.engine.workspace.project import load_project
from lifespanlab.engine.workspace.workspace import Workspace
from support import ROOT


@pytest.mark.slow
@pytest.mark.parametrize("analysis", Workspace().analyses_with_data())
def test_editing_a_result_changes_no_later_run(analysis):
    result = run(analysis)
    before = result_files(result, figure_data=True)
    for frame in result.tables.values():
        frame.loc[:, frame.dtypes == "float64"] = 0.0
        frame["mine"] = 1
    for layer in (layer for figure in result.figures.values() for layer in figure.layers):
        for values in vars(layer).values():
            if isinstance(values, np.ndarray) and values.flags.writeable:
                values[...] = 0
    for part in (result.summary, *result.sections.values()):
        part.findings.clear()
        part.quantities.clear()
    assert result_files(run(analysis), figure_data=True) == before


@pytest.mark.slow
def test_a_result_with_a_pin_can_be_copied():
    result = load_project(ROOT / "tests" / "fixtures" / "version2.lifespan").run("record")
    assert result.pinned and result_files(unshared(result), True) == result_files(result, True)
