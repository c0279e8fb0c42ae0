"""Each open country's deaths and exposures, the years chosen of them, and what one question gives for it."""

from dataclasses import dataclass, field, replace

import numpy as np

from lifespanlab.engine.analyses.common.death_rates import capitalised, span, the, whom
from lifespanlab.engine.analyses.counts.settings import CountsSettings
from lifespanlab.engine.datasets.counts import CountTable, DeathCounts
from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Caution, Part, Quantity
from lifespanlab.engine.models.death_counts.shares import Shares, wilson
from lifespanlab.engine.models.death_counts.tables import has_single_old_ages, period_ends, with_total

PEOPLE = {"female": "women", "male": "men", "total": "both sexes"}
# Its ages have been checked against parish registers since the 1860s (Wilmoth et al., 2000).
_MOST_TRUSTED = "Sweden"


@dataclass(frozen=True, eq=False)
class Country:
    """`years` begin the chosen periods that the deaths cover. `prefix` goes before its quantities' names."""

    deaths: CountTable
    exposures: CountTable | None
    sex: str
    years: Array
    prefix: str

    @property
    def place(self) -> str:
        return self.deaths.place

    @property
    def open_age(self) -> int:
        return int(self.deaths.ages[-1])

    @property
    def year_axis(self) -> str:
        return "Year of birth" if self.deaths.cohort else "Year"

    @property
    def layout(self) -> str:
        """How the deaths depart from single ages in single calendar years, up to the highest."""
        if not has_single_old_ages(self.deaths):
            return "are in groups of ages"
        if self.deaths.cohort:
            return "are by year of birth"
        return f"stop at age {self.open_age}" if self.deaths.has_single_years else "are in groups of years"

    def period(self, years: Array) -> str:
        """Blank for a table that has no year."""
        return span(np.append(years, period_ends(self.deaths, years))) if np.any(years) else ""

    @property
    def covered(self) -> str:
        return self.period(self.deaths.years) or "no stated year"

    def when(self, years: Array) -> str:
        """' in 1950–1959', or ' for those born in 1900'."""
        return f"{' for those born' * self.deaths.cohort} in {period}" if (period := self.period(years)) else ""

    def whom(self, years: Array, sex: str = "") -> str:
        return whom(self.place, sex or self.sex, self.period(years), self.deaths.cohort, len(self.deaths.by_sex) > 1)

    def subject(self, years: Array, sex: str = "") -> str:
        return capitalised(self.whom(years, sex))


@dataclass(eq=False)
class Topic:
    """What one question gives. The `lead` is its answer for a newcomer, and the `brief` its point of evidence.

    They go into the summary, as do the `headline`, the cautions about it and the methods; the rest into the section.
    """

    prefix: str
    lead: str = ""
    brief: str = ""
    headline: tuple[str, Quantity] | None = None
    part: Part = field(default_factory=Part)

    def __getitem__(self, name: str) -> Quantity:
        return self.part.named.get(name, Quantity(name, np.nan))

    def _in_summary(self, caution: Caution) -> bool:
        return self.headline is not None and caution.about == self.headline[1].name

    def _labelled(self, caution: Caution) -> Caution:
        return replace(caution, about=self.prefix + caution.about) if caution.about else caution

    @property
    def quantities(self) -> list[Quantity]:
        return [replace(quantity, name=self.prefix + quantity.name) for quantity in self.part.quantities]

    def add_to_summary(self, summary: Part) -> None:
        summary.findings.append(self.brief)
        summary.methods += self.part.methods
        summary.cautions += [self._labelled(each) for each in self.part.cautions if self._in_summary(each)]
        if self.headline:
            caption, quantity = self.headline
            summary.feature(caption, summary.keep(replace(quantity, name=self.prefix + quantity.name)))

    def section(self) -> Part:
        cautions = [self._labelled(each) for each in self.part.cautions if not self._in_summary(each)]
        return Part(list(self.part.findings), self.quantities, cautions=cautions)


