"""From the inputs and the settings to the people who reach 110, and how long they live on."""

import difflib
from dataclasses import dataclass, replace

import numpy as np

from lifespanlab.engine.analyses.mrad.hazards import HAZARDS, SourcedHazard, hazard_of
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.datasets.counts import DeathCounts, RegisteredDeaths
from lifespanlab.engine.datasets.populations import Populations, Trajectories
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.framework.inputs import Dataset, Inputs
from lifespanlab.engine.models.calibration.past_projections import Calibration, calibrate
from lifespanlab.engine.models.calibration.register import Register, combined_register
from lifespanlab.engine.models.maximum_age.distribution import Maximum
from lifespanlab.engine.models.maximum_age.hazard import HazardEstimate, HazardPosterior
from lifespanlab.engine.models.maximum_age.supercentenarians import (
    YEARS_TO_DIE,
    Entrants,
    Supercentenarians,
)
from lifespanlab.engine.models.projection.cohorts import LAST_ESTIMATE, LONGEST_REACH, base_years
from lifespanlab.engine.models.projection.countries import IDL_COUNTRIES, by_key, country_key
from lifespanlab.engine.models.projection.simulation import Projection, project

_TABLES = ("popF", "popM", "mxF", "mxM")


@dataclass(frozen=True)
class Study:
    """`entrants` are people reaching 110 or, without a `projection`, a file's five-yearly populations aged 110-114.

    `chosen` names the one of `hazards` that is applied.
    """

    hazards: dict[str, SourcedHazard]
    chosen: str
    horizon: int
    factor: float
    entrants: Entrants
    projection: Projection | None
    calibration: Calibration | None

    @property
    def hazard(self) -> HazardEstimate:
        return self.hazards[self.chosen].estimate

    @property
    def other(self) -> str:
        return next(name for name in HAZARDS if name != self.chosen)

    @property
    def last_entry(self) -> int:
        return self.horizon - YEARS_TO_DIE

    def under_each_hazard(self) -> dict[str, "Study"]:
        """The chosen one first."""
        return {name: replace(self, chosen=name) for name in (self.chosen, self.other)}

    def uncalibrated(self) -> "Study":
        """By the paper's method."""
        if not self.projection:
            return self
        return replace(self, entrants=_projected(self.projection, int(self.entrants.years[0]), self.horizon, False))

    def people(self, posterior: HazardPosterior | None = None) -> Supercentenarians:
        """Under another `posterior`, the number who reach 110 stays as the estimated hazard has it."""
        hazard = posterior or self.hazard.posterior
        per_head_from = None if self.projection else self.hazard.point if posterior else hazard
        return Supercentenarians(hazard.scaled(self.factor), self.entrants, per_head_from)

    def maximum(self, posterior: HazardPosterior | None = None) -> Maximum:
        return self.people(posterior).maximum(self.horizon)


def study_of(inputs: Inputs, settings: MradSettings) -> Study:
    first, horizon = settings.from_year, settings.to_year
    if horizon - YEARS_TO_DIE < first + 5 or (horizon - first) % 5:
        raise InputError("Setting to_year must be 25 years or more after from_year, in steps of five.")
    hazards = {name: hazard_of(inputs, settings, name) for name in HAZARDS}
    if file := inputs.find(Trajectories):
        entrants, projection, calibration = _from_file(file, first, horizon, settings.unit), None, None
    else:
        projection, calibration = _projection(inputs, settings)
        entrants = _projected(projection, first, horizon, True)
    return Study(hazards, settings.hazard, horizon, settings.hazard_factor, entrants, projection, calibration)


def register_of(inputs: Inputs, settings: MradSettings, through: int | None = None) -> Register:
    counts = inputs.find(DeathCounts)
    own = counts if counts and not counts.simulated else inputs.find(RegisteredDeaths)
    bundled, counts_only = inputs.reference(RegisteredDeaths), settings.calibrate_on == "counts"
    if not (owner := own or bundled):
        return Register(())
    return _register(owner, bundled, own, through, counts_only)


