"""What the lines above a CSV file's first row of samples say about it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from unicodedata import normalize

from tlctwin.support.text import decoded, delimiter_of, split_cells

from .cells import PLAIN_NUMBERS
from .recording import MAX_NAME, refusal, stated_rate
from .text import Block

MAX_LINES_ABOVE = 1000
MAX_COLUMNS = 4096
RAW_DATA = "Export the raw digital channels as CSV, not an analyser's table."

_SAMPLE = re.compile(r"[-+]?[.,]?\d[\d.,'\u2019 ]*(e[-+]?\d+)?|\d{4}-\d\d-\d\d[T ]\d.*|[xz]", re.IGNORECASE)
_RATE = re.compile(r"sampl(?:e|ing) ?(?:rate|frequency)\W*(\d(?:[\d., ]*\d)?(?:e[-+]?\d+)? *[a-z/]*)", re.IGNORECASE)
_CHANNELS = re.compile(r"Channels \(\d+/\d+\): *(.*)")
_UNIT = re.compile(r"\W*([munpμ]?s|m?V|(?i:seconds?|volts?|value|ampere))?\W*")
_VOLTS = re.compile(r"(?:.*[\[(])?(m?)V(?i:olts?|alue)?[\])]?", re.ASCII)
_FRACTION = re.compile(r"[-+]?\d*[.,]\d*[1-9]\d*(e[-+]?\d+)?|[-+]?\d[.,]0+e-\d*[1-9]", re.IGNORECASE)
_ROWS_LOOKED_AT = 2000
_ANALYSER = re.compile(r"analy[sz]er|decoded|packet id", re.IGNORECASE)
_SIGROK_UNIT = re.compile(r"(?i:logic)|V( DC)?")  # stands where a channel's name would


@dataclass(frozen=True)
class Header:
    first_row: int  # a line number
    delimiter: bytes
    names: Sequence[str]
    radixes: Sequence[str]  # Vivado's word on each column, if any
    rate: float | None
    sigrok: bool
    volts: Mapping[int, float]  # the columns that hold them, with the unit of each

    @property
    def is_analog(self) -> bool:
        """Every column after the time, but for one or two that lie flat, holds volts."""
        return not self.sigrok and 2 * len(self.volts) >= max(len(self.names) - 2, 1)


def read_header(path: Path, blocks: Iterable[Block]) -> Header:
    above: list[str] = []
    lines = (normalize("NFKC", decoded(line)) for block in blocks for line in block.text.splitlines())
    for line in lines:
        delimiter = delimiter_of(line)
        filled = [cell for cell in _cells(line, delimiter) if cell]
        if len(filled) > 1 and "time" not in line.lower() and _is_sample(filled, above):
            return _header(path, above, [line, *islice(lines, _ROWS_LOOKED_AT)], delimiter)
        above.append(line)
        if len(above) > MAX_LINES_ABOVE:
            break
    raise refusal(path, f"is not a waveform that tlctwin knows, or a CSV file with no rows of samples. {RAW_DATA}")


def _is_sample(cells: list[str], above: list[str]) -> bool:
    """Straight under the names, a row of levels is a sample even if its time is damaged. Else it would replace them."""
    under_names = bool(above) and re.match(r"\W*time", above[-1], re.IGNORECASE)
    is_time_axis = cells[0] == "X" and cells[1].upper().startswith("CH")  # as Rigol heads it
    return bool(
        (_SAMPLE.fullmatch(cells[0]) and not is_time_axis) or (under_names and all(map(_SAMPLE.fullmatch, cells[1:])))
    )


def _header(path: Path, above: list[str], rows: list[str], delimiter: str) -> Header:
    columns = len(_cells(rows[0], delimiter))
    if columns > MAX_COLUMNS:
        raise refusal(path, f"has more than {MAX_COLUMNS} columns, which is the limit.")
    remarks = "\n".join(above)
    tables = [cells for line in above if not re.match(r"\W*[#;] ", line) and len(cells := _cells(line, delimiter)) > 1]
    radixes = tables.pop() if tables and "Radix - " in "".join(tables[-1]) else []
    rate = _rigol_rate(tables)
    units = tables.pop() if len(tables) > 1 and all(map(_UNIT.fullmatch, tables[-1])) else []
    names = tables[-1] if tables else []
    for index, (name, unit) in enumerate(zip(names, units, strict=False)):
        if "s" in unit.lower() and not name.endswith(("]", ")")) and not _VOLTS.fullmatch(unit):
            names[index] = f"{name} [{unit.strip('[]()')}]"
    if _ANALYSER.search(" ".join(names)):
        raise refusal(path, f"holds what a protocol analyser decoded, not the levels of the pins. {RAW_DATA}")

    if channels := _CHANNELS.search(remarks):
        listed = (name for name in _cells(channels[1].replace(delimiter, ","), ",") if name)
        unnamed = ["Time"] * (columns > channels[1].count(",") + 1) + ["logic"] * columns
        names = [next(listed, name) if _SIGROK_UNIT.fullmatch(name) else name for name in names or unnamed[:columns]]
    if len(names) < columns and names:
        problem = f"this row has {columns} cells, but the header has {len(names)}. {PLAIN_NUMBERS}"
        raise refusal(path, problem, len(above) + 1)
    names = [name if name != "logic" else f"D{index}" for index, name in enumerate(names or ["logic"] * columns)]

    radixes = [radix.removeprefix("Radix - ") for radix in radixes]
    if stated := _RATE.search(remarks):
        rate = stated_rate(stated[1])
    sigrok = "libsigrok " in remarks or bool(channels)
    return Header(
        len(above) + 1, delimiter.encode(), names, radixes, rate, sigrok, _volts(names, units or names, rows, delimiter)
    )


def _rigol_rate(tables: list[list[str]]) -> float | None:
    """Rigol heads two columns that have no cells, and gives their values among the units. Those are taken out."""
    if len(tables) < 2 or [name.lower() for name in tables[-2][-2:]] != ["start", "increment"]:
        return None
    names, units = tables[-2:]
    try:
        rate = 1 / float(units[-1].replace(",", "."))
    except (ValueError, ZeroDivisionError):
        return None
    tables[-2:] = ["Sample", *names[1:-2]], ["", *units[1:-2]]
    return float(f"{rate:.9g}") if 0 < rate <= 1e12 else None


def _volts(names: list[str], units: list[str], rows: list[str], delimiter: str) -> dict[int, float]:
    """By their unit, or else by several different fractions among their cells."""
    volts = {n: 1e-3 if found[1] else 1 for n, unit in enumerate(units) if n and (found := _VOLTS.fullmatch(unit))}
    sample = [_cells(row, delimiter) for row in rows[:: len(rows) // 50 + 1]]
    for n, name in enumerate(names):
        fractions = {row[n] for row in sample if row[n:] and _FRACTION.fullmatch(row[n])}
        if n and len(fractions) > 2 and not re.search("time|second", name, re.IGNORECASE):
            volts.setdefault(n, 1)
    return volts


def _cells(line: str, delimiter: str) -> list[str]:
    return [cell[:MAX_NAME] for cell in split_cells(line, delimiter)]
