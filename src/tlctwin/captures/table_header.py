"""What the lines above a CSV file's first row of samples say about it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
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
_UNIT = re.compile(r"\W*([munpμ]?s|m?V)?\W*")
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


def read_header(path: Path, blocks: Iterable[Block]) -> Header:
    above: list[str] = []
    for line in (normalize("NFKC", decoded(line)) for block in blocks for line in block.text.splitlines()):
        delimiter = delimiter_of(line)
        filled = [cell for cell in _cells(line, delimiter) if cell]
        if len(filled) > 1 and "time" not in line.lower() and _is_sample(filled, above):
            return _header(path, above, line, delimiter)
        above.append(line)
        if len(above) > MAX_LINES_ABOVE:
            break
    raise refusal(path, f"is not a waveform that tlctwin knows, or a CSV file with no rows of samples. {RAW_DATA}")


def _is_sample(cells: list[str], above: list[str]) -> bool:
    """Straight under the names, a row of levels is a sample even if its time is damaged. Else it would replace them."""
    under_names = bool(above) and re.match(r"\W*time", above[-1], re.IGNORECASE)
    return bool(_SAMPLE.fullmatch(cells[0]) or (under_names and all(map(_SAMPLE.fullmatch, cells[1:]))))


def _header(path: Path, above: list[str], row: str, delimiter: str) -> Header:
    columns = len(_cells(row, delimiter))
    if columns > MAX_COLUMNS:
        raise refusal(path, f"has more than {MAX_COLUMNS} columns, which is the limit.")
    remarks = "\n".join(above)
    tables = [cells for line in above if not re.match(r"\W*[#;] ", line) and len(cells := _cells(line, delimiter)) > 1]
    radixes = tables.pop() if tables and "Radix - " in "".join(tables[-1]) else []
    units = tables.pop() if len(tables) > 1 and all(map(_UNIT.fullmatch, tables[-1])) else []
    names = tables[-1] if tables else []
    for index, (name, unit) in enumerate(zip(names, units, strict=False)):
        if "s" in unit and not name.endswith(("]", ")")):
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
    rate = _RATE.search(remarks)
    sigrok = "libsigrok " in remarks or bool(channels)
    return Header(len(above) + 1, delimiter.encode(), names, radixes, stated_rate(rate[1]) if rate else None, sigrok)


def _cells(line: str, delimiter: str) -> list[str]:
    return [cell[:MAX_NAME] for cell in split_cells(line, delimiter)]
