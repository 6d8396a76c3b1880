"""Printing that survives any name, any encoding and a closed pipe."""

import os
import re
import sys
from typing import TextIO

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_ASCII = str.maketrans(
    {"µ": "u", "×": "x", "Ω": "ohm", "°": "", "–": "-", "−": "-", "…": "...", "↑": " rise", "↓": " fall", "±": "+-"}
)
_STYLES = {"red": "1;31", "green": "1;32", "yellow": "1;33", "magenta": "1;35", "cyan": "36", "dim": "2", "bold": "1"}

Styled = tuple[str, str]  # text, and a key of _STYLES


def printable(text: str) -> str:
    """The text with its control characters spelt out, fit for a terminal or for XML."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def say(*parts: str | Styled, file: TextIO | None = None) -> None:
    """Print the parts as one line. They are plain text, never markup; a style shows only on a terminal."""
    file = file or sys.stdout
    coloured = file.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    line = "".join(_painted(part, coloured) for part in parts)
    encoding = file.encoding or "utf-8"
    try:
        line.encode(encoding)
    except UnicodeEncodeError:
        line = line.translate(_ASCII).encode(encoding, "backslashreplace").decode(encoding)
    try:
        print(line, file=file, flush=True)
    except BrokenPipeError:  # `| head` must not change the exit status
        os.dup2(os.open(os.devnull, os.O_WRONLY), file.fileno())


def _painted(part: str | Styled, coloured: bool) -> str:
    if isinstance(part, str):
        return printable(part)
    text, style = part
    return f"\x1b[{_STYLES[style]}m{printable(text)}\x1b[0m" if coloured else printable(text)
