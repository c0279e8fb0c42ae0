"""A workspace from named files, and the command line that names them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from lifespanlab.engine.catalog import ANALYSES
from lifespanlab.engine.datasets.kinds import KIND_TITLES
from lifespanlab.engine.framework.errors import InputError, listed
from lifespanlab.engine.framework.settings import departures
from lifespanlab.engine.reading.reader import NO_SUCCESSION
from lifespanlab.engine.workspace.frames import frame_source
from lifespanlab.engine.workspace.project import is_project, load_project
from lifespanlab.engine.workspace.sources import Source, file_checksum, new_key, open_file
from lifespanlab.engine.workspace.switching import outdated_settings
from lifespanlab.engine.workspace.terminal import command_text
from lifespanlab.engine.workspace.workspace import Workspace


def options_for(path: Path, reading: Mapping[str, str]) -> dict[str, str]:
    """A key such as `list.csv:kind` applies to that file alone."""
    general = {key: str(value) for key, value in reading.items() if ":" not in key}
    aimed = [(*key.rsplit(":", 1), value) for key, value in reading.items() if ":" in key]
    return general | {key: str(value) for name, key, value in aimed if name in (path.name, str(path))}


def open_source(given: Path | pd.DataFrame, reading: Mapping[str, str], number: int = 1, batch: str = "") -> Source:
    """A DataFrame is named by its `number` among the inputs."""
    name = _name_of(given, number)
    if isinstance(given, Path):
        return open_file(given, options_for(name, reading), batch)
    return frame_source(given, name.name, options_for(name, reading), batch)


def _name_of(given: Path | pd.DataFrame, number: int) -> Path:
    return given if isinstance(given, Path) else Path(f"DataFrame {number}")


def open_inputs(inputs: Sequence[Path | pd.DataFrame], reading: Mapping[str, str], analysis: str = "") -> Workspace:
    """Every input must be readable and, if an analysis is named, of use to it: none is passed over in silence."""
    projects = [each for each in inputs if isinstance(each, Path) and is_project(each)]
    if len(projects) > 1:
        raise InputError(f"{listed([path.name for path in projects])} are all projects; open one at a time.")
    numbered = list(enumerate(inputs, start=1))
    for key in reading:
        if ":" in key and not any(options_for(_name_of(each, number), {key: ""}) for number, each in numbered):
            raise InputError(f"The reading option {key} names none of the files.")
    batch, project_path = new_key(), next(iter(projects), None)
    sources = [open_source(each, reading, number, batch) for number, each in numbered if each is not project_path]
    for source in sources:
        _ = source.dataset
    project = load_project(project_path) if project_path else Workspace()
    workspace = project.with_sources_for(analysis, sources) if analysis else project.with_sources(sources)
    used = {source.sha256 for name in ([analysis] if analysis else ANALYSES) for source in workspace.used(name)}
    for source in sources:
        if source.sha256 not in used:
            raise InputError(_why_unused(source, analysis))
    for name, key, value, sentence in outdated_settings(project, workspace):
        workspace = replace(workspace.with_settings(name, {key: value}), warnings=(*workspace.warnings, sentence))
    return workspace


def _why_unused(source: Source, analysis: str) -> str:
    holds = f"{source.name} holds {KIND_TITLES[source.kind]}"
    kinds = [kind for slot in ANALYSES[analysis].slots for kind in slot.kinds] if analysis else [source.kind]
    if source.kind in kinds:
        return f"{holds}, but another of the files already fills that place; give only one of them."
    hint = ""
    if any(problem.cause == NO_SUCCESSION for problem in source.reading.problems) and "titleholders" in kinds:
        faults = getattr(source.with_options({"kind": "titleholders"}).reading.dataset, "faults", ())
        hint = " ".join([f" In it, {NO_SUCCESSION}.", *faults[:2]])
    elif source.kind == "titleholders" and "lifetimes" in kinds:
        hint = " To treat them as individual lifetimes, add --read kind=lifetimes."
    return f"{holds}, but {analysis} takes {listed([KIND_TITLES[kind] for kind in kinds], 9)}.{hint}"


def _data_of(workspace: Workspace, analysis: str) -> list[object]:
    """All that an analysis's numbers depend on, apart from its settings."""
    slots = ANALYSES[analysis].slots
    filled = [[(source.sha256, source.options) for source in workspace.filling(analysis, s.title)] for s in slots]
    return [*filled, *(workspace.reference(slot.reference).sha256 for slot in slots if slot.reference)]


def command_line(workspace: Workspace, analysis: str, project: Path | None = None) -> str:
    """The command that repeats an analysis: from the project, if one is given, and otherwise from the data files.

    Raises InputError, with the reason, if those files would not give the same numbers and figures.
    """
    words = [str(project.absolute())] if project else _files_and_settings(workspace, analysis)
    return command_text(["run", analysis, *words, "--out", f"{analysis}-results"])


def _files_and_settings(workspace: Workspace, analysis: str) -> list[str]:
    if workspace.edits(analysis):
        raise InputError("The edits to this tab's figures exist only in this project.")
    if analysis in workspace.pins:
        raise InputError("This tab's pinned result exists only in this project.")
    own = [source for source in workspace.sources if not source.shipped and source in workspace.used(analysis)]
    for source in own:
        if not source.path:
            raise InputError(f"{source.name} is in no file of its own.")
        if file_checksum(Path(source.path)) != source.sha256:
            raise InputError(f"{source.name} has been changed, moved or removed since it was opened.")
    if _data_of(Workspace().with_sources_for(analysis, own), analysis) != _data_of(workspace, analysis):
        raise InputError("This tab's choice of data, or its copy of the bundled data, exists only in this project.")
    words = [source.path for source in own]
    for source in own:
        # A name that starts with a dash would be taken for a flag.
        needs_path = source.name.startswith("-") or sum(other.name == source.name for other in own) > 1
        for key, value in source.options.items():
            words += ["--read", f"{source.path if needs_path else source.name}:{key}={value}"]
    for key, value in departures(workspace.settings(analysis)).items():
        words += ["--set", f"{key}={value}"]
    return words
