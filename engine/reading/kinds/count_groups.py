"""The groups of ages and the periods of a table of counts, brought to one series in which nobody counts twice."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.reading.sheet import Sheet

# The first age or year of a group, and the first after it.
Interval = tuple[float, float]
_PAST_ALL_AGES = 202
# After an age with more deaths than this, a row that is absent is not absent for want of deaths.
_FEW_DEATHS = 30


@dataclass(frozen=True, eq=False)
class CountCube:
    """`counts[sex, period, group of ages]`. A cell is `stated` if the file has a number or the mark of a gap in it."""

    counts: Array
    stated: Array
    periods: list[Interval]
    groups: list[Interval]


def _narrowest_first(intervals: list[Interval]) -> list[int]:
    return sorted(range(len(intervals)), key=lambda at: (intervals[at][1] - intervals[at][0], -intervals[at][0]))


def _overlap(intervals: list[Interval]) -> bool:
    return any(later[0] < earlier[1] for earlier, later in pairwise(intervals))


def _without_overlap(intervals: list[Interval]) -> list[Interval]:
    kept: list[Interval] = []
    for first, end in (intervals[at] for at in _narrowest_first(intervals)):
        if not any(first < other_end and other_first < end for other_first, other_end in kept):
            kept.append((first, end))
    return sorted(kept)


def with_distinct_periods(sheet: Sheet, cube: CountCube) -> CountCube:
    """Without the blank periods at either end, and without those that overlap narrower ones."""
    given = np.flatnonzero(np.isfinite(cube.counts).any(axis=(0, 2)))
    periods = cube.periods[given[0] : given[-1] + 1]
    if all(later[0] == earlier[1] - 1 > earlier[0] for earlier, later in pairwise(periods)) and len(periods) > 1:
        # In 1950-1955, 1955-1960 each period ends as the next begins.
        kept, distinct = periods, [(first, end - 1) for first, end in periods]
    else:
        kept = distinct = _without_overlap(periods) if _overlap(periods) else periods
    if left_out := [f"{first:.0f}–{end - 1:.0f}" for first, end in periods if (first, end) not in kept]:
        sheet.remark("warning", f"the counts of {listed(left_out)} overlap those of other years, and were left out")
    rows = [cube.periods.index(period) for period in kept]
    return CountCube(cube.counts[:, rows], cube.stated[:, rows], distinct, cube.groups)


def with_consecutive_ages(sheet: Sheet, cube: CountCube, of_deaths: bool) -> CountCube:
    """The narrowest groups that the file gives, with any that it skips put in."""
    counts, given = cube.counts, cube.groups
    if _overlap(given):
        counts = _without_sums_of_groups(cube)
        given = [group for at, group in enumerate(cube.groups) if np.isfinite(counts[..., at]).any()]
    groups = _gaps_filled(_without_overlap(given) if _overlap(given) else given)
    place = {first: at for at, (first, _) in enumerate(groups)}
    table = np.full((*counts.shape[:2], len(groups)), np.nan)
    stated = np.zeros(table.shape, dtype=bool)
    open_early, too_wide = np.zeros((2, *counts.shape[:2]), dtype=bool)
    for group in sorted(given, key=lambda group: group not in groups):
        at = cube.groups.index(group)
        known = np.isfinite(counts[..., at])
        if group in groups:
            table[..., place[group[0]]], stated[..., place[group[0]]] = counts[..., at], cube.stated[..., at]
        elif group[1] == np.inf and group[0] in place:
            table[known, place[group[0]]] = counts[known, at]
            open_early |= known
        else:
            too_wide |= known
    for where, cause in (
        (open_early, "the open group starts at a lower age, so it stands at its first age and higher ages are unknown"),
        (too_wide, "ages are given in wider groups than in other years, and those groups were left out"),
    ):
        if years := [f"{cube.periods[at][0]:.0f}" for at in np.flatnonzero(where.any(axis=0))]:
            sheet.remark("warning", f"in {listed(years, 3)} {cause}")
    if of_deaths:
        _fill_omitted_zeros(sheet, table, ~stated & ~(open_early | too_wide)[..., None])
    return CountCube(table, stated, cube.periods, groups)


def _without_sums_of_groups(cube: CountCube) -> Array:
    """A group such as 85+ is blanked in the years in which narrower groups give its ages too."""
    counts = cube.counts.copy()
    covered = np.zeros((*counts.shape[:2], _PAST_ALL_AGES), dtype=bool)
    for at in _narrowest_first(cube.groups):
        ages = slice(int(cube.groups[at][0]), int(min(cube.groups[at][1], _PAST_ALL_AGES)))
        counts[covered[..., ages].any(axis=2), at] = np.nan
        covered[np.isfinite(counts[..., at]), ages] = True
    return counts


def _gaps_filled(groups: list[Interval]) -> list[Interval]:
    single = all(end - first in (1, np.inf) for first, end in groups)
    filled = groups[:1]
    for first, end in groups[1:]:
        while (gap := filled[-1][1]) < first:
            filled.append((gap, gap + 1 if single else first))
        filled.append((first, end))
    return filled


def _fill_omitted_zeros(sheet: Sheet, deaths: Array, omitted: Array) -> None:
    """A file that has no 0 anywhere leaves out the ages at which nobody died."""
    if not omitted.any() or (deaths == 0).any():
        return
    latest = np.maximum.accumulate(np.isfinite(deaths) * np.arange(deaths.shape[2]), axis=2)
    nil = omitted & (np.take_along_axis(deaths, latest, axis=2) <= _FEW_DEATHS)
    deaths[nil] = 0
    if nil.any():
        sheet.remark("warning", "the file has no zeros, so ages that are absent or blank were taken to have no deaths")
