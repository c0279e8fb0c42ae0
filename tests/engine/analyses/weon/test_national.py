"""Tables unlike the HMD's: few, short, abridged, unfinished, or very many."""

from dataclasses import replace

import numpy as np
import pytest

from lifespanlab.engine.analyses.weon.definition import WEON
from lifespanlab.engine.analyses.weon.settings import WeonSettings
from lifespanlab.engine.framework.errors import InputError
from validation._mortality import AGES, LIMITLESS, as_inputs, simulated_table

KANNISTO = LIMITLESS["Kannisto"]
ABRIDGED = np.r_[0, 1, 5:101:5].astype(float)


def run(*tables, **settings):
    *_, result = WEON.stages(as_inputs(*tables), WeonSettings(bootstrap=50, **settings))
    return result


def latest(table):
    return replace(table, years=table.years[-1:], survivors=table.survivors[-1:])


def headlines(result):
    return [quantity.name for _, quantity in result.summary.headlines]


def test_one_table_to_100_gets_its_own_control():
    result = run(latest(simulated_table(KANNISTO, ages=AGES[:101])))
    assert headlines(result) == ["alpha", "omega", "control.omega"]
    assert result["alpha"].estimate == result["alpha@2019"].estimate
    assert result["control.omega"].estimate == pytest.approx(result["omega"].estimate, abs=0.1)
    assert np.isnan(result["control.ultimate_limit"].estimate) and result["control.told_apart"].estimate == 0
    assert any("end at 100" in warning for warning in result.warnings)
    fit = result.figures["control_hazard"].layers[-2]
    assert (fit.x[-1], fit.y[-1]) == pytest.approx((result["control.omega"].estimate, 0), abs=1e-3)
    assert not {"omega_against_beta2", "alpha_by_year", "shape_heat_map"} & result.figures.keys()


def test_an_abridged_table_has_its_alpha_but_no_headline_omega_and_no_test():
    table = latest(simulated_table(KANNISTO, ages=ABRIDGED))
    assert "unless the gap is made smaller" in run(table).findings[0]
    result = run(table, gap=0.5)
    assert result["alpha"].estimate == pytest.approx(run(latest(simulated_table(KANNISTO)))["alpha"].estimate, abs=0.3)
    assert headlines(result) == ["alpha"] and "only three ages" in result.findings[0]
    assert np.isnan(result["control.told_apart"].estimate) and "too few ages" in result.summary.findings[-1]
    assert any("abridged" in warning for warning in result.warnings)


def test_tables_that_end_at_85_give_what_they_can():
    table = simulated_table(KANNISTO, ages=ABRIDGED[:-3])
    assert "there is no ω (too few ages above α for a quadratic)." in run(table).findings[0]
    with pytest.raises(InputError, match="outlive the last age given, 85"):
        run(latest(table))


def test_unfinished_cohorts_stay_out_of_the_fit_and_of_its_control():
    table = simulated_table(KANNISTO)
    seen = np.where(table.years[:, None] + AGES <= 2100, table.survivors, np.nan)
    result = run(replace(table, survivors=seen, cohort=True))
    finished = table.years[np.nanmin(seen, axis=1) <= 1e-3]
    assert f"born in {finished[-1]:.0f}" in result.findings[0] and result["ultimate.n"].estimate == len(finished) < 70
    assert result["control.ultimate_limit"].estimate == pytest.approx(result["ultimate_limit"].estimate, abs=0.3)
    assert result.tables["control_laws"]["Tables"].sum() == len(finished)


def test_pooling_a_total_with_its_parts_or_cohorts_with_periods_is_warned_of():
    table = simulated_table(KANNISTO)
    parts = replace(table, sex="Females"), replace(table, sex="Total")
    assert any("twice" in warning for warning in run(*parts).warnings)
    warnings = " ".join(run(parts[0], replace(parts[1], cohort=True)).warnings)
    assert "with cohort tables" in warnings and "twice" not in warnings


def test_among_many_populations_the_chosen_one_stands_out():
    tables = [replace(simulated_table(KANNISTO, seed, count=12), place=f"Land {seed}") for seed in range(9)]
    result = run(*tables, population=("Land 4",))
    others, chosen = result.figures["omega_by_year"].layers
    assert (others.label, chosen.label) == ("8 others", "Land 4")
    assert chosen.y[-1] == result["Land 4.omega@1961"].estimate
    assert np.isnan(others.x).sum() == 7 and "alpha" not in result.quantities
