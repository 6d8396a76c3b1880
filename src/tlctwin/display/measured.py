"""The measured brightness of each LED, from a file."""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from tlctwin.models.errors import InputError
from tlctwin.models.result import Floats
from tlctwin.support.text import read_text

_NUMBER = re.compile(r"\+?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
_GAP = re.compile(r"[,;\s]+")
_GAP_BUT_COMMA = re.compile(r"[;\s]+")


def read_measured(path: Path, leds: int) -> Floats:
    """One number an LED, in LED order and any unit: a .npy file, or text that may have a title or a header."""
    values = _array(path) if path.suffix.lower() == ".npy" else _text(path, leds)
    if values.size != leds:
        raise InputError(f"{path} has {values.size} numbers; give one for each of the {leds} LEDs, in their order.")
    if not (np.isfinite(values).all() and values.min() >= 0 and values.any()):
        raise InputError(f"{path} must hold brightnesses of 0 or more, and not only zeros.")
    if values.flat[0] in (0, 1) and (np.diff(values.ravel()) == 1).all():
        raise InputError(f"{path} only counts the LEDs. Give each one's brightness.")
    return values.ravel()


def _array(path: Path) -> Floats:
    try:
        return np.asarray(np.load(path, mmap_mode="r"), float)
    except (ValueError, EOFError, TypeError):
        raise InputError(f"{path} is not an array of numbers. Save it with numpy.save.") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def _text(path: Path, leds: int) -> Floats:
    header, lines = _lines(path)
    if len(lines) == leds and _is_numbered(lines.values()):
        lines = {number: _GAP.split(line, 1)[1] for number, line in lines.items()}
    elif len(lines) == leds and "," in header and all("," in line for line in lines.values()):
        raise InputError(f"{path} has several columns. Keep the brightness alone, or after the LED's number.")

    # A comma is a decimal mark where something else parts the cells, or where each LED has a line of its own.
    decimal_comma = len(lines) == leds or any(";" in line or "\t" in line for line in lines.values())
    gap = _GAP_BUT_COMMA if decimal_comma else _GAP
    cells = [(number, cell) for number, line in lines.items() for cell in gap.split(line)]
    for number, cell in cells:
        if not _NUMBER.fullmatch(cell.replace(",", ".")):
            raise InputError(f"{path}, line {number}: '{cell}' is no brightness. Give only numbers of 0 or more.")
    if _may_group_thousands([cell for _, cell in cells]):
        raise InputError(f"The commas in {path} may mark thousands or decimals. Use none, and a decimal point.")
    return np.array([float(cell.replace(",", ".")) for _, cell in cells])


def _lines(path: Path) -> tuple[str, dict[int, str]]:
    """The last line of any header, and the lines after it by their numbers."""
    header, lines = "", dict[int, str]()
    for number, raw in enumerate(read_text(path).split("\n"), 1):
        if not (line := raw.replace('"', "").strip(" ,;\t")) or line.startswith("#"):
            continue
        if lines or _NUMBER.fullmatch(_GAP.split(line)[0].lstrip("-")):
            lines[number] = line
        else:
            header = line
    return header, lines


def _may_group_thousands(cells: list[str]) -> bool:
    """As in 1,020 beside 980. Where all have the comma, either reading gives the same trim."""
    return any(re.fullmatch(r"\d+,\d{3}", it) for it in cells) and any(re.fullmatch(r"\d{3}", it) for it in cells)


def _is_numbered(lines: Iterable[str]) -> bool:
    """Whether a first column counts the lines, from 0 or 1."""
    rows = [_GAP.split(line) for line in lines]
    return any(all(row[1:] and row[0] == str(n) for n, row in enumerate(rows, first)) for first in (0, 1))
