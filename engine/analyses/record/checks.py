"""The backtest, goodness of fit, and the score of an earlier fit on later titleholders."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.record.age import age_law
from lifespanlab.engine.analyses.record.likelihood import estimates, record_model
from lifespanlab.engine.analyses.record.settings import RecordSettings
from lifespanlab.engine.analyses.record.simulation import simulate_future
from lifespanlab.engine.analyses.record.study import Study, study_of, study_through
from lifespanlab.engine.analyses.record.summary import AGE_AXIS, model_layers, observed_layers
from lifespanlab.engine.datasets.dates import day_number, decimal_year
from lifespanlab.engine.datasets.holders import hover_notes
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Layer, Line, Points, Rule
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import p_value, percent
from lifespanlab.engine.inference.hypotheses import rank_band, uniformity_p

_SIMULATIONS = 399


def _earlier(inputs: Inputs, settings: RecordSettings, study: Study, day: date, part: Part) -> Study | None:
    if day_number(day) >= study.people["until"].iloc[-1]:
        part.findings.append(f"The list in use has nothing after {day}, so there is nothing to test that fit on.")
        return None
    try:
        return study_through(inputs, settings, day)
    except InputError as error:
        part.findings.append(f"There is no fit through {day}. {error}")
        return None


def _mean_gap(earlier: Study, end: float) -> tuple[Array, Array]:
    """Times after the earlier fit's data, and its mean age at them."""
    times = np.linspace(earlier.history.ends[-1], end, 401)
    return times, np.interp(times, times[::50], age_law(earlier.process, times[::50]).mean)


def backtest(inputs: Inputs, settings: RecordSettings) -> Part:
    study, part, cutoff = study_of(inputs, settings), Part(), settings.backtest_cutoff
    history, fits = study.history, {"All data": study}
    layers = model_layers(study, settings.level, "Fit to all data", Colour.BLUE, history.ends[-1])
    if earlier := _earlier(inputs, settings, study, cutoff, part):
        fits[f"Through {cutoff}"] = earlier
        layers[:0] = model_layers(earlier, settings.level, f"Fit through {cutoff}", Colour.ORANGE, history.ends[-1])
        times, mean = _mean_gap(earlier, history.ends[-1])
        gap = part.add("backtest.mean_gap", np.mean(mean - history.age_at(times)), "years").estimate
        rank = np.exp(-earlier.process.alive_above(times, history.age_at(times)))
        inside = part.add("backtest.coverage", np.mean(np.abs(rank - 0.5) < settings.level / 2), "probability")
        part.add("backtest.n", earlier.history.transitions, "transitions")
        for name, value in estimates(earlier.fit).items():
            part.add(f"backtest.{name}", value)
        part.findings.append(
            f"After {cutoff}, the earlier fit runs {abs(gap):.1f} years {'ahead of' if gap > 0 else 'behind'} the data "
            f"on average, and its {percent(settings.level)} band holds the real age {inside.estimate:.0%} of the time."
        )
    position = float(np.clip(decimal_year(day_number(cutoff)), history.ends[0], history.ends[-1]))
    layers += [*observed_layers(study), Rule(position, "Cut-off", Colour.RED, setting="backtest_cutoff")]
    caption = "The second fit knows nothing after the cut-off."
    part.figures.append(Figure("backtest", "Backtest", "Year", AGE_AXIS, layers, caption))
    rows = [{"Fit": title, "n": each.history.transitions, **estimates(each.fit)} for title, each in fits.items()]
    part.tables.append(Table("backtest_fits", "Both fits", pd.DataFrame(rows)))
    return part


