"""The records in use, as the lead, the figures and a paper's methods name them."""

from lifespanlab.engine.analyses.common.records import excesses_of, records_of, young_samples
from lifespanlab.engine.analyses.common.sampling_cautions import idl_release
from lifespanlab.engine.analyses.common.subject import Whom, entry_age, sampling_methods, young_methods
from lifespanlab.engine.analyses.common.survival_settings import SurvivalSettings
from lifespanlab.engine.datasets.dates import CALMENT_AGE
from lifespanlab.engine.datasets.people import Lifetimes
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.inputs import Inputs


class Sample:
    def __init__(self, inputs: Inputs, settings: SurvivalSettings) -> None:
        self._dataset, self._settings = inputs.need(Lifetimes), settings
        self._records, self._excesses = records_of(inputs, settings), excesses_of(inputs, settings)
        self._whom = Whom(self._excesses.people, self._dataset.label, self._dataset.simulated)
        self._ages = f"past {entry_age(self._excesses, settings.threshold)}"
        self._by_birth = bool(settings.born_from or settings.born_to)

    @property
    def in_brief(self) -> str:
        """For the lead: '8,973 French women past 105 who died in 1978–2017'."""
        whom = self._whom
        years = whom.born if self._by_birth else whom.died or whom.born
        named = whom.named(self._ages, "selected" * bool(self._conditions), codes=False)
        return f"{whom.count} {named} {years}".strip()

    @property
    def in_full(self) -> str:
        """With every choice that was made, and the release of the IDL."""
        notes = [*self._conditions, *filter(None, [idl_release(self._dataset)])]
        return self._described + (f" ({'; '.join(notes)})" if notes else "")

    @property
    def methods(self) -> list[str]:
        whom, release = self._whom, idl_release(self._dataset)
        sentences = [f"The sample was {self._described}{f', from {release} [@idl]' if release else ''}."]
        by_sex = whom.people.groupby("sex")["count"].sum()
        if {"F", "M"} <= set(by_sex.index):
            sentences.append(f"Of these, {by_sex['F']:,.0f} were women and {by_sex['M']:,.0f} men.")
        if len(places := whom.places) > 2:
            sentences.append(f"The countries were {listed([place.name for place in places], 20)}.")
        if self._conditions:
            sentences.append(f"The selection was restricted as follows: {'; '.join(self._conditions)}.")
        records, threshold = self._records, self._settings.threshold
        unused = records.unrepresentative
        sentences += young_methods(young_samples(unused[unused["age"] >= threshold], whom.simulated))
        for people, which in (
            (records.outside, "outside their period of collection"),
            (records.windowless, "with partial dates and no truncation bounds"),
        ):
            if count := people["count"][people["age"] >= threshold].sum():
                sentences.append(f"Deaths {which} ({count:,.0f}) were left out.")
        return sentences + sampling_methods(self._excesses)

    @property
    def _described(self) -> str:
        whom = self._whom
        years = f"{whom.born} {whom.died}" if self._by_birth else whom.died or whom.born
        return f"{whom.count} {whom.named(self._ages)} {years}".strip()

    @property
    def _conditions(self) -> list[str]:
        """The choices that the people's sex, countries and years do not show."""
        settings, conditions = self._settings, list(self._settings.where)
        if (settings.died_from or settings.died_to) and not self._whom.died:
            ends = ("from", settings.died_from), ("up to", settings.died_to)
            conditions.append(" ".join(["observed", *(f"{word} {year}" for word, year in ends if year)]))
        if settings.validated_only:
            conditions.append("validated ages only")
        if not settings.include_calment and self._dataset.people["age"].max() > CALMENT_AGE - 0.01:
            conditions.append("without Jeanne Calment")
        return conditions
