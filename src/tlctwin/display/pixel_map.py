"""A pixel map from a CSV file, one line an LED."""

import re
from collections.abc import Iterator
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tlctwin.models.circuit import MAX_LEDS, Circuit
from tlctwin.models.errors import InputError, suggestion
from tlctwin.support.text import delimiter_of, read_text, split_cells

NO_LED = -1

_COLUMNS = ("x", "y", "colour", "channel", "chain", "row")
_COLOURS = {"r": 0, "g": 1, "b": 2, "red": 0, "green": 1, "blue": 2}


def read_map(path: Path, circuit: Circuit, width: int | None, height: int | None) -> NDArray[np.int32]:
    """The LED at each [y][x][colour], or NO_LED. Without a `colour` column the display is mono."""
    limits = {
        "x": width or MAX_LEDS,
        "y": height or MAX_LEDS,
        "channel": circuit.channels,
        "chain": circuit.chains,
        "row": circuit.scan.rows,
    }
    leds: dict[tuple[int, int, int], int] = {}
    lines: dict[int, int] = {}  # by LED
    colours = 1
    for line, cells in _records(path):
        here = f"{path}, line {line}"
        x, y, channel, chain, row = (_index(cells.get(name, "0"), limit, here, name) for name, limit in limits.items())
        colours = 3 if "colour" in cells else 1
        if (colour := _COLOURS.get(cells.get("colour", "r"))) is None:
            raise InputError(f"{here}: the colour is '{cells['colour']}'; give r, g or b.")
        led = (row * circuit.chains + chain) * circuit.channels + channel
        if earlier := lines.get(led) or lines.get(leds.get((y, x, colour), NO_LED)):
            raise InputError(f"{here}: line {earlier} already has that LED or that place. Remove one of them.")
        leds[y, x, colour], lines[led] = led, line
    if not leds:
        raise InputError(f"{path} lists no LED. It needs a header, such as x,y,colour,channel, and a line an LED.")
    places = np.array(list(leds)).T
    height, width = height or int(places[0].max()) + 1, width or int(places[1].max()) + 1
    if width * height > MAX_LEDS:
        raise InputError(f"{path} spans {width} × {height} pixels; the limit is {MAX_LEDS:,} in all.")
    table = np.full((height, width, colours), NO_LED, np.int32)
    table[tuple(places)] = list(leds.values())
    return table


def _records(path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    """The lines below the header, with their numbers, as cells by column."""
    header: list[str] = []
    delimiter = ","
    for number, line in enumerate(read_text(path).lower().split("\n"), 1):
        if not header:
            line = line.lstrip("# ")  # as numpy.savetxt writes it
            delimiter = delimiter_of(line)
        if line.startswith("# ") or not line.strip(',;\t|" '):
            continue
        cells = split_cells(line, delimiter)
        if header:
            yield number, dict(zip(header, cells + [""] * len(header), strict=False))
        elif {"x", "y"} <= set(cells):
            header = _header(cells, f"{path}, line {number}")


def _header(cells: list[str], here: str) -> list[str]:
    names = ["colour" if cell == "color" else cell for cell in cells]
    for name in names:
        if name not in _COLUMNS and get_close_matches(name, _COLUMNS, cutoff=0.75):  # other columns are the user's own
            raise InputError(f"{here}: there is no column '{name}'. {suggestion(name, _COLUMNS)}")
        if name in _COLUMNS and names.count(name) > 1:
            raise InputError(f"{here}: the column '{name}' is there twice. Remove one.")
    if "channel" not in names:
        raise InputError(f"{here}: the column 'channel' is missing. It counts outputs from OUT0 of chip 0.")
    return names


def _index(cell: str, limit: int, here: str, name: str) -> int:
    with suppress(ValueError):
        number = float(re.sub(r",00?$", "", cell))  # a spreadsheet may write 2 as 2,0
        if number.is_integer() and 0 <= number < limit:
            return int(number)
    raise InputError(f"{here}: {name} is '{cell}'; give a whole number from 0 to {limit - 1}.")
