"""The forecast's sentences for the methods paragraph of a paper."""

from lifespanlab.engine.analyses.mrad.forecast import place_of
from lifespanlab.engine.analyses.mrad.hazards import SourcedHazard
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.mrad.study import Study, study_of
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.models.calibration.past_projections import Calibration

# A longer list of countries is given as their number.
_MOST_NAMED = 15


def people_and_hazards(inputs: Inputs, settings: MradSettings) -> list[str]:
    """What the forecast is made of, whichever event it is asked about."""
    study = study_of(inputs, settings)
    flat, rising = study.hazards["flat"], study.hazards["rising"]
    sentences = [
        _people(inputs, study, settings),
        _calibration(study.calibration, settings),
        f"Past 110, the hazard was taken either as constant ({flat.estimate.rate:.3f} a year, {_origin(flat)}) or as "
        f"rising by Gompertz's law ({rising.estimate.rate:.3f} at 110 with the slope {rising.estimate.slope:.4f}, "
        f"{_origin(rising)}).",
    ]
    if study.factor != 1:
        sentences.append(f"Both hazards were multiplied by {study.factor:g}.")
    return sentences


def _people(inputs: Inputs, study: Study, settings: MradSettings) -> str:
    paths = len(study.entrants.totals)
    if not study.projection:
        return (
            f"The number of people reaching 110 from {settings.from_year} on was derived from {paths:,} supplied "
            f"trajectories of the population aged 110-114, read in {settings.unit}, by equation 5 of @pearce2021."
        )
    countries = list(study.projection.medium)
    place = listed(countries, _MOST_NAMED) if 2 < len(countries) <= _MOST_NAMED else place_of(inputs, settings)
    return (
        f"The number of people reaching 110 from {settings.from_year} on in {place} was projected by cohort from the "
        f"population of {study.projection.base}, with the United Nations' death rates closed from age 100 by a "
        f"Kannisto curve [@thatcher1998], along {paths:,} simulated trajectories of life expectancy."
    )


def _calibration(calibration: Calibration | None, settings: MradSettings) -> str:
    if not calibration:
        return "These numbers were not calibrated."
    counted = ", leaving out totals that are partly estimates" * (settings.calibrate_on == "counts")
    return (
        "The projection was calibrated, in a hierarchical Poisson model by country and period, to the deaths at 110 "
        "and over in {}-{}{}.".format(*calibration.years, counted)
    )


def _origin(hazard: SourcedHazard) -> str:
    if hazard.records is None:
        return f"{hazard.source} [@idl]"
    windows = hazard.excesses and hazard.excesses.data.windows[:, 1].min() < float("inf")
    return f"{hazard.source}, {'allowing for truncation' if windows else 'with no right truncation'}"
