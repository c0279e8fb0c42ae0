"""What a change of data does to the analyses: which of them switch to it, and which of their settings still apply."""

from collections.abc import Sequence
from typing import Any

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.framework.settings import specs
from lifespanlab.engine.workspace.sources import Source
from lifespanlab.engine.workspace.workspace import Workspace


def switched(before: Workspace, after: Workspace) -> list[str]:
    """The analyses whose data is no longer the same files."""
    return [name for name in ANALYSES if [s.key for s in before.used(name)] != [s.key for s in after.used(name)]]


def switches_in_words(before: Workspace, after: Workspace) -> str:
    """'Tabs that switched: Survival (was Simulated sample) and Compare.' Each former dataset is named once."""
    tabs, named = [], set[str]()
    for name in switched(before, after):
        former = []
        for slot in ANALYSES[name].slots:
            old, new = ([source.name for source in each.filling(name, slot.title)] for each in (before, after))
            if old != new:
                former += [each for each in old or [slot.otherwise] if each and each not in (*new, *named)]
        named.update(former)
        tabs.append(ANALYSES[name].title + (f" (was {listed(former, 2)})" if former else ""))
    return f"The data changed in {listed(tabs, len(tabs))}." if tabs else ""


def analyses_for(workspace: Workspace, sources: Sequence[Source]) -> list[str]:
    """The analyses that use these sources. One whose main data they are comes before one that only consults them."""
    places = [
        (place, slot.kinds.index(source.kind), name)
        for name, analysis in ANALYSES.items()
        for place, slot in enumerate(analysis.slots)
        for source in workspace.filling(name, slot.title)
        if source in sources
    ]
    return list(dict.fromkeys(name for *_, name in sorted(places, key=lambda each: each[:2])))


def settings_in_doubt(before: Workspace, after: Workspace) -> list[tuple[str, str]]:
    """The analysis and name of each setting that the user chose for data that has now been switched."""
    return [
        (name, key)
        for name in switched(before, after)
        for key, spec in specs(after.settings(name)).items()
        if spec.from_data and getattr(after.settings(name), key) != _default(name, key)
    ]


def outdated_settings(before: Workspace, after: Workspace) -> list[tuple[str, str, Any, str]]:
    """For each setting that no longer applies in full: its analysis, its name, what is left of it, and a sentence.

    A value applies unless the summary has stopped offering it, or refuses to run with it. The settings are tried one
    at a time, in their order, since the years on offer may depend on the population chosen. This takes a fit for each.
    """
    outdated, doubtful, trial = [], settings_in_doubt(before, after), after
    for name, key in doubtful:
        trial = trial.with_settings(name, {key: _default(name, key)})
    for name, key in doubtful:
        chosen, default = getattr(after.settings(name), key), _default(name, key)
        kept, lost = chosen, chosen
        # Where the analysis cannot run even without the setting, the setting is not to blame.
        if (options := _options(trial, name)) is not None:
            offered, formerly = options.get(key), (_options(before, name) or {}).get(key)
            values = chosen if isinstance(chosen, tuple) else (chosen,)
            # An abbreviation was never on offer, so only running the summary can judge it.
            gone = tuple(each for each in values if _among(each, formerly) and not _among(each, offered))
            if gone and len(gone) < len(values):
                kept, lost = tuple(each for each in values if each not in gone), gone
            if gone == values or _options(trial.with_settings(name, {key: kept}), name) is None:
                kept, lost = default, chosen
        trial = trial.with_settings(name, {key: kept})
        if kept != chosen:
            spec = specs(after.settings(name))[key]
            setting = f"{spec.label} in {ANALYSES[name].title}"
            sentence = f"{setting} no longer has {spec.in_words(spec.format(lost))}, which does not fit the new data."
            outdated.append((name, key, kept, sentence))
    return outdated


def _default(analysis: str, key: str) -> Any:
    return getattr(ANALYSES[analysis].settings(), key)


def _options(workspace: Workspace, analysis: str) -> dict[str, Sequence[Any]] | None:
    """What the summary offers for each setting, or None if it cannot run."""
    try:
        return ANALYSES[analysis].summary.part(workspace.inputs(analysis), workspace.settings(analysis)).options
    except InputError:
        return None


def _among(value: Any, options: Sequence[Any] | None) -> bool:
    """Without a list of options, any value may do. A name may be one word of an option, such as a surname."""
    names = (str(option).casefold() for option in options or ())
    return options is None or any(str(value).casefold() in (name, *name.split()) for name in names)
