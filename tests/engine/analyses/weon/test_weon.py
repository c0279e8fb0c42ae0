import numpy as np
import pytest

from lifespanlab.engine.analyses.weon.study import why_no_omega
from lifespanlab.engine.datasets.life_tables import LifeTable
from lifespanlab.engine.models.weon.curves import fit_curves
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


def test_years_that_cannot_be_fitted_are_listed_and_stop_nothing():
    good = weon_survival(AGES)
    rootless = weon_survival(AGES, coefficients=(8, -0.01, 2e-4))
    curves = fitted(good, np.where(AGES > 95, np.nan, good), np.where(AGES > 88, 0, good), rootless, cohort=True)
    assert [reason[:10] for reason in why_no_omega(curves)] == ["", "incomplete", "too few ag", "no root: t"]
    assert list(np.isfinite(curves.omega)) == [True, False, False, False]


@pytest.mark.slow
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
