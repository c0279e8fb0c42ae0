import gc
import weakref
from dataclasses import replace

import numpy as np
import pytest

from lifespanlab.engine.analyses.mrad.definition import MRAD
from lifespanlab.engine.analyses.mrad.forecast import forecast_of, track_record_of
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.datasets.holders import holders_through
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.models.forecasts.history import History
from lifespanlab.engine.workspace.sources import open_file
from support import SHARED, analyse, bundled_dataset, csv_text, needs_shared, source

DATES = np.arange(2025, 2081, 5)


def trajectories(value, dates=DATES):
    rows = [(country, year, number, value) for country in (4, 8) for number in (1, 2) for year in dates]
    return csv_text("country_code,year,trajectory,indicator", *zip(*rows, strict=True))


def test_the_papers_count_gives_its_table_2():
    result = analyse("mrad", trajectories(297_000 / (12 * 2 * 3.7613) / 1000))
    assert result["people_reaching_110"].estimate == pytest.approx(297_000, rel=0.01)
    assert [result[f"p_reach@{age}"].estimate for age in (126, 128, 130)] == pytest.approx(
        [0.888, 0.437, 0.132], abs=0.01
    )


@pytest.mark.slow
def test_unit_and_hazard_factor():
    usual, halved = analyse("mrad", trajectories(3)), analyse("mrad", trajectories(3), hazard_factor=0.5)
    assert analyse("mrad", trajectories(3000), unit="people")["mrad"].estimate == usual["mrad"].estimate
    assert halved["mrad"].estimate - 110 == pytest.approx(2 * (usual["mrad"].estimate - 110), abs=0.01)
    assert any("unit is wrong" in warning for warning in analyse("mrad", trajectories(3000)).warnings)


def test_a_file_that_lacks_a_date_is_refused():
    with pytest.raises(InputError, match="no rows for 2075 and 2080"):
        analyse("mrad", trajectories(3, DATES[:-2]))


@pytest.mark.slow
def test_bundled_projection_is_seeded_and_warns_of_other_countries():
    first, again = (analyse("mrad", trajectories=100, countries=names) for names in ("Japan,Italy", "italy,japan"))
    assert first["mrad"].estimate == again["mrad"].estimate
    assert any("not measured in Italy" in warning for warning in first.warnings)
    people = first["people_reaching_110"]
    assert people.lower < first["people_reaching_110_medium"].estimate < people.upper


@needs_shared
@pytest.mark.slow
def test_spread_of_life_expectancy_is_near_the_uns():
    result = analyse("mrad", *map(open_file, (SHARED / "data/wpp2019").iterdir()))
    for level in (80, 95):
        assert result[f"e0_width_ratio_{level}"].estimate == pytest.approx(1, abs=0.25)
        assert result[f"e0_width_within_25_percent_{level}"].estimate > 0.8


@pytest.mark.slow
def test_closed_files_are_freed():
    tables, register = bundled_dataset("wpp2024"), bundled_dataset("deaths_at_110")
    history = History.of(holders_through(bundled_dataset("titleholders"), None))
    records = source(csv_text("age", 105 + np.random.default_rng(7).exponential(1.5, 2000).round(3))).dataset
    settings = MradSettings(countries=("Spain",), trajectories=20)
    opened = [records, replace(register), replace(tables)]
    for datasets in ((tables, *opened[:2]), (opened[2],)):
        inputs = Inputs(datasets, references=(register,))
        MRAD.summary.part(inputs, settings)
        forecast_of(inputs, settings, history)
        track_record_of(inputs, settings, history)
    watched = list(map(weakref.ref, opened))
    del records, opened, datasets, inputs
    gc.collect()
    assert [each() for each in watched] == [None] * 3
