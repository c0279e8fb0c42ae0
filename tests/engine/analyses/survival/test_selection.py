"""Records that were selected, by the user or by their publisher, from a population whose hazard is flat."""

import io

import made_up_lives as lives
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from lifespanlab.engine.analyses.common.records import Selection, beyond, select
from lifespanlab.engine.analyses.common.sampling_cautions import idl_release
from lifespanlab.engine.analyses.common.survival_settings import SurvivalSettings
from lifespanlab.engine.analyses.survival.definition import SURVIVAL
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.settings import changed, specs
from lifespanlab.engine.models.laws.catalogue import EXPONENTIAL
from lifespanlab.engine.models.lifetimes.hazard_by_age import by_age
from lifespanlab.engine.models.lifetimes.likelihood import fit_lifetimes
from lifespanlab.engine.models.lifetimes.limit import rise_p
from support import SHARED, csv_text, needs_shared, simulated_idl, source
from validation.survival import SELECTIONS, selected

PEOPLE = lives.population(np.random.default_rng(1))
EVERYONE = lives.file_of(PEOPLE)


def summary(file, **settings):
    return SURVIVAL.summary.part(Inputs((file.dataset,)), changed(SurvivalSettings(), settings))


def size(file, **settings):
    return summary(file, **settings).named["n"].estimate


def warned(part, words):
    return any(words in text for text in part.warnings)


def as_if_real(seed=1, scale=1.0):
    return pd.read_csv(io.StringIO(simulated_idl(seed, scale)), sep=";").drop(columns="NOTE")


@pytest.mark.slow
@pytest.mark.parametrize("name", SELECTIONS)
def test_every_selection_recovers_the_flat_hazard(name):
    data = selected(name, np.random.default_rng(2), count=12_000).data
    fit = fit_lifetimes(EXPONENTIAL, data)
    assert abs(fit["scale"] - 1 / lives.RATE) < 2.5 * fit.std_error(np.ones(1))
    assert rise_p(data) > 0.05


def test_the_deaths_of_the_first_years_mislead_unless_the_windows_are_narrowed():
    narrowed = summary(EVERYONE, died_from=1961, died_to=1963)
    cut_by_hand = summary(lives.file_of(lives.dying_in(PEOPLE, 1961, 1963)))
    assert "past 110 who died in 1961–1963," in narrowed.lead
    assert narrowed.named["n"].estimate == cut_by_hand.named["n"].estimate
    assert narrowed.named["exp.rate"].lower < lives.RATE < cut_by_hand.named["exp.rate"].lower
    assert warned(cut_by_hand, "no known sampling window") and not warned(narrowed, "no known sampling window")


def test_people_who_outlive_the_last_year_of_a_follow_up_are_censored_at_its_end():
    followed = lives.followed_until(PEOPLE, "1988-06-30")
    start, end = pd.Timestamp("1980-01-01"), pd.Timestamp("1984-01-01")
    entry = (followed["born"] + pd.DateOffset(years=110)).clip(lower=start)
    years = (followed["died"].fillna(end).clip(upper=end) - entry).dt.days.clip(lower=0).sum() / 365.25
    rate = summary(lives.file_of(followed), died_from=1980, died_to=1983).named["exp.rate"].estimate
    assert rate == pytest.approx(len(lives.dying_in(followed, 1980, 1983)) / years, rel=0.005)


def test_deaths_counted_by_whole_age_and_year_keep_their_hazard_in_a_window():
    people = lives.dying_in(lives.population(np.random.default_rng(3), 60_000), 1961, 1968)
    cells = pd.DataFrame({"year": people["died"].dt.year, "age": (people["died"] - people["born"]).dt.days // 365.25})
    dataset = source(cells.value_counts().reset_index().to_csv(index=False), kind="lifetimes").dataset
    data = beyond(select(dataset, None, Selection(infer_windows=True)), 110).data
    assert 1 / fit_lifetimes(EXPONENTIAL, data)["scale"] == pytest.approx(lives.RATE, abs=0.04)


def test_the_filters_keep_exactly_the_people_named():
    born, file = PEOPLE["born"].dt.year, lives.file_of(PEOPLE.assign(floor=np.arange(len(PEOPLE)) % 12))
    old_enough = PEOPLE["died"] >= PEOPLE["born"] + pd.DateOffset(years=110)
    floor = np.arange(len(PEOPLE)) % 12
    for settings, wanted in (
        ({"born_from": 1870, "born_to": 1875}, born.between(1870, 1875)),
        ({"where": "HOME=Farm,home=town"}, PEOPLE["home"] != "city"),
        ({"where": "home!=farm,home != town,floor=3.0"}, (PEOPLE["home"] == "city") & (floor == 3)),
        ({"where": "floor>=2,floor<=10", "sex": "male"}, (floor >= 2) & (floor <= 10) & (PEOPLE["sex"] == "M")),
    ):
        assert size(file, **settings) == (wanted & old_enough).sum()
    assert "home=farm" in summary(file).options["where"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"where": "home"}, "should look like"),
        ({"where": "hom=farm"}, "Did you mean home"),
        ({"where": "home=moon"}, "only city, farm and town"),
        ({"where": "home>=3"}, "needs numbers"),
        ({"born_from": 1880, "born_to": 1870}, "before born_from"),
        ({"died_from": 2100}, "0 usable deaths"),
    ],
)
def test_a_filter_that_cannot_be_met_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        summary(EVERYONE, **settings)


