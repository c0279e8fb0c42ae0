"""The ways in which a text might split into rows and cells. The header decides between them."""

import csv
import io
import re
from bisect import bisect
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice, pairwise

import numpy as np

from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.reading import limits
from lifespanlab.engine.reading.containers.grid import CellGrid
from lifespanlab.engine.reading.fields import is_known
from lifespanlab.engine.reading.options import SEPARATORS
from lifespanlab.engine.reading.table import Rows

_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
# The share of lines, such as titles and notes, that may run across the gap between two columns.
_STRAY_LINES = 0.05


def _lines(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + 1_000_000) + 1 or len(text)
        yield from io.StringIO(text[start:end])
        start = end


def text_grids(name: str, text: str, lines: int) -> list[CellGrid]:
    grids = [
        CellGrid(f"text separated by {word}", partial(_delimited, name, text, delimiter))
        for delimiter, word in _DELIMITERS.items()
    ]
    grids += [
        CellGrid(
            "text in columns", partial(_spaced, text, split), positional=True, realign=partial(_aligned, text, split)
        )
        for split in (_on_gaps, _on_spaces)
    ]
    grids.append(CellGrid("text separated by spaces", partial(_delimited, name, text, " "), positional=True))
    return [replace(grid, lines=lines, text=text, ends_abruptly=not text.endswith("\n")) for grid in grids]


def split_at(name: str, grid: CellGrid, separator: str) -> CellGrid:
    """A grid of text, split as the option `separator` says."""
    delimiter = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|"}.get(separator)
    if delimiter:
        rows = partial(_delimited, name, grid.text, delimiter)
    elif separator == "positions":
        rows = partial(_at_fixed_positions, grid.text)
    else:
        rows = partial(_spaced, grid.text, _on_gaps if separator == "gaps" else _on_spaces)
    description = f"text split at {SEPARATORS[separator].lower()}"
    return replace(grid, description=description, rows=rows, positional=not delimiter, realign=None)


def _at_fixed_positions(text: str) -> Rows:
    """The columns are parted where nearly every line of numbers is blank. A word goes where its middle is."""
    lines = [line.expandtabs().rstrip() for line in islice(_lines(text), 2000) if re.search(r"\d", line)]
    width = min(max(map(len, lines), default=0), limits.MAX_COLUMNS * 10)
    filled = sum((np.array(list(line[:width].ljust(width))) != " " for line in lines), np.zeros(width))
    used = "".join(np.where(filled > _STRAY_LINES * len(lines), "x", " "))
    cuts = [(gap.start() + gap.end()) / 2 for gap in re.finditer(r"(?<=x) +(?=x)", used)]

    def cells(line: str) -> list[str]:
        found = [""] * (len(cuts) + 1)
        for word in re.finditer(r"\S+", line.expandtabs()):
            found[bisect(cuts, (word.start() + word.end()) / 2)] += f" {word[0]}"
        return found

    return _spaced(text, cells)


def _delimited(name: str, text: str, delimiter: str) -> Rows:
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=delimiter != " ")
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
    cells = re.split(r"\s{2,}|\t", line.strip())
    if re.search(r"\d", line) or len(cells) > limits.MAX_COLUMNS:
        return cells
    return [title for cell in cells for title in _known_titles(cell) or [cell]]


def _known_titles(text: str) -> list[str]:
    """Column titles that stand only one space apart, if the text is nothing but such titles."""
    words = text.split(" ")
    if is_known(text) or len(words) > 8:
        return [text]
    for count in range(len(words) - 1, 0, -1):
        if is_known(first := " ".join(words[:count])) and (rest := _known_titles(" ".join(words[count:]))):
            return [first, *rest]
    return []


def _on_spaces(line: str) -> list[str]:
    return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', line)] if '"' in line else line.split()


def _spaced(text: str, split: Callable[[str], list[str]]) -> Rows:
    return enumerate(map(split, _lines(text)), start=1)


def _aligned(text: str, split: Callable[[str], list[str]], header_row: int) -> Callable[[], Rows]:
    """Where cells hold spaces or are blank, cut each line at the positions that are blank down the page."""
    header, *body = (line.rstrip() for line in islice(_lines(text), header_row - 1, header_row + 2000))
    titles = split(header)
    body = [line for line in body if re.search(r"\d", line)]
    # A footer in plain prose would hide the gaps between the columns.
    gapped = [line for line in body if "  " in line.strip()]
    body = gapped if len(gapped) > 0.9 * len(body) and not re.match(r"\d", body[-1].strip()) else body
    spans, position = [], 0
    for title in titles:
        start = header.find(title, position)
        spans.append((start, position := start + len(title)))
    width = len(header)
    blank = np.array([[letter == " " for letter in line[:width].ljust(width)] for line in body]).reshape(-1, width)
    cuts = [_widest_gap(blank[:, end:start].sum(axis=0)) + end for (_, end), (start, _) in pairwise(spans)]

    # A data frame printed by pandas or R starts with row numbers that have no title.
    numbers = [line.split()[0] for line in body]
    numbered = header.startswith(" ") and numbers in ([str(n + first) for n in range(len(body))] for first in (0, 1))
    margin = len(numbers[-1]) if numbered and body and not any(line[0] == " " for line in body) else 0
    plain = not margin and all(len(split(line)) == len(titles) for line in body)
    lined_up = not plain and blank[:, cuts].all(axis=1).mean() > 0.7

    def cells(line: str) -> list[str]:
        if not lined_up or any(line[cut : cut + 1].strip() for cut in cuts):
            found = split(line)
            # A number that fills its column stands only one space from its neighbour.
            crowded = len(found) < len(titles) == len(line.split()) and not re.search(r"[^\W\d]{2}", line)
            return line.split() if crowded else found
        return [line[start:end] for start, end in pairwise([margin, *cuts, None])]

    return partial(_spaced, text, cells)


def _widest_gap(blanks: np.ndarray) -> int:
    marks = "".join("x" if count == blanks.max() else " " for count in blanks)
    runs = list(re.finditer("x+", marks))
    return max(reversed(runs), key=lambda run: len(run[0])).start() if runs else 0
