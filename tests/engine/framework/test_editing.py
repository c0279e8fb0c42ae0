import json
import zipfile
from dataclasses import fields, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lifespanlab.engine.framework.editing import PANELS, edited, with_series
from lifespanlab.engine.framework.edits import (
    DASHES,
    MARKERS,
    ONE_COLUMN,
    UNEDITED,
    Edits,
    Panel,
    SeriesEdit,
    edits_from,
    plain,
)
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.figures import Band, Bars, Colour, Figure, HeatMap, Line, Points, Rule, nth_colour
from lifespanlab.engine.framework.series import series_of
from lifespanlab.engine.workspace.opening import command_line
from lifespanlab.engine.workspace.project import load_project, save_project
from lifespanlab.engine.workspace.workspace import Workspace

X = np.arange(1.0, 4)


def fit(level="95%"):
    layers = [
        Band(X, X - 1, X + 1, colour=Colour.GREEN),
        Band(X, X - 2, X + 2, f"{level} band"),
        Line(X, X, "Model", Colour.GREEN),
        Points(X, X, "Deaths"),
    ]
    return Figure("fit", "Fit", "Age", "Hazard", layers, y_range=(0, 9), subject="Women")


def test_an_edit_changes_only_what_it_names_and_can_be_taken_off():
    own = fit()
    figure = edited(own, Edits(title="", x_label="Years", y_to=5.0, x_scale="log"))
    assert (figure.title, figure.subject, figure.x_label, figure.y_label) == ("", "Women", "Years", "Hazard")
    assert (figure.y_range, figure.x_range, figure.log_x, figure.log_y) == ((0, 5), None, True, False)
    assert figure.edited and figure.frame().equals(own.frame())
    assert edited(figure, Edits(subtitle="")).title == "Fit" and edited(figure, UNEDITED) is own


def test_a_series_takes_its_unnamed_band_with_it():
    hidden = edited(fit(), Edits(series=(SeriesEdit("Model", hidden=True),)))
    assert set(hidden.frame()["series"]) == {"95% band", "Deaths"}
    red = edited(fit(), Edits(series=(SeriesEdit("Model", label="Gompertz", colour="red"),)))
    assert [layer.colour for layer in red.layers] == [Colour.RED, Colour.BLUE, Colour.RED, Colour.INK]
    assert "Gompertz" in set(red.frame()["series"])


def test_a_name_never_keeps_a_number_that_is_no_longer_true():
    edits = Edits(series=(SeriesEdit("95% band", label="95% CI, model 2"),))
    later = edited(fit("80%"), edits)
    assert later.layers[1].label == "80% CI, model 2"
    again = with_series(later, replace(series_of(later)[0].edit, hidden=True))
    assert again.series == (SeriesEdit("80% band", True, "80% CI, model 2"),)


def test_series_that_differ_only_by_a_number_are_edited_apart():
    figure = Figure("ages", "", "", "", [Line(X, X, f"At {age}", nth_colour(age)) for age in (90, 100)])
    hidden = edited(figure, Edits(series=(SeriesEdit("At 90", hidden=True),)))
    assert [layer.label for layer in hidden.layers] == ["At 100"]


def test_a_heat_map_and_named_rows_stay_linear():
    both = Edits(x_scale="log", y_scale="log")
    heat = edited(Figure("", "", "", "", [HeatMap(X, X, np.eye(3), "", (0, 1))]), both)
    rows = edited(replace(fit(), categories=["a", "b"]), replace(both, rows=(SeriesEdit("b", label="Men"),)))
    assert (heat.log_x, heat.log_y, rows.log_x, rows.log_y) == (False, False, True, False)
    assert rows.categories == ["a", "Men"]


@pytest.mark.parametrize("count", [2, 5])
def test_in_greyscale_no_two_series_look_alike(count):
    def layers(kind, *data, **details):
        return [kind(*data, f"{kind.__name__} {'abcde'[at]}", nth_colour(at), **details) for at in range(count)]

    drawn = [*layers(Line, X, X), *layers(Points, X, X)]
    figure = Figure("", "", "", "", [*drawn, *layers(Bars, X, X[1:]), Rule(1, "Limit", vertical=False)], behind=drawn)
    chosen = SeriesEdit("Line b", dash="solid"), SeriesEdit("Points b", marker="circle")
    grey = edited(figure, Edits(greyscale=True, full_strength=True, series=chosen))
    every = [*grey.layers, *grey.behind]
    assert {layer.colour for layer in every} <= {Colour.INK, Colour.GREY}
    assert len({(type(layer), layer.colour, layer.style) for layer in every}) == len(every)


@pytest.mark.parametrize("count", [1, 7])
def test_a_pinned_result_at_full_strength_differs_from_the_live_one(count):
    lines = [Line(X, X, f"Law {'abcdefg'[at]}", nth_colour(at)) for at in range(count)]
    figure = Figure("", "", "", "", lines, behind=lines, behind_label="men", front_label="women")
    strong = edited(figure, Edits(full_strength=True))
    assert len({(line.colour, line.style.dash) for line in (*strong.layers, *strong.behind)}) == 2 * count
    assert [each.label for each in series_of(strong)][::count] == ["Law a (women)", "Law a (men)"]


WORDS = st.none() | st.text().map(str.strip)
SERIES = st.builds(
    SeriesEdit,
    st.text().map(str.strip),
    st.booleans(),
    WORDS,
    st.sampled_from(["", "sky", "#00ff7f"]),
    st.none() | st.sampled_from(DASHES),
    st.none() | st.sampled_from(MARKERS),
)


