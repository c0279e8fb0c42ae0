"""How the ultimate limit moves with the analyst's choices, one at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.weon.settings import WeonSettings
from lifespanlab.engine.analyses.weon.study import admitted, chosen_tables, curves_of, fit_all, tables_of
from lifespanlab.engine.analyses.weon.ultimate import Pool, fit_ultimate
from lifespanlab.engine.datasets.life_tables import LifeTables
from lifespanlab.engine.framework.figures import Colour, Figure, Layer, Rule, Whiskers
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.framework.results import Part, Table

_MAX_OMEGAS, _GAPS, _TOP_AGES = (150, 200, 300, 1000), (0.5, 1, 2, 3), (100, 105, 110)
# The years are cut at the decades nearest to these shares of their span.
_FROM_SHARES, _TO_SHARES = (0.25, 0.5), (0.5, 0.75)
_MOST_DRAWN = 10


@dataclass(frozen=True, eq=False)
class _Choice:
    """`value` is NaN for a choice of data, which `text` then names."""

    setting: str
    value: float
    words: str
    pool: Pool
    text: str = ""


def _decades(years: np.ndarray, shares: tuple[float, ...]) -> list[int]:
    if not len(years):
        return []
    cuts = {int(round(years[0] + share * np.ptp(years), -1)) for share in shares}
    return sorted(cut for cut in cuts if years[0] < cut < years[-1])


def _choices(inputs: Inputs, settings: WeonSettings) -> Iterator[_Choice]:
    tables, fitted, highest = tables_of(inputs, settings), curves_of(inputs, settings), settings.max_omega
    for omega in _MAX_OMEGAS:
        yield _Choice("max_omega", omega, f"ω below {omega}", admitted(fitted, omega))
    for gap in _GAPS:
        yield _Choice("gap", gap, f"Gap of {gap:g}", admitted(fit_all(tables, gap, settings.top_age), highest))
    for top in _TOP_AGES:
        cut = top if any(table.ages[-1] > top for table in tables) else None
        yield _Choice("top_age", top, f"Ages to {top}", admitted(fit_all(tables, settings.gap, cut), highest))
    pool = admitted(fitted, highest)
    for year in _decades(pool.years, _FROM_SHARES):
        yield _Choice("from_year", year, f"Years from {year}", pool.between(year, np.inf))
    for year in _decades(pool.years, _TO_SHARES):
        yield _Choice("to_year", year, f"Years to {year}", pool.between(0, year))
    combine = not settings.combine_sexes
    regrouped = chosen_tables(inputs.need(LifeTables), combine, settings.from_year, settings.to_year)
    if len(regrouped) != len(tables):
        pool = admitted(fit_all(regrouped, settings.gap, settings.top_age), highest)
        yield _Choice(
            "combine_sexes", combine, f"Sexes {'combined' if combine else 'apart'}", pool, str(combine).lower()
        )
    for sex in ("Females", "Males"):
        if 0 < len(members := tuple(curves for curves in fitted if curves.table.sex == sex)) < len(fitted):
            yield _Choice("sex", np.nan, f"{sex} only", admitted(members, highest), sex.lower())


def add_sensitivity(part: Part, inputs: Inputs, settings: WeonSettings, in_use: float) -> None:
    rows = []
    for choice in _choices(inputs, settings):
        checkpoint()
        fit = fit_ultimate(choice.pool)
        part.add(f"ultimate_limit@{choice.setting}={choice.text or format(choice.value, 'g')}", fit.limit, "years")
        cells = fit.limit, len(choice.pool.omega), fit.r_squared, choice.words, fit.failure
        rows.append((choice.setting, float(choice.value), *cells))
    columns = ["Setting", "Value", "Ultimate limit", "Tables", "r_squared", "Choice", "Why no limit"]
    frame, title = pd.DataFrame(rows, columns=columns), "Sensitivity of the ultimate limit"
    part.tables.append(Table("sensitivity", title, frame, "One choice is changed at a time."))
    found = frame.dropna(subset="Ultimate limit")
    if found.empty:
        return
    lowest, highest = (found.iloc[at] for at in (found["Ultimate limit"].argmin(), found["Ultimate limit"].argmax()))
    ends = [f"{row['Ultimate limit']:.1f} ({row['Choice'][0].lower()}{row['Choice'][1:]})" for row in (lowest, highest)]
    none = f"; {failed} of {len(frame)} give none" if (failed := len(frame) - len(found)) else ""
    part.findings.append(f"Other reasonable choices move the ultimate limit from {ends[0]} to {ends[1]}{none}.")
    part.figures.append(_figure(found, title, in_use))


def _figure(found: pd.DataFrame, title: str, in_use: float) -> Figure:
    limits = found["Ultimate limit"].to_numpy()
    anchor = in_use if np.isfinite(in_use) else np.median(limits)
    largest = np.argsort(-np.abs(limits - anchor), kind="stable")[:_MOST_DRAWN]
    limits, names = limits[largest], found["Choice"].iloc[largest].tolist()
    ends = np.fmin(limits, in_use), np.fmax(limits, in_use)
    layers: list[Layer] = [Whiskers(np.arange(len(names)), limits, *ends, horizontal=True, notes=names)]
    if np.isfinite(in_use):
        layers.append(Rule(in_use, "In use", Colour.INK))
    caption = "The choices that move it most, changed one at a time. The table has them all."
    return Figure("limit_sensitivity", title, "Ultimate limit (years)", "", layers, caption, categories=names)
