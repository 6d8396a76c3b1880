"""What a tap writes, and how that becomes a trace."""

import re
from collections.abc import Collection, Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from tlctwin.models.circuit import Circuit
from tlctwin.models.trace import FLOATING, ROW, SYNC, UNKNOWN, Levels, Times, Trace, Wave

Words = NDArray[np.uint32]

RECORDS = "pins"  # the file that the tap writes


def input_widths(circuit: Circuit) -> dict[str, int]:
    """The wires of each pin that a tap takes, lowest first."""
    pins = circuit.part.pins
    return dict.fromkeys(pins.inputs, 1) | {pins.data: circuit.chains, ROW: circuit.scan.pins, SYNC: 1}


def recorded_widths(circuit: Circuit) -> dict[str, int]:
    """With the chips' outputs, which follow the inputs in a record."""
    pins = circuit.part.pins
    return input_widths(circuit) | {pins.data_out: circuit.chains, pins.error or "": 1}


def records_of_dump(text: bytes, wires: int, groups: int) -> Words | None:
    """The records in a piece of the tap's VCD, whose one vector is a 1 and then the wires. None if it has a gap."""
    characters = np.frombuffer(b"\n" + text, np.uint8)
    ends = np.flatnonzero(characters == ord("\n"))
    lines, marks = ends[:-1] + 1, characters[ends[:-1] + 1]
    stamps, values = lines[marks == ord("#")], lines[marks == ord("b")]
    torn = np.diff(ends)[marks == ord("b")] != wires + len("b1 !\n")
    if ends[-1] != len(text) or torn.any() or text.count(b" !\n") != len(values):
        return None
    digits = np.full((len(values), 32 * groups), ord("0"), np.uint8)
    digits[:, :wires] = characters[values[:, None] + np.arange(wires + 1, 1, -1)]

    records = np.empty((len(values), 2 + 2 * groups), np.uint32)
    times = np.fromstring(b" ".join(re.findall(rb"#(\d+)", text)), np.int64, sep=" ")
    records.view(np.int64)[:, 0] = times[stamps.searchsorted(values) - 1]
    for column, flags in ((2, (digits == ord("1")) | (digits == ord("x"))), (3, digits > ord("1"))):
        records[:, column::2] = np.packbits(flags, axis=1, bitorder="little").view(np.uint32)
    return records


class Decoder:
    """A record is a 64-bit time, and then for each 32 wires a word of levels and a word of unknown flags.

    Under a flag, a level of 1 is X and 0 is Z.
    """

    def __init__(self, widths: Mapping[str, int], wanted: Collection[str]) -> None:
        self.wires: dict[str, range] = {}
        self.count = 0
        for pin, width in widths.items():
            self.wires[pin] = range(self.count, self.count + width)
            self.count += width
        self._wanted = [pin for pin in wanted if self.wires[pin]]
        self.groups = -(-self.count // 32)
        self.words = 2 + 2 * self.groups  # of a record
        self._last = np.full(2 * self.groups, 0xFFFFFFFF, np.uint32)
        self.latest = -1  # the time of the last record

    def mask(self, pins: Iterable[str]) -> int:
        return sum(1 << wire for pin in set(pins) for wire in self.wires.get(pin, ()))

    def levels(self) -> Levels:
        """Of every wire, after the last record. Z is unknown here."""
        high, unknown = (np.unpackbits(self._last[n::2].copy().view(np.uint8), bitorder="little") for n in (0, 1))
        return np.where(unknown, np.uint8(UNKNOWN), high)[: self.count]

    def decode(self, data: Words, end: int) -> Trace:
        records = data.reshape(-1, self.words)
        if not len(records):
            return Trace({}, end)
        times = np.ascontiguousarray(records.view(np.int64)[:, 0])
        groups = [
            _Group(times, records[:, 2 + n], records[:, 3 + n], self._last[n : n + 2])
            for n in range(0, self.words - 2, 2)
        ]
        self._last, self.latest = records[-1, 2:].copy(), int(times[-1])
        return Trace({pin: [groups[n // 32].wave(n % 32) for n in self.wires[pin]] for pin in self._wanted}, end)


class _Group:
    """32 wires over many records. Most wires change rarely, and must cost little."""

    _BUSY = 16  # a wire is busy if it changes in one of this many records

    def __init__(self, times: Times, high: Words, unknown: Words, before: Words) -> None:
        self.times = times
        self.unknown = np.ascontiguousarray(unknown) if before[1] or unknown.any() else None
        self.high = np.ascontiguousarray(high)
        self.changed = _flips(self.high, before[0])
        if self.unknown is not None:
            self.changed |= _flips(self.unknown, before[1])
        sample = self.changed[:: max(1, len(times) // 256) | 1]
        counts = np.unpackbits(sample.copy().view(np.uint8), bitorder="little").reshape(-1, 32).sum(axis=0)
        self.busy = sum(1 << int(bit) for bit in np.flatnonzero(counts * self._BUSY > len(sample)))
        self.rare = np.flatnonzero((self.changed & np.uint32(~self.busy & 0xFFFFFFFF)) != 0)

    def wave(self, bit: int) -> Wave:
        flag = np.uint32(1 << bit)
        if self.busy & flag:
            at = np.flatnonzero((self.changed & flag) != 0)
        else:
            at = self.rare[(self.changed[self.rare] & flag) != 0]
        levels = ((self.high.take(at) & flag) != 0).view(np.uint8)
        if self.unknown is not None:
            flagged = (self.unknown.take(at) & flag) != 0
            levels[flagged] = np.where(levels[flagged], UNKNOWN, FLOATING)
        return Wave(self.times.take(at), levels)


def _flips(words: Words, before: np.uint32) -> Words:
    flips = np.empty_like(words)
    flips[0] = words[0] ^ before
    np.bitwise_xor(words[1:], words[:-1], out=flips[1:])
    return flips
