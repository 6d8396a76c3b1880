"""Puts back the X that a simulator of two states cannot show."""

from collections.abc import Mapping, Sequence

import numpy as np

from tlctwin.models.trace import UNKNOWN, Sink, Trace, Wave

Settled = Mapping[str, Sequence[int]]  # for each wire of a pin, the time from which it is driven


class Undriven:
    """Hands each trace on to `sinks`, with each wire unknown until it has settled."""

    def __init__(self, settled: Settled, sinks: Sequence[Sink]) -> None:
        self._settled, self._sinks, self._begun = settled, sinks, False
        self._levels = {(pin, index): UNKNOWN for pin, times in settled.items() for index in range(len(times))}

    def feed(self, trace: Trace) -> None:
        pins = dict(trace.pins)
        for pin, index in list(self._levels):
            pins[pin] = waves = list(pins.get(pin) or [Wave.of([])] * len(self._settled[pin]))
            waves[index] = self._hidden(pin, index, waves[index], trace.end)
        self._begun = True
        for sink in self._sinks:
            sink(Trace(pins, trace.end))

    def _hidden(self, pin: str, index: int, wave: Wave, end: int) -> Wave:
        time = self._settled[pin][index]
        early = wave.times.searchsorted(time, "right")
        if early:
            self._levels[pin, index] = wave.levels[early - 1]
        shown = [] if self._begun else [(0, UNKNOWN)]  # spelled out, since DCPRG is high in a trace that omits it
        if end <= time:
            return Wave.of(shown)
        first = Wave.of([*shown, (time, self._levels.pop((pin, index)))])
        return Wave(np.append(first.times, wave.times[early:]), np.append(first.levels, wave.levels[early:]))