@pytest.mark.slow
@settings(derandomize=True, max_examples=60, deadline=None)
@given(WORDS, st.none() | st.floats(-1e100, 1e100), st.lists(SERIES, max_size=3))
def test_edits_come_back_from_json_exactly(title, end, series):
    edits = Edits(title=title, x_from=end, series=tuple(series))
    assert edits_from(json.loads(json.dumps(plain(edits))), "fit") == edits


EVERYTHING = Edits(
    "", "Everyone", "When", 1970.0, 2020.0, "log", "Âge", 100.0, 125.5, "linear", False, "inside", True, True, "tiff",
    1, ONE_COLUMN, (1980.0, 2000.0, 110.0, 120.0), (SeriesEdit("Observed", False, "Real", "#102030", "dotted"),),
    (SeriesEdit("a", label="b"),),
)  # fmt: skip
PAIR = Edits(panels=(Panel("age_process", title="Past"), Panel("age_forecast")))


def with_figures():
    return Workspace().with_edits("record", "age_process", EVERYTHING).with_edits("record", "panels_1", PAIR)


def test_a_project_keeps_every_edit(tmp_path):
    assert [each.name for each in fields(Edits) if getattr(EVERYTHING, each.name) == each.default] == ["panels"]
    save_project(with_figures(), tmp_path / "first.lifespan")
    loaded = load_project(tmp_path / "first.lifespan")
    assert loaded.figure_edits == with_figures().figure_edits
    save_project(loaded, tmp_path / "second.lifespan")
    assert (tmp_path / "first.lifespan").read_bytes() == (tmp_path / "second.lifespan").read_bytes()


@pytest.mark.parametrize(
    ("figure", "entry", "cause"),
    [
        ("age_process", "grey", "'grey' is not a set of named values"),
        ("age_process", {"colour": "red"}, "no edit called 'colour'"),
        ("age_process", {"title": ["a"]}, "title cannot be"),
        ("age_process", {"legend": "middle"}, "Legend must be one of"),
        ("age_process", {"size": {"dpi": 90_000}}, "Resolution must be a whole number from 72 to 1200"),
        ("age_process", {"x_from": 3, "x_to": 2}, "not from 3 to 2"),
        ("age_process", {"zoom": [1, 2, 3]}, "four numbers"),
        ("age_process", {"zoom": ["1", 2, 3, 4]}, "a list of numbers"),
        ("age_process", {"series": [{"key": "Observed", "colour": "puce"}]}, "colour of Observed"),
        ("age_process", {"panels": [{"figure": "peaks"}]}, "such as panels_1"),
        ("panels_1", {}, "at least one"),
        ("panels_1", {"panels": [{"figure": "peaks", "analysis": "tarot"}]}, "no analysis 'tarot'"),
    ],
)
def test_a_damaged_edit_is_named(tmp_path, figure, entry, cause):
    manifest = {"format_version": 3, "sources": [], "settings": {}, "choices": {}}
    with zipfile.ZipFile(path := tmp_path / "damaged.lifespan", "w") as archive:
        archive.writestr("project.json", json.dumps(manifest | {"figures": {"record": {figure: entry}}}))
    with pytest.raises(InputError, match=rf"damaged\.lifespan.*figure {figure} of record.*{cause}"):
        load_project(path)


def test_a_command_without_the_project_is_refused_if_it_would_lose_edits_or_a_pin(tmp_path):
    for workspace, lost in (with_figures(), "edits"), (Workspace().with_pin("record"), "pinned"):
        with pytest.raises(InputError, match=lost):
            command_line(workspace, "record")
        assert "work.lifespan" in command_line(workspace, "record", tmp_path / "work.lifespan")
        assert "run evt" in command_line(workspace, "evt")


@pytest.mark.slow
def test_edits_survive_a_change_of_settings_and_fit_nothing():
    plain_result, workspace = Workspace().run("record"), with_figures()
    result = workspace.run("record")
    assert result.figures["age_process"].original is plain_result.figures["age_process"]
    assert [name for name, figure in result.figures.items() if figure.edited] == ["age_process", "panels_1"]
    later = workspace.with_settings("record", {"level": 0.8}).run("record").figures
    assert later["age_process"].y_label == later["panels_1"].panels[0].y_label == "Âge"
    assert later["panels_1"].panels[0].title == "(a) Past" and set(later["panels_1"].frame()["panel"]) == {"a", "b"}
    assert Workspace().edited(result).figures == plain_result.figures


@pytest.mark.slow
def test_panels_come_from_the_pin_and_from_other_tabs_and_an_empty_one_says_so():
    panels = Panel("age_process", "live"), Panel("age_process", "pinned"), Panel("density_plot", analysis="evt")
    workspace = Workspace().with_pin("record").with_settings("record", {"through": "2010-01-01"})
    workspace = workspace.with_edits("record", "panels_1", Edits(panels=panels))
    result = workspace.with_edits("evt", "density_plot", Edits(x_label="Mine")).run("record")
    live, pinned, borrowed = result.figures["panels_1"].panels
    assert pinned.frame().equals(Workspace().run("record").figures["age_process"].frame())
    assert not live.behind and not live.frame().equals(pinned.frame()) and borrowed.x_label == "Mine"
    assert not result.sections[PANELS].warnings
    lacking = workspace.without_pin("record").with_settings("evt", {"through": "1956-01-01"}).run("record")
    assert lacking.sections[PANELS].warnings == [
        "Panel (b) of panels_1 is empty: the pinned result has no figure age_process.",
        "Panel (c) of panels_1 is empty: the present result has no figure density_plot.",
    ]
