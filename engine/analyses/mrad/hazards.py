"""The flat and the rising hazard past 110: fitted to the open records, or else the bundled figures."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from lifespanlab.engine.analyses.common.records import (
    FEWEST_DEATHS,
    IDL_ENTRY_AGE,
    Excesses,
    Records,
    Selection,
    beyond,
    select,
)
from lifespanlab.engine.analyses.common.sampling_cautions import idl_release
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.datasets.dates import DAYS_PER_YEAR, SUPERCENTENARIAN_AGE, day_in_year, to_date
from lifespanlab.engine.datasets.people import Lifetimes, Windows
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.figures import Colour
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.models.lifetimes.likelihood import Observations
from lifespanlab.engine.models.maximum_age.bundled_hazards import IDL_THROUGH, IDL_VERSION, bundled_hazard
from lifespanlab.engine.models.maximum_age.hazard import HazardEstimate, flat_hazard, rising_hazard

HAZARDS = ("flat", "rising")
TITLES = {"flat": "Flat hazard", "rising": "Rising hazard"}
COLOURS = {"flat": Colour.BLUE, "rising": Colour.PURPLE}
# Records whose youngest died later than this in a year of age may have been collected from the middle of it.
_LATEST_FIRST_DEATH = 0.1


@dataclass(frozen=True)
class SourcedHazard:
    """The estimate was fitted to these `excesses` of the `records` of the `dataset`. A bundled one has none."""

    estimate: HazardEstimate
    dataset: Lifetimes | None = None
    records: Records | None = None
    excesses: Excesses | None = None

    @property
    def data(self) -> str:
        return (idl_release(self.dataset) or self.dataset.label) if self.dataset else IDL_VERSION

    @property
    def last_day(self) -> date:
        """Of the last death among the records. Undated ones are taken to be no later than the bundled figures."""
        died = self.excesses.people["died"].max() if self.excesses else np.nan
        return IDL_THROUGH if np.isnan(died) else to_date(died)

    @property
    def subject(self) -> str:
        return f"People past {self.estimate.from_age:g} in {self.data}"

    @property
    def source(self) -> str:
        """Such as 'fitted to 13,685 records past 105 in IDL version 3'."""
        if np.isnan(self.estimate.records):
            return f"published for {IDL_VERSION}"
        return f"fitted to {self.estimate.records:,.0f} records past {self.estimate.from_age:g} in {self.data}"


def real_records(inputs: Inputs, settings: MradSettings) -> Records | None:
    """With the Survival tab's windows and dates, but not its filters."""
    dataset = inputs.find(Lifetimes)
    if dataset is None or dataset.simulated:
        return None
    return select(dataset, inputs.find(Windows), Selection.sampling_of(settings.survival))


def hazard_of(inputs: Inputs, settings: MradSettings, hazard: str, origin: int | None = None) -> SourcedHazard:
    """With an `origin`, as it would have been fitted on 1 January of that year."""
    records = None if settings.rate_source == "published" else real_records(inputs, settings)
    if records and beyond(records, SUPERCENTENARIAN_AGE).deaths >= FEWEST_DEATHS:
        from_age = _entry_age(records) if hazard == "rising" else SUPERCENTENARIAN_AGE
        excesses = beyond(records, from_age)
        if data := (dead_before(excesses, origin) if origin else excesses.data):
            if estimate := (rising_hazard(data, from_age) if hazard == "rising" else flat_hazard(data)):
                return SourcedHazard(estimate, inputs.need(Lifetimes), records, excesses)
            if hazard == "flat" and not origin:
                raise InputError(f"The rate past 110 did not converge on {records.label}; use the published one.")
    as_published = hazard == "flat" and origin and settings.hindcast_rate == "published"
    return SourcedHazard(bundled_hazard(hazard, None if as_published else origin))


@derived(of="records", keep=1)
def _entry_age(records: Records) -> float:
    """The lowest whole age from 105 to 110 at which the records are complete, to judge by their deaths at that age."""
    ages, deaths = records.people["age"].to_numpy(), records.people["count"].to_numpy()
    for age in np.arange(IDL_ENTRY_AGE, SUPERCENTENARIAN_AGE):
        here, next_age = (deaths[np.floor(ages) == each].sum() for each in (age, age + 1))
        if ages.min() < age + _LATEST_FIRST_DEATH and here >= max(FEWEST_DEATHS, next_age):
            return float(age)
    return SUPERCENTENARIAN_AGE


@derived(of="excesses", keep=8)
def dead_before(excesses: Excesses, origin: int) -> Observations | None:
    """Those who had died by the origin, truncated there. None if they are too few, or their dates unknown."""
    data, years_left = excesses.data, (day_in_year(origin) - excesses.people["died"].to_numpy()) / DAYS_PER_YEAR
    known = (years_left > 0) & np.isfinite(data.latest)
    if data.weights[known].sum() < FEWEST_DEATHS:
        return None
    excess_at_origin = np.maximum(data.earliest + years_left, data.latest)[:, None]
    windows = np.minimum(data.windows, excess_at_origin)
    windows[windows[:, 2] == windows[:, 3], 2:] = np.inf
    return Observations(data.earliest, data.latest, windows, data.weights).subset(known)
