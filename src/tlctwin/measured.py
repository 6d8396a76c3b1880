"""The measured brightness of each LED, from a file."""

import re
from pathlib import Path

import numpy as np

from tlctwin.files import read_text
from tlctwin.models.errors import InputError
from tlctwin.models.result import Floats

_NUMBER = re.compile(r"\+?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)


def read_measured(path: Path, leds: int) -> Floats:
    """One number an LED, in LED order and any unit: a .npy file, or text that may have a title or a header."""
    values = _array(path) if path.suffix.lower() == ".npy" else _text(path, leds)
    if values.size != leds:
        raise InputError(f"{path} has {values.size} numbers; give one for each of the {leds} LEDs, in their order.")
    if not (np.isfinite(values).all() and values.min() >= 0 and values.any()):
        raise InputError(f"{path} must hold brightnesses of 0 or more, and not only zeros.")
    return values.ravel()


def _array(path: Path) -> Floats:
    try:
        return np.asarray(np.load(path, mmap_mode="r"), float)
    except (ValueError, EOFError, TypeError):
        raise InputError(f"{path} is not an array of numbers. Save it with numpy.save.") from None


def _text(path: Path, leds: int) -> Floats:
    lines = [
        (number, line.replace('"', "").strip(" ,;\t")) for number, line in enumerate(read_text(path).split("\n"), 1)
    ]
    lines = [(number, line) for number, line in lines if line and not line.startswith("#")]
    while lines and not _NUMBER.fullmatch(re.split(r"[,;\s]", lines[0][1])[0].lstrip("-")):
        del lines[0]
    # A comma is a decimal mark where something else parts the cells, or where each LED has a line of its own.
    decimal_comma = len(lines) == leds or any(";" in line or "\t" in line for _, line in lines)
    values = []
    for number, line in lines:
        for cell in re.split(r"[,;\s]+", line.replace(",", ".") if decimal_comma else line):
            if not _NUMBER.fullmatch(cell):
                raise InputError(f"{path}, line {number}: '{cell}' is no brightness. Give only numbers of 0 or more.")
            values.append(float(cell))
    return np.array(values)
