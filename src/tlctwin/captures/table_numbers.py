"""The numbers in a CSV file's time column, with a decimal point or comma, and with or without thousands separators."""

import re

import numpy as np
from numpy.typing import NDArray

from tlctwin.support.text import decoded

from .cells import CsvRows, Strings
from .recording import quoted

Numbers = NDArray[np.longdouble]  # a double cannot hold a wall-clock time to the nanosecond

# These never mark decimals. `CsvRows` has dropped the commoner spaces.
_APOSTROPHE = "\N{RIGHT SINGLE QUOTATION MARK}"
_SEPARATORS = [mark.encode() for mark in ("'", _APOSTROPHE, "\N{NARROW NO-BREAK SPACE}", "\N{THIN SPACE}")]
_SEPARATORS += [mark.encode("cp1252") for mark in (_APOSTROPHE, "\N{NO-BREAK SPACE}")]


def thousands_mark(head: CsvRows, column: int, delimiter: bytes, likely_whole: bool) -> tuple[bytes, list[str]]:
    """Of the point and the comma, the one that is no decimal mark in this column; and a note, if that is a guess."""
    cells = head.column(column)
    mark, other = (b",", b".") if b"," in cells.tobytes() else (b".", b",")
    marked = [cell for cell in cells.tolist() if mark in cell]
    grouped = re.compile(rb"[-+]?[1-9]\d{0,2}(\%b\d{2,3})*\%b\d{3}(\%b\d*)?" % (mark, mark, other))
    if not marked:
        return b"", []
    if not all(map(grouped.fullmatch, marked)):
        return other, []
    if other in cells.tobytes() or any(cell.count(mark) > 1 for cell in marked):
        return mark, []

    # No format of decimals writes both 500 and 1,000.
    whole = likely_whole or (len(marked) < len(cells) and any(cell.endswith(b"0") for cell in marked))
    usual_decimal = mark == (b"," if delimiter == b";" else b".")
    as_whole, as_decimal = decoded(marked[0].replace(mark, b"")), f"{float(marked[0].replace(mark, b'.')):g}"
    if whole == usual_decimal:
        fix = "Save the times with no thousands separator, and with other than three decimals."
        raise head.bad_cell(cells, marked[0], f"may mean {as_whole} or {as_decimal}. {fix}")
    note = f"The time {quoted(marked[0])} is read as {as_whole if whole else as_decimal}, and the others likewise."
    return mark if whole else other, [note]


def plain(cells: Strings, thousands: bytes) -> Strings:
    """With a decimal point, and no separators."""
    text = cells.tobytes()
    for separator in _SEPARATORS:
        if separator[0] in text:  # one byte is found far faster
            cells = np.strings.replace(cells, separator, b"")
    if thousands and thousands in text:
        group = re.compile(rb"(?<=\d)\%b(?=(\d\d\%b)*\d{3}(?!\d))" % (thousands, thousands))  # India's have two digits
        cells = np.array([group.sub(b"", cell) for cell in cells.tolist()])
    return np.frombuffer(cells.tobytes().replace(b",", b"."), cells.dtype)


def parse_decimal(cells: Strings) -> Numbers:
    numbers = cells.astype(np.float64)
    if not (np.abs(numbers) < 1e20).all():
        raise ValueError
    coarse = np.abs(numbers) > 100  # from here on a double's error could change a picosecond
    exact = numbers.astype(np.longdouble)
    exact[coarse] = cells[coarse].astype(np.longdouble)
    return exact
