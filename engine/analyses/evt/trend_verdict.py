"""Whether ages have a trend, once it is allowed for that people are chosen by a date."""

from dataclasses import dataclass

import numpy as np

from lifespanlab.engine.analyses.common.verdicts import Verdict
from lifespanlab.engine.analyses.evt.models import fit_maxima
from lifespanlab.engine.analyses.evt.sample import Sample, dates_of
from lifespanlab.engine.models.extremes.selection import TrendTest, trend_test, was_chosen_by

EVENTS = {"birth_year": "birth", "death_year": "death"}
_OTHER = {"birth_year": "death_year", "death_year": "birth_year"}
_BIAS = {
    "birth_year": "Among people chosen by when they died, the later born are younger even without a trend",
    "death_year": "Among people chosen by when they were born, the later to die are older even without a trend",
}


@dataclass(frozen=True)
class TrendVerdict:
    """`test` allows for the choice, and `plain` is the test of the trend in `covariate` alone.

    `chosen_by` is the covariate by which the people were chosen, or blank if that is not known.
    """

    covariate: str
    chosen_by: str
    test: TrendTest
    plain: TrendTest

    @property
    def misleads(self) -> bool:
        """Whether the trend in `covariate`, taken at its face, gives the wrong answer."""
        return self.plain.direction != self.test.direction

    @property
    def caution(self) -> str:
        """For every number that rests on the trend in `covariate`. Blank if there is no need."""
        own, other = EVENTS[self.covariate], EVENTS[_OTHER[self.covariate]]
        if self.chosen_by == _OTHER[self.covariate]:
            advice = f"choose year of {other} under “Trend in”"
            return f"{_BIAS[self.covariate]}. That biases the trend in year of {own}, so {advice}."
        return f"The trend in year of {own} may come only from the years that the sample covers." * self.misleads

    @property
    def finding(self) -> str:
        """What to say in place of a trend that misleads."""
        own, other, test = EVENTS[self.covariate], EVENTS[_OTHER[self.covariate]], Verdict(self.test.p)
        if not self.chosen_by:
            return (
                f"No trend is established. One appears by year of {own} but is not confirmed by year of {other}, so "
                "it may come only from the years that the sample covers."
            )
        moves = "rise" if self.test.rises else "fall"
        outcome = test.says(moves, "show no trend", "cannot be tested for a trend")
        return f"By year of {other}, the ages {outcome}. {_BIAS[self.covariate]}, so a trend in year of {own} misleads."


def _chosen_by(sample: Sample) -> str:
    """A list that gives only dates of death is taken to be chosen by them."""
    dates = {covariate: dates_of(sample.people, covariate) for covariate in EVENTS}
    if sample.kind == "yearly maxima" or np.isnan(dates["birth_year"]).any():
        return "death_year"
    return next((each for each, other in _OTHER.items() if was_chosen_by(dates[each], dates[other])), "")


def trend_verdict(sample: Sample, covariate: str) -> TrendVerdict:
    stationary, chosen_by = fit_maxima(sample, "gev", covariate), _chosen_by(sample)
    assert stationary is not None
    judged = [fit_maxima(sample, "trend", each) for each in ([chosen_by] if chosen_by else EVENTS)]
    plain = trend_test(stationary, [fit_maxima(sample, "trend", covariate)])
    return TrendVerdict(covariate, chosen_by, trend_test(stationary, judged), plain)
