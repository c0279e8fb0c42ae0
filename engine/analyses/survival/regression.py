"""The Gompertz regression of Barbi et al. (2018): hazard × exp(slope t + the effects of the covariates)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from lifespanlab.engine.analyses.common.records import FEWEST_DEATHS, Excesses
from lifespanlab.engine.analyses.survival.columns import birth_years, column_named, groups_by
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.inference.fitting import Fit, maximise
from lifespanlab.engine.inference.hypotheses import RatioTest, ratio_test
from lifespanlab.engine.models.laws.classic import EXPONENTIAL, GOMPERTZ
from lifespanlab.engine.models.lifetimes.likelihood import fit_lifetimes
from lifespanlab.engine.models.lifetimes.proportional_hazards import regression_models

REFERENCE_COHORT = 1900
_MALE = {"F": 0.0, "M": 1.0}
# A covariate with less than this share of its length outside the span of the earlier ones repeats them.
_REDUNDANT = 1e-8


@dataclass(frozen=True, eq=False)
class Regression:
    """`used` are the people for whom all `columns` are known, and `covariates` their values by parameter.

    `dropped` names the columns that say nothing about these people, or nothing new.
    """

    used: Excesses
    columns: tuple[str, ...]
    dropped: tuple[str, ...]
    covariates: dict[str, Array]
    flat: Fit
    fit: Fit

    @property
    def plateau_test(self) -> RatioTest:
        return ratio_test(self.flat, self.fit, on_boundary=True)

    def hazard(self, t: Array, chosen: Array) -> Array:
        """For the average covariates of the chosen people."""
        weights = self.used.data.weights[chosen]
        effects = [self.fit[name] * np.average(x[chosen], weights=weights) for name, x in self.covariates.items()]
        return GOMPERTZ.hazard(self.fit.theta[:2], t) * np.exp(sum(effects))


def _covariates(people: pd.DataFrame, column: str) -> dict[str, Array]:
    """NaN where unknown. Any other column has an effect for each group but its largest."""
    if column == "sex":
        codes, sexes = pd.factorize(people["sex"])
        return {"male": np.array([_MALE.get(sex, np.nan) for sex in sexes])[codes]}
    if column == "cohort":
        return {"cohort": birth_years(people) - REFERENCE_COHORT}
    groups = groups_by(people, column)
    sizes = np.bincount(groups.codes + 1, people["count"], len(groups.categories) + 1)[1:]
    return {
        f"{column}={label}": np.where(groups.codes < 0, np.nan, groups.codes == code)
        for code, label in enumerate(groups.categories)
        if code != sizes.argmax()
    }


def _known(covariates: dict[str, Array], count: int) -> Array:
    return np.isfinite(sum(covariates.values(), np.zeros(count)))


def _informative(covariates: dict[str, Array], excesses: Excesses) -> bool:
    """Whether enough deaths have all these covariates, and none of them is constant or a sum of the others."""
    data = excesses.data
    known = _known(covariates, len(data.weights))
    if data.weights[known & np.isfinite(data.latest)].sum() < FEWEST_DEATHS or known.sum() <= len(covariates):
        return False
    design = np.array([np.ones(known.sum()), *(values[known] for values in covariates.values())])
    products = design @ design.T
    lengths = np.sqrt(products.diagonal())
    return bool(lengths.all() and np.linalg.eigvalsh(products / lengths / lengths[:, None])[0] > _REDUNDANT)


@lru_cache(maxsize=4)
def fit_regression(excesses: Excesses, wanted: tuple[str, ...]) -> Regression:
    covariates: dict[str, Array] = {}
    columns, dropped = [], []
    for column in dict.fromkeys(column_named(excesses.people, name, "covariates") for name in wanted):
        added = _covariates(excesses.people, column)
        if added and _informative(covariates | added, excesses):
            covariates |= added
            columns.append(column)
        else:
            dropped.append(column)
    if not covariates:
        flat, fit = (fit_lifetimes(law, excesses.data) for law in (EXPONENTIAL, GOMPERTZ))
        return Regression(excesses, (), tuple(dropped), {}, flat, fit)
    known = _known(covariates, len(excesses.people))
    used = excesses if known.all() else Excesses(excesses.people[known], excesses.data.subset(known))
    covariates = {name: values[known] for name, values in covariates.items()}
    flat_model, model = regression_models((EXPONENTIAL, GOMPERTZ), used.data, covariates)
    flat = maximise(flat_model)
    fit = maximise(model, np.insert(flat.theta, model.index("slope"), 0.0))
    return Regression(used, tuple(columns), tuple(dropped), covariates, flat, fit)
