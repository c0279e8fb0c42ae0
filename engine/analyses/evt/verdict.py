"""Whether the sample shows a limit that limitless data would not, and the section that draws the test."""

import numpy as np

from lifespanlab.engine.analyses.common.limit_test import power_figure, power_quantities, share_of_trials
from lifespanlab.engine.analyses.common.verdicts import AT_SIZE, Verdict
from lifespanlab.engine.analyses.evt.answer import lead_of_maxima, on_a_limit
from lifespanlab.engine.analyses.evt.collection import SMALLEST_TYPICAL_BLOCK
from lifespanlab.engine.analyses.evt.sample import Sample, sample_of
from lifespanlab.engine.analyses.evt.settings import EvtSettings
from lifespanlab.engine.datasets.dates import DAYS_PER_YEAR
from lifespanlab.engine.framework.arrays import tails
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.figures import Bars, Colour, Figure, Layer, Line, Rule
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Quantity
from lifespanlab.engine.framework.wording import p_value, rate
from lifespanlab.engine.models.extremes.controls import Blocks, Succession
from lifespanlab.engine.models.extremes.simulated_test import (
    NULL_SAMPLES,
    OTHER_SAMPLES,
    Design,
    SimulatedTest,
    plain_fits,
    plain_gev_misled,
    simulate_test,
)
from lifespanlab.engine.models.limit_test import LimitTest

_SIMULATED = "quantiles over limitless samples"
# Power is given for round ages, this far apart, that nobody has reached.
_LIMIT_STEP = 5
_BAR_WIDTH = 1 / 3
FEWEST_TESTED = 10
# What the controls of each kind of sample are called.
CONTROLS = {"titleholders": "histories", "yearly maxima": "series"}


def described(sample: Sample) -> str:
    without = f" without {listed(sample.left_out['name'].tolist(), 3)}" if len(sample.left_out) else ""
    floor = f" from age {sample.counted_from:.4g}" if sample.kind == "yearly maxima" else ""
    return f"{sample.counts.sum():,.0f} {sample.noun}{floor}{without}"


def why_untested(sample: Sample) -> str:
    if sample.kind in ("records", "ages"):
        return (
            "the test for one needs a list of titleholders, or records with years of death to take yearly maxima from"
        )
    if sample.kind == "titleholders" and not sample.in_succession:
        return "the test for one needs a list in which each holder succeeds the last"
    if sample.kind == "titleholders":
        return f"the test for one needs {FEWEST_TESTED} completed reigns after the first"
    return (
        f"the test for one needs {FEWEST_TESTED} years, and the deaths of which each maximum is the oldest, at least "
        f"{SMALLEST_TYPICAL_BLOCK} in the median year"
    )


@derived(of="sample", keep=1)
def design_of(sample: Sample) -> Design | None:
    """None where the sample is neither a succession of titleholders nor yearly maxima, or is too short."""
    everyone = sample.everyone
    kept = everyone.index.isin(sample.people.index)
    design: Design
    if sample.kind == "titleholders" and sample.in_succession:
        born, until = (everyone[name].to_numpy() / DAYS_PER_YEAR for name in ("born", "until"))
        design = Succession(born, until, everyone["living"].to_numpy(), kept)
    elif sample.kind == "yearly maxima" and everyone["deaths_that_year"].median() >= SMALLEST_TYPICAL_BLOCK:
        counted = (everyone["deaths_that_year"] > 0).to_numpy()
        ages, sizes = (everyone[name].to_numpy()[counted] for name in ("age", "deaths_that_year"))
        design = Blocks(ages, sizes, kept[counted], sample.counted_from)
    else:
        return None
    return design if design.deaths >= FEWEST_TESTED else None


