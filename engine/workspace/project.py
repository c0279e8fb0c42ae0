"""The project file: a zip archive of project.json and each source's original bytes."""

import hashlib
import io
import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

from lifespanlab.engine.catalog import ANALYSES, analysis_named
from lifespanlab.engine.framework.edits import Edits, edits_from, plain
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.progress import tracked
from lifespanlab.engine.framework.settings import as_text, changed, specs
from lifespanlab.engine.reading import limits
from lifespanlab.engine.version import VERSION
from lifespanlab.engine.workspace.atomic import write_file
from lifespanlab.engine.workspace.bundled import bundled_sources
from lifespanlab.engine.workspace.migration import migrated
from lifespanlab.engine.workspace.sources import Source, file_checksum
from lifespanlab.engine.workspace.workspace import Pin, Workspace

SUFFIX = ".lifespan"
FORMAT_VERSION = 3
_MANIFEST = "project.json"
_DESCRIBED = ("key", "name", "origin", "path", "credit", "batch")
_MAX_UNPACKED = 8 * limits.MAX_BYTES


class ChangedOnDisk(InputError):
    """A save would overwrite changes that were made to the file from elsewhere."""


def is_project(path: Path) -> bool:
    if path.suffix.lower() == SUFFIX:
        return True
    try:
        if not path.is_file():
            return False
        with zipfile.ZipFile(path) as archive:
            return _MANIFEST in archive.namelist()
    except (OSError, zipfile.BadZipFile, NotImplementedError, ValueError):
        return False


def _every_source(workspace: Workspace) -> list[Source]:
    return [*workspace.sources, *(source for pin in workspace.pins.values() for source in pin.workspace.sources)]


def _manifest(workspace: Workspace) -> dict[str, Any]:
    """Shipped data and default settings are saved too, so that a later release gives the same numbers."""
    return {
        "sources": [
            {name: getattr(source, name) for name in _DESCRIBED}
            | {"options": dict(source.options), "sha256": source.sha256}
            for source in workspace.sources
        ],
        "settings": {
            name: {key: text for key, text in as_text(workspace.settings(name)).items() if "." not in key}
            for name in ANALYSES
        },
        "choices": workspace.choices,
        "pins": {name: _manifest(pin.workspace) for name, pin in workspace.pins.items()},
        "figures": {
            name: {figure: plain(each) for figure, each in edits.items()}
            for name, edits in workspace.figure_edits.items()
        },
    }


def save_project(
    workspace: Workspace, path: Path, compress: bool = True, comment: str = "", replacing: str | None = None
) -> str:
    """Gives the new file's checksum. With `replacing`, an existing file must still have that checksum."""
    contents = {source.sha256: source.content for source in _every_source(workspace)}
    if sum(map(len, contents.values())) > _MAX_UNPACKED - limits.MAX_BYTES:
        raise InputError(f"{path.name} was not saved: the open files are too large for one project. Close some.")
    manifest = {"format_version": FORMAT_VERSION, "written_by": VERSION, **_manifest(workspace)}
    buffer = io.BytesIO()
    members = {_MANIFEST: json.dumps(manifest, indent=2).encode()}
    members |= {f"data/{checksum}": content for checksum, content in contents.items()}
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.comment = comment.encode()
        for name, content in members.items():
            # A ZipInfo carries no time of writing, so the same work always gives the same bytes.
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED if compress else None, 3)
    if replacing is not None and file_checksum(path) not in (replacing, ""):
        raise ChangedOnDisk(f"{path.name} has been changed by another window or program since this window used it.")
    write_file(path, buffer.getvalue())
    return hashlib.sha256(buffer.getbuffer()).hexdigest()


def load_project(path: Path) -> Workspace:
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED:
                raise InputError(f"it unpacks to more than {_MAX_UNPACKED // limits.MEGABYTE:,} MB.")
            manifest = json.loads(archive.read(_MANIFEST))
            _check_format(manifest["format_version"])
            workspace = _workspace(manifest, archive, {}, manifest["format_version"])
    except InputError as error:
        raise InputError(f"{path.name} could not be opened: {error}") from None
    except OSError as error:
        raise InputError(f"{path} could not be opened: {error.strerror or error}.") from error
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, KeyError, TypeError, ValueError, AttributeError):
        raise InputError(f"{path.name} is damaged, cut off, or not a Lifespan Lab project.") from None
    for source in tracked([source for source in workspace.sources if not source.shipped], "Reading the project"):
        _ = source.reading
    return workspace


def _settings(analysis: str, saved: dict[str, str]) -> Any:
    """A project names every setting that existed when it was saved, so one that it lacks is newer than it."""
    defaults = ANALYSES[analysis].settings()
    former = {name: spec.formerly for name, spec in specs(defaults).items() if spec.formerly is not None}
    return changed(defaults, former | saved)


def _edits(analysis: str, figure: str, saved: object) -> Edits:
    try:
        edits = edits_from(saved, figure)
        for panel in edits.panels:
            analysis_named(panel.analysis or analysis)
        return edits
    except InputError as error:
        raise InputError(f"its edits to the figure {figure} of {analysis} are damaged. {error}") from None


def _check_format(version: int) -> None:
    if version > FORMAT_VERSION:
        raise InputError(
            f"it was saved by a newer Lifespan Lab, in format {version}. "
            f"This is version {VERSION}, which reads up to format {FORMAT_VERSION}; please upgrade."
        )


def _source(entry: dict[str, Any], archive: zipfile.ZipFile) -> Source:
    options = {str(key): str(value) for key, value in entry["options"].items()}
    described = {name: str(entry[name]) for name in _DESCRIBED}
    source = Source(content=archive.read(f"data/{entry['sha256']}"), options=options, **described)
    if source.sha256 != entry["sha256"]:
        raise InputError(f"its copy of {entry['name']} is damaged.")
    return source


def _workspace(
    manifest: dict[str, Any], archive: zipfile.ZipFile, loaded: dict[str, Source], version: int
) -> Workspace:
    """`loaded` lets a pinned result share the sources that have not changed since, so that they are read once."""
    sources = []
    for entry in manifest["sources"]:
        if str(entry) not in loaded:
            source = _source(entry, archive)
            loaded[str(entry)] = migrated(source, version)
        sources.append(loaded[str(entry)])
    saved = {source.key for source in sources}
    sources += [source for source in bundled_sources() if source.key not in saved]
    settings = {
        name: _settings(name, manifest["settings"].get(name, {})) for name in {*ANALYSES, *manifest["settings"]}
    }
    choices = {
        ANALYSES[name].name: {slot: tuple(keys) for slot, keys in picked.items()}
        for name, picked in manifest["choices"].items()
    }
    pins = {
        name: Pin(ANALYSES[name].name, _workspace(pinned, archive, loaded, version))
        for name, pinned in manifest.get("pins", {}).items()
    }
    edits = {
        ANALYSES[name].name: {figure: _edits(name, figure, each) for figure, each in figures.items()}
        for name, figures in manifest.get("figures", {}).items()
    }
    return Workspace(tuple(sources), settings, choices, pins, edits)
