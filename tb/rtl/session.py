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
from .duration import Duration
from .hints import Activity
from .hookup import Hookup
from .outline import Outline
from .undriven import Settled, Undriven


@dataclass(frozen=True)
class Order:
    circuit: Circuit
    outline: Outline
    hookup: Hookup
    duration: Duration
    tapped: bool  # in a Verilog wrapper; else cocotb drives and watches the design itself
    settled: Settled = field(default_factory=dict)
    scoreboard: Scoreboard | None = None
    trim: tuple[int, ...] | None = None  # that the design must write
    vcd: Path | None = None


@dataclass
class Outcome:
    result: Result
    notes: list[str]


async def count_chips(dut: Any, order: Order) -> int:
    """From the first frames, with the chips' outputs at rest."""
    traces: list[Trace] = []
    pins, duration = order.circuit.part.pins, order.duration.shortened()
    twin = Twin(order.circuit, on_latch=duration.latched)

    def keep(trace: Trace) -> None:
        traces.append(Trace({pin: waves for pin, waves in trace.pins.items() if pin != pins.pwm_clock}, trace.end))

    await _run(_attach(dut, order, [twin.feed, keep, Activity(pins, duration).hear], None), duration)
    return guess_chips(order.circuit.part, traces) or 0


async def judge(dut: Any, order: Order) -> Outcome:
    circuit, duration, pins = order.circuit, order.duration, order.circuit.part.pins
    on_period = duration.shown if order.scoreboard else None
    twin = Twin(
        circuit,
        scoreboard=order.scoreboard,
        on_latch=duration.latched,
        on_period=on_period,
        trim=order.trim,
        tied=tied_pins(order.hookup.pins),
    )
    answers = [pin for pin in pins.outputs if pin in order.hookup.pins]
    activity = Activity(pins, duration)

    with dumping(order.vcd, circuit, [*answers, *order.hookup.pins.keys() & {SYNC}]) as dumps:
        sinks = [twin.feed, activity.hear, *dumps]
        finished = await _run(_attach(dut, order, sinks, twin if answers else None), duration)

    result = twin.result()  # which may bring the last latch
    return Outcome(result, [*duration.explained(now(), finished), *activity.hints(verilog=order.tapped)])


async def _run(feed: Tap | Watcher, duration: Duration) -> bool:
    """Says whether the design ended the simulation."""
    try:
        while (until := duration.next_look(now())) is not None:
            job.tell(*duration.news(now()))
            await feed.run(until)
            feed.drain()
    except CancelledError:
        feed.drain()
        return True
    return False


def _attach(dut: Any, order: Order, sinks: list[Sink], twin: Twin | None) -> Tap | Watcher:
    if order.tapped:
        sinks = [Undriven(order.settled, sinks).feed]
        return Tap(dut.tlctwin_tap, order.circuit, sync=SYNC in order.hookup.pins, sinks=sinks, twin=twin)

    def found(wire: Wire) -> Wire:
        if wire.signal is None:
            return wire
        handle = dut
        for name in order.outline.signals[wire.signal][1:]:
            handle = dict(handle._items()).get(name)  # by name alone, GHDL finds nothing within a `generate`
            if handle is None:
                raise InputError(f"GHDL does not show {wire} to cocotb. Name a signal further out.")
        return replace(wire, signal=replace(wire.signal, net=handle))

    _drive(dut, order.hookup)
    pins = {pin: tuple(map(found, wires)) for pin, wires in order.hookup.pins.items()}
    return Watcher(pins, sinks, Feedback(twin, order.circuit.part.pins, pins) if twin else None)


def _drive(dut: Any, hookup: Hookup) -> None:
    """What the Verilog wrapper does, from cocotb."""

    def apply(values: Mapping[str, int]) -> None:
        for name, value in values.items():
            dut[name].value = value

    async def release() -> None:
        await delay(hookup.reset_time)
        apply({name: 1 - active for name, active in hookup.resets.items()})

    apply({**hookup.constants, **hookup.resets})
    cocotb.start_soon(release())
    for name, period in hookup.clocks.items():
        Clock(dut[name], period, "ps", impl="gpi", period_high=period // 2).start(start_high=False)
