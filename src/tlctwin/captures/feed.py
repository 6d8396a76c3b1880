"""From the bits of a file to the traces that the models take."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from tlctwin.models.trace import HIGH, LOW, UNKNOWN, Trace, Wave
from tlctwin.pins import Binding, Wire

from .glitch import GlitchFilter
from .recording import Bit, Recording, Stretch

_INVERSE = np.array([HIGH, LOW, UNKNOWN, UNKNOWN], np.uint8)  # an inverter drives its output, though its input floats
_STILL = Wave.of([])


class Feed:
    """One pass over a recording. After it, `cut_off` and `glitches` tell what it met."""

    def __init__(self, recording: Recording, binding: Binding, glitch: int = 0) -> None:
        self._recording, self._pins = recording, binding.pins
        self.glitches = GlitchFilter(glitch) if glitch else None
        self.cut_off: str | None = None
        self.end = 0

    def traces(self, progress: Callable[[float], None] | None = None) -> Iterator[Trace]:
        traces = self._unfiltered(progress)
        return self.glitches.filter(traces) if self.glitches else traces

    def _unfiltered(self, progress: Callable[[float], None] | None) -> Iterator[Trace]:
        bits = {Bit(wire.signal.net, wire.bit) for wires in self._pins.values() for wire in wires if wire.signal}
        for count, stretch in enumerate(_one_ahead(self._recording.read(bits))):
            self.cut_off, self.end = stretch.cut_off, stretch.end
            if progress:
                progress(stretch.done)
            pins = {pin: [_wave(wire, stretch, not count) for wire in wires] for pin, wires in self._pins.items()}
            yield Trace(pins, stretch.end)


def _one_ahead(stretches: Iterator[Stretch]) -> Iterator[Stretch]:
    """Reads the next stretch while the models judge this one: numpy lets both run at once."""
    with ThreadPoolExecutor(1) as reader:
        coming = reader.submit(next, stretches, None)
        while stretch := coming.result():
            coming = reader.submit(next, stretches, None)
            yield stretch


def _wave(wire: Wire, stretch: Stretch, first: bool) -> Wave:
    if wire.signal:
        wave = stretch.waves.get(Bit(wire.signal.net, wire.bit), _STILL)
    else:
        wave = Wave.of([(0, LOW)]) if first else _STILL
    return Wave(wave.times, _INVERSE.take(wave.levels)) if wire.inverted else wave
