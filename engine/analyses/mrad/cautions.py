"""What must be said beside the forecast."""

import re
from collections import defaultdict

from lifespanlab.engine.analyses.common.records import IDL_ENTRY_AGE
from lifespanlab.engine.analyses.common.sampling_cautions import warn_about_sampling
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.mrad.study import Study, register_of
from lifespanlab.engine.datasets.counts import DeathCounts, RegisteredDeaths
from lifespanlab.engine.datasets.dates import SUPERCENTENARIAN_AGE
from lifespanlab.engine.datasets.people import Lifetimes
from lifespanlab.engine.datasets.populations import Populations
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Caution, Part
from lifespanlab.engine.models.calibration.past_projections import Calibration
from lifespanlab.engine.models.calibration.register import EXAGGERATED, Register
from lifespanlab.engine.models.maximum_age.bundled_hazards import IDL_VERSION
from lifespanlab.engine.models.projection.countries import IDL_COUNTRIES, by_key, country_key, is_idl_country
from lifespanlab.engine.models.projection.simulation import Projection

_PEOPLE, _SLOPE = "people_reaching_110", "rising.slope"
# From one small country for a few years to the whole world for a century. A wrong unit is out by a thousand.
_PLAUSIBLE_PEOPLE = (100, 3e7)
# No country of the bundled register has more deaths than projected. This many times more, in a count too large to be
# chance, points to its ages.
_SUSPECT_RATIO, _SUSPECT_DEATHS = 3, 10
_NOTHING_USABLE = (
    "they add no period that it can use. It needs all deaths at 110 and over, for both sexes, by year of death "
    "from 1972 on"
)


def warn(part: Part, inputs: Inputs, study: Study, settings: MradSettings) -> None:
    _about_hazards(part, inputs, study, settings)
    if study.factor != 1:
        text = f"This is a what-if: the hazard past 110 is {study.factor:g} times the estimate."
        part.cautions += [Caution(text, quantity.name) for _, quantity in part.headlines if quantity.name != _PEOPLE]
    part.warn(
        "Both hazards are carried far beyond the ages at which many deaths have been seen. Neither falls over time, "
        "which may make both futures too low.",
        standing=True,
    )
    if study.projection:
        _about_countries(part, list(study.projection.medium), settings)
        _about_calibration(part, inputs, study.projection, study.calibration, settings)
    elif not _PLAUSIBLE_PEOPLE[0] < (people := part.named[_PEOPLE].estimate) < _PLAUSIBLE_PEOPLE[1]:
        amount = "few" if people <= _PLAUSIBLE_PEOPLE[0] else "many"
        part.warn(f"So {amount} people suggest that the file's unit is wrong.", _PEOPLE)


def _without_numbers(text: str) -> str:
    return re.sub(r"[\d,]+", "", text)


def _about_hazards(part: Part, inputs: Inputs, study: Study, settings: MradSettings) -> None:
    flat, rising = study.hazards["flat"], study.hazards["rising"]
    dataset = inputs.find(Lifetimes) if settings.rate_source == "auto" else None
    if flat.records and flat.excesses:
        warn_about_sampling(part, flat.records, flat.excesses, SUPERCENTENARIAN_AGE, "rate")
    elif dataset:
        cause = "is simulated" if dataset.simulated else "has too few deaths past 110"
        part.warn(f"{dataset.label} {cause}, so the hazards of {IDL_VERSION} are used.", "rate")
    if rising.records and rising.excesses:
        warn_about_sampling(wider := Part(), rising.records, rising.excesses, rising.estimate.from_age, _SLOPE)
        # The two fits share records, so most warnings would come twice with different counts.
        told = set(map(_without_numbers, part.warnings))
        part.cautions += [caution for caution in wider.cautions if _without_numbers(caution.text) not in told]
        if (from_age := rising.estimate.from_age) > IDL_ENTRY_AGE:
            part.warn(
                f"The rising hazard is fitted from {from_age:g}, since the records are not complete from "
                f"{IDL_ENTRY_AGE:g}. Its slope is the less certain for it.",
                _SLOPE,
            )
    elif flat.records:
        part.warn(f"The rising hazard did not converge on {flat.records.label}; that of {IDL_VERSION} is used.", _SLOPE)


