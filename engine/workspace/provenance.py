"""What a reader must be told of the data behind a result: whose it is, whether it was edited, and whether it is old."""

from collections.abc import Sequence
from datetime import date

from lifespanlab.engine.datasets.dates import DAYS_PER_YEAR
from lifespanlab.engine.datasets.people import Titleholders
from lifespanlab.engine.framework.references import Reference, cited
from lifespanlab.engine.framework.results import Provenance, Result
from lifespanlab.engine.framework.settings import as_text
from lifespanlab.engine.reading.options import left_out

_STALE_AFTER_MONTHS = 6
_DAYS_PER_MONTH = DAYS_PER_YEAR / 12
_MOST_NAMES = 6
# By the words of a credit, so that the sources of older projects are recognised too.
_PUBLICATIONS = {
    "Gerontology Research Group": "@grg",
    "Human Mortality Database": "@hmd",
    "International Database on Longevity": "@idl",
    "World Population Prospects 2024": "@wpp2024",
}


def in_series(items: Sequence[str], separator: str = ", ", last: str = " and ") -> str:
    return last.join(filter(None, (separator.join(items[:-1]), *items[-1:])))


def data_sentence(inputs: Sequence[Provenance]) -> str:
    """Files with the same credit and version are named together. Many versions would only clutter the sentence."""
    few_versions = len({source.version for source in inputs}) <= _MOST_NAMES
    groups: dict[str, list[str]] = {}
    for source in inputs:
        about = "; ".join(filter(None, (source.credit, source.version if few_versions else "")))
        groups.setdefault(f" ({about})" if about else "", []).append(f"“{source.name}”")
    phrases = [
        (in_series(names) if len(names) <= _MOST_NAMES else f"{len(names)} files") + about
        for about, names in groups.items()
    ]
    return f"The data came from {in_series(phrases)}." if phrases else ""


def data_references(inputs: Sequence[Provenance]) -> list[Reference]:
    return cited(" ".join(key for words, key in _PUBLICATIONS.items() if any(words in each.credit for each in inputs)))


def edits(inputs: Sequence[Provenance]) -> list[str]:
    """A sentence for each input that is no longer as it was published."""
    sentences = []
    for source in (source for source in inputs if source.edited):
        changed = {key.split(".")[1] for key in source.options if key.startswith("cell.")}
        counts = {"changed or added": len(changed), "left out": len(left_out(source.options))}
        done = [f"{count} {'row was' if count == 1 else 'rows were'} {how}" for how, count in counts.items() if count]
        sentences.append(f"“{source.name}” was edited before the analysis: {in_series(done)}.")
    return sentences


def staleness(result: Result, today: date) -> list[str]:
    """A warning, if the list of titleholders is old enough to mislead. A past date that the user chose is not stale."""
    settings, as_of = as_text(result.settings), result.summary.as_of
    uses_list = any(source.kind == Titleholders.kind for source in result.inputs)
    if not (as_of and uses_list) or settings.get("through") or settings.get("record.through"):
        return []
    months = (today - as_of).days / _DAYS_PER_MONTH
    if months <= _STALE_AFTER_MONTHS:
        return []
    return [
        f"The list of titleholders is {months:.0f} months old. The holder has since died or grown older, and either "
        "changes these chances, so bring the list up to date."
    ]
