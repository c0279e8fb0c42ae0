import pytest

from lifespanlab.engine.framework.labels import Labels

LABELS = Labels(
    {"n": "People", "p_reach@*": "Chance of reaching {}", "test.*": "Statistic of the test of {}", "slope": "Slope"},
    {"gp": "generalised Pareto", "plateau": "a plateau"},
)


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("n", "People"),
        ("p_reach@122.45", "Chance of reaching 122.45"),
        ("test.plateau", "Statistic of the test of a plateau"),
        ("gp.slope", "Generalised Pareto: Slope"),
        ("New_Zealand.n", "New Zealand: People"),
        ("gp.unknown", ""),
    ],
)
def test_a_name_gets_the_label_of_its_entry(name, label):
    assert LABELS.of(name) == label
