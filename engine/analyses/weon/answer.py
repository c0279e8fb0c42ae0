"""The lead, the subject and the methods: whose tables these are, and the age that the curve points to."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lifespanlab.engine.analyses.common.places import people_of, place_named
from lifespanlab.engine.analyses.common.subject import years_between
from lifespanlab.engine.analyses.weon.settings import WeonSettings
from lifespanlab.engine.analyses.weon.study import curves_of, limit_of, limit_quantity, shown_population, shown_row
from lifespanlab.engine.datasets.life_tables import LifeTable
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.wording import percent
from lifespanlab.engine.models.weon.curves import Curves

_NOUNS = {"Females": "women", "Males": "men"}


def tables_named(tables: Sequence[LifeTable], codes: bool = True) -> str:
    """'180 life tables of American women and men, 1933–2022'. `codes` is as in `people_of`."""
    years, sexes = np.concatenate([table.years for table in tables]), {table.sex for table in tables}
    noun = listed([_NOUNS[sex] for sex in sorted(sexes)]) if sexes <= set(_NOUNS) else "people"
    names = {table.place for table in tables}
    places = sorted(set(map(place_named, names))) if all(names) else []
    many = "countries" if all(place.adjective for place in places) else "populations"
    people = people_of(noun, places, codes=codes, many=many)
    count = "the life table" if len(years) == 1 else f"{len(years):,} life tables"
    text = count if people == "people" else f"{count} of {people}"
    if not years.all():
        return text
    return f"{text} {'born in' if all(table.cohort for table in tables) else 'for'} {years_between(years)}"


def one_year(curves: Curves, row: int) -> LifeTable:
    return replace(curves.table, years=curves.table.years[[row]], survivors=curves.table.survivors[[row]])


def subject_of(tables: Sequence[LifeTable]) -> str:
    text = tables_named(tables)
    return text[0].upper() + text[1:]


def first_sentence(inputs: Inputs, settings: WeonSettings) -> str:
    """The pooled limit if it can be quoted, and otherwise the end of the shown population's latest table."""
    fitted, shown = curves_of(inputs, settings), shown_population(inputs, settings)
    found, row = limit_of(fitted, settings), shown_row(shown, None)
    if found.stable:
        tables = tables_named([curves.table for curves in fitted], codes=False)
        return (
            f"Curves fitted to {tables} point to a highest age of {limit_quantity('', found, settings.level).phrase}."
        )
    opening = f"A curve fitted to {tables_named([one_year(shown, row)], codes=False)}"
    if shown.omega[row] < settings.max_omega and not shown.exact[row]:
        return f"{opening} points to a highest age of {shown.omega[row]:.1f}."
    return f"{opening} gives no usable highest age."


def methods_of(fitted: tuple[Curves, ...], settings: WeonSettings) -> list[str]:
    tables, found = [curves.table for curves in fitted], limit_of(fitted, settings)
    sentences = [f"The data were {tables_named(tables)}."]
    if any(table.sex == "Combined" for table in tables):
        sentences.append("Female and male tables were combined, with 105 boys born to 100 girls.")
    sentences.append(
        "Following @weon2004, survival to age t was written as exp(−(t/α)^β(t)), and a quadratic was fitted to β(t) by "
        f"least squares at the ages above α + {settings.gap:g}, up to {max(c.last_age for c in fitted):.0f} at most. "
        "The age ω was the first at which the fitted hazard was zero."
    )
    if not found.fit.failure:
        sentences.append(
            "The ultimate limit was the asymptote of an exponential regression of ω on the quadratic coefficient, over "
            f"the {len(found.pool.omega):,} tables with ω below {settings.max_omega:g}."
        )
        if limit_quantity("", found, settings.level).span:
            sentences.append(
                f"Its {percent(settings.level)} interval came from {settings.bootstrap:,} samples of a circular "
                f"bootstrap in blocks of {settings.block_years} years, widened for the number of blocks and for "
                "autocorrelation."
            )
    return sentences
