"""Compressed files and zip archives, unpacked no further than the limit."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import PurePosixPath
from typing import Any

from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.reading import limits

ZIP = b"PK\x03\x04"
_COMPRESSIONS: dict[str, tuple[bytes, Callable[[io.BytesIO], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh\d1AY&SY", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}
# zipfile reports a password with RuntimeError, and a garbled directory with ValueError.
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_CHUNK = 4 * limits.MEGABYTE


class Unpacker:
    """Counts what one file unpacks to, over all its layers and members."""

    def __init__(self, name: str) -> None:
        self._name, self._size = name, 0

    def decompressed(self, content: bytes) -> bytes:
        """Other files pass through."""
        for method, (mark, opened) in _COMPRESSIONS.items():
            if re.match(mark, content):
                try:
                    return self._drained(opened(io.BytesIO(content)))
                except limits.LimitError:
                    raise
                except _DAMAGE:
                    raise InputError(f"{self._name} is a damaged or cut-off {method} file.") from None
        return content

    def listing(self, content: bytes) -> list[str]:
        """The names in a zip file, which may be a workbook. Its declared size counts against the limit."""
        try:
            members = zipfile.ZipFile(io.BytesIO(content)).infolist()
        except _DAMAGE:
            raise InputError(f"{self._name} is a damaged or cut-off workbook or archive.") from None
        self._count(sum(member.file_size for member in members))
        return [member.filename for member in members]

    def members(self, content: bytes) -> Iterator[tuple[str, bytes]]:
        """The files of a zip archive, without those that an operating system hid in it."""
        archive = zipfile.ZipFile(io.BytesIO(content))
        members = [m for m in archive.infolist() if not (m.is_dir() or PurePosixPath(m.filename).name[:1] == ".")]
        if len(members) > limits.MAX_MEMBERS:
            raise limits.LimitError(f"{self._name} holds more than the limit of {limits.MAX_MEMBERS:,} files.")
        for member in members:
            checkpoint()
            try:
                with archive.open(member) as file:
                    unpacked = file.read(member.file_size + 1)
            except _DAMAGE:
                raise InputError(f"{self._name}: {member.filename} in it is damaged or needs a password.") from None
            yield member.filename, unpacked

    def _drained(self, file: io.BufferedIOBase) -> bytes:
        unpacked = io.BytesIO()
        while chunk := file.read(_CHUNK):
            checkpoint()
            self._count(unpacked.write(chunk))
        return unpacked.getvalue()

    def _count(self, size: int) -> None:
        self._size += size
        limits.refuse_oversized(self._name, self._size)
