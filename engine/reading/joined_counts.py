"""Tables of counts from several sheets or files: one of deaths and one of exposures for each place."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lifespanlab.engine.datasets.counts import CountTable, death_rates
from lifespanlab.engine.framework.errors import InputError

# Under this age no population has had more deaths than years lived.
_VERY_OLD = 90


class SecondTableError(InputError):
    """Two tables give counts of the same people."""


def joined_counts(label: str, tables: Sequence[CountTable]) -> tuple[CountTable, ...]:
    """Population sizes stand in for exposures only where there are none."""
    exposed = {table.place for table in tables if table.measure == "exposures" and not table.from_population}
    by_place: dict[str, dict[str, list[CountTable]]] = {}
    for table in tables:
        if not (table.from_population and table.place in exposed):
            by_place.setdefault(table.place, {}).setdefault(table.measure, []).append(table)
    joined: list[CountTable] = []
    for by_measure in by_place.values():
        first, *others = (piece for pieces in by_measure.values() for piece in pieces)
        for other in others:
            _check_alike(label, first, other)
        whole = {measure: _with_total(_put_together(label, pieces)) for measure, pieces in by_measure.items()}
        if len(whole) == 2:
            _check_rates(label, whole["deaths"], whole["exposures"])
        joined += whole.values()
    return tuple(joined)


def _check_alike(label: str, one: CountTable, other: CountTable) -> None:
    both = (
        f"{label}: the {one.measure} of {one.place} and its {'other ' * (one.measure == other.measure)}{other.measure}"
    )
    if one.cohort != other.cohort:
        raise InputError(
            f"{both} do not belong together: one table is by cohort (year of birth), the other by calendar year. "
            "Use tables by calendar year, which the HMD calls period data."
        )
    low, high = max(one.ages[0], other.ages[0]), min(one.ages[-1], other.ages[-1])
    if not np.array_equal(*(table.ages[(table.ages >= low) & (table.ages <= high)] for table in (one, other))):
        raise InputError(f"{both} have different groups of ages. Use tables with the same groups.")
    ends = dict(zip(one.years, one.last_years, strict=True))
    if any(ends.get(year, last) != last for year, last in zip(other.years, other.last_years, strict=True)):
        raise InputError(f"{both} cover periods of different lengths. Use tables with the same periods.")


def _put_together(label: str, pieces: list[CountTable]) -> CountTable:
    first = pieces[0]
    if len(pieces) == 1:
        return first
    years, firsts = np.unique(np.concatenate([piece.years for piece in pieces]), return_index=True)
    widths = np.concatenate([piece.last_years - piece.years + 1 for piece in pieces])[firsts]
    ages = np.unique(np.concatenate([piece.ages for piece in pieces]))
    by_sex = {sex: np.full((len(years), len(ages)), np.nan) for piece in pieces for sex in piece.by_sex}
    for piece in pieces:
        cells = np.ix_(np.searchsorted(years, piece.years), np.searchsorted(ages, piece.ages))
        for sex, counts in piece.by_sex.items():
            if np.isfinite(by_sex[sex][cells] + counts).any():
                raise SecondTableError(
                    f"{label}: there is a second table of {first.measure} for {first.place}; use one."
                )
            by_sex[sex][cells] = np.fmax(by_sex[sex][cells], counts)
    end_age = max(pieces, key=lambda piece: piece.ages[-1]).end_age
    return replace(first, years=years, ages=ages, by_sex=by_sex, period_widths=widths, end_age=end_age)


def _with_total(table: CountTable) -> CountTable:
    if "total" in table.by_sex or len(table.by_sex) < 2:
        return table
    return replace(table, by_sex={**table.by_sex, "total": table.by_sex["female"] + table.by_sex["male"]})


def _check_rates(label: str, deaths: CountTable, exposures: CountTable) -> None:
    for sex in deaths.by_sex.keys() & exposures.by_sex.keys():
        _, ages, rates = death_rates(deaths, exposures, sex)
        known = rates[:, ages < _VERY_OLD][np.isfinite(rates[:, ages < _VERY_OLD])]
        if len(known) and (known > 1).mean() > 0.25:
            raise InputError(
                f"{label}: {deaths.place} has more deaths than people at many ages under {_VERY_OLD}. If its "
                "population is in thousands, write (thousands) in that column's title."
            )
