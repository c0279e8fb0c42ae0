"""Which container a file is, told by its content and never by its name."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePosixPath

from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.reading import limits
from lifespanlab.engine.reading.containers.archives import ZIP, Unpacker
from lifespanlab.engine.reading.containers.decoding import decode
from lifespanlab.engine.reading.containers.exact import exact_grid
from lifespanlab.engine.reading.containers.grid import CellGrid
from lifespanlab.engine.reading.containers.opendocument import opendocument_grids
from lifespanlab.engine.reading.containers.r_data import is_r_data, r_grids
from lifespanlab.engine.reading.containers.stata import is_stata, stata_grids
from lifespanlab.engine.reading.containers.text import split_at, text_grids
from lifespanlab.engine.reading.containers.webpage import is_webpage, webpage_grids
from lifespanlab.engine.reading.containers.workbook import COMPOUND_FILE, xls_grids, xlsx_grids


def open_grids(name: str, content: bytes, options: Mapping[str, str]) -> list[CellGrid]:
    return [replace(grid, file=grid.file or name) for grid in _grids(name, content, options, Unpacker(name))]


def _grids(
    name: str, content: bytes, options: Mapping[str, str], unpacker: Unpacker, inner: bool = False
) -> list[CellGrid]:
    content = unpacker.decompressed(content)
    if content.startswith(COMPOUND_FILE):
        return xls_grids(name, content)
    if is_r_data(content):
        return r_grids(name, content)
    if is_stata(content):
        return stata_grids(name, content)
    if not content.startswith(ZIP):
        return _text_grids(name, content, options)
    listing = unpacker.listing(content)
    if "xl/workbook.xml" in listing:
        return xlsx_grids(name, content)
    if "content.xml" in listing:
        return opendocument_grids(name, content)
    if inner or "[Content_Types].xml" in listing:
        raise InputError(f"{name} is neither a workbook nor an archive of tables. Unpack it, or save it as CSV.")
    return _archive_grids(name, content, options, unpacker)


def _text_grids(name: str, content: bytes, options: Mapping[str, str]) -> list[CellGrid]:
    text, encoding, guessed = decode(name, content, options.get("encoding", ""))
    if is_webpage(text):
        grids = webpage_grids(name, text)
    else:
        line_ends = text.count("\n")
        limits.refuse_too_large(name, line_ends - 1)
        exact = None if {"decimal", "header", "separator"} & options.keys() else exact_grid(text, line_ends)
        grids = [exact] if exact else text_grids(name, text, line_ends + 1)
        if "separator" in options:
            grids = [split_at(name, grids[0], options["separator"])]
    remarks = (f"it is not UTF-8 and was read as {encoding}; if names look wrong, set encoding",) * guessed
    return [replace(grid, encoding=encoding, remarks=remarks) for grid in grids]


def _archive_grids(name: str, content: bytes, options: Mapping[str, str], unpacker: Unpacker) -> list[CellGrid]:
    """Each file of an archive counts as a sheet. One that is no table, such as a PDF of notes, is passed over."""
    grids, faults = [], []
    for path, member in unpacker.members(content):
        try:
            found = _grids(f"{name} ({path})", member, options, unpacker, inner=True)
        except limits.LimitError:
            raise
        except InputError as error:
            faults.append(error)
            continue
        for grid in found:
            part = f"{path}/{grid.part}" if grid.part else path
            description = f"{grid.description}, in a zip archive"
            grids.append(replace(grid, description=description, part=part, file=PurePosixPath(path).name))
    if not grids:
        raise faults[0] if faults else InputError(f"{name} is an empty archive.")
    passed_over = tuple(f"a file in it was passed over: {str(fault).removesuffix('.')}" for fault in faults[:3])
    return [replace(grid, remarks=grid.remarks + passed_over) for grid in grids]