def _about_countries(part: Part, chosen: list[str], settings: MradSettings) -> None:
    if others := [country for country in chosen if not is_idl_country(country)]:
        part.warn(
            f"The hazard past 110 was not measured in {listed(others, 3)}, so that of the IDL is assumed.", "rate"
        )
    elif not settings.countries and len(chosen) < len(IDL_COUNTRIES):
        part.warn(f"Only {len(chosen)} of the {len(IDL_COUNTRIES)} IDL countries are in these tables.", _PEOPLE)
    elif not settings.countries:
        part.warn(f"Only the IDL's countries are counted: {listed(chosen, len(chosen))}.", _PEOPLE, standing=True)


def _about_calibration(
    part: Part, inputs: Inputs, projection: Projection, calibration: Calibration | None, settings: MradSettings
) -> None:
    dataset = inputs.need(Populations)
    if settings.calibration == "none":
        part.warn("The projection is not calibrated. The Hindcast section shows how that has fared.", _PEOPLE)
    elif calibration is None:
        part.warn(
            f"The projection could not be calibrated: {dataset.label} has no past population of a country with "
            "registered deaths. Open the whole tables.",
            _PEOPLE,
        )
    else:
        without = [country for country in projection.medium if country_key(country) not in calibration.countries]
        # Without validated totals the USA is always among them, and the Hindcast section says so.
        if without and (settings.countries or list(map(country_key, without)) != [EXAGGERATED]):
            part.warn(
                f"With no reliable counts of deaths at 110, the common calibration and a wider interval are used for "
                f"{listed(without, 3)}.",
                _PEOPLE,
            )
        register = register_of(inputs, settings, settings.calibrate_through)
        _about_own_counts(part, register, calibration, dataset)
        if (counts := inputs.find(DeathCounts)) and counts.simulated:
            part.warn(f"{counts.label} is simulated, and so is not in the calibration.", _PEOPLE)
        bundled = inputs.reference(RegisteredDeaths)
        if settings.calibrate_on == "counts" and bundled and "basis" not in bundled.periods:
            part.warn(
                "This project has an older copy of the bundled deaths at 110, which neither marks estimated totals "
                "nor holds the USA's validated ones. A new project has both.",
                _PEOPLE,
            )


def _about_own_counts(part: Part, register: Register, calibration: Calibration, dataset: Populations) -> None:
    used = {period.country for period in register.added.intersection(calibration.periods)}
    unused, estimated = defaultdict(list), []
    for key, name in register.opened:
        if key in used:
            _about_suspect_counts(part, calibration, key, name)
        if key == EXAGGERATED and key not in used:
            unused["the registered ages are exaggerated"].append(name)
        elif key not in by_key(dataset):
            unused[f"{dataset.label} has no such country"].append(name)
        elif years := [year for period in register.estimated if period.country == key for year in period.years]:
            span = f"{len(years)} years in {min(years)}-{max(years)}" if len(years) > 1 else str(years[0])
            estimated.append(f"{name} ({span})")
        elif key not in used:
            unused[_NOTHING_USABLE].append(name)
    if estimated:
        part.warn(
            f"Deaths at 110 that are partly estimates, not counts, are left out of the calibration and the hindcast: "
            f"{listed(estimated, 3)}.",
            _PEOPLE,
        )
    for cause, names in unused.items():
        part.warn(f"The death counts of {listed(names, 3)} are not in the calibration: {cause}.", _PEOPLE)


def _about_suspect_counts(part: Part, calibration: Calibration, key: str, name: str) -> None:
    cells = calibration.apart[0] if key == EXAGGERATED else calibration.cells[0]
    deaths, projected = (values[cells.countries == key].sum() for values in (cells.deaths, cells.projected))
    if deaths > max(_SUSPECT_RATIO * projected, _SUSPECT_DEATHS):
        part.warn(
            f"{name} registers {deaths:,.0f} deaths at 110 where {projected:,.0f} are projected. If its ages "
            "are exaggerated, close that file: it raises the forecast.",
            _PEOPLE,
        )
