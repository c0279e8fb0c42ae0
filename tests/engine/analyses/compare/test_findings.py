import re
from datetime import date

import numpy as np
import pytest

from lifespanlab.engine.analyses.common.scoreboard import Entry
from lifespanlab.engine.analyses.compare import track_record
from lifespanlab.engine.analyses.compare.definition import COMPARE
from lifespanlab.engine.analyses.compare.forecasts import forecasts_of
from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.framework.figures import Label
from lifespanlab.engine.models.forecasts.hindcast import ForecastPeriod, Hindcast, TrackRecord
from lifespanlab.engine.workspace.opening import open_inputs
from lifespanlab.engine.workspace.workspace import Workspace
from support import SHARED, TITLEHOLDERS, analyse, csv_text, needs_shared, source

METHODS = ("record", "gev", "mrad", "mrad_rising")


@pytest.fixture(scope="module")
def result():
    return analyse("compare")


def part(title="Summary", analysis="compare", workspace=None, **settings):
    workspace = (workspace or Workspace()).with_settings(analysis, settings)
    section = next(each for each in (ANALYSES[analysis].summary, *ANALYSES[analysis].sections) if each.title == title)
    return section.part(workspace.inputs(analysis), workspace.settings(analysis))


def entry(title, error):
    forecast = Hindcast(np.array([115.0, 116]) + error, np.array([0.0, 1]), 115.0)
    return Entry(title, title, 0, TrackRecord({ForecastPeriod(1980, 5, 115.0, 0): forecast}))


def test_nothing_is_claimed_of_a_limit_until_the_controls_have_run(result):
    first = part()
    assert first.pending and not any("evidence" in text for text in first.findings)
    assert not result.summary.pending and "no evidence of a limit at the 5% level" in result.summary.findings[-1]
    assert first.as_of == date(2026, 8, 16)


def test_the_finding_says_where_the_methods_part(result):
    chances = [result[f"{method}.p_reach@130"] for method in METHODS]
    assert [each.estimate for each in chances[:2]] == pytest.approx([0.233, 0.47], abs=0.005)
    assert f"{chances[3].text} (Rising MRAD) to 47% (GEV with trend)" in result.sections["Side by side"].findings[0]
    curves = result.figures["chance_of_each_age"].frame().query("series.str.contains('process|trend|Flat')")
    gaps = curves.groupby("x")["y"].agg(np.ptp)
    assert result["parting_age"].estimate == gaps.index[gaps >= 0.1][0]
    assert all(each.lower < each.estimate < each.upper for each in chances)


def test_the_mrad_chance_is_its_own_tabs_calibrated_one(result):
    own = part("Highest age", "mrad").named["p_reach@130"].estimate
    assert result["mrad.p_reach@130"].estimate == pytest.approx(own, rel=0.03)
    assert part("Side by side", **{"mrad.calibration": "none"}).named["mrad.p_reach@130"].estimate > 1.2 * own


def test_each_forecast_has_its_track_record_beside_it(result):
    cases = result.tables["hindcasts"]
    cases = cases.assign(held=cases["Outcome"].between(cases["Lower"] - 0.003, cases["Upper"] + 0.003))
    assert cases.groupby("Method")["Origin"].min().to_dict() == {
        "Record process": 1980, "GEV with trend": 1980, "Straight line": 1980,
        "MRAD forecast": 2000, "Rising MRAD": 2000, "Pool": 2000,
    }  # fmt: skip
    table = result.tables["track_records"].set_index("Method")
    for title, row in table.iterrows():
        own = cases[cases["Method"] == title]
        line = cases[(cases["Method"] == "Straight line") & cases["Origin"].isin(own["Origin"])]
        assert row["95% interval held"] == f"{own['held'].sum()} of {len(own)}"
        assert title != "Pool" or f"held {row['95% interval held']} times" in result.summary.findings[2]
        assert [row["CRPS"], row["Line's CRPS"]] == pytest.approx([own["CRPS"].mean(), line["CRPS"].mean()], abs=0.006)
        recent = own[own["Origin"] >= 2000]
        assert row["CRPS from 2000"] == pytest.approx(recent["CRPS"].mean(), abs=0.006)
        error = (recent["Median"] - recent["Outcome"]).mean()
        named = title.replace("MRAD forecast", "Flat MRAD")
        assert any(f"{error:.1f} years too high ({named})" in text for text in result.findings)
    assert len(result.tables["hindcast_scores"]) == 2 * 3 + 2 * 6


