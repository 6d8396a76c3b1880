"""One run of a user's design, inside the simulator."""

from asyncio import CancelledError
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock

from tlctwin.models.chip_count import guess_chips
from tlctwin.models.circuit import Circuit
from tlctwin.models.errors import InputError
from tlctwin.models.light.scoreboard import Scoreboard
from tlctwin.models.result import Result
from tlctwin.models.trace import SYNC, Sink, Trace
from tlctwin.models.twin import Twin
from tlctwin.pins import Wire, tied_pins
from tlctwin.report.vcd import dumping

from ..feedback import Feedback
from ..launch import job
from ..picoseconds import delay, now
from ..taps.tap import Tap
from ..watcher import Watcher
from .bindings import PortBindings
from .duration import Duration
from .hints import Activity
from .ports import DesignPorts
from .undriven import Settled, Undriven


@dataclass(frozen=True)
class Request:
    circuit: Circuit
    ports: DesignPorts
    bindings: PortBindings
    duration: Duration
    tapped: bool  # in a Verilog wrapper; else cocotb drives and watches the design itself
    settled: Settled = field(default_factory=dict)
    scoreboard: Scoreboard | None = None
    trim: tuple[int, ...] | None = None  # that the design must write
    vcd: Path | None = None


@dataclass
class Judgement:
    result: Result
    notes: list[str]


async def count_chips(dut: Any, request: Request) -> int:
    """From the first frames, with the chips' outputs at rest."""
    traces: list[Trace] = []
    pins, duration = request.circuit.part.pins, request.duration.shortened()
    twin = Twin(request.circuit, on_latch=duration.latched)

    def keep(trace: Trace) -> None:
        traces.append(Trace({pin: waves for pin, waves in trace.pins.items() if pin != pins.pwm_clock}, trace.end))

    await _run(_attach(dut, request, [twin.feed, keep, Activity(pins, duration).feed], None), duration)
    return guess_chips(request.circuit.part, traces) or 0


async def judge(dut: Any, request: Request) -> Judgement:
    circuit, duration, pins = request.circuit, request.duration, request.circuit.part.pins
    on_period = duration.shown if request.scoreboard else None
    twin = Twin(
        circuit,
        scoreboard=request.scoreboard,
        on_latch=duration.latched,
        on_period=on_period,
        trim=request.trim,
        tied=tied_pins(request.bindings.pins),
    )
    answers = [pin for pin in pins.outputs if pin in request.bindings.pins]
    activity = Activity(pins, duration)

    with dumping(request.vcd, circuit, [*answers, *request.bindings.pins.keys() & {SYNC}]) as dumps:
        sinks = [twin.feed, activity.feed, *dumps]
        finished = await _run(_attach(dut, request, sinks, twin if answers else None), duration)

    result = twin.result()  # which may bring the last latch
    return Judgement(result, [*duration.explained(now(), finished), *activity.hints(verilog=request.tapped)])


async def _run(feed: Tap | Watcher, duration: Duration) -> bool:
    """Says whether the design ended the simulation."""
    try:
        while (until := duration.next_stop(now())) is not None:
            job.heartbeat(*duration.heartbeat(now()))
            await feed.run(until)
            feed.drain()
    except CancelledError:
        feed.drain()
        return True
    return False


def _attach(dut: Any, request: Request, sinks: list[Sink], twin: Twin | None) -> Tap | Watcher:
    if request.tapped:
        sinks = [Undriven(request.settled, sinks).feed]
        return Tap(dut.tlctwin_tap, request.circuit, sync=SYNC in request.bindings.pins, sinks=sinks, twin=twin)

    def found(wire: Wire) -> Wire:
        if wire.signal is None:
            return wire
        handle = dut
        for name in request.ports.signals[wire.signal][1:]:
            handle = dict(handle._items()).get(name)  # by name alone, GHDL finds nothing within a `generate`
            if handle is None:
                raise InputError(f"GHDL does not show {wire} to cocotb. Name a signal further out.")
        return replace(wire, signal=replace(wire.signal, net=handle))

    _drive(dut, request.bindings)
    pins = {pin: tuple(map(found, wires)) for pin, wires in request.bindings.pins.items()}
    return Watcher(pins, sinks, Feedback(twin, request.circuit.part.pins, pins) if twin else None)


def _drive(dut: Any, bindings: PortBindings) -> None:
    """What the Verilog wrapper does, from cocotb."""

    def apply(values: Mapping[str, int]) -> None:
        for name, value in values.items():
            dut[name].value = value

    async def release() -> None:
        await delay(bindings.reset_time)
        apply({name: 1 - active for name, active in bindings.resets.items()})

    apply({**bindings.constants, **bindings.resets})
    cocotb.start_soon(release())
    for name, period in bindings.clocks.items():
        Clock(dut[name], period, "ps", impl="gpi", period_high=period // 2).start(start_high=False)
