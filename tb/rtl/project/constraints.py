"""Clock frequencies from constraints: `.xdc` and `.sdc`, `.ucf`, `.pcf` and `.lpf`."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from fnmatch import fnmatchcase
from math import isclose
from pathlib import Path
from typing import NamedTuple

from tlctwin.models.errors import InputError
from tlctwin.support.text import read_text
from tlctwin.support.units import format_quantity

from . import tcl
from .paths import shown

_QUANTITY = r"(\d+\.?\d*(?:e[-+]?\d+)?|\.\d+)\s*([pnum]s|[kmg]?hz)?(?![\w.,])"
_SECONDS = {"ps": 1e-12, "ns": 1e-9, "us": 1e-6, "ms": 1e-3}
_HERTZ = {"hz": 1, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_NAME = r'"?([^\s"|;=]+)"?'


class Clock(NamedTuple):
    port: str  # may have wildcards
    hertz: float | None  # None if it could not be worked out
    place: str


def frequencies(files: Iterable[Path], inputs: Sequence[str]) -> tuple[dict[str, Clock], list[str]]:
    """For the inputs that have one, with a note of each constraint that could not be read."""
    found: dict[str, Clock] = {}
    notes = []
    for file in files:
        try:
            clocks = list(_READERS[file.suffix.lower()](file))
        except InputError as error:
            notes.append(f"No clock is taken from {shown(file)}. {error}")
            continue
        for clock in clocks:
            is_unknown = tcl.UNKNOWN in clock.port
            names = [name for name in inputs if is_unknown or _fits(name, clock.port)]
            if names and (is_unknown or not clock.hertz):
                notes.append(f"The clock at {clock.place} could not be worked out, so it is not used.")
                continue
            for name in names:
                first = found.setdefault(name, clock)
                if not isclose(first.hertz or 0, clock.hertz or 0, rel_tol=1e-3):
                    one, other = (f"{format_quantity(it.hertz or 0, 'Hz')} in {it.place}" for it in (first, clock))
                    raise InputError(f"The clock {name} is {one}, but {other}. Choose with --clock {name}=FREQUENCY.")
    return found, notes


def _fits(name: str, pattern: str) -> bool:
    return fnmatchcase(name.lower(), pattern.lower().replace("[", "[[]"))


def _hertz(text: str, usual: str) -> float | None:
    """Of a period or a frequency, in the `usual` unit if it has none."""
    if not (found := re.match(_QUANTITY, text.strip().lower())) or tcl.UNKNOWN in text or not float(found[1]):
        return None
    number, unit = float(found[1]), found[2] or usual
    return number * _HERTZ[unit] if unit in _HERTZ else 1 / (number * _SECONDS[unit])


def _sdc(file: Path) -> Iterator[Clock]:
    """A later clock on a port replaces the earlier, unless it has `-add`."""
    clocks: list[Clock] = []
    for command in tcl.commands(file):
        (verb, *words), place = command.words, f"{shown(file)}:{command.line}"
        if verb != "create_clock":
            if any(re.search(r"(?m)^[^#\n]*\bcreate_clock\s", word) for word in words):
                yield Clock(tcl.UNKNOWN, None, place)
            continue
        period, ports, rest = "", list[str](), iter(words)
        for word in rest:
            if len(word) > 1 and "-period".startswith(word):
                period = next(rest, "")
            elif word.lower() in _SECONDS | _HERTZ:
                period += word
            elif word.startswith(("-n", "-w", "-c", "-d")):  # name, waveform, comment, domain
                next(rest, None)
            elif not word.startswith("-"):
                ports += [name.strip('{}"').removeprefix("p:").removeprefix("n:") for name in word.split()]
        clocks = [clock for clock in clocks if "-add" in words or not any(_fits(clock.port, it) for it in ports)]
        clocks += [Clock(port, _hertz(period, "ns"), place) for port in ports]
    yield from clocks


def _statements(file: Path, end: str) -> Iterator[tuple[str, str]]:
    """Each with its place, and without comments."""
    comment = re.compile(r'("[^"\n]*")|(?:#|//).*|/\*[\s\S]*?\*/')
    text, line = comment.sub(lambda found: found[1] or "\n" * found[0].count("\n"), read_text(file)), 1
    for statement in text.split(end):
        blank = statement[: len(statement) - len(statement.lstrip())]
        yield " ".join(statement.split()), f"{shown(file)}:{line + blank.count(chr(10))}"
        line += (statement + end).count("\n")


def _ucf(file: Path) -> Iterator[Clock]:
    """A period is a net's own, or that of the timing group which the net is in."""
    statements = [(text.lower(), place) for text, place in _statements(file, ";")]
    groups: dict[str, list[str]] = {}
    for text, place in statements:
        if net := re.match(rf"net {_NAME}", text):
            if group := re.search(rf"\btnm(?:_net)? ?= ?(?:ffs[ :])?{_NAME}", text):
                groups.setdefault(group[1], []).append(net[1])
            if period := re.search(r'[ |]period\b ?=? ?"?(.*)', text):
                yield Clock(net[1], _hertz(period[1], "ns"), place)
    for text, place in statements:
        if found := re.match(rf'timespec {_NAME} ?= ?period (?:timegrp )?{_NAME} ?"?(.*)', text):
            yield from (Clock(port, _hertz(found[3], "ns"), place) for port in groups.get(found[2], [found[2]]))


def _pcf(file: Path) -> Iterator[Clock]:
    for text, place in _statements(file, "\n"):
        if found := re.match(rf"set_frequency {_NAME} (.*)", text):
            yield Clock(found[1], _hertz(found[2], "mhz"), place)


def _lpf(file: Path) -> Iterator[Clock]:
    for text, place in _statements(file, ";"):
        if found := re.match(rf"(frequency|period) (?:port|net) {_NAME} (.*)", text.lower()):
            hertz = _hertz(found[3], "mhz" if found[1] == "frequency" else "ns")
            for port in dict.fromkeys([found[2], found[2].removesuffix("_c")]):  # Diamond's name for a port's net
                yield Clock(port, hertz, place)


_READERS: dict[str, Callable[[Path], Iterator[Clock]]] = {
    ".xdc": _sdc,
    ".sdc": _sdc,
    ".ucf": _ucf,
    ".pcf": _pcf,
    ".lpf": _lpf,
}
