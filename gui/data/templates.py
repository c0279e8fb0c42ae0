"""The marks of earlier files, kept between runs so that they can be offered for a file with the same header."""

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.reading.marking.cells import file_cells
from lifespanlab.engine.reading.marking.recalling import Template, recalled
from lifespanlab.engine.workspace.atomic import write_file
from lifespanlab.engine.workspace.sources import Source
from lifespanlab.gui.shell.preferences import state_folder

_MOST_KEPT = 100


class Offer(NamedTuple):
    """The options of the earlier file `name`, fitted to the one in hand."""

    name: str
    options: dict[str, str]


def _path() -> Path:
    return state_folder() / "marks.json"


def stored_templates() -> list[Template]:
    """The latest first. They only save work, so a damaged store counts as an empty one."""
    try:
        stored = json.loads(_path().read_text("utf-8"))
        return [Template(**each | {"titles": [(int(n), list(t)) for n, t in each["titles"]]}) for each in stored]
    except (OSError, ValueError, TypeError, KeyError):
        return []


def _store(templates: Iterable[Template]) -> None:
    with suppress(InputError, OSError):
        write_file(_path(), json.dumps([asdict(each) for each in templates], ensure_ascii=False).encode())


def remember(template: Template) -> None:
    """In place of any other with the same header."""
    if template not in (stored := stored_templates())[:1]:
        _store([template, *(each for each in stored if each.header != template.header)][:_MOST_KEPT])


def forget(sha256: str) -> None:
    if len(kept := [each for each in stored_templates() if each.sha256 != sha256]) < len(stored_templates()):
        _store(kept)


def offer_for(source: Source) -> Offer | None:
    if source.shipped or not (templates := stored_templates()):
        return None
    with suppress(InputError):
        file = file_cells(source.name, source.content, source.options)
        for template in templates:
            if options := recalled(template, file, source.sha256):
                return Offer(template.name, options)
    return None
