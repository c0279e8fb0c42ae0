"""The list of titleholders as the forecasts take it."""

from datetime import date

import pandas as pd

from lifespanlab.engine.datasets.holders import holders_through
from lifespanlab.engine.datasets.people import Titleholders
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.models.forecasts.history import FEWEST_TRANSITIONS, History


@derived(of="dataset", keep=8)
def observed(dataset: Titleholders, through: date | None) -> tuple[pd.DataFrame, History]:
    if dataset.faults:
        more = f" There are {len(dataset.faults) - 3} more such rows." if len(dataset.faults) > 3 else ""
        raise InputError(" ".join(dataset.faults[:3]) + more)
    people = holders_through(dataset, through)
    if len(people) <= FEWEST_TRANSITIONS:
        raise InputError(
            f"{dataset.label} has {max(len(people) - 1, 0)} changes of title"
            f"{f' through {through}' if through else ''}; the fit needs at least {FEWEST_TRANSITIONS}."
        )
    return people, History.of(people)
