"""Turns the chunks of a trace into windows of clean edges, so that nothing downstream sees where it was cut."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..errors import InputError, suggestion
from . import FLOATING, HIGH, LOW, UNKNOWN, Levels, Times, Trace, Wave

NEVER = 1 << 62
NO_TIMES: Times = np.empty(0, np.int64)
_NO_WAVE = Wave(NO_TIMES, np.empty(0, np.uint8))
_REMEMBERED = 64  # changes of each wire from before the window, for excerpts


Ranks = Callable[[Times, Times], Times]


def _ranks(among: Times, times: Times) -> Times:
    return among.searchsorted(times, "right")


def _joined(first: Wave, second: Wave) -> Wave:
    if not len(first.times) or not len(second.times):
        return second if len(second.times) else first
    return Wave(np.concatenate((first.times, second.times)), np.concatenate((first.levels, second.levels)))


class Line:
    """One wire in one window. Its times rise strictly, and each level differs from the one before."""

    def __init__(self, wave: Wave = _NO_WAVE, past: Wave = _NO_WAVE, driven_at: int = NEVER) -> None:
        self.times, self.levels = wave
        self.past = past
        self.before = int(past.levels[-1]) if len(past.levels) else UNKNOWN
        self.driven_at = int(self.times[0]) if driven_at == NEVER and len(self.times) else driven_at
        self.all_known = self.before != UNKNOWN and (not len(self.levels) or self.levels.max() < UNKNOWN)

    @property
    def after(self) -> int:
        return int(self.levels[-1]) if len(self.levels) else self.before

    def followed_by(self, wave: Wave) -> "Line":
        past = _joined(self.past, Wave(self.times[-_REMEMBERED:], self.levels[-_REMEMBERED:]))
        past = Wave(past.times[-_REMEMBERED:].copy(), past.levels[-_REMEMBERED:].copy())
        times, levels = wave
        if len(times):
            fresh = np.empty(len(levels), bool)
            fresh[0] = levels[0] != self.after
            np.not_equal(levels[1:], levels[:-1], out=fresh[1:])
            if not fresh.all():
                wave = Wave(times[fresh], levels[fresh])
        return Line(wave, past, self.driven_at)

    @cached_property
    def _timeline(self) -> Levels:
        return np.concatenate((np.array([self.before], np.uint8), self.levels))

    def _edges(self, old: int, new: int) -> Times:
        if self.all_known:
            return np.ascontiguousarray(self.times[int(self.before != old) :: 2])
        edges: Times = self.times[(self._timeline[:-1] == old) & (self.levels == new)]
        return edges

    @cached_property
    def rises(self) -> Times:
        return self._edges(LOW, HIGH)

    @cached_property
    def falls(self) -> Times:
        return self._edges(HIGH, LOW)

    @property
    def changes(self) -> Times:
        """Leaving X for the first time is no change."""
        return self.times[1:] if len(self.times) and self.times[0] == self.driven_at else self.times

    def sampled(self, times: Times, ranks: Ranks = _ranks) -> Levels:
        """The level just before each of these times."""
        if len(times) <= len(self.times):
            return self._timeline[self.times.searchsorted(times)]
        return self._timeline.repeat(np.diff(ranks(times, self.times), prepend=0, append=len(times)))

    def settled(self, times: Times) -> Levels:
        """The level just after each of these times."""
        return self._timeline[self.times.searchsorted(times, "right")]

    def between(self, start: int, end: int) -> Wave:
        """A short stretch, which begins with the level at `start` where that is still remembered."""
        first, last = self.times.searchsorted((start, end), "right")
        times, levels = _joined(
            self.past, Wave(self.times[max(first - 1, 0) : last], self.levels[max(first - 1, 0) : last])
        )
        first, last = times.searchsorted((start, end), "right")
        keep = slice(max(first - 1, last - 2 * _REMEMBERED, 0), last)
        return Wave(np.maximum(times[keep], start), levels[keep].copy())


@dataclass
class Window:
    """Every change before `end` that no earlier window had."""

    lines: Mapping[str, Sequence[Line]]
    end: int
    runts: dict[str, list[int]] = field(default_factory=dict)  # by pin, when it pulsed for no time at all
    marks: dict[str, list[int]] = field(default_factory=dict)  # times that only the model can pick out
    _changes: dict[str, Times] = field(default_factory=dict)
    _ranks: dict[tuple[int, int], tuple[Times, Times, Times]] = field(default_factory=dict)

    def __getitem__(self, pin: str) -> Line:
        return self.lines[pin][0]

    def ranks(self, among: Times, times: Times) -> Times:
        """How many of `among` are at or before each time. Sampling, setup and hold share this costly search."""
        key = id(among), id(times)
        if key not in self._ranks:
            self._ranks[key] = _ranks(among, times), among, times  # holding the arrays keeps their ids theirs
        return self._ranks[key][0]

    def changes(self, pin: str) -> Times:
        """The instants at which any of the pin's wires changes."""
        if pin not in self._changes:
            each = [line.changes for line in self.lines[pin]]
            self._changes[pin] = each[0] if len(each) == 1 else merged(each)
        return self._changes[pin]


