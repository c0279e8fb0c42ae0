import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifespanlab.engine.datasets.life_tables import LifeTable
from lifespanlab.engine.models.weon.curves import NoOmega, first_zero_hazard, fit_curves
from lifespanlab.engine.models.weon.life_tables import both_sexes
from lifespanlab.engine.models.weon.rival_laws import RIVALS, fit_rival
from support import weon_survival

AGES = np.arange(111.0)


def fitted(*rows, cohort=False):
    return fit_curves(LifeTable("Here", "", 2000.0 + np.arange(len(rows)), AGES, np.array(rows), cohort), 1.0, None)


def test_a_table_made_from_the_model_gives_back_its_landmarks():
    curves = fitted(weon_survival(AGES))
    fine = np.arange(86, 160, 0.001)
    hazard = np.gradient((fine / 85) ** np.polyval([-0.003, 0.62, -20], fine), fine)
    assert curves.alpha[0] == pytest.approx(85)
    assert curves.upper.coefficients[:, 0] == pytest.approx([-20, 0.62, -0.003])
    assert curves.vertex[0] == pytest.approx(0.62 / 0.006)
    assert (curves.plateau[0], curves.omega[0]) == pytest.approx(
        (fine[hazard.argmax()], fine[np.argmax(hazard < 0)]), abs=0.005
    )


@pytest.mark.slow
@given(st.floats(20, 92), st.floats(1, 14), st.floats(-0.3, 0.3), st.floats(1e-6, 6e-3), st.sampled_from([-1, 1]))
def test_omega_is_the_first_zero_of_the_hazard(alpha, shape, slope, size, sign):
    beta = np.polynomial.Polynomial([shape, slope, sign * size])(np.polynomial.Polynomial([-alpha, 1]))
    ages = np.geomspace(alpha, 1e5, 200_000)
    falling = np.diff(beta(ages) * np.log(ages / alpha)) < 0
    expected = ages[falling.argmax()] if falling.any() else np.nan
    assert first_zero_hazard(np.array([alpha]), beta.coef[:, None])[0] == pytest.approx(expected, rel=1e-4, nan_ok=True)


def test_the_true_law_fits_its_own_table_exactly():
    ages = np.arange(88.0, 111)
    cumulative = np.log((1 + np.exp(0.12 * ages - 12.3)) / (1 + np.exp(0.12 * 88 - 12.3))) / 0.12
    laws = {law.title: fit_rival(law, ages, np.exp(-cumulative), ages) for law in RIVALS}
    assert sum(fit is not None for fit in laws.values()) == 5
    assert laws["Kannisto"] == pytest.approx(cumulative, abs=1e-3)
    assert laws["Gamma-Gompertz"] == pytest.approx(cumulative, abs=1e-2)
    assert np.abs(laws["Gompertz"] - cumulative).max() > 0.3


def test_a_year_closed_by_its_own_open_group_is_whole():
    short = np.where(AGES > 95, np.nan, weon_survival(AGES))
    table = LifeTable("Here", "", np.array([1980.0, 1981]), AGES, np.array([short, short]), False, frozenset({1980}))
    for each in table, both_sexes(table, table):
        curves = fit_curves(each, 1.0, None)
        assert list(curves.no_omega) == [0, NoOmega.INCOMPLETE] and curves.last_age == 95
        assert curves.omega[0] == pytest.approx(fitted(weon_survival(AGES)).omega[0])


def test_a_table_that_starts_after_birth_has_no_characteristic_life():
    survivors = weon_survival(AGES)[None, 60:]
    curves = fit_curves(LifeTable("Insured", "", np.array([2000.0]), AGES[60:], survivors / survivors[0, 0]), 1.0, None)
    assert np.isnan(curves.alpha[0]) and curves.no_omega[0] == NoOmega.NO_BIRTHS
