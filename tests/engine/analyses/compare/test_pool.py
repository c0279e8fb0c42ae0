import numpy as np
import pytest

from lifespanlab.engine.analyses.compare import side_by_side, summary, track_record
from lifespanlab.engine.analyses.mrad.definition import MRAD
from lifespanlab.engine.workspace.workspace import Workspace
from support import csv_text, source
from validation import compare as validation

METHODS = ("record", "gev", "mrad", "mrad_rising")


def parts(sources=(), **settings):
    workspace = Workspace().with_sources(list(sources)).with_settings("compare", settings)
    given = workspace.inputs("compare"), workspace.settings("compare")
    return [build(*given) for build in (summary.summarise, side_by_side.side_by_side, track_record.track_record)]


def assert_pool_is_mean_of(methods, curves):
    for name in (name.removeprefix("pooled") for name in curves.named if name.startswith("pooled")):
        mean = np.mean([curves.named[method + name].estimate for method in methods])
        assert curves.named["pooled" + name].estimate == pytest.approx(mean)


@pytest.mark.slow
def test_the_pool_is_the_mean_of_the_four_and_is_quoted_with_their_range():
    first, curves, scores = parts()
    assert_pool_is_mean_of(METHODS, curves)
    year, own = first.named["pooled.record_year"], [first.named[f"{each}.record_year"].estimate for each in METHODS]
    before, after = (curves.named[f"pooled.p_record_by@{int(year.estimate) + step}"].estimate for step in (0, 1))
    assert before < 0.5 < after
    assert [first.named[f"pooled.{end}_year"].estimate for end in ("earliest", "latest")] == [min(own), max(own)]
    assert f"around {year.text} (95% interval {int(year.lower)} to after 2100)" in first.lead
    assert f"range from {int(min(own))} to {int(max(own))}." in first.lead
    assert f"from {int(min(own))} (GEV with trend) to {int(max(own))} (Rising MRAD)" in first.findings[0]
    far = curves.named["pooled.p_reach@130"]
    assert all(far.lower < curves.named[f"{each}.p_reach@130"].estimate < far.upper for each in METHODS)
    assert "chosen with the past known" in str(first.warnings) and "chosen with the past known" in str(scores.warnings)


@pytest.mark.slow
def test_both_futures_are_the_mrad_tabs_whichever_that_tab_shows():
    (first, curves, _), (_, switched, _) = parts(), parts(**{"mrad.hazard": "rising"})
    own = MRAD.summary_among(Workspace().inputs("mrad"), Workspace().settings("mrad")).named
    for method, hazard in (("mrad", "flat"), ("mrad_rising", "rising")):
        chance = curves.named[f"{method}.p_reach@126"]
        assert chance.estimate == switched.named[chance.name].estimate
        # Only at 130 by 2100 is the event the MRAD tab's, which counts those who reach 110 by 2080.
        far = curves.named[f"{method}.p_reach@130"].estimate
        assert far == pytest.approx(own[f"{hazard}.p_reach@130"].estimate, rel=0.05)
        assert f"{chance.text} with a {hazard} hazard" in first.findings[1]


def test_the_flat_mrad_keeps_its_released_columns():
    curves = parts()[1]
    for table in curves.tables:
        assert {"MRAD forecast", "MRAD forecast, lower", "MRAD forecast, upper"} <= set(table.frame)
    assert curves.tables[0].frame["MRAD forecast"].iloc[-1] == curves.named["mrad.p_record_by@2100"].estimate


@pytest.mark.slow
def test_a_forecast_for_sweden_is_named_and_neither_pooled_nor_scored():
    first, curves, scores = parts(**{"mrad.countries": "Sweden"})
    assert_pool_is_mean_of(METHODS[:2], curves)
    assert first.lead.startswith("By two methods") and "MRAD for Sweden" in first.findings[1]
    assert "are for Sweden" in first.warnings[0] and "not the usual pool of four" in first.warnings[1]
    labels = [getattr(layer, "label", "") for figure in curves.figures for layer in figure.layers]
    assert {label for label in labels if "MRAD" in label} == {"Flat MRAD for Sweden", "Rising MRAD for Sweden"}
    assert not any(name.startswith("mrad") for name in scores.named)
    assert not any(table.frame["Method"].str.contains("MRAD").any() for table in scores.tables)


def test_a_pool_with_a_method_that_cannot_be_tried_has_no_track_record():
    file = source(csv_text("year,trajectory,indicator", range(2025, 2081, 5), [1] * 12, [0.4] * 12))
    first, _, scores = parts([file])
    assert first.named["pooled.methods"].estimate == 4 and "pooled.crps@5" not in scores.named
    assert "The Pool, Flat MRAD and Rising MRAD cannot be made from a past date with these data." in scores.findings


@pytest.mark.slow
def test_one_method_alone_is_no_pool():
    first, curves, _ = parts(**{"mrad.countries": "Sweden", "record.ageing_rate": "free"})
    assert np.isnan(first.named["pooled.record_year"].estimate) and "pooled.p_reach@126" not in curves.named
    assert first.lead.startswith("By the only method") and "on the GEV with trend alone" in first.findings[0]


@pytest.mark.parametrize("level", [0.5, 0.95])
def test_every_estimate_lies_within_its_interval(level):
    first, curves, _ = parts(level=level)
    with_interval = [each for each in first.quantities + curves.quantities if not np.isnan(each.lower)]
    assert len(with_interval) > 400 and all(each.lower <= each.estimate <= each.upper for each in with_interval)


@pytest.mark.slow
def test_the_pools_intervals_cover_in_simulated_worlds():
    assert np.mean([outcome for rate in validation.pool_rates(3) for outcome in rate.outcomes]) >= 0.8
