import runpy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from lifespanlab.engine.analyses.mrad.definition import MRAD
from lifespanlab.engine.analyses.mrad.forecast import other_countries
from lifespanlab.engine.analyses.mrad.hazards import hazard_of
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.mrad.summary import summarise
from lifespanlab.engine.datasets.dates import day_in_year
from lifespanlab.engine.datasets.populations import Trajectories
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.models.maximum_age.bundled_hazards import FILE, bundled_hazard
from lifespanlab.engine.models.projection.countries import IDL_COUNTRIES
from support import ROOT, SHARED, bundled_dataset, csv_text, needs_shared, source

DATES = np.arange(2025, 2081, 5)
PEOPLE = Trajectories(
    "file", DATES, np.random.default_rng(1).lognormal(0, 0.6, (100, 1)) * np.ones(12), frozenset({""})
)
LIVES = stats.gompertz(0.6 / 0.06, scale=1 / 0.06)


def everything(**settings):
    *_, result = MRAD.stages(Inputs((PEOPLE,)), MradSettings(**settings))
    return result


def listed_ages(ages):
    return source(csv_text("age", np.round(ages, 4))).dataset


@pytest.mark.slow
def test_the_plain_names_follow_the_setting_and_both_futures_are_always_given():
    flat, rising = everything(), everything(hazard="rising")
    for name in ("mrad", "p_record", "p_reach@123", "p_record_by@2060", "record_year", "mrad@2070"):
        for hazard, result in (("flat", flat), ("rising", rising)):
            assert result[name].estimate == flat[f"{hazard}.{name}"].estimate == rising[f"{hazard}.{name}"].estimate
        assert flat[name].estimate != rising[name].estimate
    assert (flat["rate"].estimate, rising["rate"].estimate) == (0.733, flat["rising.hazard@110"].estimate)
    for result, first in ((flat, "stays flat"), (rising, "keeps rising")):
        finding = result.summary.findings[0]
        assert finding.startswith(f"If the hazard past 110 {first}")
        assert finding.index(result["p_record_by@2100"].text) < finding.index("If it")
        assert result.summary.findings[2].count("IDL version 3") == 2
        for figure in ("chance_of_each_age", "mrad_density", "record_falls", "mrad_by_horizon", "hazard_factor"):
            assert {"Flat hazard", "Rising hazard"} <= set(result.figures[figure].frame()["series"])


@pytest.mark.parametrize("level", [0.5, 0.95])
def test_no_number_lies_outside_its_own_interval(level):
    outside = [
        name
        for name, each in everything(level=level).quantities.items()
        if each.estimate < each.lower or each.estimate > each.upper
    ]
    assert not outside


@pytest.mark.slow
@pytest.mark.parametrize(("lowest", "from_age"), [(100, 105), (105, 105), (107.5, 108), (110, 110)])
def test_the_rising_hazard_is_fitted_from_where_the_records_start(lowest, from_age):
    ages = 105 + LIVES.ppf(np.random.default_rng(2).uniform(LIVES.cdf(lowest - 105), 1, 8000))
    younger = np.linspace(lowest, 104.9, 500 * (lowest < 105))
    part = summarise(Inputs((PEOPLE, listed_ages(np.append(younger, ages)))), MradSettings())
    slope, rate = part.named["rising.slope"], part.named["rising.hazard@110"]
    assert part.named["rising.from_age"].estimate == from_age
    assert slope.estimate == pytest.approx(0.06, abs=3 * slope.std_error)
    assert rate.estimate == pytest.approx(0.6 * np.exp(0.3), abs=3 * rate.std_error)
    assert f"records past {from_age} in" in part.findings[2].partition("rising")[2]
    assert any(f"fitted from {from_age}" in text for text in part.warnings) == (from_age > 105)
    assert sum("no known sampling window" in text for text in part.warnings) == 1


def test_flat_records_give_no_rise_worth_the_name():
    records = listed_ages(105 + np.random.default_rng(3).exponential(1 / 0.65, 20_000))
    named = summarise(Inputs((PEOPLE, records)), MradSettings()).named
    assert named["rising.slope"].lower == 0
    assert named["rising.mrad"].estimate == pytest.approx(named["flat.mrad"].estimate, abs=1.5)


@pytest.mark.slow
def test_the_hazard_at_an_origin_knows_no_later_death():
    rng = np.random.default_rng(4)
    entered = rng.uniform(day_in_year(1990), day_in_year(2005), 12_000)
    died = entered + 365.25 * LIVES.rvs(len(entered), random_state=rng)

    def fitted(died):
        days = np.round([entered - 105 * 365.25, died]).astype(int).astype("datetime64[D]")
        return hazard_of(Inputs((source(csv_text("born,died", *days)).dataset,)), MradSettings(), "rising", 2000)

    usual, later = fitted(died).estimate, fitted(died + 900 * (died > day_in_year(2000) + 1)).estimate
    assert (usual.slope, usual.rate) == pytest.approx((later.slope, later.rate))
    assert usual.slope == pytest.approx(0.06, abs=3 * usual.slope_error)


def test_without_records_an_origin_takes_the_bundled_figures():
    def at_2005(hazard, **settings):
        return hazard_of(Inputs((PEOPLE,)), MradSettings(**settings), hazard, 2005).estimate

    assert at_2005("rising") is bundled_hazard("rising", 2005)
    assert at_2005("flat").rate == 0.733
    assert at_2005("flat", hindcast_rate="as_then") is bundled_hazard("flat", 2005)


def test_countries_other_than_the_default_are_named():
    def named(dataset, *countries):
        return other_countries(Inputs((dataset,)), MradSettings(countries=countries))

    tables = bundled_dataset("wpp2024")
    assert named(tables) == named(tables, *IDL_COUNTRIES) == named(PEOPLE) == ""
    assert (named(tables, "sweden"), named(tables, *IDL_COUNTRIES[1:])) == ("Sweden", "12 countries")
    assert named(replace(PEOPLE, countries=frozenset({"752"}))) == "the file's one country"


@needs_shared
@pytest.mark.slow
def test_the_bundled_figures_are_what_their_script_makes():
    script = runpy.run_path(str(ROOT / "packaging/build_hazards.py"))
    rebuilt = script["fitted_figures"](SHARED / "data/idl/idl_complete.csv")
    pd.testing.assert_frame_equal(rebuilt, pd.read_csv(ROOT / "data" / FILE), check_dtype=False, rtol=1e-4)
