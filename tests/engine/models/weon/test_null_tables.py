from dataclasses import replace

import numpy as np
import pytest

from lifespanlab.engine.models.laws.linearised import LIMITLESS_LAWS
from lifespanlab.engine.models.weon.life_tables import mean_hazards, rounding_unit
from lifespanlab.engine.models.weon.null_tables import null_table
from validation._mortality import AGES, LIMITED, LIMITLESS, simulated_table

KANNISTO = LIMITLESS["Kannisto"]


@pytest.mark.parametrize(
    ("law", "found"),
    [("Kannisto", "Kannisto"), ("gamma-Gompertz", "gamma"), ("Makeham", "Makeham"), ("flat from 105", "Gompertz up")],
)
def test_the_null_table_of_a_limitless_table_is_that_table(law, found):
    table = simulated_table(LIMITLESS[law], count=10)
    null = null_table(table, np.inf)
    assert null.table.survivors == pytest.approx(table.survivors, rel=0.03)
    assert all(found in LIMITLESS_LAWS[each].title for each in null.law)


def test_the_null_table_of_a_table_with_a_limit_has_none():
    table = simulated_table(LIMITED["Pareto from 90, limit 115"], count=10)
    null = null_table(table, np.inf).table
    assert (null.survivors[:, :75] == table.survivors[:, :75]).all()
    # A hazard that grows no faster than exponentially never becomes infinite.
    for each, bounded in ((table, True), (null, False)):
        growth = np.diff(np.log(mean_hazards(AGES, each.survivors)[1][:, -2:]))
        assert (growth > 0.16).all() == bounded


def test_the_null_table_is_rounded_as_the_table_is():
    table = simulated_table(KANNISTO, seed=1, count=5)
    assert rounding_unit(table) == rounding_unit(null_table(table, np.inf).table) == 1e-5
    assert rounding_unit(replace(table, survivors=table.survivors.round(3))) == 1e-3
    assert rounding_unit(simulated_table(KANNISTO, count=5)) == 0


def test_the_null_table_of_an_abridged_table_keeps_its_survivors():
    table = simulated_table(KANNISTO, count=10, ages=np.r_[0, 1, 5:111:5].astype(float))
    assert null_table(table, np.inf).table.survivors == pytest.approx(table.survivors, rel=0.01)
