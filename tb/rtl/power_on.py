"""Verilator has no X. Runs from other register values show which pins would be X until the design's reset."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from tlctwin.models.circuit import Circuit
from tlctwin.models.errors import InputError
from tlctwin.models.trace import HIGH, ROW, Trace, Wave
from tlctwin.support.files import scratch_folder
from tlctwin.support.progress import Progress
from tlctwin.tools.process import TimeLimitError, ending, supervise

from ..launch import job
from ..launch.build import Build
from ..launch.simulators import Verilator
from ..taps.records import RECORDS, Decoder, recorded_widths
from .duration import SHORTEST, SLICE
from .undriven import Settled

_ZEROS = ["+verilator+rand+reset+0"]
_OTHERS = [["+verilator+rand+reset+1"], *(["+verilator+rand+reset+2", f"+verilator+seed+{n}"] for n in range(1, 8))]


def settling(
    build: Build, circuit: Circuit, cycle: int, reset_time: int, timeout: float, progress: Progress
) -> Settled:
    """From short runs of the wrapped design, without cocotb."""
    end = min(2 * reset_time + SLICE * cycle, SHORTEST * cycle)
    with scratch_folder() as folder:
        launcher = Verilator(build, [], folder)
        command = [*launcher.command(progress), f"+{job.FOLDER}={folder}", f"+TLCTWIN_ALONE={end}"]

        def trace_from(start: list[str]) -> Trace | None:
            """None if the design does not survive that start."""
            (folder / RECORDS).write_bytes(b"")
            cwd, env = build.cwd or folder, launcher.tool.environment()
            status = supervise([*command, *start], cwd=cwd, env=env, log=folder / job.LOG, limit=timeout)
            if status < 0:
                raise InputError(f"Verilator {ending(status)}.")
            decoder = Decoder(recorded_widths(circuit), [*circuit.part.pins.inputs, ROW])
            return None if status else decoder.decode(np.fromfile(folder / RECORDS, np.uint32), end)

        with suppress(TimeLimitError):  # the real run tells of that, if it is stuck too
            if zeros := trace_from(_ZEROS):
                return _settled(circuit, zeros, list(filter(None, map(trace_from, _OTHERS))), reset_time)
    return {}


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