@pytest.mark.slow
def test_the_gev_from_a_past_date_is_the_one_that_compare_would_have_shown(result):
    then = part("Side by side", **{"record.through": "2015-01-01", "mrad.to_year": 2025, "mrad.from_year": 2000})
    forecast = (
        forecasts_of(Workspace().inputs("compare"), result.settings).methods["gev"].track_record().over(10).forecasts
    )
    forecast = list(forecast.values())[-1]
    for age in (119, 120, 121):
        shown = then.named[f"gev.p_reach@{age}"].estimate
        assert 1 - np.interp(age, forecast.ages, forecast.cdf) == pytest.approx(shown, abs=0.05)


@pytest.mark.parametrize(
    ("errors", "expected"),
    [
        ((1, 1), "each beat"),
        ((1, 3), "0 of 1 times (A) and 0 of 1 times (B), and from 1980 on all ran high."),
        ((-2, -3), "all ran low."),
        ((-0.2, 3), "1 of 1 times (A) and 0 of 1 times (B)."),
        ((3, 3), "none beat"),
        ((3, 1), "only the B beat"),
        ((1,), ", the A beat"),
        ((3,), "the A did not beat"),
    ],
)
def test_a_method_is_said_to_beat_the_line_only_if_it_did(errors, expected):
    assert expected in track_record.finding([*map(entry, "AB", errors), entry("Line", 2)], 0.95)


@pytest.mark.parametrize(
    ("error", "expected"),
    [
        (-0.5, "were neither high nor low on average. It beat a straight line, and beat each of its"),
        (1.5, "were 2.0 years too high on average. It beat a straight line, but did not beat the A."),
        (-4, "were 3.5 years too low on average. It did not beat a straight line, and did not beat the A."),
    ],
)
def test_the_pool_is_said_to_beat_only_what_it_did(error, expected):
    assert expected in track_record.finding([*map(entry, ("pooled", "A", "B", "Line"), (error, 1, 3, 2))], 0.95)


@pytest.mark.slow
def test_a_cut_list_hides_the_future_from_every_forecast():
    header, *rows = TITLEHOLDERS.splitlines()
    known = [header, *rows[:63], rows[63].replace("2018-07-22,", ",2018-06-01")]
    shorter = part(workspace=Workspace().with_sources([source("\n".join(known))])).named
    cut = part(**{"record.through": "2018-06-01"})
    for name in ("record.record_year", "gev.record_year", "limit.gev", "limit.gp_titleholders"):
        assert cut.named[name].estimate == pytest.approx(shorter[name].estimate)
    settings = {"record.through": "2018-06-01", "mrad.from_year": 2015, "mrad.calibrate_through": 2017}
    assert cut.named["mrad.record_year"].estimate == part(**settings).named["mrad.record_year"].estimate
    assert cut.named["mrad.record_year"].estimate != shorter["mrad.record_year"].estimate
    assert any("MRAD forecast is left out" in each.text for each in part(**{"record.through": "1999-01-01"}).cautions)


def test_deaths_of_the_year_of_the_cut_do_not_calibrate():
    workspace = Workspace().with_settings("compare", {"record.through": "2016-06-01"})
    asked = forecasts_of(workspace.inputs("compare"), workspace.settings("compare")).notes.settings["mrad"]
    assert (asked.from_year, asked.calibrate_through) == (2015, 2015)


@pytest.mark.parametrize(("age", "warned"), [(129.5, True), (130, False)])
def test_trajectories_that_end_too_early_for_the_age_are_warned_of(age, warned):
    file = source(csv_text("year,trajectory,indicator", range(2025, 2081, 5), [1] * 12, [0.4] * 12))
    cautions = part(workspace=Workspace().with_sources([file]), record_age=age).cautions
    assert any("The trajectories end in 2080" in each.text for each in cautions) == warned


@pytest.mark.slow
def test_methods_that_agree_are_not_said_to_part():
    settings = {"mrad.countries": "Sweden", "mrad.from_year": 2000, "mrad.to_year": 2025}
    found = part("Side by side", **settings)
    assert "every age by 2029 agree to within 10 points." in found.findings[0] and "parting_age" not in found.named


