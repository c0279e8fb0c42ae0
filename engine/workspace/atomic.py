"""Writing that either succeeds whole or leaves the old files as they were."""

import os
import re
import secrets
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from lifespanlab.engine.framework.errors import InputError

# The working files of one write share a token: its drafts, its backups, and a lock that it holds in each folder.
_WORKING_FILE = re.compile(r"\.([0-9a-f]{8})-\d+\.(part|old|lock)")


def _lock(file: IO[bytes]) -> None:
    """The system releases the lock when its process dies. On Windows a file is locked merely by being open."""
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def remove_drafts(folder: Path) -> None:
    """Remove the working files that a killed write left in a folder, and spare those of a write under way."""
    paths = []
    with suppress(OSError):
        paths = list(folder.iterdir())
    for path in paths:
        if found := _WORKING_FILE.fullmatch(path.name):
            lock = folder / f".{found[1]}-0.lock"
            with suppress(OSError):
                if lock.exists():
                    with lock.open("r+b") as file:
                        _lock(file)
                    lock.unlink()
                path.unlink()


@contextmanager
def _working_in(folder: Path, token: str) -> Iterator[None]:
    folder.mkdir(parents=True, exist_ok=True)
    remove_drafts(folder)
    try:
        with (folder / f".{token}-0.lock").open("xb") as file:
            with suppress(OSError):  # some network drives have no locks
                _lock(file)
            yield
    finally:
        for leftover in list(folder.glob(f".{token}-*")):
            with suppress(OSError):
                leftover.unlink()


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write every file beside its target first, and only then swap them in. A failed swap is rolled back."""
    token = secrets.token_hex(4)
    drafts: dict[Path, Path] = {}
    swapped: list[Path] = []
    target = Path()
    with ExitStack() as folders:
        try:
            for number, (given, content) in enumerate(contents.items()):
                target = Path(os.path.realpath(given))
                _check_replaceable(target)
                if not any(target.parent == other.parent for other in drafts):
                    folders.enter_context(_working_in(target.parent, token))
                draft = drafts[target] = target.with_name(f".{token}-{number}.part")
                with draft.open("xb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
                if target.exists():
                    shutil.copymode(target, draft)
                    if len(contents) > 1:
                        shutil.copy2(target, draft.with_suffix(".old"))
            for target, draft in drafts.items():
                draft.replace(target)
                swapped.append(target)
        except OSError as error:
            for done in swapped:
                backup = drafts[done].with_suffix(".old")
                with suppress(OSError):
                    backup.replace(done) if backup.exists() else done.unlink()
            cause = error.strerror or error
            raise InputError(f"{target} could not be written: {cause}. Nothing was changed.") from error


def _check_replaceable(target: Path) -> None:
    if any(path.is_symlink() for path in (target, *target.parents)):
        raise OSError(0, "Its path holds a link that leads back to itself")
    if target.exists() and not target.is_file():
        raise OSError(0, "It is a folder or a device")
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(0, "It is read-only")


def write_file(path: Path, content: bytes) -> None:
    write_files({path: content})
