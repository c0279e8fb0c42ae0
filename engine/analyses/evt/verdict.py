"""Whether the sample shows a limit that limitless data would not, and the section that draws the test."""

import numpy as np

from lifespanlab.engine.analyses.common.verdicts import AT_SIZE, Verdict
from lifespanlab.engine.analyses.evt.control.trial import FEWEST_TESTED, Trial, design_of
from lifespanlab.engine.analyses.evt.sample import Sample, sample_of
from lifespanlab.engine.analyses.evt.settings import EvtSettings
from lifespanlab.engine.framework.arrays import Array, tails
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.figures import Bars, Colour, Figure, Layer, Line, Points, Rule
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Quantity
from lifespanlab.engine.framework.wording import chance, p_value
from lifespanlab.engine.inference.hypotheses import TEST_SIZE
from lifespanlab.engine.models.limit_test import LimitTest

_SIMULATED = "quantiles over limitless samples"
# Power is given for round ages, this far apart, that nobody has reached.
_LIMIT_STEP = 5
_BAR_WIDTH = 1 / 3


def described(sample: Sample) -> str:
    without = f" without {listed(sample.left_out['name'].tolist(), 3)}" if len(sample.left_out) else ""
    return f"{sample.counts.sum():,.0f} {sample.noun}{without}"


def why_untested(sample: Sample) -> str:
    if sample.kind in ("records", "ages"):
        return (
            "the test for one needs a list of titleholders, or records with years of death to take yearly maxima from"
        )
    if sample.kind == "titleholders" and not sample.in_succession:
        return "the test for one needs a list in which each holder succeeds the last"
    if sample.kind == "titleholders":
        return f"the test for one needs {FEWEST_TESTED} completed reigns after the first"
    return f"the test for one needs {FEWEST_TESTED} years, and the deaths of which each maximum is the oldest"


def _trial(sample: Sample, settings: EvtSettings) -> Trial | None:
    design = design_of(sample)
    return Trial(design, settings.fastest_ageing, settings.seed) if design else None


def _round_limits(trial: Trial, count: int) -> Array:
    return _LIMIT_STEP * (np.floor(trial.design.highest / _LIMIT_STEP) + 1 + np.arange(count))


def limit_test(inputs: Inputs, settings: EvtSettings) -> LimitTest:
    trial = _trial(sample_of(inputs, settings), settings)
    return trial.test(_round_limits(trial, 2)) if trial else LimitTest()


def verdict(inputs: Inputs, settings: EvtSettings) -> Part:
    sample, part = sample_of(inputs, settings), Part()
    if not (trial := _trial(sample, settings)):
        return part
    found = limit_test(inputs, settings)
    noun, test, limits = trial.design.noun, Verdict(found.p_limit), found.power_to_claim.limits
    part.add("test.limit", found.statistic)
    part.feature(f"Limitless {noun} as bounded", part.add("p_value.limit", test.p, "probability"))
    part.add("p_value.flat_hazard", found.p_rise, "probability")
    powers = [part.add(f"power@{limit:.0f}", power, "probability") for limit, power in found.power_to_claim]
    finding = f"The {described(sample)} {test.says('support a limit', 'give no evidence of a limit')}"
    if test.rejects:
        finding += f": few limitless {noun} look as bounded, even with a hazard that keeps rising."
    else:
        finding += f". Were there one at {limits[0]:.0f}, this test would find it in {powers[0].text} of such {noun}."
    if sample.kind == "titleholders":
        finding += f" A plain GEV finds one in {chance(trial.plain_gev_misled)} of those that have none."
    part.findings.append(finding)
    _add_plain_fits(part, trial, sample, settings)
    return part


def _add_plain_fits(part: Part, trial: Trial, sample: Sample, settings: EvtSettings) -> None:
    """What the thesis's fits find where the hazard is flat."""
    part.add("control.gev_finds_limit", trial.plain_gev_misled, "probability")
    fits = {"gev": trial.plain_fits()}
    if (sample.ages > settings.threshold).sum() >= FEWEST_TESTED:
        fits["gp"] = trial.plain_fits(settings.threshold)
    for name, fit in fits.items():
        lower, upper = tails(settings.level)
        middle, lower, upper = np.quantile(fit.endpoint, [0.5, lower, upper], method="nearest")
        part.keep(Quantity(f"control.{name}.endpoint", middle, np.nan, lower, upper, "years", _SIMULATED))


def limit(inputs: Inputs, settings: EvtSettings) -> Part:
    sample, part = sample_of(inputs, settings), Part()
    if not (trial := _trial(sample, settings)):
        part.findings.append(f"No limit is claimed: {why_untested(sample)}.")
        return part
    limits = np.unique([np.floor(trial.design.highest) + 1, *_round_limits(trial, 3)])
    test = trial.test(limits)
    flat = Verdict(test.p_rise)
    hazard = flat.says("rises with age", "is consistent with being flat")
    part.findings.append(
        f"The hazard {hazard}. A rise alone is no limit, so the data must look more bounded than a hazard that "
        "rises for ever."
    )
    part.figures += [_among_simulated(trial, sample), _power_curve(test, trial.design.noun)]
    return part


def _among_simulated(trial: Trial, sample: Sample) -> Figure:
    everything = np.concatenate([trial.rising, trial.flat, [trial.observed]])
    edges = _BAR_WIDTH * np.arange(everything.min() // _BAR_WIDTH - 1, everything.max() // _BAR_WIDTH + 3)
    rising, flat = (np.histogram(each, edges, density=True)[0] for each in (trial.rising, trial.flat))
    layers: list[Layer] = [
        Bars(edges, rising, f"No limit, hazard rising {100 * trial.ageing:.3g}% a year"),
        Line(np.repeat(edges, 2)[1:-1], np.repeat(flat, 2), "No limit, flat hazard", width=1.5),
        Rule(trial.observed, f"Observed, {p_value(trial.p)}", Colour.RED),
    ]
    fitted = (
        "Pareto's, fitted to the reigns" if sample.kind == "titleholders" else "GEV's, allowing for each year's size"
    )
    return Figure(
        "limit_control",
        f"The data among limitless {trial.design.noun}",
        "Evidence of an endpoint (signed likelihood root)",
        "Density",
        layers,
        f"The endpoint is the {fitted}. The p-value is the share of the bars to the right of the data.",
    )


def _power_curve(test: LimitTest, noun: str) -> Figure:
    limits, powers = np.array(list(test.power_to_claim)).T
    against_flat = np.array(test.power_to_find_rise.shares)
    notes = [f"Limit {each:.0f}: {chance(power)}" for each, power in zip(limits, powers, strict=True)]
    layers: list[Layer] = [
        Rule(TEST_SIZE, "Size", vertical=False),
        Line(limits, against_flat, "If only a flat hazard were limitless", Colour.ORANGE, dashed=True),
        Line(limits, powers, "This test"),
        Points(limits, powers, colour=Colour.BLUE, notes=notes),
    ]
    caption = f"The share of {noun} with that limit in which the test finds one {AT_SIZE}."
    title = "Would a limit have been found?"
    return Figure("limit_power", title, "True limit (years)", "Probability", layers, caption, y_range=(0, 1.02))