def _round_limits(design: Design, count: int) -> list[float]:
    return [_LIMIT_STEP * (design.highest // _LIMIT_STEP + 1 + step) for step in range(count)]


def limit_test(inputs: Inputs, settings: EvtSettings) -> LimitTest:
    if not (design := design_of(sample_of(inputs, settings))):
        return LimitTest()
    return simulate_test(design, settings.fastest_ageing, settings.seed, _round_limits(design, 2)).test


def verdict(inputs: Inputs, settings: EvtSettings) -> Part:
    sample, part = sample_of(inputs, settings), Part()
    if not (design := design_of(sample)):
        return part
    test, noun = limit_test(inputs, settings), CONTROLS[sample.kind]
    part.add("test.limit", test.statistic)
    part.add("p_value.limit", test.p_limit, "probability")
    part.add("p_value.flat_hazard", test.p_rise, "probability")
    for age, power in test.power_to_claim:
        part.add(f"power@{age:.0f}", power, "probability")
    part.quantities += power_quantities("power_to_claim", test.power_to_claim, settings.level)
    part.quantities += power_quantities("power_to_find_rise", test.power_to_find_rise, settings.level)
    misled = part.add("control.gev_finds_limit", plain_gev_misled(design, settings.seed), "probability")
    part.lead = lead_of_maxima(sample, settings, on_a_limit(test))
    age, power = min(test.power_to_claim)
    part.feature(f"Chance of detecting a limit at {age:.0f}", part.named[f"power_to_claim@{age:g}"])
    part.findings += [
        f"The {described(sample)} {Verdict(test.p_limit).says('support a limit', 'give no evidence of a limit')}: "
        f"{share_of_trials(test.p_limit)} of simulated {noun} with no limit look at least as bounded.",
        f"Were there a limit at {age:.0f}, this test would claim it in {share_of_trials(power)} of such {noun}.",
    ]
    if sample.kind == "titleholders":
        share = share_of_trials(misled.estimate)
        part.findings.append(f"A plain GEV is no such test: it finds a limit in {share} of {noun} that have none.")
    part.methods += _methods(sample, settings, test)
    fits = {"gev": plain_fits(design, settings.seed)}
    if (sample.ages > settings.threshold).sum() >= FEWEST_TESTED:
        fits["gp"] = plain_fits(design, settings.seed, settings.threshold)
    for name, fit in fits.items():
        middle, lower, upper = np.quantile(fit.endpoint, [0.5, *tails(settings.level)], method="nearest")
        part.keep(Quantity(f"control.{name}.endpoint", middle, np.nan, lower, upper, "years", _SIMULATED))
    return part


def _methods(sample: Sample, settings: EvtSettings, test: LimitTest) -> list[str]:
    laws = (
        "the Pareto to the exponential law over the holders' reigns"
        if sample.kind == "titleholders"
        else "the GEV to the Gumbel law"
    )
    return [
        f"A limit was tested {AT_SIZE} by the signed root of the likelihood ratio of {laws}, referred to "
        f"{NULL_SAMPLES:,} simulated {CONTROLS[sample.kind]} with a limitless Gompertz hazard of slope "
        f"{settings.fastest_ageing:g}.",
        f"The power against a limit at {listed([f'{age:g}' for age, _ in test.power_to_claim])} was estimated from "
        f"{OTHER_SAMPLES:,} simulations for each.",
    ]


def limit(inputs: Inputs, settings: EvtSettings) -> Part:
    sample, part = sample_of(inputs, settings), Part()
    if not (design := design_of(sample)):
        part.findings.append(f"No limit is claimed: {why_untested(sample)}.")
        return part
    limits = sorted({design.highest // 1 + 1, *_round_limits(design, 3)})
    simulated = simulate_test(design, settings.fastest_ageing, settings.seed, limits)
    hazard = Verdict(simulated.test.p_rise).says(
        "rises with age: a flat one is rejected", "is consistent with being flat"
    )
    part.findings.append(
        f"The hazard {hazard}. A rise alone is no limit, so the data must look more bounded than a hazard that "
        "rises for ever."
    )
    part.figures.append(_among_controls(simulated, sample, settings.fastest_ageing))
    part.figures.append(power_figure("limit_power", simulated.test, CONTROLS[sample.kind], settings.level))
    return part


def _among_controls(simulated: SimulatedTest, sample: Sample, ageing: float) -> Figure:
    test = simulated.test
    everything = np.concatenate([simulated.rising, simulated.flat, [test.statistic]])
    edges = _BAR_WIDTH * np.arange(everything.min() // _BAR_WIDTH - 1, everything.max() // _BAR_WIDTH + 3)
    rising, flat = (np.histogram(each, edges, density=True)[0] for each in (simulated.rising, simulated.flat))
    layers: list[Layer] = [
        Bars(edges, rising, f"No limit, hazard rising {rate(ageing)} a year"),
        Line(np.repeat(edges, 2)[1:-1], np.repeat(flat, 2), "No limit, flat hazard", width=1.5),
        Rule(test.statistic, f"Observed, {p_value(test.p_limit)}", Colour.RED),
    ]
    law = "Pareto's, fitted to the reigns" if sample.kind == "titleholders" else "GEV's, allowing for each year's size"
    title = f"The data among simulated {CONTROLS[sample.kind]} with no limit"
    caption = f"Only data far to the right of the bars would show a limit. The endpoint is the {law}."
    axis = "Evidence of an endpoint (signed likelihood root)"
    return Figure("limit_control", title, axis, "Density", layers, caption)
