"""The ways in which a file might split into rows and cells. The header decides between them."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import islice, pairwise

import numpy as np

from lifespanlab.engine.errors import InputError

Rows = Iterator[tuple[int, list[str]]]
_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}


@dataclass(frozen=True)
class Layout:
    """`rows` yields each row's number in the file and its cells.

    `realign` gives a layout that uses the header, found at a row number, to split the other rows.
    """

    description: str
    rows: Callable[[], Rows]
    sheet: str = ""
    positional: bool = False
    realign: Callable[[int], "Layout"] | None = field(default=None, compare=False)


def _lines(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + 1_000_000) + 1 or len(text)
        yield from io.StringIO(text[start:end])
        start = end


def text_layouts(name: str, text: str) -> list[Layout]:
    delimited = [
        Layout(f"text separated by {word}", partial(_delimited, name, text, delimiter))
        for delimiter, word in _DELIMITERS.items()
    ]
    spaced = [
        Layout(
            "text in columns", partial(_spaced, text, split), positional=True, realign=partial(_aligned, text, split)
        )
        for split in (_on_gaps, _on_spaces)
    ]
    return delimited + spaced


def _delimited(name: str, text: str, delimiter: str) -> Rows:
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            swallowed = reader.line_num > start and any(
                "\n" in cell and cell.partition("\n")[2].count(delimiter) >= max(len(cells), 3) for cell in cells
            )
            if swallowed:
                raise csv.Error
            yield start, cells
            start = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{name}, row {start}: a quotation mark is never closed, or a cell is far too long.") from None


def _on_gaps(line: str) -> list[str]:
    return re.split(r"\s{2,}|\t", line.strip())


def _on_spaces(line: str) -> list[str]:
    return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', line)] if '"' in line else line.split()


def _spaced(text: str, split: Callable[[str], list[str]]) -> Rows:
    return enumerate(map(split, _lines(text)), start=1)


def _aligned(text: str, split: Callable[[str], list[str]], header_row: int) -> Layout:
    """Where cells hold spaces or are blank, cut each line at the positions that are blank down the page."""
    header, *body = (line.rstrip() for line in islice(_lines(text), header_row - 1, header_row + 2000))
    titles = split(header)
    body = [line for line in body if re.search(r"\d", line)]
    spans, position = [], 0
    for title in titles:
        start = header.find(title, position)
        spans.append((start, position := start + len(title)))
    width = len(header)
    blank = np.array([[letter == " " for letter in line[:width].ljust(width)] for line in body]).reshape(-1, width)
    cuts = [_widest_gap(blank[:, end:start].sum(axis=0)) + end for (_, end), (start, _) in pairwise(spans)]
    lined_up = bool(body) and blank[:, cuts].all(axis=1).mean() > 0.7

    def cells(line: str) -> list[str]:
        pieces = split(line)
        if len(pieces) == len(titles) or not lined_up or any(line[cut : cut + 1].strip() for cut in cuts):
            return pieces
        return [line[start:end] for start, end in pairwise([0, *cuts, None])]

    return Layout("text in columns", partial(_spaced, text, cells), positional=True)


def _widest_gap(blanks: np.ndarray) -> int:
    marks = "".join("x" if count == blanks.max() else " " for count in blanks)
    runs = list(re.finditer("x+", marks))
    return max(reversed(runs), key=lambda run: len(run[0])).start() if runs else 0