def merged(times: Sequence[Times]) -> Times:
    together = np.sort(np.concatenate(times), kind="stable")
    unique: Times = together[np.diff(together, prepend=-1) > 0]
    return unique


class Splicer:
    """Holds back the changes at a chunk's very end, since the next chunk may have more at that instant."""

    def __init__(self, wires: Mapping[str, int], ignored: Sequence[str], pulls: Mapping[str, int]) -> None:
        self.window = Window({pin: [Line()] * count for pin, count in wires.items()}, 0)
        self._held = {pin: [_NO_WAVE] * count for pin, count in wires.items()}
        self._ignored, self._pulls = ignored, pulls

    def push(self, trace: Trace) -> Window:
        if trace.end < self.window.end:
            raise InputError(f"A trace ends at {trace.end} ps, before the last one did. Feed them in order of time.")
        for pin, waves in trace.pins.items():
            if pin not in self._held and pin not in self._ignored:
                raise InputError(f"This chip has no pin '{pin}'. {suggestion(pin, self._held)}")
            if pin in self._held and len(waves) != len(self._held[pin]):
                raise InputError(f"{pin} has {len(waves)} wires in the trace; the rig needs {len(self._held[pin])}.")
        runts: dict[str, list[int]] = {}
        self.window = Window({pin: list(self._lines(pin, trace, runts)) for pin in self._held}, trace.end, runts)
        return self.window

    def _lines(self, pin: str, trace: Trace, runts: dict[str, list[int]]) -> Iterator[Line]:
        held = self._held[pin]
        for wire, line in enumerate(self.window.lines[pin]):
            wave = _joined(held[wire], trace.pins[pin][wire]) if pin in trace.pins else held[wire]
            if not len(wave.times):
                yield line.followed_by(wave) if len(line.times) else line
                continue
            times, levels = wave
            distinct = bool((times[1:] > times[:-1]).all())
            if times[0] < self.window.end or times[-1] > trace.end or not (distinct or (np.diff(times) >= 0).all()):
                span = f"from {self.window.end} to {trace.end} ps"
                raise InputError(f"The changes of {pin} must be in order of time, {span}.")
            if levels.max() == FLOATING:
                levels = np.where(levels == FLOATING, np.uint8(self._pulls.get(pin, UNKNOWN)), levels)
            ready = times.searchsorted(trace.end)
            wave, held[wire] = Wave(times[:ready], levels[:ready]), Wave(times[ready:], levels[ready:])
            if not distinct:
                runts.setdefault(pin, []).extend(_runts(wave, line.after).tolist())
                last = np.diff(wave.times, append=NEVER) > 0
                wave = Wave(wave.times[last], wave.levels[last])
            yield line.followed_by(wave)


def _runts(wave: Wave, before: int) -> Times:
    """The instants in which a wire both rises and falls. At time 0 a simulator is only settling."""
    timeline = np.append(np.uint8(before), wave.levels)
    rises, falls = (wave.times[(timeline[:-1] == old) & (timeline[1:] == 1 - old)] for old in (LOW, HIGH))
    both: Times = np.intersect1d(rises, falls)
    return both[both > 0]
