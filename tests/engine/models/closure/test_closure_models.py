"""The laws, the exposures and the life table, each against something independent."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize

from lifespanlab.engine.datasets.life_tables import LifeTable
from lifespanlab.engine.models.closure.laws import AGES, LAWS, fit_law
from lifespanlab.engine.models.closure.life_table import close, hmd_takeover
from lifespanlab.engine.models.closure.resampling import redrawn
from lifespanlab.engine.models.closure.schedules import Schedules, from_deaths, from_life_table
from lifespanlab.engine.models.closure.track_record import best_on_record, bundled_record, deviance_above
from made_up_counts import country
from support import weon_survival

T = AGES + 0.5 - 80
GOMPERTZ = 0.06 * np.exp(0.11 * T)
TRUE = {
    "gompertz": GOMPERTZ,
    "kannisto": GOMPERTZ / (1 + GOMPERTZ),
    "beard": GOMPERTZ / (1 + 1.4 * GOMPERTZ),
    "log_quadratic": GOMPERTZ * np.exp(-0.0005 * T**2),
    "coale_kisker": 0.8 * np.exp(0.06 * (AGES - 110) - 0.0006 * (AGES - 110) ** 2),
    "denuit_goderniaux": -np.log(1 - np.exp(-0.0012 * np.maximum(130 - AGES, 1) ** 2)),
}


def schedule(rates, size=1e6, rng=None, rows=1, first=60):
    """The stationary population of these rates, up to 109."""
    ages = np.arange(first, 110)
    alive = size * np.exp(rates[ages] - np.cumsum(rates[ages]))
    deaths = np.tile(alive * -np.expm1(-rates[ages]), (rows, 1))
    exposures = deaths / rates[ages]
    return Schedules("female", np.arange(rows), ages, rng.poisson(deaths) * 1.0 if rng else deaths, exposures)


@pytest.mark.parametrize("law", TRUE)
def test_each_law_is_recovered_from_its_own_deaths(law):
    tables = schedule(TRUE[law])
    rates = fit_law(law, tables, 80, 99).rates
    assert rates[0, 80:131] == approx(TRUE[law][80:131], rel=2e-3)
    assert deviance_above(tables, rates, 99)[0] < 0.01


def test_weons_curve_is_recovered_from_ages_up_to_the_last_fitted_and_held_at_its_peak():
    ages = np.arange(111)
    survivors = weon_survival(ages) * np.where(ages > 99, 0.5, 1)
    rates = fit_law(
        "weon", from_life_table(LifeTable("", "", np.zeros(1), ages, survivors[None]), "male"), 90, 99
    ).rates
    with np.errstate(divide="ignore"):
        hazard = np.log(weon_survival(AGES[86:] + 0.499) / weon_survival(AGES[86:] + 0.501)) / 0.002
    assert hazard[44] < 0.8 * hazard[:45].max() and rates[0, 88:131] == approx(
        np.maximum.accumulate(hazard[2:45]), rel=0.02
    )
    assert not fit_law("weon", schedule(GOMPERTZ), 90, 99).fitted.any()


def test_a_batch_gives_each_table_the_maximum_that_scipy_finds():
    tables = schedule(TRUE["kannisto"], 5000, np.random.default_rng(1), rows=3)
    ages = tables.between(85, 99)
    for deaths, exposures, rates in zip(
        tables.deaths[:, ages], tables.exposures[:, ages], fit_law("log_quadratic", tables, 85, 99).rates, strict=True
    ):

        def cost(p, deaths=deaths, exposures=exposures):
            logs = np.polyval(p, T[85:100] / 10)
            return np.sum(exposures * np.exp(logs) - deaths * logs)

        best = np.exp(np.polyval(optimize.minimize(cost, [0, 1, -3]).x, T[85:111] / 10))
        assert rates[85:111] == approx(np.maximum.accumulate(best), rel=5e-3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_any_closed_table_adds_up_and_its_closed_rates_never_fall(seed):
    rng = np.random.default_rng(seed)
    tables = schedule(TRUE["beard"], 10 ** rng.uniform(2.5, 6), rng, rows=20, first=0)
    first, close_from = rng.integers(70, 95), rng.integers(95, 106)
    for law in LAWS:
        curve = fit_law(law, tables, first, 99)
        closed = close(tables.rows(curve.fitted), curve.rates[curve.fitted], first, close_from, 125)
        mx, qx, lx, dx, lived, above, ex = closed.columns().values()
        assert (np.diff(mx[:, close_from:]) >= 0).all() and ((qx >= 0) & (qx <= 1)).all()
        assert dx.sum(axis=1) == approx(1e5) and dx == approx(-np.diff(lx, append=0), abs=1e-6)
        assert dx == approx(mx * lived) and above == approx(lived[:, ::-1].cumsum(axis=1)[:, ::-1])
        assert above == approx(ex * lx) and mx[:, :close_from] == approx(tables.rates[curve.fitted, :close_from])


def test_life_expectancy_is_the_integral_of_survival():
    tables = schedule(TRUE["kannisto"])
    closed = close(tables, fit_law("kannisto", tables, 90, 99).rates, 90, 100, 130)

    def survival(age):
        return ((1 + 0.06 * np.exp(0.11 * 10)) / (1 + 0.06 * np.exp(0.11 * (age - 80)))) ** (1 / 0.11)

    assert closed.ex[0, 90] == approx(integrate.quad(survival, 90, 160)[0], rel=2e-3)
    assert closed.survival(90, 110)[0] == approx(survival(110), rel=2e-3) and np.isnan(closed.ex[0, 59])


def test_deaths_alone_give_the_true_exposures_of_the_cohorts_that_have_died_out():
    deaths, exposures = country()
    tables = from_deaths(deaths, "female")
    assert tables.exposures[0] == approx(exposures.by_sex["female"][0, :-1], rel=2e-3)
    assert tables.known[:, 0].sum() == 30 and tables.known[:, -1].sum() == 59
    assert from_deaths(replace(deaths, cohort=True), "female").known.all()


def test_a_life_table_keeps_its_survivors_below_the_closure():
    ages = np.arange(111)
    survivors = np.exp(-np.append(0, np.cumsum(0.2 * (ages == 0) + TRUE["kannisto"][ages])[:-1]))
    tables = from_life_table(LifeTable("", "", np.zeros(1), ages, survivors[None]), "female")
    closed = close(tables, fit_law("kannisto", tables, 90, 99).rates, 90, 100, 130)
    assert closed.lx[0, :101] == approx(1e5 * survivors[:101], rel=1e-7)


def test_a_gap_in_the_data_moves_the_start_or_the_closure_and_spoils_no_other_table():
    tables = schedule(GOMPERTZ, rows=4)
    tables.deaths[1, 5], tables.exposures[2, 42], tables.deaths[3, 35] = np.nan, 0, np.nan
    curve = fit_law("gompertz", tables, 90, 99)
    closed = close(tables, curve.rates, 90, 105, 130)
    assert list(curve.fitted) == [True, True, True, False] and list(closed.first_age[:3]) == [60, 66, 60]
    assert list(closed.close_from[:3]) == [105, 105, 102] and closed.ex[:3, 70] == approx(closed.ex[0, 70], rel=1e-4)


def test_the_hmds_law_takes_over_where_deaths_become_few_between_80_and_95():
    small, middling, large = (schedule(GOMPERTZ, size) for size in (100, 4000, 1e7))
    few = next(age for age in range(80, 110) if middling.deaths[0, age - 60] <= 100)
    assert 80 < few < 95 and [hmd_takeover(each)[0] for each in (small, middling, large)] == [80, few, 95]


def test_redrawn_deaths_scatter_as_the_real_ones_do_at_the_fitted_ages_alone():
    tables = schedule(TRUE["kannisto"])
    tables.deaths[0] *= np.where(tables.ages % 2, 0.97, 1.03)
    variance = redrawn(tables, fit_law("kannisto", tables, 80, 99), 99, seed=1).deaths.var(axis=0) / tables.deaths[0]
    assert variance[:20] == approx(1, rel=0.15) and (variance[20:40] > 15).all()


def test_the_defaults_are_the_best_of_the_record():
    assert best_on_record(False) == ("kannisto", 90) and best_on_record(True) == ("coale_kisker", 90)
    for cohort in (False, True):
        assert set(bundled_record(cohort, True)["law"]) == set(LAWS) == {*bundled_record(cohort)["law"], "weon"}
        assert bundled_record(cohort)["tables"].nunique() == bundled_record(cohort, True)["tables"].nunique() == 1
