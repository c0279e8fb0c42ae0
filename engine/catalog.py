"""Every analysis, in the order of the tabs."""

from lifespanlab.engine.analysis import Analysis
from lifespanlab.engine.compare.definition import COMPARE
from lifespanlab.engine.errors import InputError, listed
from lifespanlab.engine.evt.definition import EVT
from lifespanlab.engine.mrad.definition import MRAD
from lifespanlab.engine.record.definition import RECORD
from lifespanlab.engine.survival.definition import SURVIVAL
from lifespanlab.engine.weon.definition import WEON

ANALYSES = {analysis.name: analysis for analysis in (RECORD, EVT, SURVIVAL, MRAD, WEON, COMPARE)}


def analysis_named(name: str) -> Analysis:
    if name not in ANALYSES:
        raise InputError(f"There is no analysis '{name}', only {listed(list(ANALYSES), 9)}.")
    return ANALYSES[name]
