"""Named signals, and the wires that a `--pin` value picks from them."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property

from tlctwin.models.errors import InputError

MAX_WIDTH = 1 << 16
_MOST_LISTED = 12
_SELECT = re.compile(r"(.*?) ?[\[(](-?\d{1,9})(?::(-?\d{1,9}))?[\])]")


@dataclass(frozen=True)
class Signal:
    """A scalar, or a vector declared as `[left:right]`."""

    path: str
    left: int | None = None
    right: int | None = None
    net: Hashable = None  # equal for the names of one net
    output: bool | None = None  # of the design; None where that is not known

    @classmethod
    def sized(cls, path: str, width: int, *, net: Hashable = None, output: bool | None = None) -> "Signal":
        return cls(path, width - 1, 0, net, output) if width > 1 else cls(path, None, None, net, output)

    @classmethod
    def declared(cls, name: str, width: int | None, net: Hashable) -> "Signal":
        """From a name that may end in its range, as `bus[6:1]` does. A range that is not `width` long is just text."""
        if select := _SELECT.fullmatch(name):
            signal = cls(select[1], int(select[2]), int(select[3] or select[2]), net)
            if width in (None, signal.width):
                return signal
        return cls.sized(name, width or 1, net=net)

    @property
    def indices(self) -> range:
        """As declared, the lowest first."""
        left, right = self.left or 0, self.right or 0
        return range(min(left, right), max(left, right) + 1)

    @property
    def width(self) -> int:
        return len(self.indices)


@dataclass(frozen=True)
class Wire:
    """One bit of a signal. Without a signal it is tied low, or high if `inverted`."""

    signal: Signal | None
    index: int | None = None  # as declared
    inverted: bool = False

    @property
    def bit(self) -> int:
        """Its place from the right."""
        return abs((self.index or 0) - (self.signal.right or 0)) if self.signal else 0

    def __str__(self) -> str:
        if self.signal is None:
            return "high" if self.inverted else "low"
        return "not:" * self.inverted + self.signal.path + ("" if self.index is None else f"[{self.index}]")


@dataclass(frozen=True)
class SignalGroup:
    """All that goes by one path: some tools list a vector bit by bit."""

    parts: tuple[Signal, ...]

    @property
    def path(self) -> str:
        return self.parts[0].path

    @cached_property
    def steps(self) -> list[str]:
        """The scopes, then the name."""
        return re.split(r"(?<=[^./])[./](?=.)", self.path)

    @property
    def width(self) -> int:
        return sum(part.width for part in self.parts)

    @property
    def nets(self) -> frozenset[Hashable]:
        return frozenset(part if part.net is None else part.net for part in self.parts)

    def wires(self) -> list[Wire]:
        """The lowest index first."""
        if self.width > MAX_WIDTH:
            raise InputError(f"{self.path} is wider than the limit of {MAX_WIDTH:,} bits.")
        parts = sorted(self.parts, key=lambda part: part.indices.start)
        return [Wire(part, None if part.left is None else index) for part in parts for index in part.indices]


def gather(signals: Iterable[Signal]) -> list[SignalGroup]:
    by_path: dict[Hashable, dict[Signal, None]] = defaultdict(dict)
    for signal in signals:
        by_path[signal if signal.left is None else signal.path][signal] = None
    return [SignalGroup(tuple(parts)) for parts in by_path.values()]


def distinct(buses: Iterable[SignalGroup]) -> list[SignalGroup]:
    """Without the further names of a net, nor a name that an enclosing scope has too: that is a port of it."""
    outermost: dict[tuple[str, ...], list[SignalGroup]] = defaultdict(list)
    for bus in sorted(buses, key=lambda bus: len(bus.steps)):
        *scopes, name = bus.steps
        if not any((*scopes[:depth], name) in outermost for depth in range(len(scopes))):
            outermost[(*scopes, name)].append(bus)
    by_net: dict[Hashable, SignalGroup] = {}
    for namesakes in outermost.values():
        for bus in namesakes:
            by_net.setdefault(bus.nets, bus)
    return list(by_net.values())


def listing(buses: Sequence[SignalGroup]) -> str:
    more = len(buses) - _MOST_LISTED
    return ", ".join(bus.path for bus in buses[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def select(buses: Sequence[SignalGroup], spec: str) -> list[Wire]:
    """The wires that a `--pin` value names."""
    spec = spec.strip()
    if spec.lower() in ("low", "high"):
        return [Wire(None, inverted=spec.lower() == "high")]
    if bus := _named(buses, spec):
        return bus.wires()
    if "," in spec:
        return [wire for item in spec.split(",") for wire in select(buses, item)]
    if spec.lower().startswith("not:"):
        return [replace(wire, inverted=not wire.inverted) for wire in select(buses, spec[4:])]
    if (part := _SELECT.fullmatch(spec)) and (bus := _named(buses, part[1])):
        return _bits(bus, *sorted((int(part[2]), int(part[3] or part[2]))))
    name = part[1] if part else spec
    nearest = get_close_matches(name, {bus.steps[-1] for bus in buses}, n=1)
    guess = f"Did you mean '{nearest[0]}'? " if nearest else ""
    raise InputError(f"there is no signal '{name}'. {guess}The signals are {listing(buses)}.")


def _named(buses: Sequence[SignalGroup], name: str) -> SignalGroup | None:
    """By its whole path or else the tail of it, in the same case or else in any."""
    for fold in (str, str.lower):
        wanted = fold(name).replace("/", ".")
        paths = [(fold(bus.path).replace("/", "."), bus) for bus in buses]
        whole = [bus for path, bus in paths if path == wanted]
        found = distinct(whole or [bus for path, bus in paths if path.endswith("." + wanted)])
        if len(found) > 1:
            raise InputError(f"'{name}' could be {listing(found)}. Give more of its path.")
        if found:
            return found[0]
    return None


def _bits(bus: SignalGroup, lowest: int, highest: int) -> list[Wire]:
    wires = {wire.index or 0: wire for wire in bus.wires()}
    if not all(index in wires for index in range(lowest, highest + 1)):
        raise InputError(f"{bus.path} has only the bits {min(wires)} to {max(wires)}.")
    return [wires[index] for index in range(lowest, highest + 1)]