def goodness_of_fit(inputs: Inputs, settings: RecordSettings) -> Part:
    study, part = study_of(inputs, settings), Part()
    deaths, successions = study.transforms(study.process)
    p_deaths = part.add("p_value.deaths", uniformity_p(deaths), "probability").estimate
    p_successions = part.add("p_value.successions", uniformity_p(successions), "probability").estimate
    verdict = "agree with" if min(p_deaths, p_successions) > 1 - settings.level else "do not both agree with"
    part.findings.append(
        f"The deaths ({p_value(p_deaths)}) and successions ({p_value(p_successions)}) {verdict} the model. "
        "These Kolmogorov-Smirnov tests are lenient, as the same data gave the fit."
    )
    ranks = np.arange(1, len(deaths) + 1)
    expected = ranks / (len(deaths) + 1)
    notes = np.array(hover_notes(study.people)[1:])
    layers: list[Layer] = [
        Band(expected, *rank_band(ranks, len(deaths), settings.level), f"{percent(settings.level)} band", Colour.GREY),
        Line(np.array([0, 1]), np.array([0, 1]), colour=Colour.GREY, width=1),
    ]
    by_time: list[Layer] = [Rule(0.5, vertical=False)]
    for scores, label, colour, skip in (
        (deaths, "Deaths", Colour.BLUE, 1),
        (successions, "Successions", Colour.ORANGE, 0),
    ):
        count, order = len(scores), np.argsort(scores)
        hollow = not skip
        positions = np.arange(1, count + 1) / (count + 1)
        layers.append(Points(positions, scores[order], label, colour, list(notes[order]), 5, hollow))
        by_time.append(
            Points(study.history.ends[skip : skip + count], scores, label, colour, list(notes[:count]), 5, hollow)
        )
    axis = "Chance of a younger age"
    caption = "If the model is right, the transforms are uniform and follow the diagonal."
    part.figures.append(Figure("transforms", "Probability transforms", "Uniform quantile", axis, layers, caption))
    if earlier := _earlier(inputs, settings, study, settings.score_from, part):
        _score(part, study, earlier, settings)
    caption = "A run of low values means that people were younger than the model expected."
    part.figures.append(Figure("transforms_by_year", "The transforms over time", "Year", axis, by_time, caption))
    return part


def _score(part: Part, study: Study, earlier: Study, settings: RecordSettings) -> None:
    history, past, day = study.history, earlier.history, settings.score_from
    times, mean = _mean_gap(earlier, history.ends[-1])
    gap = part.add("score.mean_gap", np.mean(mean - history.age_at(times)), "years").estimate
    rng, draws = np.random.default_rng(settings.seed), earlier.draws(settings.seed, 0)

    def simulated_gap(number: int) -> float:
        at = number % len(draws.alpha)
        process = replace(earlier.process, alpha=draws.alpha[at], log_k=draws.log_k[at], gamma=draws.gamma[at])
        future = simulate_future(process, past, history.ends[-1], rng)
        return float(np.mean(mean - future.age_at(times)))

    gaps = np.array([simulated_gap(number) for number in range(_SIMULATIONS)])
    rarity = min(1.0, 2 * (1 + min((gaps >= gap).sum(), (gaps <= gap).sum())) / (_SIMULATIONS + 1))
    part.add("p_value.score", rarity, "probability")
    part.add("score.n", history.transitions - past.transitions, "transitions")
    whole = record_model(history, earlier.births).objective(earlier.fit.theta)[0]
    part.add("score.log_likelihood", whole - earlier.fit.log_likelihood)
    part.findings.append(
        f"Scored on the titleholders since, the fit of {day} runs {abs(gap):.1f} years "
        f"{'ahead of' if gap > 0 else 'behind'} the data, "
        f"{'more than' if rarity < 1 - settings.level else 'which is within what'} chance and parameter uncertainty "
        f"explain ({p_value(rarity)}, by simulation)."
    )
    deaths, successions = study.transforms(earlier.process)
    later = slice(past.transitions, None)
    frame = pd.DataFrame(
        {
            "Name": study.people["name"].to_numpy()[later],
            "Age": history.ages[later],
            "Model mean age then": age_law(earlier.process, history.ends[later]).mean,
            "Chance of a younger accession": np.append(np.nan, successions)[later],
            "Chance of an earlier death": np.concatenate([[np.nan], deaths, [np.nan] * history.living])[later],
        }
    )
    part.tables.append(Table("score", f"The fit of {day} on the titleholders since", frame))
