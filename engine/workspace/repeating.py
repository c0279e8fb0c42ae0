"""What a referee needs beside a folder of results to repeat them. None of it says where the author keeps files."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from lifespanlab.engine.framework.results import Result
from lifespanlab.engine.version import VERSION
from lifespanlab.engine.workspace.project import SUFFIX, save_project
from lifespanlab.engine.workspace.workspace import Workspace

_PROJECT = f"repeat{SUFFIX}"
_INSTRUCTIONS = f"""The results in this folder were computed with Lifespan Lab {VERSION}.
{_PROJECT} holds their data, settings and edits to figures. Open it in Lifespan Lab to explore them.

To repeat them, run these commands in this folder. They write the same files again, under the folder "repeated".

"""


def without_paths(result: Result) -> Result:
    inputs = tuple(replace(source, path="") for source in result.inputs)
    return replace(result, inputs=inputs, pinned=result.pinned and without_paths(result.pinned))


def _portable(workspace: Workspace) -> Workspace:
    pins = {name: replace(pin, workspace=_portable(pin.workspace)) for name, pin in workspace.pins.items()}
    return replace(workspace, sources=tuple(replace(source, path="") for source in workspace.sources), pins=pins)


def files_to_repeat(workspace: Workspace, analyses: Sequence[str]) -> dict[str, bytes]:
    """The commands need no quotes, so every terminal reads them alike."""
    commands = "".join(f"lifespanlab run {name} {_PROJECT} --out repeated/{name}\n" for name in analyses)
    with TemporaryDirectory() as folder:
        save_project(_portable(workspace), draft := Path(folder, _PROJECT))
        return {_PROJECT: draft.read_bytes(), "repeat.txt": (_INSTRUCTIONS + commands).encode()}
