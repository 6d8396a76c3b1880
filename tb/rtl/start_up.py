"""How a design starts: the clocks of its vendor cells, when they lock, and the pins that are unknown until then."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tlctwin.models.parts.units import format_time, second
from tlctwin.models.trace import UNKNOWN, Trace, Wave
from tlctwin.support.progress import Progress
from tlctwin.support.units import format_quantity

from ..launch.build import Build
from ..primitives.supply import refusal
from .bindings import RESET_CYCLES
from .power_on import settling
from .session import Request
from .short_run import ShortRuns, short_runs
from .undriven import Settled
from .vendor_cells import CELLS

WAITS = (200, 5_000, 100_000)  # cycles for the clocks to lock; the last outlasts a 16-bit counter on a PLL's reset

_EVENT = re.compile(
    r"^tlctwin: (waiting|running|locked)((?: [-+.\de]+)*) "
    r"(?:TOP\.)?tlctwin_bench\.(.*?)(?:\.tlctwin_(?=\.))?\.tlctwin_(\w*)",
    re.MULTILINE,
)


class Clock(NamedTuple):
    ready: float  # when it last locked, or began
    period: float
    reference: float = 0  # a PLL's, as a period
    lowest: float = 0  # of the references that suit it, in hertz
    highest: float = 0


Clocks = dict[str, dict[str, Clock | None]]  # by instance and output


@dataclass
class StartUp:
    reset_time: int
    cycle: int  # of the fastest clock
    ready: int  # when all clocks run and the reset is over
    settled: Settled = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    clocks: Clocks = field(default_factory=dict)


def start_up(build: Build, request: Request, timeout: float, progress: Progress) -> StartUp:
    """From short runs of the wrapped design, where there is anything to find."""
    found = StartUp(request.bindings.reset_time, request.duration.cycle, request.bindings.reset_time)
    if CELLS in build.generated or build.simulator == "verilator":
        with short_runs(build, request.circuit, timeout, progress) as runs:
            if CELLS in build.generated:
                found = _with_cells(runs, request)
            if build.simulator == "verilator":
                found.settled = settling(runs, found.cycle, found.ready, reset_argument(found.reset_time))
    return found


def reset_argument(time: int) -> str:
    return f"+TLCTWIN_RESET={time}"


def _with_cells(runs: ShortRuns, request: Request) -> StartUp:
    """The reset is made to last until each clock has seen it."""
    bindings, cycle = request.bindings, request.duration.cycle
    reset_time, slowest = bindings.reset_time, max(bindings.clocks.values(), default=cycle)
    clocks, trace = _until_locked(runs, reset_time, cycle)
    if bindings.resets and _seen_by(clocks) > reset_time:
        longer = -(-_seen_by(clocks) // slowest) * slowest
        later, later_trace = _until_locked(runs, longer, cycle)
        if any(it.ready < longer for it in _running(later)):  # else the reset itself holds them back
            reset_time, clocks, trace = longer, later, later_trace
    ready = max(reset_time, _seen_by(clocks))
    if trace and trace.end <= ready:
        trace = runs.run(ready + cycle, reset_argument(reset_time)).trace
    given = [cycle] if bindings.clocks or request.ports.is_testbench else []
    fastest = min([*given, *(round(it.period) for it in _running(clocks))], default=cycle)
    notes = [note for instance, outputs in sorted(clocks.items()) for note in _described(instance, outputs)]
    if reset_time > bindings.reset_time:
        notes.append(f"The reset is lengthened to {format_time(reset_time)}, so that those clocks see it.")
    return StartUp(reset_time, fastest, ready, _settled(trace, ready) if trace else {}, notes, clocks)


def _seen_by(clocks: Clocks) -> int:
    """When each has given the cycles of a reset."""
    return max((round(it.ready + RESET_CYCLES * it.period) for it in _running(clocks)), default=0)


def _until_locked(runs: ShortRuns, reset_time: int, cycle: int) -> tuple[Clocks, Trace | None]:
    clocks: Clocks = defaultdict(dict)
    trace = None
    for cycles in WAITS:
        run = runs.run(reset_time + cycles * cycle, reset_argument(reset_time))
        if error := refusal(run.log):
            raise error
        if not run.trace:
            break
        trace = run.trace
        for kind, numbers, instance, output in _EVENT.findall(run.log):
            clocks[instance][output] = None if kind == "waiting" else Clock(*map(float, numbers.split()))
        if all(it for outputs in clocks.values() for it in outputs.values()):
            break
    return clocks, trace


def _running(clocks: Clocks) -> list[Clock]:
    return [it for outputs in clocks.values() for it in outputs.values() if it]


def _described(instance: str, outputs: dict[str, Clock | None]) -> Iterator[str]:
    running = {name: it for name, it in sorted(outputs.items()) if it}
    if not running:
        yield f"{instance} gives no clock at the start. If it should, look at its input, its reset and its enable."
        return
    first, *_ = running.values()
    shown = {name: it for name, it in running.items() if name and "FB" not in name}  # not the feedback
    gives = ", ".join(f"{_hertz(second / it.period)} on {name}" for name, it in shown.items()) or "nothing that is used"
    if not first.reference:
        yield f"{instance} gives {gives}."
        return
    reference, locked = second / first.reference, round(max(it.ready for it in running.values()))
    yield f"{instance} gives {gives} from {_hertz(reference)}, and locks at {format_time(locked)}."
    if first.lowest and not 0.99 * first.lowest < reference < 1.01 * first.highest:
        suits = " to ".join(dict.fromkeys(map(_hertz, (first.lowest, first.highest))))
        yield f"The parameters of {instance} are for an input of {suits}. Check --clock."


def _hertz(value: float) -> str:
    return format_quantity(value, "Hz")


def _settled(trace: Trace, ready: int) -> Settled:
    """A cell's register starts at 0, and then takes the X of one that is not yet reset. That 0 drives nothing."""

    def last_unknown(wave: Wave) -> int:
        return int(np.max(wave.times[(wave.levels >= UNKNOWN) & (wave.times <= ready)], initial=0))

    times = {pin: list(map(last_unknown, waves)) for pin, waves in trace.pins.items()}
    return {pin: each for pin, each in times.items() if any(each)}
