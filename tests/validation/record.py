"""The record process on lists simulated from it, and the reigns' hazard on populations whose hazard is known."""

from dataclasses import replace

import numpy as np

from checking import Rate
from lifespanlab.engine.analyses.common.titleholders import observed
from lifespanlab.engine.analyses.common.verdicts import Verdict
from lifespanlab.engine.analyses.record import goodness_of_fit, hazard, summary
from lifespanlab.engine.analyses.record.settings import RecordSettings
from lifespanlab.engine.datasets.dates import date_at
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.models.forecasts.history import History
from lifespanlab.engine.models.record_process.forecast import process_track_record
from lifespanlab.engine.models.record_process.process import PUBLISHED_BIRTHS, Process
from lifespanlab.engine.models.record_process.simulation import simulate, simulate_future
from support import csv_text, source

BIRTHS = PUBLISHED_BIRTHS[0]
# The fit to the bundled list.
TRUTH = Process.of(BIRTHS, np.array([0.01152, np.log(3.541e-5), 0.08717, 0.09, 0.0]))
START, END = 1955.0, 2025.6
SETTINGS = RecordSettings()
# So many people reach 105 from 25 years before the list starts, and their number grows by this share a year.
PEOPLE, GROWTH = 150_000, 0.05


def gompertz_from_105(rate_at_110, slope):
    """Turns a cumulative hazard into the years lived past 105."""
    if not slope:
        return lambda cumulative: cumulative / rate_at_110
    return lambda cumulative: np.log1p(slope * cumulative / (rate_at_110 * np.exp(-5 * slope))) / slope


FLAT, RISING = gompertz_from_105(0.733, 0), gompertz_from_105(0.7175, 0.0349)


def population(law, rng):
    """The dates of reaching 105, in order, and the ages at death."""
    first = START - 25
    entries = first + np.sort(np.log1p(rng.random(PEOPLE) * np.expm1(GROWTH * (END - first)))) / GROWTH
    return entries, 105 + law(rng.exponential(size=PEOPLE))


def oldest_of(entries, ages):
    """Whole days, and at most one holder born or dead on each, as in a real list."""
    born, died = (np.round(times * 365.25) / 365.25 for times in (entries - 105, entries - 105 + ages))
    holds = (died > np.maximum.accumulate(np.append(-np.inf, died[:-1])) + 0.01) & (died >= START)
    born, died = born[holds], died[holds]
    born, at = np.unique(born, return_index=True)
    count = np.searchsorted(died[at], END) + 1
    ends = np.minimum(died[at][:count], END)
    return History(ends, ends - born[:count], ends[:-1] - born[1:count], True)


def lists_under(law, count, seed):
    return lists(count, seed, lambda rng: oldest_of(*population(law, rng)))


def list_text(history):
    born, ends = ([date_at(year) for year in years] for years in (history.born, history.ends))
    names = [f"Holder {number}" for number in range(len(born))]
    died, alive = [*ends[:-1], ""], [*[""] * (len(born) - 1), ends[-1]]
    return csv_text("name,born,died,last_known_alive", names, born, died, alive)


def as_inputs(history):
    return Inputs((source(list_text(history)).dataset,))


def lists(count, seed, draw=lambda rng: simulate(TRUTH, START, END, rng)):
    """Two births or deaths on one day make a list that is refused, and another is drawn."""
    rng = np.random.default_rng(seed)
    while count:
        inputs = as_inputs(draw(rng))
        if not inputs.datasets[0].faults:
            count -= 1
            yield inputs, observed(inputs.datasets[0], None)[1], rng


def interval_rates(count):
    held = {"`alpha`": [], "`p_holder_reaches`": [], "`record_year`": []}
    for inputs, history, rng in lists(count, 1):
        found = summary.summarise(inputs, SETTINGS).named
        age, future = found["record_age"].estimate, simulate_future(TRUTH, history, 2130, rng)
        own = TRUTH.survival(history.born[-1], history.ages[-1], max(age, history.ages[-1]))
        truths = TRUTH.alpha, own, np.min(future.born[future.ages >= age] + age)
        for (name, outcomes), truth in zip(held.items(), truths, strict=True):
            outcomes.append(found[name.strip("`")].lower <= truth <= found[name.strip("`")].upper)
    return [Rate(f"Record: {name} interval covers", "The process", "95%", each) for name, each in held.items()]


def hindcast_rates(count):
    tracks = [process_track_record(history, BIRTHS, 0.09, False, 1) for _, history, _ in lists(count, 2)]
    for span in (5, 10):
        # One period of each list, in turn, so that the outcomes are independent.
        held = [each[at % len(each)] for at, track in enumerate(tracks) for each in [track.over(span).held(0.95)]]
        yield Rate(f"Record: interval for the highest age in {span} years covers", "The process", "95%", held)


def _stalled(rng):
    """Cohorts born after 1885 have the mortality of that one."""
    past = simulate(TRUTH, START, 2000, rng)
    flat = replace(TRUTH, alpha=0.0, log_k=np.log(TRUTH.level(1885)))
    future = simulate_future(flat, past, END, rng)
    return replace(
        future,
        ends=np.append(past.ends[:-1], future.ends),
        ages=np.append(past.ages[:-1], future.ages),
        successors=np.append(past.successors, future.successors),
    )


def verdict_rates(count):
    settings = replace(SETTINGS, score_from=date_at(2000.0))
    for truth, target, drawn in (
        ("The process", "at most 5%", lists(count, 3)),
        ("Mortality stops falling in 2000", "high", lists(count // 3, 4, _stalled)),
    ):
        found = [goodness_of_fit.goodness_of_fit(inputs, settings).named for inputs, _, _ in drawn]
        for name in ("deaths", "successions", "score"):
            rejects = [Verdict(each[f"p_value.{name}"].estimate).rejects for each in found]
            yield Rate(f"Record: `p_value.{name}` rejects", truth, target, rejects)


def reign_rates(count):
    for truth, law, true_law, rate in (
        ("Flat hazard of 0.733", FLAT, "flat", 0.733),
        ("The rising hazard", RISING, "rising", None),
        ("Flat hazard of 1.1", gompertz_from_105(1.1, 0), "", 1.1),
    ):
        found = [hazard.hazard_in_reigns(inputs, SETTINGS).named for inputs, _, _ in lists_under(law, count, 5)]
        for name in ("reigns.hazard", "reigns.hazard_since@2000") if rate else ():
            covers = [each[name].lower <= rate <= each[name].upper for each in found]
            yield Rate(f"Record: `{name}` interval covers", truth, "95%", covers)
        for tested in ("flat", "rising"):
            rejects = [Verdict(each[f"p_value.reigns_{tested}"].estimate).rejects for each in found]
            target = "at most 5%" if tested == true_law else "high"
            yield Rate(f"Record: the reigns reject the {tested} hazard", truth, target, rejects)


def rates():
    yield from reign_rates(300)
    yield from interval_rates(400)
    yield from hindcast_rates(300)
    yield from verdict_rates(180)
