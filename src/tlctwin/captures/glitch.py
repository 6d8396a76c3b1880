"""Dropping the pulses that are too narrow to be real."""

from collections.abc import Iterable, Iterator

import numpy as np

from tlctwin.models.trace import UNKNOWN, Times, Trace, Wave


class GlitchFilter:
    """A change counts only if its level then holds for `width`. The edges that remain keep their times."""

    def __init__(self, width: int) -> None:
        self._width = width
        self._wires: dict[str, list[_WireFilter]] = {}

    def filter(self, traces: Iterable[Trace]) -> Iterator[Trace]:
        """The same chunks, each `width` behind, and then the rest."""
        end = 0
        for trace in traces:
            end = trace.end
            for pin, waves in trace.pins.items():
                wires = self._wires.setdefault(pin, [_WireFilter(self._width) for _ in waves])
                for wire, wave in zip(wires, waves, strict=True):
                    wire.add(wave)
            yield self._until(end - self._width, max(end - self._width, 0))
        yield self._until(end, end)

    @property
    def dropped(self) -> dict[str, int]:
        """How many pulses, of each pin that had any."""
        counts = {pin: sum(wire.dropped for wire in wires) for pin, wires in self._wires.items()}
        return {pin: count for pin, count in counts.items() if count}

    @property
    def first(self) -> int:
        """When the first was dropped."""
        return min(wire.first for wires in self._wires.values() for wire in wires if wire.first is not None)

    def _until(self, time: int, end: int) -> Trace:
        return Trace({pin: [wire.settle(time) for wire in wires] for pin, wires in self._wires.items()}, end)


class _WireFilter:
    def __init__(self, width: int) -> None:
        self._width = width
        self._pending = Wave.of([])
        self._seen = self._kept = UNKNOWN  # the level before `_pending`, without and with the filter
        self.dropped = 0
        self.first: int | None = None

    def add(self, wave: Wave) -> None:
        self._pending = Wave(np.append(self._pending.times, wave.times), np.append(self._pending.levels, wave.levels))

    def settle(self, until: int) -> Wave:
        """The changes up to a time by which all that can undo them is known."""
        times, levels = self._pending
        ripe = np.searchsorted(times, until, side="right")
        self._pending = Wave(times[ripe:], levels[ripe:])

        last_of_instant = np.diff(times, append=-1) != 0
        times, levels = _edges(Wave(times[last_of_instant], levels[last_of_instant]), self._seen)
        due = times <= until
        before = np.append(self._seen, levels)
        self._seen = int(before[due.sum()])
        narrow = np.diff(times, append=times[-1:] + self._width) < self._width

        kept = _edges(Wave(times[due & ~narrow], levels[due & ~narrow]), self._kept)
        shown = np.append(self._kept, kept.levels)
        self._kept = int(shown[-1])
        suspects = due & narrow
        self._count(times[suspects][levels[suspects] != shown[np.searchsorted(kept.times, times[suspects])]])
        return kept

    def _count(self, pulses: Times) -> None:
        self.dropped += len(pulses)
        if self.first is None and len(pulses):
            self.first = int(pulses[0])


def _edges(wave: Wave, level_before: int) -> Wave:
    new = wave.levels != np.append(level_before, wave.levels)[:-1]
    return Wave(wave.times[new], wave.levels[new])