@pytest.mark.slow
def test_two_forecasts_beyond_the_horizon_are_not_said_to_agree():
    assert part(record_age=140).findings[0].endswith("None of them gives even odds of 140 by 2100.")
    caption, chance = part(record_age=130).headlines[-1]
    assert caption == "Chance anyone reaches 130 by 2100" and chance.name == "pooled.p_record_by@2100"
    assert part(record_age=112).lead == "The oldest person in the world is already past 112."
    differ = part("Why they differ", record_age=140).findings[0]
    assert "beyond 2100" in differ and "same time" not in differ
    assert "to after 2100 (Rising MRAD)" in part(record_age=128).findings[0]
    assert "reaches 128 later than" in part("Why they differ", record_age=128).findings[0]
    assert "reaches 122.45 earlier than" in part("Why they differ", **{"mrad.hazard_factor": 0.8}).findings[0]


def test_every_row_of_the_forest_has_its_control_or_power(result):
    forest = result.figures["forest"]
    labels = [layer.text for layer in forest.layers if isinstance(layer, Label)]
    assert len(labels) == len(forest.categories) == 5
    assert all("(p" in text and ("without a limit give" in text or "would be found" in text) for text in labels)


def test_level_changes_no_verdict(result):
    workspace = Workspace().with_settings("compare", {"level": 0.5})
    verdict = COMPARE.verdict.part(workspace.inputs("compare"), workspace.settings("compare"))
    assert verdict.findings[-1] == result.summary.findings[-1]


@pytest.mark.slow
def test_without_calment_is_what_each_tab_gives_without_her(result):
    record, evt = part(analysis="record", include_calment=False), part(analysis="evt", exclude="Calment")
    without = {name: result[f"without_calment.{name}"].estimate for name in ("record.record_year", "limit.gev")}
    assert without["record.record_year"] == pytest.approx(record.named["record_year"].estimate, abs=0.05)
    assert without["limit.gev"] == evt.named["gev.endpoint"].estimate
    assert result["without_calment.record.alpha"].estimate == record.named["alpha"].estimate
    table = result.tables["without_calment"]
    assert table.set_index("Headline").loc["Limit: GEV, titleholders", "Change"] == "−5.0"
    assert "moves most in the GEV with trend, from 47% to 22%" in result.sections["Without Calment"].findings[0]
    already = part("Without Calment", **{"evt.exclude": "calment", "record.include_calment": False})
    assert already.tables[0].frame.equals(table)


def test_a_fit_on_its_boundary_is_no_headline():
    summary = part(**{"record.ageing_rate": "free"})
    assert np.isnan(summary.named["record.record_year"].estimate) and summary.lead.startswith("By three methods")
    assert "This pool lacks the Record process" in str(summary.warnings)
    assert "Record process" not in " ".join(summary.findings)


@needs_shared
@pytest.mark.parametrize(("included", "expected"), [(False, "are left out"), (True, "are used")])
@pytest.mark.slow
def test_the_warning_about_us_records_under_110_arrives(included, expected):
    workspace = open_inputs([SHARED / "data" / "idl" / "idl_complete.csv"], {}, "compare")
    summary = part(workspace=workspace, **{"survival.threshold": 108, "survival.include_us_under_110": included})
    assert any(re.search(f"US (and .* UK )?records under 110 {expected}", each.text) for each in summary.cautions)


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        {"level": 0.8},
        {"record_age": 125},
        {"title_changes": 2},
        {"seed": 7},
        {"record.include_calment": False},
        {"record.birth_growth": 0.02},
        {"evt.exclude": ("Jeanne Calment",)},
        {"mrad.hazard_factor": 0.9},
        {"mrad.countries": ("Japan",)},
        {"mrad.to_year": 2080},
    ],
    ids=lambda change: next(iter(change)),
)
def test_curves_kept_from_another_question_are_those_of_a_fresh_start(change):
    def curves(workspace, **settings):
        workspace = workspace.with_settings("compare", settings)
        found = forecasts_of(workspace.inputs("compare"), workspace.settings("compare"))
        each = [chances for answer in found.methods.values() for chances in (answer.by_year, answer.by_age)]
        return np.concatenate([[chances.estimate, *chances.interval(found.level)] for chances in each], axis=1)

    before, after = curves(Workspace()), curves(Workspace(), **change)
    fresh = curves(Workspace().with_sources([source(TITLEHOLDERS)]), **change)
    assert np.array_equal(after, fresh) and not np.array_equal(after, before)
