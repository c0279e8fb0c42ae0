"""Each person left out in turn."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.evt.models import fit_maxima
from lifespanlab.engine.analyses.evt.sample import Sample, sample_of
from lifespanlab.engine.analyses.evt.settings import EvtSettings
from lifespanlab.engine.datasets.holders import hover_notes
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.figures import Colour, Figure, Label, Layer, Points, Rule
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import in_unit, number
from lifespanlab.engine.models.extremes.gev import FittedGev

_MOST_REFITS = 150
# Among so many people one life hardly matters, and each refit is slow.
_LARGE_SAMPLE, _FEW_REFITS = 2000, 10


def _without(model: FittedGev | None, position: int) -> tuple[float, float]:
    """The shape, and for a stationary model the endpoint. Where the whole fit fails, the refits would, and slowly."""
    if not (model and model.fit.converged):
        return np.nan, np.nan
    gev = model.gev.without(position)
    fit = gev.fit(model.fit)
    if not fit.converged:
        return np.nan, np.nan
    if gev.form.degree:
        return fit["shape"], np.nan
    target = gev.endpoint()
    return fit["shape"], target.shown(target.measure(fit.theta)[0])


@derived(of="sample", keep=2)
def _refits(sample: Sample, covariate: str) -> pd.DataFrame:
    order = np.argsort(sample.ages)
    most = _MOST_REFITS if sample.counts.sum() < _LARGE_SAMPLE else _FEW_REFITS
    if len(order) > most:
        order = np.concatenate([order[: most // 3], order[-2 * most // 3 :]])
    gev, trend = (fit_maxima(sample, name, covariate) for name in ("gev", "trend"))
    rows = [
        (*_without(gev, position), _without(trend, position)[0])
        for position in tracked(order.tolist(), "Leaving out each person")
    ]
    return pd.DataFrame(rows, sample.people.index[order], ["GEV shape", "GEV endpoint", "Shape with trend"])


def influence(inputs: Inputs, settings: EvtSettings) -> Part:
    sample, part = sample_of(inputs, settings), Part()
    refits = _refits(sample, settings.covariate)
    people = sample.people.loc[refits.index]
    ages, names = people["age"].to_numpy(), people["name"].tolist()
    for name, column in (("gev", "GEV shape"), ("trend", "Shape with trend")):
        model, shapes = fit_maxima(sample, name, settings.covariate), refits[column].to_numpy()
        if not (model and model.fit.converged and np.isfinite(shapes).any()):
            continue
        full = model.fit["shape"]
        top = int(np.nanargmax(np.abs(shapes - full)))
        layers: list[Layer] = [
            Rule(full, "Whole sample", Colour.BLUE, vertical=False),
            Points(ages, shapes, "Without this person", notes=hover_notes(people), setting="exclude", keys=names),
            Label(ages[top], shapes[top], names[top]),
        ]
        if len(out := sample.left_out):
            x, y = out["age"].to_numpy(), np.full(len(out), full)
            layers.append(
                Points(x, y, "Left out", Colour.RED, hover_notes(out), 7, True, "exclude", out["name"].tolist())
            )
        title = f"Each person's influence on the GEV {'shape' if name == 'gev' else 'shape with a trend'}"
        caption = "The model is refitted without each person in turn. A negative shape means an endpoint."
        part.figures.append(Figure(f"influence_{name}", title, "Age of the person (years)", "Shape", layers, caption))
        if name == "gev":
            endpoint = in_unit(refits["GEV endpoint"].iloc[top], "years")
            part.findings.append(
                f"{names[top]} has the most influence: without that one life the GEV shape goes from "
                f"{number(full, 2)} to {number(shapes[top], 2)}, and its endpoint is {endpoint}."
            )
    if not part.figures:
        part.findings.append("The GEV fits did not converge, so nobody's influence on them can be shown.")
    frame = pd.concat([people[["name", "age"]].set_axis(["Left out", "Age"], axis=1), refits], axis=1).iloc[::-1]
    caption = "A blank is a fit that did not converge."
    if len(refits) < len(sample.people):
        caption += " In so large a sample only the lowest and highest ages are tried."
    part.tables.append(
        Table("influence", "Without each person", frame.dropna(axis=1, how="all"), caption, folded=bool(part.figures))
    )
    return part
