"""Every analysis, in the order of the tabs."""

from lifespanlab.engine.analyses.closure.definition import CLOSURE
from lifespanlab.engine.analyses.compare.definition import COMPARE
from lifespanlab.engine.analyses.counts.definition import COUNTS
from lifespanlab.engine.analyses.evt.definition import EVT
from lifespanlab.engine.analyses.mrad.definition import MRAD
from lifespanlab.engine.analyses.record.definition import RECORD
from lifespanlab.engine.analyses.survival.definition import SURVIVAL
from lifespanlab.engine.analyses.weon.definition import WEON
from lifespanlab.engine.framework.analysis import Analysis
from lifespanlab.engine.framework.errors import InputError, listed

ANALYSES = {analysis.name: analysis for analysis in (RECORD, EVT, SURVIVAL, MRAD, WEON, COUNTS, CLOSURE, COMPARE)}


def analysis_named(name: str) -> Analysis:
    if name not in ANALYSES:
        raise InputError(f"There is no analysis '{name}', only {listed(list(ANALYSES), 9)}.")
    return ANALYSES[name]
