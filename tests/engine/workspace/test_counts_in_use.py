"""Where death counts go: the simulated country, life tables for Weon, and older projects."""

import gzip
import runpy

import numpy as np
import pytest

from lifespanlab.engine.workspace.migration import migrated
from lifespanlab.engine.workspace.opening import command_line, open_inputs
from lifespanlab.engine.workspace.workspace import Workspace
from support import ROOT, csv_text, source, table_bytes

AGES = np.arange(106)
RATES = 0.0005 + 2e-5 * np.exp(0.1 * AGES)
SIMULATION = runpy.run_path(str(ROOT / "packaging" / "simulated_country.py"))


def test_the_simulated_country_fills_death_counts_alone_and_gives_way():
    workspace = Workspace()
    (country,) = workspace.used("counts")
    assert country.origin == "simulated" and country.dataset.simulated and not country.reading.warnings
    assert not any(country in workspace.used(name) for name in workspace.analyses_with_data())
    assert country not in workspace.with_choice("mrad", "Deaths", [country.key]).used("mrad")
    own = source(csv_text("age,deaths,exposure", AGES, 1e6 * RATES, 0 * AGES + 1e6))
    assert workspace.with_sources([own]).used("counts") == [own]
    assert "counts" in workspace.with_sources([own]).analyses_with_data()


@pytest.mark.parametrize("fresh", [False, True])
def test_the_simulated_country_has_the_rates_of_its_law(fresh):
    bundled = gzip.decompress((ROOT / "data" / "simulated_country.csv.gz").read_bytes())
    deaths, exposures = source(SIMULATION["simulated_country"](2) if fresh else bundled).dataset.tables
    true = np.array([SIMULATION["death_rates"]("male", year, deaths.ages + 0.5) for year in deaths.years])
    expected = (true * exposures.by_sex["male"]).sum(axis=0)[:40]
    assert np.abs((deaths.by_sex["male"].sum(axis=0)[:40] - expected) / np.sqrt(expected)).max() < 4


def test_weon_takes_counts_only_when_they_are_meant_for_it(tmp_path):
    files = {"deaths.csv": 9e5 * RATES, "exposures.csv": 0 * AGES + 9e5}
    for name, counts in files.items():
        (tmp_path / name).write_text(csv_text("age,2000", AGES, counts))
    paths = [tmp_path / name for name in files]
    assert all(each.shipped for each in open_inputs(paths, {}).used("weon"))
    workspace = open_inputs(paths, {}, "weon")
    (made,) = workspace.inputs("weon").datasets[0].tables
    np.testing.assert_allclose(made.survivors, source(csv_text("age,mx", AGES, RATES)).dataset.tables[0].survivors)
    assert "exposures.csv" in command_line(workspace, "weon")


def test_older_projects_keep_what_they_read():
    by_year = source("year,age,deaths\n2000,80,90\n2000,81,40\n2001,80,70\n")
    assert (migrated(by_year, 2).kind, migrated(by_year, 3).kind) == ("lifetimes", "death_counts")
    rows = [[], ["Year", "Age", "Female", "Male"], [2000, 109, 3, 1], [2000, "110+", 2, 1]]
    sheets = {place: [[f"{place}, Deaths (period 1x1)"], *rows] for place in ("Utopia", "Erewhon")}
    (table,) = migrated(source(table_bytes(sheets, ","), sex="male"), 2).dataset.tables
    assert table.place == "Utopia" and len(table.by_sex) == 3
    coded = source("country_code,year,age,popF\n752,2000,0,5\n")
    assert migrated(coded, 2).dataset.grids["popF"].countries == ("752",)
