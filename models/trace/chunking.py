"""Turns the chunks of a trace into windows of clean edges, so that nothing downstream sees where it was cut."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..errors import InputError, suggestion
from . import FLOATING, HIGH, LOW, UNKNOWN, Times, Trace, Wave
from .edges import NEVER, NO_WAVE, Line, Window, joined


class Splicer:
    """Holds back the changes at a chunk's very end, since the next chunk may have more at that instant."""

    def __init__(self, wires: Mapping[str, int], ignored: Sequence[str], pulls: Mapping[str, int]) -> None:
        self.window = Window({pin: [Line()] * count for pin, count in wires.items()}, 0)
        self._held = {pin: [NO_WAVE] * count for pin, count in wires.items()}
        self._ignored, self._pulls = ignored, pulls

    def start_at(self, pin: str, level: int) -> None:
        """The level of a pin that the trace may leave out."""
        self._held[pin] = [Wave.of([(0, level)])]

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
            wave = joined(held[wire], trace.pins[pin][wire]) if pin in trace.pins else held[wire]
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
