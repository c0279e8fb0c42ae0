"""The fitted process, and its forecast of the highest age."""

from dataclasses import dataclass, replace

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.inference.fitting import Fit, maximise
from lifespanlab.engine.models.forecasts.first_passage import PoissonForecast
from lifespanlab.engine.models.forecasts.hindcast import TrackRecord, hindcast
from lifespanlab.engine.models.forecasts.history import History
from lifespanlab.engine.models.record_process.likelihood import PUBLISHED_AGEING_RATE, record_model
from lifespanlab.engine.models.record_process.process import Births, Process

_DRAWS = 200
# Below this hazard at age 60, nobody would die before 100.
_DEGENERATE_HAZARD = 1e-4


@dataclass(frozen=True, eq=False)
class FittedProcess:
    history: History
    births: Births
    fit: Fit

    @property
    def process(self) -> Process:
        return Process.of(self.births, self.fit.theta)

    @property
    def estimates(self) -> dict[str, float]:
        """The three parameters as the paper reports them."""
        return {"alpha": self.fit["alpha"], "K": np.exp(self.fit["log_k"]), "gamma": self.fit["gamma"]}

    @property
    def degenerate(self) -> bool:
        """The fit was stopped by a bound, or its free ageing rate describes no real lifespan."""
        free_rate = self.fit.free[self.fit.model.index("ageing_rate")]
        nobody_dies_young = self.process.hazard(self.history.born.mean(), 60) < _DEGENERATE_HAZARD
        return bool(not self.fit.usable or (free_rate and nobody_dies_young))

    def draws(self, seed: int) -> Array:
        """The normal approximation fails for the ageing rate and the Makeham term, so they stay at their estimates."""
        return replace(self.fit, free=np.array([True, True, True, False, False])).draws(_DRAWS, seed)

    @derived(of="self", keep=2)
    def forecast(self, seed: int) -> "ProcessForecast":
        theta = np.vstack([self.fit.theta, self.draws(seed)])
        return ProcessForecast(self.history, Process.of(self.births, theta, axes=2))


@dataclass(frozen=True, eq=False)
class ProcessForecast(PoissonForecast):
    """Per year of birth, λS(x) people reach age x. `process` holds the estimate and then the draws."""

    process: Process

    def reaching(self, born: Array, age: Array | float) -> Array:
        return self.process.reaching(born, age)

    def holder_survives(self, ages: Array) -> Array:
        return self.process.survival(self.history.born[-1], self.history.ages[-1], ages)


@derived(of="history", keep=48)
def fit_process(history: History, births: Births, ageing_rate: float | None, makeham: bool) -> FittedProcess:
    """An `ageing_rate` of None is estimated. A freer model starts from the plain one's fit, so never ends below it."""
    rate = ageing_rate or PUBLISHED_AGEING_RATE
    fixed = ({"ageing_rate": rate} if ageing_rate else {}) | ({} if makeham else {"makeham": 0.0})
    start = None if len(fixed) == 2 else fit_process(history, births, rate, False).fit.theta
    return FittedProcess(history, births, maximise(record_model(history, births, rate), start, fixed))


@derived(of="history", keep=4)
def process_track_record(
    history: History, births: Births, ageing_rate: float | None, makeham: bool, seed: int
) -> TrackRecord:
    def method(past: History) -> ProcessForecast | None:
        fitted = fit_process(past, births, ageing_rate, makeham)
        return fitted.forecast(seed) if fitted.fit.usable else None

    return hindcast(history, method)
