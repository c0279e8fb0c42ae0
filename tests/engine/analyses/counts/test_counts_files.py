"""Many countries, incomplete files, and what is said of them."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from lifespanlab import engine
from lifespanlab.engine.framework.errors import InputError
from made_up_counts import AGES, YEARS, country, expected, hmd_text, overstated, run, table
from plain_words import faults
from support import SHARED, analyse, needs_shared


def said(result):
    return " ".join([*result.findings, *result.warnings])


def test_files_are_paired_by_their_titles_and_exported(tmp_path):
    deaths, exposures = country(size=1e6, years=YEARS[:12])
    result = analyse("counts", hmd_text(exposures), hmd_text(deaths), sex="total")
    assert result["kannisto.slope"].estimate == approx(0.12, rel=1e-3) and result["laws.year"].estimate == 1961
    assert not result.tables.keys() & result.figures.keys()
    engine.export(result, tmp_path)
    assert "kannisto.slope" in (tmp_path / "results.csv").read_text("utf-8")


def test_it_starts_on_the_simulated_country_and_says_so():
    result = engine.run("counts")
    assert result.lead.startswith("In a simulated country") and "no real people" in said(result) and not faults(result)
    assert all(figure.title.endswith("(simulated)") for figure in result.figures.values())
    assert "simulated" not in said(run(*country()))


def test_without_deaths_it_says_what_to_download():
    with pytest.raises(InputError, match=r"Only exposures are open, for Utopia.*Deaths_1x1"):
        run(country()[1])


def test_deaths_alone_give_everything_but_the_laws():
    result = run(country()[0], country("Arcadia")[1])
    assert np.isnan(result["kannisto.level"].estimate) and result["extinct.q@100"].estimate > 0
    assert "Exposures_1x1" in said(result) and "only exposures are open: Arcadia" in said(result)


def test_laws_are_fitted_only_where_both_files_have_the_year():
    deaths, exposures = country()[0], country(years=YEARS[10:40])[1]
    result = run(deaths, exposures)
    assert result["laws.year"].estimate == 1989 and result.summary.options["year"] == list(range(1960, 1990))
    assert "1950–1959 and 1990–2009" in said(result)
    result = run(deaths, exposures, year=1995)
    assert np.isnan(result["kannisto.slope"].estimate) and "both cover 1960–1989" in said(result)
    assert "the exposures 1850–1909" in said(run(deaths, country(years=YEARS - 100)[1]))


def test_a_missing_cell_or_year_is_never_a_zero():
    deaths, exposures = expected()
    whole = run(table(deaths), table(exposures, measure="exposures"))
    deaths[[20, 59], 26], exposures[59, 29] = np.nan, 0
    kept = YEARS != 1980
    result = run(table(deaths[kept], years=YEARS[kept]), table(exposures, measure="exposures"))
    for name in ("ratio_105_100", "extinct.q@90", "extinct.q@105", "kannisto.slope"):
        assert result[name].estimate == approx(whole[name].estimate, rel=1e-4)
    for words in ("missing in 1970, 1980 and 2009", "missing cell: 106", "without exposure", "cohorts are left out"):
        assert words in said(result) and words not in said(whole)


def test_a_lower_open_group_is_not_taken_for_an_age():
    deaths, exposures = (np.column_stack([each[:, :20], each[:, 20:].sum(axis=1)]) for each in expected())
    result = run(table(deaths, ages=AGES[:21]), table(exposures, measure="exposures", ages=AGES[:21]))
    assert result["kannisto.slope"].estimate == approx(0.12, rel=1e-4)
    assert result["extinct.q@90"].estimate == approx(run(country()[0])["extinct.q@90"].estimate)
    assert np.isnan(result["ratio_105_100"].estimate) and "100, is taken as the open group" in said(result)


def test_years_and_names_that_are_not_there_are_refused():
    tables = country()[0], country("Utopia Minor", years=YEARS[:10])[0]
    for values, words in (
        ({"from_year": 2020}, "Utopia has 1950–2009"),
        ({"population": "Atlantis"}, "one of Utopia and Utopia Minor"),
        ({"population": "top"}, "one of Utopia and Utopia Minor"),
        ({"population": "minor", "from_year": 1990}, "1950–1959, none of the chosen years"),
    ):
        with pytest.raises(InputError, match=words):
            run(*tables, **values)
    result = run(*tables, from_year=1990, to_year=2020, population="utopia")
    assert "none of the chosen years: Utopia Minor" in said(result) and "cover only 1950–2009" in said(result)


def test_overstated_decades_are_found_from_later_years_and_only_those():
    honest = country(rng=np.random.default_rng(1), level=np.linspace(0.08, 0.06, 60), size=100_000)[0]
    result = run(overstated(honest, 0.02, YEARS[10:30]))
    assert "ages look exaggerated in the 1960s to 1970s." in result.findings[3]
    assert list(result.tables["ratios"].query("`Above later years` == 'yes'")["Decade"]) == ["1960s", "1970s"]
    assert "later years by over 25% in the 1960s to 1970s" in said(result)
    assert "exaggerated" not in said(run(honest)) and "does not prove" in said(run(honest))


@pytest.mark.parametrize(
    ("multiple", "size", "suspect"), [(2.6, 1e5, True), (2.4, 1e5, False), (2.6, 30, False), (2.6, 5, False)]
)
def test_a_suspect_ratio_is_both_large_and_significant(multiple, size, suspect):
    deaths = expected(size=size)[0]
    inflated = deaths.copy()
    inflated[:, 25:] *= multiple
    inflated[:, 20] -= (inflated - deaths).sum(axis=1)
    result = run(table(inflated), table(deaths, place="Sweden"))
    assert result["Utopia.ratio_105_100.relative"].estimate == approx(multiple)
    assert result["Utopia.ratio_105_100.suspect_decades"].estimate == 6 * suspect
    assert ("exaggerated" in result.findings[3]) == ("exaggerated for Utopia:" in said(result)) == suspect
    assert ("not higher at the 5% level" in said(result)) == (size == 5)


def test_many_countries_keep_their_own_numbers_and_stay_legible():
    levels = np.linspace(0.04, 0.09, 16)
    tables = [country(f"Land {at:02}", level=level, years=YEARS[at:])[0] for at, level in enumerate(levels)]
    result = run(*tables, population="Land 13", standard="Land 08")
    assert [name for name in result.quantities if not name.startswith("Land ")] == ["deaths"]
    assert result["deaths"].estimate == result["Land 13.deaths"].estimate and len(result.tables["countries"]) == 16
    for name in ("extinct.q@100", "ratio_105_100", "maximum.male"):
        assert result[f"Land 03.{name}"].estimate == run(tables[3])[name].estimate
    rows = result.figures["countries_relative_ratio"].categories
    assert len(rows) == 12 and (rows[0], *rows[-2:]) == ("Land 00", "Land 13", "Land 15")
    labels = {layer.label for layer in result.figures["countries_ratio"].layers}
    assert labels == {"Land 13", "Land 08", "Other countries", ""} and "all cover 1965–2009" in said(result)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_sparse_and_broken_counts_give_sentences_and_drawable_figures(seed):
    rng, tables = np.random.default_rng(seed), []
    count, missing, from_age = (rng.choice(each) for each in ([1, 2, 7, 40], [0, 0.02, 0.5, 1], [80, 100, 105]))
    for place in ("Utopia", "Arcadia"):
        for each in country(place, rng, YEARS[rng.integers(3) :][:count], size=10 ** rng.uniform(0, 5)):
            holes = {sex: rng.random(cells.shape) < missing * rng.integers(2) for sex, cells in each.by_sex.items()}
            tables.append(replace(each, by_sex={sex: np.where(holes[sex], np.nan, each.by_sex[sex]) for sex in holes}))
    result = run(*tables, from_age=from_age, break_year=int(rng.integers(1949, 1975)))
    assert not faults(result)
    assert all(result.findings) and "nan" not in said(result) and " – " not in said(result)
    assert all(np.isfinite(quantity.estimate) for _, quantity in result.summary.headlines)
    assert all(len(figure.frame().columns) > 1 for figure in result.figures.values())
    for quantity in result.quantities.values():
        assert not (quantity.estimate < quantity.lower or quantity.estimate > quantity.upper), quantity


def grouped(counts, ages=1, years=1):
    """The same counts in groups of this many ages and years. The open group stays as it is."""
    columns, rows = np.arange(0, len(AGES), ages), np.arange(0, len(counts.years), years)
    by_sex = {sex: np.add.reduceat(np.add.reduceat(each, rows), columns, axis=1) for sex, each in counts.by_sex.items()}
    return replace(counts, years=counts.years[rows], ages=AGES[columns], by_sex=by_sex, period_widths=years)


def test_the_lead_and_the_cards_say_whom_and_when():
    result = run(*country(rng=np.random.default_rng(1), size=1500), sex="male", from_year=1960)
    assert f"{result['extinct.q@90'].text} at 90 (1960–1989)" in result.findings[1]
    assert result.summary.subject == "Men in Utopia in 1960–2009"
    assert result.lead.startswith("In Utopia, the highest age at death showed no clear trend (−")
    assert f"was {result['extinct.q@100'].text} for men in 1960–1999." in result.lead
    assert result.summary.headlines[1][0] == "Chance of dying within a year at 100 in 1960–1999"
    assert result.figures["death_rates"].subject == "Men in Utopia in 2009" and not faults(result)
    assert result.figures["highest_age"].subject == "Women and men in Utopia in 1960–2009"
    assert f"{result['deaths'].estimate:,.0f} deaths at ages 80 and over of men" in result.summary.methods[0]


def test_only_years_with_fractions_at_the_highest_ages_are_called_estimates():
    counted = country(rng=np.random.default_rng(1))[0]
    assert "estimates" not in said(run(counted))
    counted.by_sex["male"][50:, 25:] = expected()[0][50:, 25:] / 2
    assert "In 2000–2009, the deaths past 100 are the publisher's estimates" in " ".join(run(counted).summary.warnings)
    assert "estimates" not in said(run(counted, to_year=1999))


@needs_shared
@pytest.mark.slow
def test_the_latest_french_deaths_are_called_estimates():
    result = engine.run("counts", SHARED / "extracts" / "deaths_80_and_over.csv.gz", settings={"population": "FRATNP"})
    (warning,) = (each for each in result.summary.warnings if "estimates" in each)
    assert "–2022" in warning and "that of Sweden" in said(result)


def test_groups_of_ages_give_the_ratio_and_nothing_that_needs_single_ages():
    tables = country()
    result, whole = run(*(grouped(each, ages=5) for each in tables)), run(*tables)
    for name in ("deaths", "ratio_105_100"):
        assert result[name].estimate == approx(whole[name].estimate)
    assert np.isnan([result["kannisto.slope"].estimate, result["extinct.q@100"].estimate]).all()
    assert "maximum.slope_after" not in result.quantities and "laws_by_year" not in result.tables
    assert all("in groups of ages" in each for each in result.findings[:3]) and "missing" not in said(result)
    assert result.figures["deaths_by_age"].layers[0].heights[0] == approx(tables[0].by_sex["female"][:, :5].sum() / 5)


def test_periods_of_five_years_give_the_laws_and_are_named_in_full():
    deaths, exposures = (grouped(each, years=5) for each in country())
    result = run(deaths, exposures, country("Sweden")[0], year=1972, to_year=2001)
    assert result["Utopia.kannisto.slope"].estimate == approx(0.12, rel=1e-4) and "missing" not in said(result)
    assert result.figures["death_rates"].subject.endswith("1970–1974") and result.summary.subject.endswith("1950–2004")
    assert all("in groups of years" in each for each in result.findings[:2])
    assert np.isnan(result["Utopia.ratio_105_100.relative"].estimate)


def test_a_cohort_is_followed_along_its_own_row():
    deaths = np.random.default_rng(2).integers(1, 50, (len(YEARS), len(AGES))).astype(float)
    result = run(replace(table(deaths), cohort=True, years=YEARS - 100))
    assert result["extinct.q@100"].estimate == approx(deaths[:, 20].sum() / deaths[:, 20:].sum())
    assert "women in Utopia born in 1850–1909" in result.lead and "by year of birth" in result.findings[0]


def test_any_first_age_and_a_lone_total_will_do():
    def from_90(counts):
        return replace(counts, ages=AGES[10:], by_sex={"total": counts.by_sex["total"][:, 10:]})

    result = run(*map(from_90, country()))
    assert result["kannisto.slope"].estimate == approx(0.12, rel=1e-4) and "extinct.q@85" not in result.quantities
    assert result["maximum.n"].estimate == 60 and "so those of both sexes are shown" in said(result)
    assert "missing" not in said(result) and "left out" not in said(result)


def test_deaths_that_stop_short_of_an_open_group_count_no_cohort():
    cut = replace(table(expected()[0][:, :20], ages=AGES[:20]), end_age=100)
    result = run(cut)
    assert np.isnan(result["extinct.q@90"].estimate) and "stop at age 99" in result.findings[1]
