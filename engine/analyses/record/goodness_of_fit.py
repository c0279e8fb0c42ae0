"""Goodness of fit, and the score of an earlier fit on later titleholders."""

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.scoreboard import off_by
from lifespanlab.engine.analyses.common.verdicts import Verdict
from lifespanlab.engine.analyses.record.settings import RecordSettings
from lifespanlab.engine.analyses.record.study import earlier_fit, study_of
from lifespanlab.engine.analyses.record.track_record import mean_ages
from lifespanlab.engine.datasets.holders import hover_notes
from lifespanlab.engine.framework.figures import Band, Colour, Figure, Layer, Line, Points, Rule
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.results import Part, Table
from lifespanlab.engine.framework.wording import day_text, percent
from lifespanlab.engine.inference.hypotheses import rank_band, simulated_p, uniformity_p
from lifespanlab.engine.models.forecasts.history import History
from lifespanlab.engine.models.record_process.age_distribution import age_distribution
from lifespanlab.engine.models.record_process.forecast import FittedProcess
from lifespanlab.engine.models.record_process.likelihood import probability_transforms, record_model
from lifespanlab.engine.models.record_process.process import Process
from lifespanlab.engine.models.record_process.simulation import simulate_future

_SIMULATIONS = 399


def goodness_of_fit(inputs: Inputs, settings: RecordSettings) -> Part:
    (people, fitted), part = study_of(inputs, settings), Part()
    deaths, successions = probability_transforms(fitted.process, fitted.history)
    p_deaths = part.add("p_value.deaths", uniformity_p(deaths), "probability").estimate
    p_successions = part.add("p_value.successions", uniformity_p(successions), "probability").estimate
    departs = "depart from the model", "show no departure from the model"
    part.findings.append(
        f"The ages at death {Verdict(p_deaths).says(*departs)}, and the successors' ages "
        f"{Verdict(p_successions).says('depart from it', 'show no departure')}."
    )
    part.warn("These Kolmogorov-Smirnov tests are lenient, as the same data gave the fit.", standing=True)
    part.methods.append(
        "Goodness of fit was judged by Kolmogorov-Smirnov tests of the probability integral transforms of the deaths "
        "and of the successions."
    )
    ranks = np.arange(1, len(deaths) + 1)
    expected = ranks / (len(deaths) + 1)
    notes = np.array(hover_notes(people)[1:])
    layers: list[Layer] = [
        Band(expected, *rank_band(ranks, len(deaths), settings.level), "Range of chance", Colour.GREY),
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
            Points(fitted.history.ends[skip : skip + count], scores, label, colour, list(notes[:count]), 5, hollow)
        )
    axis = "Chance of a younger age"
    caption = (
        f"If the model is right, the points follow the diagonal, and {percent(settings.level)} of them lie in the band."
    )
    title = "Do the ages fit the model?"
    part.figures.append(Figure("transforms", title, "Expected under the model", axis, layers, caption))
    if earlier := earlier_fit(inputs, settings, settings.score_from, part):
        _score(part, people, fitted.history, earlier, settings)
    caption = "A run of low values means that people were younger than the model expected."
    part.figures.append(Figure("transforms_by_year", "Has the fit changed over time?", "Year", axis, by_time, caption))
    return part


def _score(
    part: Part, people: pd.DataFrame, history: History, earlier: FittedProcess, settings: RecordSettings
) -> None:
    past, day = earlier.history, settings.score_from
    times, mean = mean_ages(earlier, past.ends[-1], history.ends[-1])
    gap = part.add("score.mean_gap", np.mean(mean - history.age_at(times)), "years").estimate
    rng, draws = np.random.default_rng(settings.seed), earlier.draws(settings.seed)

    def simulated_gap(number: int) -> float:
        process = Process.of(earlier.births, draws[number % len(draws)])
        future = simulate_future(process, past, history.ends[-1], rng)
        return float(np.mean(mean - future.age_at(times)))

    gaps = np.array([simulated_gap(number) for number in tracked(range(_SIMULATIONS), "Simulating futures")])
    rarity = min(1.0, 2 * float(simulated_p(gap, gaps)), 2 * float(simulated_p(-gap, -gaps)))
    part.add("p_value.score", rarity, "probability")
    part.add("score.n", history.transitions - past.transitions, "transitions")
    whole = record_model(history, earlier.births).objective(earlier.fit.theta)[0]
    part.add("score.log_likelihood", whole - earlier.fit.log_likelihood)
    part.findings.append(
        f"Fitted only to the list up to {day_text(day)}, the model has since been {off_by(gap)} on average, "
        f"{Verdict(rarity).says('more than chance and parameter uncertainty explain', 'which chance can explain')}."
    )
    deaths, successions = probability_transforms(earlier.process, history)
    later = slice(past.transitions, None)
    frame = pd.DataFrame(
        {
            "Name": people["name"].to_numpy()[later],
            "Age": history.ages[later],
            "Model mean age then": age_distribution(earlier.process, history.ends[later]).mean,
            "Chance of a younger accession": np.append(np.nan, successions)[later],
            "Chance of an earlier death": np.concatenate([[np.nan], deaths, [np.nan] * history.living])[later],
        }
    )
    part.tables.append(Table("score", f"The fit of {day_text(day)}, on the titleholders since", frame))
