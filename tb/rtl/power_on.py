"""Verilator has no X. Runs from other register values show which pins would be X until the design's reset."""

from collections.abc import Sequence

import numpy as np

from tlctwin.models.circuit import Circuit
from tlctwin.models.trace import HIGH, Trace, Wave

from .duration import SHORTEST, SLICE
from .short_run import ShortRuns
from .undriven import Settled

_ZEROS = ["+verilator+rand+reset+0"]
_OTHERS = [["+verilator+rand+reset+1"], *(["+verilator+rand+reset+2", f"+verilator+seed+{n}"] for n in range(1, 8))]


def settling(runs: ShortRuns, cycle: int, ready: int, *plusargs: str) -> Settled:
    """`ready` is when the reset is over. A start that the design does not survive is left out."""
    end = ready + min(ready + SLICE * cycle, SHORTEST * cycle)
    if not (zeros := runs.run(end, *plusargs, *_ZEROS).trace):
        return {}
    others = (runs.run(end, *plusargs, *start).trace for start in _OTHERS)
    return _settled(runs.circuit, zeros, list(filter(None, others)), ready)


def _settled(circuit: Circuit, zeros: Trace, others: Sequence[Trace], reset_time: int) -> Settled:
    """A wire is undriven until all the runs agree on it, if that is in the reset or by its first change.

    A design whose clock pin is not so relies on its zeros. So does a wire that is unsettled as data shift.
    """

    def first_change(wave: Wave) -> int:
        return int(min(wave.times[wave.times > 0], default=zeros.end - 1))

    def time_of(pin: str, index: int) -> int | None:
        wave = zeros.pins[pin][index]
        agreed = max((_agreed_from(wave, other.pins[pin][index], zeros.end) for other in others), default=0)
        return agreed if agreed < zeros.end and agreed <= max(reset_time, first_change(wave)) else None

    pins = circuit.part.pins
    if (clock_settled := time_of(pins.clock, 0)) is None:
        return {}
    clock = zeros.pins[pins.clock][0]
    shifting = min(clock.times[(clock.times > clock_settled) & (clock.levels == HIGH)], default=zeros.end)
    times = {pin: [time_of(pin, n) or 0 for n in range(len(waves))] for pin, waves in zeros.pins.items()}

    # Few starts may move an enable that is decoded from a state, so it is enough that it moves as another pin settles.
    moved = first_change(zeros.pins[pins.blank][0])
    if moved <= reset_time and any(moved in each for each in times.values()):
        times[pins.blank] = [max(moved, *times[pins.blank])]
    settled = {pin: [time if time <= shifting else 0 for time in each] for pin, each in times.items()}
    return {pin: each for pin, each in settled.items() if any(each) and pin != pins.data}


def _agreed_from(one: Wave, other: Wave, end: int) -> int:
    times = np.union1d(one.times, other.times)
    ours, theirs = (wave.levels[wave.times.searchsorted(times, "right") - 1] for wave in (one, other))
    return int(np.append(times[1:], end)[ours != theirs].max(initial=0))
