"""Left truncation that a file does not state, but that its ages show.

A list of the oldest holds nobody below its lowest age, whatever the threshold. Given that lowest age, the others are
ordinary lifetimes that enter there (Weissman, 1978). To recognise such a list, let G be the years that its people lived
between the threshold and the lowest age, and S those that they lived from there until d more had died. If the list is
complete and the hazard is level over that short stretch, then over m groups together

    S / (S + G) follows the beta law with the parameters d and m.
"""

import numpy as np
import pandas as pd

from lifespanlab.engine.framework import special
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.models.lifetimes.likelihood import Observations

# So many deaths in each group measure the hazard just above its lowest age.
_NEXT_DEATHS = 20
# A complete list is taken for one of the oldest this seldom. It then loses only the lowest age of each group.
_FALSE_ALARMS = 1e-4
# In years: a shorter gap comes from the rounding of ages.
_SHORTEST_GAP = 0.02


def lowest_ages(data: Observations, groups: Array, precision: float = 0.0) -> Array | None:
    """The lowest age of each person's group, if the groups start too far above their entry for that to be chance.

    A gap no wider than the `precision` of the ages, in years, is no evidence of that.
    """
    order = np.argsort(data.earliest, kind="stable")
    data, groups = data.subset(order), groups[order]
    age = np.where(data.ended, (data.earliest + data.latest) / 2, data.earliest)
    deaths, entry = data.weights * data.ended, data.windows[:, 0]

    def by_group(values: Array, summary: str) -> Array:
        return pd.Series(values).groupby(groups).transform(summary).to_numpy()

    lowest = by_group(data.earliest, "min")
    # The first death only marks the lowest age.
    among_next = by_group(deaths, "cumsum") - deaths <= _NEXT_DEATHS
    stretch_end = by_group(np.where(among_next, age, -np.inf), "max")
    gap = np.maximum(lowest - entry, 0)
    after = np.maximum(np.minimum(age, stretch_end) - np.maximum(lowest, entry), 0)
    group_count = len(np.unique(groups))
    next_deaths = deaths[age <= stretch_end].sum() - group_count
    if gap.max() < precision + _SHORTEST_GAP or next_deaths < 1:
        return None
    share_after = (after @ data.weights) / ((after + gap) @ data.weights)
    if special.betainc(next_deaths, group_count, share_after) > _FALSE_ALARMS:
        return None
    return np.asarray(lowest[np.argsort(order)])


def next_edge(earliest: Array, latest: Array, threshold: float) -> float:
    """Where ages that are known only to an interval, such as a whole year, can be followed from.

    Deaths in an interval that holds the threshold cannot be counted, so nobody is seen until it ends. The threshold
    itself is returned if no interval holds it, or if the intervals overlap and so have no common edge.
    """
    ended = np.isfinite(latest)
    edge = latest[ended & (earliest < threshold) & (threshold < latest)].max(initial=threshold)
    return threshold if (ended & (earliest < edge) & (edge < latest)).any() else float(edge)
