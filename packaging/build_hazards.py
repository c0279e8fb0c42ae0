"""Rebuild the bundled figures of the hazard past 110, from the records of IDL v3.

usage: python packaging/build_hazards.py IDL_FILE    (the complete database, from supercentenarians.org)

Each row is fitted as the MRAD forecast fits open records, to the deaths before 1 January of its origin.
"""

import sys
from pathlib import Path

import pandas as pd

from lifespanlab.engine.analyses.mrad.hazards import HAZARDS, hazard_of
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.models.maximum_age.bundled_hazards import FILE, ORIGINS
from lifespanlab.engine.workspace.sources import open_file

DATA = Path(__file__).resolve().parent.parent / "data"
COLUMNS = ("from_age", "records", "rate", "std_error", "slope", "slope_error", "correlation")


def fitted_figures(idl_file: Path) -> pd.DataFrame:
    inputs, rows = Inputs((open_file(idl_file).dataset,)), []
    for hazard in HAZARDS:
        for origin in ORIGINS:
            fitted = hazard_of(inputs, MradSettings(), hazard, origin)
            if not fitted.records:
                raise SystemExit(f"No {hazard} hazard can be fitted to the deaths before {origin} in {idl_file}.")
            rows.append([hazard, origin, *(getattr(fitted.estimate, column) for column in COLUMNS)])
    return pd.DataFrame(rows, columns=["hazard", "origin", *COLUMNS])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    fitted_figures(Path(sys.argv[1])).to_csv(DATA / FILE, index=False, float_format="%.6g", lineterminator="\n")
