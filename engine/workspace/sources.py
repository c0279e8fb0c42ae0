"""An opened file: its bytes, the corrections made to it, and what reading it gave."""

import hashlib
import re
import uuid
import zlib
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from lifespanlab.engine.datasets.kinds import AnyDataset
from lifespanlab.engine.framework.analysis import Slot
from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.results import Provenance
from lifespanlab.engine.reading import limits
from lifespanlab.engine.reading.reader import Reading, read

_CREDITS = {
    "idl": "International Database on Longevity, Ined",
    "hmd": "Human Mortality Database",
    "populations": "United Nations, World Population Prospects",
}
_HMD_DATE = re.compile(rb"Last modified: *(\d\d?[ -]\w{3}[ -]\d{4})")
_HEAD_BYTES = 2000


def new_key() -> str:
    return uuid.uuid4().hex


@dataclass(frozen=True, eq=False)
class Source:
    """`origin` is "file", "pasted", "bundled" or "simulated". Files opened together share a `batch`."""

    name: str
    content: bytes = field(repr=False)
    options: Mapping[str, str] = field(default_factory=dict)
    origin: str = "file"
    path: str = ""
    credit: str = ""
    batch: str = ""
    key: str = field(default_factory=new_key)

    @cached_property
    def reading(self) -> Reading:
        """Reads the file on first use, which may take a while."""
        return read(self.name, self.content, self.options)

    @property
    def is_read(self) -> bool:
        return "reading" in vars(self)

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    @property
    def shipped(self) -> bool:
        return self.origin in ("bundled", "simulated")

    @property
    def kind(self) -> str:
        """Blank for a file that could not be read. Shipped data states its kind, so it is read only when used."""
        if self.shipped and not self.is_read and "kind" in self.options:
            return self.options["kind"]
        return "" if self.reading.error else self.reading.kind

    @property
    def dataset(self) -> AnyDataset:
        if self.reading.dataset is None:
            raise self.reading.error or InputError(f"{self.name} could not be read.")
        return self.reading.dataset

    def with_options(self, changes: Mapping[str, str | None]) -> "Source":
        """None takes an option away."""
        options = {key: value for key, value in {**self.options, **changes}.items() if value is not None}
        return self if options == self.options else replace(self, options=options)

    def fits(self, slot: Slot) -> bool:
        """Whether the user may choose it. Shipped data stands in no optional slot, and is turned into no other kind."""
        if self.shipped:
            return self.kind in slot.kinds and not slot.otherwise
        return self.kind in (*slot.kinds, *slot.on_request)

    def as_one_of(self, kinds: Collection[str]) -> "Source":
        """Itself, unless its own kind is not among these and another as which it can be read is."""
        others = [kind for kind in self.reading.other_kinds if kind in kinds and self.kind not in kinds]
        return next((source for kind in others if (source := self.with_options({"kind": kind})).kind), self)

    @cached_property
    def provenance(self) -> Provenance:
        detected = self.reading.detected
        family = (
            "idl" if detected.get("Layout", "").startswith("IDL") else "hmd" if "Publisher" in detected else self.kind
        )
        credit = self.credit or _CREDITS.get(family, "")
        version = detected["Layout"].removeprefix("IDL, ") if family == "idl" else _hmd_version(self.content)
        described = self.name, self.kind, self.origin, self.sha256, credit, self.path
        return Provenance(*described, dict(self.options), "" if self.origin == "simulated" else version)


def _hmd_version(content: bytes) -> str:
    """The Human Mortality Database dates each file in its first line."""
    head = content[:_HEAD_BYTES]
    with suppress(zlib.error):
        head = zlib.decompressobj(16 + zlib.MAX_WBITS).decompress(head, _HEAD_BYTES)  # as gzip
    found = _HMD_DATE.search(head)
    return f"last modified {found[1].decode().lstrip('0').replace('-', ' ')}" if found else ""


def file_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder, not a file.")
        if path.stat().st_size <= limits.MAX_BYTES:
            with path.open("rb") as file:
                content = file.read(limits.MAX_BYTES + 1) if not path.is_file() else file.read()
            if len(content) <= limits.MAX_BYTES:
                return content
    except OSError as error:
        raise InputError(f"{path} could not be opened: {error.strerror or error}.") from error
    raise InputError(f"{path.name} is larger than the limit of {limits.MAX_BYTES // limits.MEGABYTE} MB.")


def file_checksum(path: Path) -> str:
    """The SHA-256 of a file as it is now. Blank if it is gone or unreadable, or is a pipe."""
    try:
        if not path.is_file():
            return ""
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def open_file(path: Path, options: Mapping[str, str] | None = None, batch: str = "") -> Source:
    return Source(path.name, file_bytes(path), dict(options or {}), path=str(path.absolute()), batch=batch)
