"""A window of a trace, with the edges and levels of each wire in it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from . import HIGH, LOW, UNKNOWN, Levels, Times, Wave

NEVER = 1 << 62
NO_TIMES: Times = np.empty(0, np.int64)
NO_WAVE = Wave(NO_TIMES, np.empty(0, np.uint8))
_REMEMBERED = 64  # changes of each wire from before the window, for excerpts


Ranks = Callable[[Times, Times], Times]


def _ranks(among: Times, times: Times) -> Times:
    return among.searchsorted(times, "right")


def joined(first: Wave, second: Wave) -> Wave:
    if not len(first.times) or not len(second.times):
        return second if len(second.times) else first
    return Wave(np.concatenate((first.times, second.times)), np.concatenate((first.levels, second.levels)))


class Line:
    """One wire in one window. Its times rise strictly, and each level differs from the one before."""

    def __init__(self, wave: Wave = NO_WAVE, past: Wave = NO_WAVE, driven_at: int = NEVER) -> None:
        self.times, self.levels = wave
        self.past = past
        self.before = int(past.levels[-1]) if len(past.levels) else UNKNOWN
        self.driven_at = int(self.times[0]) if driven_at == NEVER and len(self.times) else driven_at
        self.all_known = self.before != UNKNOWN and (not len(self.levels) or self.levels.max() < UNKNOWN)

    @property
    def after(self) -> int:
        return int(self.levels[-1]) if len(self.levels) else self.before

    def followed_by(self, wave: Wave) -> "Line":
        past = joined(self.past, Wave(self.times[-_REMEMBERED:], self.levels[-_REMEMBERED:]))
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
        times, levels = joined(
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
