import numpy as np
import pytest
from scipy import stats

from lifespanlab.engine.analyses.common.survival_settings import MODELS
from lifespanlab.engine.analyses.survival.definition import SURVIVAL
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.wording import chance
from lifespanlab.engine.workspace.workspace import Workspace
from support import csv_text, source

AGES = 110 + stats.expon(scale=1.4).ppf((np.arange(400) + 0.5) / 400)
REAL = source(csv_text("age", AGES))


def parts(*files, **settings):
    """The summary, and the section of the chances."""
    workspace = Workspace().with_sources(list(files)).with_settings("survival", settings)
    given = workspace.inputs("survival"), workspace.settings("survival")
    (section,) = (each for each in SURVIVAL.sections if each.title == "Chances")
    return SURVIVAL.summary.part(*given), SURVIVAL.part_of(section, *given)


@pytest.mark.slow
def test_the_question_is_answered_in_the_summary_and_under_every_law():
    summary, section = parts(REAL, from_age=112, to_age=115)
    flat = section.named["exp.p_survive"]
    assert flat.estimate == pytest.approx(np.exp(-3 / (AGES.mean() - 110)))
    assert set(section.named) == {f"{name}.p_survive" for name in MODELS}
    assert f"from 112 to 115 is {flat.phrase} if the hazard is flat" in summary.findings[-1]
    assert "extrapolation" not in summary.findings[-1]
    line = section.figures[1].layers[0]
    assert np.interp(115, line.x, line.y) == pytest.approx(flat.estimate, rel=0.001)


def test_the_range_over_the_laws_includes_their_sampling_error():
    summary, section = parts(REAL)
    assert "exp.p_survive" not in summary.named and "from 110 to 120" in section.findings[0]
    lowest = min(each.lower for each in section.quantities if each.name.startswith(("gp", "gompertz.", "weibull")))
    assert lowest < section.named["exp.p_survive"].lower
    assert f"With their sampling error, the range is {chance(lowest)} to" in section.findings[1]
    assert "the rest is extrapolation" in parts(REAL, to_age=130)[0].findings[-1]


def test_the_simulated_sample_never_answers():
    summary, section = parts(from_age=112, to_age=115, threshold=108)
    assert section.named["exp.p_survive"].estimate == pytest.approx(np.exp(-3 * 0.733))
    assert section.named["gompertz.p_survive"].estimate < section.named["exp.p_survive"].lower
    assert set(section.named) == {"exp.p_survive", "gompertz.p_survive"} and "bundled figures" in summary.findings[-1]
    assert section.figures and not any("simulated" in each.title for each in (*section.figures, *section.tables))


def test_no_chance_is_given_below_the_ages_that_the_laws_describe():
    for summary, section in (parts(REAL, from_age=108), parts(from_age=108, threshold=105), parts(REAL, to_age=109)):
        assert summary.warnings[0].startswith("No chance of living") and not section.quantities
    with pytest.raises(InputError, match="must be above from_age"):
        parts(REAL, from_age=115, to_age=112)


@pytest.mark.filterwarnings("error")
@pytest.mark.slow
def test_a_law_that_ends_life_early_gives_a_chance_of_zero():
    _, section = parts(source(csv_text("age,count", 105 + np.arange(7), [500, 240, 118, 60, 25, 12, 7])))
    assert section.named["gp.p_survive"].text == "0%" and section.named["exp.p_survive"].estimate > 0
