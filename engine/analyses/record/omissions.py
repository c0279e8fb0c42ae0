"""Signs that a list of titleholders has left someone out."""

import numpy as np
import pandas as pd

from lifespanlab.engine.datasets.holders import DAYS_APART
from lifespanlab.engine.datasets.people import Titleholders
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.wording import chance
from lifespanlab.engine.models.record_process.forecast import FittedProcess
from lifespanlab.engine.models.record_process.likelihood import probability_transforms

# Over all its successions, a whole list raises a false alarm this often.
_FALSE_ALARMS = 0.05
_MOST_WARNINGS = 5


def _positions_in(known: pd.DataFrame, people: pd.DataFrame) -> Array:
    """Where each person stands among the known, by their dates; NaN for a stranger. The living match by birth."""
    born, died = (np.abs(people[name].to_numpy()[:, None] - known[name].to_numpy()) for name in ("born", "died"))
    apart = np.fmax(born, died)
    return np.where(apart.min(axis=1) <= DAYS_APART, apart.argmin(axis=1), np.nan)


def _by_bundled_list(known: pd.DataFrame, people: pd.DataFrame) -> dict[int, str]:
    """Only between two people who are both on it, so that a list with other claimants is not faulted."""
    positions, causes = _positions_in(known, people), {}
    for gap in np.flatnonzero(np.diff(positions) > 1).tolist():
        skipped = known["name"].iloc[int(positions[gap]) + 1 : int(positions[gap + 1])]
        causes[gap] = f"the bundled list has {listed(skipped.tolist(), 3)} there"
    return causes


def _by_youth_of_successor(fitted: FittedProcess) -> dict[int, str]:
    successions = probability_transforms(fitted.process, fitted.history)[1]
    unlikely = np.flatnonzero(successions < _FALSE_ALARMS / len(successions)).tolist()
    return {gap: f"so young a successor has a chance of {chance(successions[gap])}" for gap in unlikely}


def omission_warnings(people: pd.DataFrame, fitted: FittedProcess, bundled: Titleholders | None) -> list[str]:
    causes = _by_youth_of_successor(fitted) | (_by_bundled_list(bundled.people, people) if bundled else {})
    who = [f"{person.name} (row {person.row})" for person in people.itertuples()]
    warnings = [
        f"A holder may be missing between {who[gap]} and {who[gap + 1]}: {cause}."
        for gap, cause in sorted(causes.items())
    ]
    if len(warnings) > _MOST_WARNINGS:
        warnings[_MOST_WARNINGS:] = [f"Holders may be missing in {len(warnings) - _MOST_WARNINGS} more places."]
    return warnings
