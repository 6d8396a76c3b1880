"""Legal pin traffic for any part, made with no simulator: random pictures, each shifted while the last one shows."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from tlctwin.models.circuit import Circuit
from tlctwin.models.parts.units import ns, us
from tlctwin.models.trace import Trace, Wave

_HALF = 30 * ns  # of both clocks
_CHUNK = 200_000  # changes


def traffic(circuit: Circuit, changes: int) -> Iterator[Trace]:
    """Chunks that hold about so many changes in all. The on/off chips get eight bit planes a picture."""
    pins, random = circuit.part.pins, np.random.default_rng(0)
    waves: dict[str, list[Wave]] = {pin: [Wave.of([(0, pin == pins.blank)])] for pin in pins.inputs}
    now, held, latches = 1 * us, 0, 0

    def add(pin: str | None, times: ArrayLike, levels: ArrayLike) -> None:
        nonlocal held
        if pin:
            waves[pin].append(Wave(np.asarray(times, np.int64), np.asarray(levels, np.uint8)))
            held += len(waves[pin][-1].times)

    def clock(pin: str | None, pulses: int) -> int:
        add(pin, now + 4 * _HALF + _HALF * np.arange(2 * pulses), np.resize([1, 0], 2 * pulses))
        return now + (2 * pulses + 6) * _HALF if pin else now

    while changes > 0:
        bits = random.integers(0, 2, circuit.channels * circuit.part.level_bits)
        moves = np.flatnonzero(np.diff(bits, prepend=-1))
        add(pins.data, now + (3 + 2 * moves) * _HALF, bits[moves])
        dark = clock(pins.pwm_clock, 4096) if pins.pwm_clock else now + (1 * us << latches % 8)
        add(pins.blank, [now, dark], [0, 1])
        now = max(dark, clock(pins.clock, len(bits)))
        add(pins.latch, [now + 2 * _HALF, now + 4 * _HALF], [1, 0])
        now, latches = now + 6 * _HALF, latches + 1
        if held >= min(_CHUNK, changes):
            joined = {pin: [Wave(*map(np.concatenate, zip(*each, strict=True)))] for pin, each in waves.items() if each}
            yield Trace(joined, now)
            waves, changes, held = {pin: [] for pin in waves}, changes - held, 0


def count(traces: list[Trace]) -> int:
    return sum(len(wave.times) for trace in traces for (wave,) in trace.pins.values())
