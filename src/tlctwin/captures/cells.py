"""The cells of a CSV file, a block of rows at a time."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tlctwin.models.errors import InputError

from .recording import quoted, refusal

MAX_CELL = 300
PLAIN_NUMBERS = "Save its numbers with decimal points, and no thousands separators."

Strings = NDArray[np.bytes_]

_QUOTED = re.compile(rb'"[^"\n]*"')
_HIDDEN = b"\x1f"  # stands for a delimiter inside quotes


class CsvRows:
    """Lines of `columns` cells. Empty rows and comments are left out, as are spaces and quotes."""

    def __init__(self, path: Path, text: bytes, line: int, delimiter: bytes, columns: int) -> None:
        self._path, self._line = path, line
        if b'"' in text:
            text = _QUOTED.sub(lambda cell: cell[0][1:-1].replace(delimiter, _HIDDEN), text)
        if b" " in text or b"\t" in text or not text.isascii():
            text = text.replace("\N{NO-BREAK SPACE}".encode(), b"").translate(None, b" \t".replace(delimiter, b""))
        text = b"\n" + text + bytes(MAX_CELL)
        masked = np.frombuffer(text, np.uint8)
        self._borders = np.flatnonzero((masked == delimiter[0]) | (masked == ord("\n")))
        self._bytes = np.frombuffer(text.replace(_HIDDEN, delimiter), np.uint8)

        line_ends = np.flatnonzero(self._bytes.take(self._borders) == ord("\n"))
        cells, starts = np.diff(line_ends), self._borders.take(line_ends) + 1
        characters = np.diff(starts) - cells
        unfilled = (cells < columns) | (self._bytes.take(starts[1:] - 2) == delimiter[0])
        comment = (self._bytes.take(starts[:-1]) == ord("#")) & unfilled  # not a row with a spreadsheet's #VALUE!
        self._lines = np.flatnonzero((characters > 0) & ~comment)
        self._first, cells = line_ends.take(self._lines), cells.take(self._lines)

        if (short := cells < columns).any():
            raise self.refusal(int(short.argmax()), f"it has {cells[short][0]} of the {columns} cells of a row.")
        surplus = self._borders.take(self._first + cells) - self._borders.take(self._first + columns)
        if (long := surplus > cells - columns).any():
            problem = f"it has more than the {columns} cells that the header names. {PLAIN_NUMBERS}"
            raise self.refusal(int(long.argmax()), problem)

    def __len__(self) -> int:
        return len(self._first)

    def column(self, index: int) -> Strings:
        starts = self._borders.take(self._first + index) + 1
        lengths = self._borders.take(self._first + index + 1) - starts
        width = int(lengths.max(initial=1))
        if width > MAX_CELL:
            raise self.refusal(int(lengths.argmax()), f"a cell is longer than the limit of {MAX_CELL} characters.")
        windows = np.ndarray(len(self._bytes) - width + 1, f"S{width}", self._bytes, strides=(1,))
        cells: Strings = windows[starts]
        if lengths.min(initial=width) < width:
            cells.view(np.uint8).reshape(-1, width)[np.arange(width) >= lengths[:, None]] = 0
        return cells

    def line(self, row: int) -> int:
        return self._line + int(self._lines[row])

    def refusal(self, row: int, problem: str) -> InputError:
        return refusal(self._path, problem, self.line(row))

    def bad_cell(self, cells: Strings, cell: bytes, problem: str) -> InputError:
        return self.refusal(int((cells == cell).argmax()), f"{quoted(cell)} {problem}")
