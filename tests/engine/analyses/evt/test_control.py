import numpy as np
import pytest

from lifespanlab.engine.analyses.evt import verdict
from lifespanlab.engine.analyses.evt.definition import EVT
from lifespanlab.engine.analyses.evt.settings import EvtSettings
from lifespanlab.engine.framework.figures import Line
from lifespanlab.engine.framework.inputs import Inputs
from support import TITLEHOLDERS, csv_text, source
from validation.evt import LIMITLESS, YEARS, finds_limit, sample_from, titleholders, yearly_records

WALL = np.where(YEARS < 8, 0.7, 1e3)
HOLDERS = Inputs((source(TITLEHOLDERS).dataset,))


def summary(text, **settings):
    return EVT.summary_among(Inputs((source(text).dataset,)), EvtSettings(**settings), with_verdict=True)


@pytest.mark.slow
def test_limitless_data_seldom_support_a_limit():
    rng, hazard = np.random.default_rng(5), LIMITLESS["Gompertz, slope 0.11"]
    samples = [sample_from(titleholders(hazard, rng)) for _ in range(8)]
    samples += [sample_from(yearly_records(hazard, rng), maxima="yearly") for _ in range(8)]
    assert sum(finds_limit(sample, seed) for seed, sample in enumerate(samples)) <= 2


@pytest.mark.slow
def test_a_wall_is_found():
    rng = np.random.default_rng(6)
    for found in summary(titleholders(WALL, rng)), summary(yearly_records(WALL, rng), maxima="yearly"):
        assert found.named["p_value.limit"].estimate < 0.01 and "support a limit at the 5% level" in found.findings[0]
        assert found.lead.endswith("evidence for a limit to life.") and len(found.lead.split()) <= 45


def test_the_real_titleholders_show_none_although_the_gev_ends():
    first = EVT.summary_among(HOLDERS, EvtSettings())
    assert first.pending and "p_value.limit" not in first.named and str(first.as_of) == "2026-08-16"
    found = EVT.summary_among(HOLDERS, EvtSettings(), with_verdict=True)
    value = {name: quantity.estimate for name, quantity in found.named.items()}
    assert "no evidence of a limit at the 5% level" in found.findings[0]
    assert found.named["gev.endpoint"].upper == pytest.approx(150.2, abs=0.1)
    assert f"limit at 125, this test would claim it in {value['power@125']:.0%} " in found.findings[1]
    assert 0.2 < value["p_value.flat_hazard"] < 0.6 < 0.9 < value["p_value.limit"]
    assert value["power@130"] <= value["power@125"] < 0.1 and 0.7 < value["control.gev_finds_limit"] < 0.95
    for name in ("gev", "gp"):
        control = found.named[f"control.{name}.endpoint"]
        assert 116 < control.lower < control.estimate < 123 < control.upper
    assert EVT.summary_among(HOLDERS, EvtSettings(level=0.5), with_verdict=True).findings[0] == found.findings[0]


def test_the_figures_show_the_test_and_its_power():
    control, power = verdict.limit(HOLDERS, EvtSettings()).figures
    found, (bars, _, observed) = verdict.verdict(HOLDERS, EvtSettings()).named, control.layers
    assert observed.value == found["test.limit"].estimate
    beyond = (bars.heights * np.diff(bars.edges))[bars.edges[1:] > observed.value].sum()
    assert beyond == pytest.approx(found["p_value.limit"].estimate, abs=0.03)
    against_flat, curve = (layer for layer in power.layers if isinstance(layer, Line))
    assert list(curve.x) == [123, 125, 130, 135] and curve.y[1] == found["power@125"].estimate
    assert (against_flat.y > curve.y).all() and against_flat.y[1] == found["power_to_find_rise@125"].estimate
    assert found["power_to_claim@125"].estimate == found["power@125"].estimate


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "settings", "reason"),
    [
        ("\n".join(TITLEHOLDERS.splitlines()[:11]), {}, "10 completed reigns"),
        (TITLEHOLDERS.replace("1886-04-25", "1884-04-25"), {}, "succeeds the last"),
        (csv_text("age", np.linspace(110.1, 118, 40)), {}, "a list of titleholders"),
        (csv_text("age,year", np.linspace(112, 118, 40), range(1970, 2010)), {"maxima": "yearly"}, "the deaths of"),
    ],
    ids=["short", "no succession", "bare ages", "bare maxima"],
)
def test_without_a_control_no_limit_is_claimed(text, settings, reason):
    found = summary(text, **settings)
    assert found.findings[0].startswith("No limit is claimed") and reason in found.findings[0]
    assert "p_value.limit" not in found.named and not found.pending
