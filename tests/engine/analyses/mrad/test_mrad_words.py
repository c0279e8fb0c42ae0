import numpy as np
import pytest

from lifespanlab.engine.analyses.mrad.definition import MRAD
from lifespanlab.engine.framework.figures import Rule
from lifespanlab.engine.framework.references import KEY, cited
from lifespanlab.engine.workspace.workspace import Workspace
from plain_words import faults
from support import analyse, csv_text, source

FEW = {"trajectories": 50}


def summary(*sources, **settings):
    workspace = Workspace().with_sources(list(sources)).with_settings("mrad", FEW | settings)
    return MRAD.summary.part(workspace.inputs("mrad"), workspace.settings("mrad"))


def trajectories(thousands):
    return source(csv_text("year,trajectory,indicator", range(2025, 2081, 5), [1] * 12, [thousands] * 12))


def records():
    return source(csv_text("age", 105 + np.random.default_rng(1).exponential(1.5, 3000).round(3)), "ages.csv")


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"countries": "Iceland", "to_year": 2045, "level": 0.5},
        {"countries": "USA,Japan", "hazard": "rising", "hazard_factor": 0.5, "record_age": 135},
        {"countries": "USA,UK", "calibration": "none", "hazard_factor": 2},
    ],
)
def test_the_result_can_be_read_cold(settings):
    assert not faults(analyse("mrad", **FEW | settings))


@pytest.mark.slow
@pytest.mark.parametrize("thousands", [0, 3])
def test_so_can_that_of_the_users_own_files(thousands):
    assert not faults(analyse("mrad", trajectories(thousands), records()))


@pytest.mark.parametrize(("first", "second"), [("flat", "rising"), ("rising", "flat")])
def test_the_lead_gives_both_futures_with_the_chosen_one_first(first, second):
    part = summary(trajectories(10), hazard=first)
    one, other = (part.named[f"{hazard}.mrad@2100"] for hazard in (first, second))
    assert f"about {one.estimate:.0f} (95% interval {one.lower:.0f} to {one.upper:.0f}) if" in part.lead
    assert f"or {other.estimate:.0f} ({other.lower:.0f} to {other.upper:.0f}) if" in part.lead
    assert part.lead.index(first) < part.lead.index(second)
    assert "around {} or {}.".format(*(part.named[f"{h}.record_year"].text for h in (first, second))) in part.lead


def test_the_lead_changes_with_what_is_found():
    assert "the odds are against anyone reaching 110" in summary(trajectories(0)).lead
    assert "record" not in summary(trajectories(0.01)).lead
    assert "or after 2100." in summary(trajectories(1)).lead
    assert "multiplied by 1.5" in summary(trajectories(1), hazard_factor=1.5).lead


@pytest.mark.slow
def test_one_country_gets_a_forecast_that_suits_it():
    result = analyse("mrad", countries="Sweden", **FEW)
    likely = result["mrad@2100"].estimate
    assert result.lead.startswith(f"In Sweden, the highest age by 2100 is about {likely:.0f} ")
    assert not any("122.45" in text for text in (result.lead, *dict(result.summary.headlines)))
    first = result.figures["chance_of_each_age"]
    youngest, oldest = first.x_range
    assert result[f"p_reach@{youngest:g}"].estimate > 0.99 and result[f"p_reach@{oldest:g}"].estimate < 0.01
    assert oldest - youngest < 18 and "Sweden" in first.subject
    assert result.figures["record_falls"].y_range[1] < 0.5
    assert "Sweden" not in result.figures["hindcast_by_period"].subject
    assert {"p_reach@120", "p_reach@143"} <= result.quantities.keys()


def test_an_age_to_beat_far_out_of_reach_does_not_stretch_the_axis():
    figure = analyse("mrad", trajectories(0.01), record_age=145).figures["chance_of_each_age"]
    assert figure.x_range[1] < 130 and not any(isinstance(layer, Rule) for layer in figure.layers)


@pytest.mark.slow
def test_the_methods_are_those_of_this_run():
    usual = " ".join(summary(countries="Sweden").methods)
    assert len(cited(usual)) == len(KEY.findall(usual)) > 0
    own = " ".join(summary(trajectories(1), records(), hazard_factor=0.8).methods)
    for words in ("in Sweden", "along 50 simulated", "calibrated, in a", "published for IDL version 3"):
        assert words in usual and words not in own
    for words in ("supplied trajectories", "not calibrated", "3,000 records past 105 in ages.csv", "no right trunc"):
        assert words in own and words not in usual
    assert "multiplied by 0.8" in own