def test_years_cannot_be_chosen_from_bare_ages():
    ages = source(csv_text("age", 110 + np.random.default_rng(1).exponential(1.4, 50)))
    with pytest.raises(InputError, match="years of birth"):
        summary(ages, born_from=1860)
    with pytest.raises(InputError, match="first in row 2"):
        summary(ages, died_to=1980)


def test_a_column_that_amounts_to_the_year_of_death_narrows_the_windows():
    file = lives.file_of(PEOPLE.assign(wave=(PEOPLE["died"].dt.year - 1960) // 5))
    by_column, by_years = (
        summary(file, where="wave=5,home=farm"),
        summary(file, died_from=1985, died_to=1989, where="home=farm"),
    )
    assert by_column.named["exp.rate"] == by_years.named["exp.rate"] and by_column.warnings == by_years.warnings


def test_a_filter_that_depends_on_the_death_is_warned_of_and_others_are_not():
    people = lives.dying_in(PEOPLE, 1980, 1988)
    columns = {
        "batch": np.where(people["died"] < "1984-07-01", "first", "second"),
        "checked": np.where((people["died"] - people["born"]).dt.days > 111 * 365.25, "by hand", "by machine"),
        "school": np.where(people["born"].dt.year < 1873, "old", "new"),
    }
    file = lives.file_of(people.assign(**columns))
    assert warned(summary(file, where="batch=first"), "use died_from and died_to")
    assert warned(summary(file, where="checked=by machine"), "in their ages")
    assert not any(warned(summary(file, where=each), "differ sharply") for each in ("home=farm", "school=old"))


def test_each_sex_of_a_list_of_the_oldest_enters_at_its_lowest_age():
    file = lives.file_of(lives.oldest(PEOPLE, 100, "sex"))
    ages, part = file.dataset.people.groupby("sex")["age"], summary(file)
    lived = (file.dataset.people["age"] - ages.transform("min")).sum()
    assert part.named["exp.rate"].estimate == pytest.approx(198 / lived, rel=1e-5)
    assert warned(part, f"{ages.min()['F']:.1f} for females and {ages.min()['M']:.1f} for males")
    assert "consistent with being flat" in part.findings[0]
    assert not warned(summary(EVERYONE), "list of the oldest")


def test_a_hazard_that_does_rise_is_still_found_in_a_list_of_the_oldest():
    ages = 113 + stats.gompertz(1, scale=2).ppf((np.arange(300) + 0.5) / 300)
    part = summary(source(csv_text("age", ages)))
    assert warned(part, "list of the oldest") and "The hazard rises" in part.findings[0]


@pytest.mark.slow
def test_a_complete_list_with_a_steep_hazard_is_no_list_of_the_oldest():
    rng = np.random.default_rng(5)
    for _ in range(20):
        dataset = source(csv_text("age", 60 + stats.gompertz(0.05, scale=10).rvs(150, random_state=rng))).dataset
        assert not beyond(select(dataset, None, Selection()), 60).lowest


@pytest.mark.parametrize("width", [1, 2])
def test_counts_by_age_enter_at_the_edge_after_the_threshold(width):
    starts = 105 + width * np.arange(12)
    file = source(csv_text("age,age_upper,count", starts, starts + width, 2 ** np.arange(12)[::-1]))
    inside, on_edge = (summary(file, threshold=at) for at in (105.5, 105 + width))
    assert inside.named["exp.rate"].estimate == pytest.approx(on_edge.named["exp.rate"].estimate)
    assert inside.named["exp.rate"].estimate == pytest.approx(np.log(2) / width, rel=0.01)
    assert "consistent with being flat" in inside.findings[0]
    assert warned(inside, f"at its end, {105 + width}") and not warned(on_edge, "interval of age")
    steps = by_age(beyond(select(file.dataset, None, Selection()), 105.5).data, 105.5, 0.95)
    assert steps["From age"][0] == 105 + width and steps["Hazard"][0] == pytest.approx(np.log(2) / width, rel=0.01)


def test_exact_ages_keep_their_threshold_beside_a_few_known_only_by_interval():
    ages = 110 + np.random.default_rng(6).exponential(1.4, 300)
    file = source(csv_text("age,age_upper", [*ages, 110, 111], [*ages, 111, 112]))
    assert size(file, threshold=110.5) == (ages >= 110.5).sum() + 1


@pytest.mark.slow
def test_the_uk_is_seen_only_from_110_unless_its_sample_is_included():
    records = as_if_real(scale=6).query("IDNUMBER.str.startswith('UK')", engine="python")
    file = source(records.to_csv(index=False, sep=";"))
    young = (records["AGEYEARS"] < 110).sum()
    without, with_sample = summary(file, threshold=105), summary(file, threshold=105, include_uk_under_110=True)
    assert without.named["exp.rate"].estimate == pytest.approx(summary(file).named["exp.rate"].estimate)
    assert with_sample.named["n"].estimate == without.named["n"].estimate + young
    assert warned(without, f"{young:,} UK records under 110 are left out")
    assert warned(with_sample, f"{young:,} UK records under 110 are used")
    assert specs(SurvivalSettings())["include_uk_under_110"].formerly == "true"


@pytest.mark.slow
def test_records_that_thin_out_are_warned_of_only_where_they_do_and_are_used():
    records = as_if_real()
    late = records["IDNUMBER"].str.startswith("USA") & (records["DDATE"].str[-4:] > "2002")
    whole, thin = (
        source(each.to_csv(index=False, sep=";")) for each in (records, records[~late | (records.index % 8 == 0)])
    )
    assert warned(summary(thin), "USA records thin out after 200")
    for part in (
        summary(whole),
        summary(whole, born_to=1885),
        summary(thin, died_to=1999),
        summary(thin, countries="JPN"),
    ):
        assert not warned(part, "thin out")


def test_the_release_of_the_idl_is_named_only_for_real_records():
    records = as_if_real(scale=0.3)
    later = pd.concat(
        [records, records[:1].assign(IDNUMBER="BEL9", AGEYEARS=110, BDATE="01/01/1911", DDATE="01/01/2021")]
    )
    real, newer = (source(each.to_csv(index=False, sep=";")) for each in (records, later))
    assert summary(real).subject.endswith("(IDL version 3)")
    assert "after version 3" in idl_release(newer.dataset)
    assert idl_release(source(simulated_idl(1, 0.3)).dataset) == idl_release(EVERYONE.dataset) == ""


@needs_shared
def test_the_us_records_of_the_idl_thin_out_after_2004():
    file = source((SHARED / "data/idl/idl_complete.csv").read_bytes())
    (warning,) = (text for text in summary(file).warnings if "thin out" in text)
    assert "USA records thin out after 2004, from 40 deaths" in warning
    ended = summary(file, windows="USA 1980-2004")
    assert ended.named["exp.rate"].estimate == pytest.approx(0.714, abs=0.001) and not warned(ended, "thin out")


def test_ages_from_bare_years_are_no_list_of_the_oldest_unless_the_gap_is_wider_than_a_year():
    ages = np.repeat(np.arange(8), [360, 180, 90, 45, 22, 11, 6, 3])
    for lowest, listed in (111, False), (113, True):
        part = summary(source(csv_text("born,died", np.full(len(ages), 1880), 1880 + lowest + ages)))
        assert warned(part, "list of the oldest") == listed and part.named["n"].estimate == len(ages)


def test_partial_dates_without_bounds_stay_out_until_they_are_given_a_window():
    people = lives.dying_in(lives.population(np.random.default_rng(5), 600), 1975, 1995)[["born", "died"]]
    ends = {"ltrunc": pd.Timestamp("1975-01-01"), "rtrunc": pd.Timestamp("1996-01-01")}
    bounded = people.assign(**{name: (day - people["born"]).dt.days / 365.25 for name, day in ends.items()})
    partial = "".join(f"{year - 112},{year},,\n" for year in (1980, 1985, 1990))
    file = source(bounded.to_csv(index=False) + partial)
    part = summary(file)
    assert warned(part, "no truncation bounds (3) are not fitted") and not warned(part, "untruncated")
    assert part.named["exp.rate"] == summary(lives.file_of(bounded)).named["exp.rate"]
    for advice in {"infer_windows": True}, {"windows": "1975-1995"}:
        followed = summary(file, **advice)
        assert followed.named["n"].estimate == part.named["n"].estimate + 3 and not warned(followed, "not fitted")


def test_a_stated_age_is_as_precise_with_a_bare_year_of_death():
    ages = 110.4 + stats.expon(scale=1.4).ppf((np.arange(400) + 0.5) / 400)
    assert warned(summary(source(csv_text("age,year", ages, np.full(400, 2000)))), "list of the oldest")