@derived(of="owner", keep=12)
def _register(
    owner: Dataset,
    bundled: RegisteredDeaths | None,
    own: RegisteredDeaths | DeathCounts | None,
    through: int | None,
    counts_only: bool,
) -> Register:
    """Kept on the user's deaths if there are any, so that it is closed with them."""
    return combined_register(bundled, own, through, counts_only)


def un_tables(inputs: Inputs) -> Populations:
    dataset = inputs.need(Populations)
    if missing := [table for table in _TABLES if table not in dataset.grids]:
        raise InputError(f"The projection needs popF, popM, mxF and mxM; {dataset.label} lacks {listed(missing)}.")
    return dataset


def base_year(dataset: Populations, from_year: int) -> int:
    years = base_years(dataset)
    if not (usable := years[years <= from_year]).size:
        latest = min(from_year, LAST_ESTIMATE)
        raise InputError(f"{dataset.label} has no population for both sexes in {latest} or before.")
    return int(usable[-1])


def choose_countries(dataset: Populations, wanted: tuple[str, ...]) -> tuple[str, ...]:
    present = by_key(dataset)
    if [name.casefold() for name in wanted] == ["all"]:
        if not (countries := tuple(name for name in present.values() if name not in dataset.regions)):
            raise InputError(f"Setting countries: {dataset.label} has only regions, which may overlap. Name them.")
        return countries
    for name in wanted:
        if country_key(name) not in present:
            raise InputError(f"Setting countries: {dataset.label} has no '{name}'. {_hint(name, present)}")
    keys = map(country_key, wanted or IDL_COUNTRIES)
    if not (chosen := sorted({present[key] for key in keys if key in present})):
        raise InputError(
            f"{dataset.label} has none of the IDL countries by name. Name others in the setting countries."
        )
    return tuple(chosen)


def _hint(name: str, present: dict[str, str]) -> str:
    key = country_key(name)
    containing = [other for other in present if key in other.split() or other.startswith(key)]
    if close := containing[:3] or difflib.get_close_matches(key, present, n=1):
        return f"Did you mean {' or '.join(present[other] for other in close)}?"
    return f"It has {listed(list(present.values()))}."


@derived(of="dataset", keep=2)
def _calibration(dataset: Populations, register: Register, base: int, draws: int, seed: int) -> Calibration | None:
    return calibrate(dataset, register, base, draws, seed)


def _projection(inputs: Inputs, settings: MradSettings) -> tuple[Projection, Calibration | None]:
    dataset = un_tables(inputs)
    countries, base = choose_countries(dataset, settings.countries), base_year(dataset, settings.from_year)
    draws, seed, reach, calibration = settings.trajectories, settings.seed, base + LONGEST_REACH, None
    if settings.to_year > reach:
        raise InputError(f"From a population of {base}, the projection reaches {reach} at most; lower to_year.")
    if settings.calibration != "none":
        calibration = _calibration(
            dataset, register_of(inputs, settings, settings.calibrate_through), base, draws, seed
        )
    years = max(settings.to_year, min(settings.project_to or 0, reach)) - base
    correction = calibration.ratios if calibration else None
    return project(dataset, countries, base, years, draws, seed, correction), calibration


@derived(of="projection", keep=2)
def _projected(projection: Projection, first: int, horizon: int, calibrated: bool) -> Entrants:
    counts = projection.entrants if calibrated else projection.uncalibrated
    return Entrants.of(np.arange(first, horizon + 1.0), counts[:, first - projection.base : horizon - projection.base])


@derived(of="file", keep=2)
def _from_file(file: Trajectories, first: int, horizon: int, unit: str) -> Entrants:
    last_entry = horizon - YEARS_TO_DIE
    dates = np.arange(first + 5, max(file.years[-1], last_entry) + 1, 5)
    present = np.isin(dates, file.years)
    if missing := dates[~present & (dates <= last_entry)].astype(int).tolist():
        raise InputError(f"{file.label} has no rows for {listed(missing)}. Add them, or change from_year and to_year.")
    dates = dates[np.logical_and.accumulate(present)]
    alive = file.counts[:, np.searchsorted(file.years, dates)] * (1000 if unit == "thousands" else 1)
    return Entrants.of(np.append(first, dates), alive)
