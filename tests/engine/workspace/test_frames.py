import io

import numpy as np
import pandas as pd
import pytest

from lifespanlab.engine import InputError, read, run
from support import ROOT, TITLEHOLDERS, weon_survival


def holders():
    return pd.read_csv(io.StringIO(TITLEHOLDERS), comment="#")


@pytest.mark.slow
def test_a_frame_gives_the_numbers_of_its_file():
    from_file, from_frame = (run("record", each) for each in (ROOT / "data" / "titleholders.csv", holders()))
    assert from_frame.findings == from_file.findings and from_frame["alpha"] == from_file["alpha"]


@pytest.mark.parametrize("name", ["titleholders.csv", "usa_females.txt.gz", "deaths_at_110.csv"])
def test_what_was_read_can_be_read_again(name):
    first = read(ROOT / "data" / name)
    pd.testing.assert_frame_equal(read(first).reset_index(drop=True), first.reset_index(drop=True))


def test_dates_keep_their_day_in_any_time_zone_and_a_filtered_index_is_no_column():
    frame = holders()[5:]
    dated = frame.assign(born=pd.to_datetime(frame["born"]).dt.tz_localize("Asia/Tokyo"))
    assert read(dated)["born"].tolist() == frame["born"].tolist()


def test_a_named_index_is_a_column_and_three_decimals_are_no_thousands():
    ages = np.arange(111)
    survivors = np.round(100 * weon_survival(ages), 3)
    table = read(pd.DataFrame({"lx": survivors}, index=pd.Index(ages, name="age")))
    assert table["lx"].to_numpy() == pytest.approx(1000 * survivors)


def test_an_error_names_the_frame_by_its_place_among_the_inputs():
    with pytest.raises(InputError, match="DataFrame 2"):
        run("record", [holders(), pd.DataFrame({"colour": ["red", "green"]})])


@pytest.mark.slow
def test_a_reading_option_can_be_aimed_at_one_frame():
    frame = holders().rename(columns={"born": "x1"})
    result = run("record", frame, reading={"DataFrame 1:column.born": "x1"})
    assert result["n"].estimate == run("record")["n"].estimate
