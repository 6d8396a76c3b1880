"""Text as people save it: in any usual encoding, with any line ends, and with any delimiter between its cells."""

import csv
import re
from json import detect_encoding
from pathlib import Path

from tlctwin.models.errors import InputError

MAX_TEXT_BYTES = 32 << 20

_NO_DELIMITER = re.compile(r'"[^"]*"|(?<=\d),|,(?=\d)')  # a quoted cell, or what may be a decimal comma


def decoded(data: bytes) -> str:
    """UTF-8, -16 or -32, with or without a byte-order mark, or else Windows-1252."""
    try:  # by JSON's fixed rule; libraries that guess by statistics misread short files
        return data.decode(detect_encoding(data))
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def read_text(path: Path) -> str:
    """A small text file, with `\\n` for every line end."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_TEXT_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if len(data) > MAX_TEXT_BYTES:
        raise InputError(f"{path} is larger than {MAX_TEXT_BYTES >> 20} MB, the limit for this kind of file.")
    text = decoded(data)
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Save it as UTF-8 text.")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def delimiter_of(line: str) -> str:
    """The commonest in a line of CSV, or else a comma."""
    return max(",;\t|", key=_NO_DELIMITER.sub("", line.strip()).count)


def split_cells(line: str, delimiter: str) -> list[str]:
    """A line of CSV, without the empty cells at its end."""
    row = next(csv.reader([line[: csv.field_size_limit()]], delimiter=delimiter, skipinitialspace=True), [])
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells
