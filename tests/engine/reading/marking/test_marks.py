"""Marks as reading options."""

import numpy as np
import pytest

from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.reading.marking.marks import Mark, Marks, changed, letters, mark_at, parse_marks


def test_columns_are_lettered_as_in_a_spreadsheet():
    assert [letters(at) for at in (0, 25, 26, 51, 701, 702)] == ["A", "Z", "AA", "AZ", "ZZ", "AAA"]
    assert parse_marks("f", {"mark.aaa": "age"}).columns[0].first == 702


def test_the_mark_of_a_block_adds_to_those_of_its_columns():
    marks = parse_marks("f", {"mark.B-D": "female,1986", "mark.C": "qx, per 1000, place:Korea, Republic of"})
    assert mark_at(marks.columns, 2) == Mark(frozenset(["qx"]), "female", "1986", "", "Korea, Republic of", "per 1000")
    assert mark_at(marks.columns, 3) == Mark(sex="female", year="1986") and not mark_at(marks.columns, 4)


@pytest.mark.parametrize("seed", range(20))
def test_any_run_of_changes_is_kept_cell_by_cell_and_survives_being_written_as_options(seed):
    rng, spans, expected = np.random.default_rng(seed), (), [Mark()] * 60
    choices = [Mark(), Mark(frozenset(["lx"])), Mark(frozenset(["mx"]), "male", "1990-1994", "85+", "A, B")]
    for _ in range(12):
        (first, last), mark = sorted(rng.integers(0, 60, 2).tolist()), choices[rng.integers(3)]
        spans = changed(spans, first, last, lambda _, mark=mark: mark)
        expected[first : last + 1] = [mark] * (last + 1 - first)
    assert [mark_at(spans, at) for at in range(60)] == expected
    marks = Marks(spans, spans, words={"a|b": "female", "x = y: z": "female", "alle 1": "0"})
    assert parse_marks("f", marks.options()) == marks


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"mark.B": "lx,qx"}, "both lx and qx"),
        ({"mark.B-D": "female", "mark.C": "male"}, "both female and male"),
        ({"mark.3": "header", "mark.1-5": "skip"}, "both header and skip"),
        ({"mark.B": "survivors"}, "'survivors' is no mark"),
        ({"mark.3": "born"}, "'born' is no mark"),
        ({"mark.B3": "lx"}, "a mark is for columns"),
        ({"mark.sheets": "female"}, "names of sheets can only give"),
        ({"word.woman": "N"}, "a word can only mean"),
        ({"word.female": "N", "word.male": "M|N"}, "'N' is also said to mean female"),
    ],
)
def test_options_that_make_no_sense_are_refused_by_name(options, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        parse_marks("table.csv", options)
    assert str(refusal.value).startswith(f"table.csv: the reading option {list(options)[-1]}=")
