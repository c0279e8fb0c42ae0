"""How the risk of death moves with age, and the lead that says so."""

from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.analyses.common.fits import add_profiled
from lifespanlab.engine.analyses.common.verdicts import Verdict
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.results import Part, Quantity
from lifespanlab.engine.framework.wording import RELATIVE
from lifespanlab.engine.inference.hypotheses import TEST_SIZE, ratio_test
from lifespanlab.engine.inference.profile import Profile, parameter_target
from lifespanlab.engine.models.laws.catalogue import EXPONENTIAL, GOMPERTZ, PARETO
from lifespanlab.engine.models.lifetimes.likelihood import (
    Observations,
    exponential_rate,
    fit_lifetimes,
    pareto_endpoint,
)
from lifespanlab.engine.models.lifetimes.limit import rise_p

# Gompertz's slope in adult life. Records that fit both this and no rise at all cannot tell ageing from a plateau.
_ADULT_AGEING = 0.11
# The shape's estimate is biased downward, which in samples smaller than this doubles the test's false alarms.
DEATHS_FOR_THE_SIZE = 200
_UNDECIDED = "The data neither show a limit to life nor rule one out."


@dataclass(frozen=True, eq=False)
class Course:
    """`rise` is the one-sided test of a flat hazard, whose power is simulated, and `change` the two-sided one.

    A change that is found is `firm` unless the test is narrow or the deaths are few. `estimates` holds the four
    quantities, with the warnings of their fits.
    """

    rise: Verdict
    change: Verdict
    too_few: bool
    firm: bool
    hazard: Quantity
    one_year: Quantity
    growth: Quantity
    endpoint: Quantity
    estimates: Part

    @property
    def falls(self) -> bool:
        return self.change.rejects and not self.rise.rejects

    @property
    def _movement(self) -> str:
        if not self.firm:
            return f"may {'fall' if self.falls else 'still rise'} with age, but the evidence is weak"
        if self.falls:
            return "falls with age, as it can when some ages are overstated"
        if self.growth.estimate > 0:
            return f"still rises, by about {self.growth.text} a year ({self.growth.span})"
        return "still rises"

    def lead(self, whom: str, limit: bool | None = None) -> str:
        """`limit` says whether a rise goes on to show a limit, once that has been tested."""
        if not self.rise.known:
            return (
                f"For {whom}, a model could not be fitted, so this test cannot say whether the risk of death rises "
                "with age, or whether life has a limit."
            )
        if self.rise.rejects and limit:
            return (
                f"Among {whom}, the risk of death rises ever faster, as it would before a limit to life. The data "
                f"put that limit at about {self.endpoint.phrase}."
            )
        surviving = f"{self.one_year.text} survive each year ({self.one_year.span})"
        if self.rise.rejects or self.falls:
            ending = "Whether that shows a limit to life is being tested." if limit is None else _UNDECIDED
            ending = "The data show no sign of a limit to life." if self.falls else ending
            return f"Among {whom}, the risk of death {self._movement}. {ending}"
        if self.too_few:
            return (
                f"Among {whom}, about {surviving}. They are too few to tell whether the risk of death still rises, "
                "or life has a limit."
            )
        return f"Among {whom}, the risk of death shows no clear rise: about {surviving}. {_UNDECIDED}"


@derived(of="data", keep=2)
def course_of(data: Observations, threshold: float, level: float) -> Course:
    flat, pareto, gompertz = (fit_lifetimes(law, data) for law in (EXPONENTIAL, PARETO, GOMPERTZ))
    part = Part()
    hazard = add_profiled(part, "exp.rate", flat, exponential_rate(flat), level, "per year")
    estimate, lower, upper = np.exp(-np.array([hazard.estimate, hazard.upper, hazard.lower]))
    year = part.keep(Quantity("exp.one_year_survival", estimate, np.nan, lower, upper, "probability", hazard.interval))
    slope = parameter_target(gompertz, "slope", lambda value: float(np.expm1(value)))
    growth = add_profiled(part, "gompertz.yearly_rise", gompertz, slope, level, RELATIVE)
    endpoint = add_profiled(part, "gp.endpoint", pareto, pareto_endpoint(data, threshold), level, "years")
    # The user's level must not change the verdict.
    too_few = gompertz.usable and Profile(gompertz, slope).interval(1 - TEST_SIZE)[1] > np.expm1(_ADULT_AGEING)
    rise, change = Verdict(rise_p(data)), Verdict(ratio_test(flat, pareto).p)
    firm = (rise.firm or change.firm) and data.deaths >= DEATHS_FOR_THE_SIZE
    return Course(rise, change, bool(too_few), bool(firm), hazard, year, growth, endpoint, part)