def pooled_share(name: str, shares: Shares, level: float) -> Quantity:
    """Summed over the years first."""
    if not (people := shares.of.sum()) > 0:
        return Quantity(name, np.nan, unit="probability")
    share, lower, upper = map(float, wilson(shares.some.sum(), people, level))
    std_error = float(np.sqrt(share * (1 - share) / people))
    return Quantity(name, share, std_error, lower, upper, "probability", "Wilson's score method")


def decade_name(year: float) -> str:
    return f"{year // 10 * 10:.0f}s"


@derived(of="dataset", keep=4)
def _paired(dataset: DeathCounts, sex: str, first: int | None, last: int | None) -> tuple[Country, ...]:
    """A sex that no table has gives way to the first that one has."""
    deaths = [with_total(table) for table in dataset.tables if table.measure == "deaths"]
    exposures = {table.place: with_total(table) for table in dataset.tables if table.measure == "exposures"}
    if not deaths:
        raise InputError(
            f"Only exposures are open, for {listed(list(exposures))}. Every result here needs the deaths: "
            "download Deaths_1x1.txt from the Human Mortality Database, and open it too."
        )
    countries, sex = [], next(each for each in (sex, *PEOPLE) if any(each in table.by_sex for table in deaths))
    for table in deaths:
        chosen = (table.last_years >= (first or 0)) & (table.years <= (np.inf if last is None else last))
        prefix = f"{table.place}." if len(deaths) > 1 else ""
        countries.append(Country(table, exposures.get(table.place), sex, table.years[chosen].astype(int), prefix))
    if not any(len(country.years) for country in countries):
        covered = listed([f"{table.place} has {span(np.append(table.years, table.last_years))}" for table in deaths], 3)
        raise InputError(f"There are no deaths from {first or 'the start'} to {last or 'the end'}: {covered}.")
    return tuple(countries)


def _all_countries(inputs: Inputs, settings: CountsSettings) -> tuple[Country, ...]:
    return _paired(inputs.need(DeathCounts), settings.sex, settings.from_year, settings.to_year)


def countries_of(inputs: Inputs, settings: CountsSettings) -> list[Country]:
    """Those with deaths in the chosen years."""
    return [country for country in _all_countries(inputs, settings) if len(country.years)]


def left_out(inputs: Inputs, settings: CountsSettings) -> list[str]:
    """A sentence for each reason why an open file is not used."""
    countries = _all_countries(inputs, settings)
    with_deaths = {country.place for country in countries}
    alone = [table.place for table in inputs.need(DeathCounts).tables if table.place not in with_deaths]
    outside = [f"{country.place} ({country.covered})" for country in countries if not len(country.years)]
    reasons = {"Left out, since only exposures are open": alone, "Left out, with none of the chosen years": outside}
    return [f"{reason}: {listed(places)}." for reason, places in reasons.items() if places]


def _named(inputs: Inputs, settings: CountsSettings, setting: str) -> Country:
    countries, given = _all_countries(inputs, settings), ", ".join(getattr(settings, setting))
    exact = [country for country in countries if country.place.casefold() == given.casefold()]
    found = exact or [country for country in countries if given.casefold() in country.place.casefold()]
    if len(found) != 1:
        places = listed([country.place for country in found or countries], 8)
        raise InputError(f"Setting {setting}: '{given}' should name one of {places}.")
    return found[0]


def shown_country(inputs: Inputs, settings: CountsSettings) -> Country:
    if not settings.population:
        return countries_of(inputs, settings)[0]
    country = _named(inputs, settings, "population")
    if not len(country.years):
        raise InputError(f"{country.place} has deaths for {country.covered}, none of the chosen years.")
    return country


def trusted_first(inputs: Inputs, settings: CountsSettings) -> list[Country]:
    return sorted(countries_of(inputs, settings), key=lambda country: the(country.place) != _MOST_TRUSTED)


def trusted_country(inputs: Inputs, settings: CountsSettings) -> Country:
    return _named(inputs, settings, "standard") if settings.standard else trusted_first(inputs, settings)[0]
