"""Writing that either succeeds whole or leaves the old files as they were."""

import os
import secrets
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from lifespanlab.engine.framework.errors import InputError


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write every file beside its target first, and only then swap them in. A failed swap is rolled back."""
    token = secrets.token_hex(4)
    staged: dict[Path, Path] = {}
    swapped: list[Path] = []
    backups: dict[Path, Path] = {}
    target = Path()
    try:
        for number, (given, content) in enumerate(contents.items()):
            target = given.resolve()
            if target.exists() and not target.is_file():
                raise OSError(0, "It is a folder or a device")
            if target.exists() and not os.access(target, os.W_OK):
                raise PermissionError(0, "It is read-only")
            target.parent.mkdir(parents=True, exist_ok=True)
            staged[target] = target.with_name(f".{token}-{number}.part")
            with staged[target].open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, staged[target])
                if len(contents) > 1:
                    backups[target] = staged[target].with_suffix(".old")
                    shutil.copy2(target, backups[target])
        for target, draft in staged.items():
            draft.replace(target)
            swapped.append(target)
    except OSError as error:
        for done in swapped:
            with suppress(OSError):
                backups.pop(done).replace(done) if done in backups else done.unlink()
        raise InputError(f"{target} could not be written: {error.strerror or error}. Nothing was changed.") from error
    finally:
        for leftover in (*staged.values(), *backups.values()):
            with suppress(OSError):
                leftover.unlink()


def write_file(path: Path, content: bytes) -> None:
    write_files({path: content})
