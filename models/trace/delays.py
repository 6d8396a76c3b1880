"""The wires from the controller to the chips, each with its delay."""

from collections.abc import Mapping

import numpy as np

from . import Trace, Wave
from .edges import NO_WAVE, joined


class Delays:
    """Turns a trace at the controller into the trace at the chips. The levels at time 0 pass at once."""

    def __init__(self, delays: Mapping[str, int]) -> None:
        self.of = {pin: delay for pin, delay in delays.items() if delay}
        self.under_way: dict[str, list[Wave]] = {}  # by pin and wire, with the times at which they will arrive

    @property
    def longest(self) -> int:
        return max(self.of.values(), default=0)

    def push(self, trace: Trace) -> Trace:
        if not self.of:
            return trace
        pins = dict(trace.pins)
        for pin in self.of.keys() & (pins.keys() | self.under_way.keys()):
            sent = [Wave(times + self.of[pin] * (times > 0), levels) for times, levels in pins.get(pin, ())]
            earlier = self.under_way.get(pin) or [NO_WAVE] * len(sent)
            waves = list(map(joined, earlier, sent)) if sent else earlier
            cuts = [int(np.searchsorted(wave.times, trace.end)) for wave in waves]
            pins[pin] = [Wave(it.times[:cut], it.levels[:cut]) for it, cut in zip(waves, cuts, strict=True)]
            self.under_way[pin] = [Wave(it.times[cut:], it.levels[cut:]) for it, cut in zip(waves, cuts, strict=True)]
        return Trace(pins, trace.end)
