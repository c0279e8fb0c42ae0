import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifespanlab.engine.analyses.weon.curves import first_zero_hazard, fit_curves
from lifespanlab.engine.analyses.weon.rivals import fit_laws
from lifespanlab.engine.datasets.life_tables import LifeTable
from lifespanlab.engine.workspace.workspace import Workspace
from support import SHARED, analyse, csv_text, needs_shared, source, weon_survival

AGES = np.arange(111.0)


def fitted(*rows, cohort=False):
    return fit_curves(LifeTable("Here", "", 2000.0 + np.arange(len(rows)), AGES, np.array(rows), cohort), 1.0, None)


def test_weons_complementarity_is_measured_within_each_population():
    result = analyse("weon")
    women, men = (each["alpha"].corr(each["vertex"]) for _, each in result.tables["by_year"].groupby("Population"))
    assert men < 0 < women
    assert result.figures["alpha_against_vertex"].caption.endswith(f"is −{-men:.2f} to {women:.2f}.")
    assert "No population" in analyse("weon", from_year=2000, to_year=2003).figures["alpha_against_vertex"].caption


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


@given(st.floats(20, 92), st.floats(1, 14), st.floats(-0.3, 0.3), st.floats(1e-6, 6e-3), st.sampled_from([-1, 1]))
def test_omega_is_the_first_zero_of_the_hazard(alpha, shape, slope, size, sign):
    beta = np.polynomial.Polynomial([shape, slope, sign * size])(np.polynomial.Polynomial([-alpha, 1]))
    ages = np.geomspace(alpha, 1e5, 200_000)
    falling = np.diff(beta(ages) * np.log(ages / alpha)) < 0
    expected = ages[falling.argmax()] if falling.any() else np.nan
    assert first_zero_hazard(np.array([alpha]), beta.coef[:, None])[0] == pytest.approx(expected, rel=1e-4, nan_ok=True)


def test_years_that_cannot_be_fitted_are_listed_and_stop_nothing():
    good = weon_survival(AGES)
    rootless = weon_survival(AGES, coefficients=(8, -0.01, 2e-4))
    curves = fitted(good, np.where(AGES > 95, np.nan, good), np.where(AGES > 88, 0, good), rootless, cohort=True)
    assert [reason[:10] for reason in curves.reasons] == ["", "incomplete", "too few ag", "no root: t"]
    assert list(np.isfinite(curves.omega)) == [True, False, False, False]


def test_the_true_law_fits_its_own_table_exactly():
    ages = np.arange(88.0, 111)
    cumulative = np.log((1 + np.exp(0.12 * ages - 12.3)) / (1 + np.exp(0.12 * 88 - 12.3))) / 0.12
    laws = fit_laws(ages, np.exp(-cumulative), ages)
    assert len(laws) == 5
    assert laws["Kannisto"][1] == pytest.approx(cumulative, abs=1e-3)
    assert laws["Gamma-Gompertz"][1] == pytest.approx(cumulative, abs=1e-2)
    assert np.abs(laws["Gompertz"][1] - cumulative).max() > 0.3


@pytest.mark.parametrize("slope", [0.09, 0.1, 0.11, 0.12])
def test_a_gompertz_table_is_not_credited_to_a_law_that_contains_it(slope):
    survivors = 100_000 * np.exp(-np.exp(slope * (AGES - 88)) + np.exp(-88 * slope))
    (finding,) = analyse("weon", csv_text("age,lx", AGES, survivors)).sections["Other laws"].findings
    assert "Gompertz fits the bulk of deaths best, and also the log survival" in finding
    assert "Gamma" not in finding


def test_one_table_without_years_works_from_lx_qx_or_mx():
    survivors = weon_survival(AGES)
    dying = np.append(1 - survivors[1:] / survivors[:-1], 1)
    tables = {"lx": 1000 * survivors, "qx": dying, "mx": dying / (1 - dying / 2)}
    omegas = [
        analyse("weon", csv_text(f"age,{name}", AGES, values))["omega"].estimate for name, values in tables.items()
    ]
    assert omegas == pytest.approx([fitted(survivors).omega[0]] * 3, abs=1e-3)


def test_combined_sexes_come_close_to_the_hmds_own_total():
    total = Workspace().with_choice("weon", "Life tables", ["usa_total"]).run("weon")
    assert analyse("weon", combine_sexes=True)["alpha@2019"].estimate == pytest.approx(
        total["alpha@2019"].estimate, abs=0.1
    )
    assert "United States Males.alpha@2019" in analyse("weon").quantities


@needs_shared
def test_the_papers_trends_and_limit():
    tables = [source(path.read_bytes(), path.name) for path in sorted((SHARED / "data/hmd").iterdir())]
    result = analyse("weon", *tables, combine_sexes=True, to_year=2002)
    slopes = [result[f"{place} Combined.alpha_per_decade"].estimate for place in ("Sweden", "Switzerland")]
    assert slopes == pytest.approx([1.48, 2.08], abs=0.02)
    assert result["ultimate_limit"].lower < 124 < result["ultimate_limit"].upper
