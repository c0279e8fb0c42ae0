"""How much the choice of law matters: life expectancy and survivors under each."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.closure.rates import law_line
from lifespanlab.engine.analyses.closure.settings import LAW_TITLES, ClosureSettings
from lifespanlab.engine.analyses.closure.study import CENTENARIAN, SUPERCENTENARIAN, Study, law_name, study_of
from lifespanlab.engine.analyses.common.death_rates import AGE_AXIS, LAW_COLOURS, capitalised
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.figures import Figure, Layer, Points
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import number
from lifespanlab.engine.models.closure.schedules import RADIX

_QUOTED_AGES = 65, 90, CENTENARIAN
_SURVIVORS = f"Survivors to {SUPERCENTENARIAN}"
# Of the radix. Fewer survivors than this are nobody, even in the largest country.
_FEWEST_DRAWN = 1e-4


def _expectancy_figure(study: Study) -> Figure:
    layers: list[Layer] = []
    for row, (law, table) in enumerate(study.closed_by.items()):
        value = table.ex[:, CENTENARIAN]
        note = f"{LAW_TITLES[law]}: {value[0]:.2f} years"
        layers.append(Points(value, np.array([row]), "", LAW_COLOURS[law], [note], 10, hollow=law != study.plan.law))
    title, names = f"Life expectancy at {CENTENARIAN}, by law", [LAW_TITLES[law] for law in study.closed_by]
    caption = f"The full dot is the chosen law. Each closes the table from age {study.close_from}."
    return Figure("expectancy_by_law", title, "Further years of life", "", layers, caption, categories=names)


def _survivors_figure(study: Study) -> Figure:
    ages = study.closed.ages[max(min(study.close_from, CENTENARIAN) - 5, study.first_age) :]
    survivors = {law: table.lx[0, ages] for law, table in study.closed_by.items()}
    layers = [law_line(study, law, ages, np.where(each > 0, each, np.nan)) for law, each in survivors.items()]
    axis = f"Survivors of {RADIX:,} " + (f"at age {study.first_age}" if study.first_age else "born")
    most = study.closed.lx[0, ages[0]]
    view = min(_FEWEST_DRAWN, most / 1e3), 2 * most
    caption = "The thick curve is the chosen law."
    return Figure("survivors_by_law", "Survivors, by law", AGE_AXIS, axis, layers, caption, y_range=view, log_y=True)


def _range(values: pd.Series, digits: str) -> str:
    lowest, highest = (format(each, digits) for each in (values.min(), values.max()))
    return lowest if lowest == highest else f"{lowest} to {highest}"


def section(inputs: Inputs, settings: ClosureSettings) -> Part:
    study, part, rows = study_of(inputs, settings), Part(), []
    for law, title in LAW_TITLES.items():
        table = study.closed_by.get(law)
        row: dict[str, object] = {"Law": title}
        for age in _QUOTED_AGES:
            expectancy = part.add(f"{law}.ex@{age}", table.ex[0, age] if table else np.nan, "years")
            row |= {f"Life expectancy at {age}": expectancy.estimate} if age >= study.first_age else {}
        survivors = table.lx[0, SUPERCENTENARIAN] if table else np.nan
        row[_SURVIVORS] = part.add(f"{law}.lx@{SUPERCENTENARIAN}", survivors, "survivors").estimate
        rows += [row] if table else []
        if table is None:
            part.warn(f"{capitalised(law_name(law))} {study.why_unfitted(law)}, so it is left out.", standing=True)
    frame, ages = pd.DataFrame(rows), [age for age in _QUOTED_AGES if age >= study.first_age]
    ranges = listed([f"{_range(frame[f'Life expectancy at {age}'], '.2f')} years at {age}" for age in ages])
    start = f"{RADIX:,} " + (f"people aged {study.first_age}" if study.first_age else "births")
    fewest, most = (
        number(float(f"{each:.2g}")) if each >= 0.01 else "almost none"
        for each in frame[_SURVIVORS].agg(["min", "max"])
    )
    part.findings += [
        f"Depending on the law, life expectancy is {ranges}.",
        f"Of {start}, {fewest if fewest == most else f'from {fewest} to {most}'} reach {SUPERCENTENARIAN}.",
    ]
    part.figures += [_expectancy_figure(study), _survivors_figure(study)]
    caption = f"Each is fitted at ages {study.plan.ages}. Life expectancy is in years, and survivors are of {start}."
    part.tables.append(Table("laws_compared", "The table under each law", frame, caption))
    return part
