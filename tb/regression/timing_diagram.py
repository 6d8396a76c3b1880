"""A timing diagram, with what the chips must answer, and its replay through a simulator."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from tlctwin.models.circuit import Circuit, Fault
from tlctwin.models.parts import Part
from tlctwin.models.parts.units import ns
from tlctwin.models.result import Result
from tlctwin.models.trace import UNKNOWN, Trace
from tlctwin.models.twin import Twin
from tlctwin.report.vcd import dumping

from ..core.wrapper import PUBLIC, TOP
from ..launch import job
from ..launch.build import Build
from ..launch.runner import run
from .runs import RunOptions, SimulatorRun, facts_of

CHIPS = 2
HALF = 26  # of a shift clock: the fastest that every part can be cascaded at


class TimingDiagram:
    """Two cascaded chips, of which the far one has an open LED on its last output. Times are nanoseconds.

    `figure` names what is being drawn. Move `now` back to draw what happens at the same time.
    """

    def __init__(self, part: Part) -> None:
        self.circuit = Circuit(part=part, chips=CHIPS, faults=(Fault("open", CHIPS - 1, part.outputs - 1),))
        self.pins, self.figure, self.now = part.pins, "", 100
        self.on_time = np.zeros(self.circuit.channels)
        self.changes: dict[int, dict[str, int]] = defaultdict(dict)
        self._outputs: list[tuple[str, int, str, int]] = []
        self._latches: list[tuple[str, str, list[int]]] = []

    def set(self, then: int, **levels: int) -> None:
        """Change some pins, and then let time pass."""
        self.changes[self.now] |= levels
        self.now += then

    def set_mode(self, level: int) -> None:
        assert self.pins.mode
        self.set(0, **{self.pins.mode: level})

    def clock(self, answer: int | None = None, **levels: int) -> None:
        """One shift clock, with some pins changing before it. `answer` is on the data output after it."""
        self.set(HALF, **levels)
        self.set(HALF, **{self.pins.clock: 1})
        self.set(0, **{self.pins.clock: 0})
        if answer is not None:
            self._outputs.append((self.figure, self.now + HALF - 1, self.pins.data_out, answer))

    def shift(self, bits: Sequence[int], answers: Sequence[int | None] = ()) -> None:
        for bit, answer in zip(bits, [*answers, *[None] * len(bits)], strict=False):
            self.clock(answer, **{self.pins.data: bit})

    def expect(self, pin: str, level: int) -> None:
        self._outputs.append((self.figure, self.now, pin, level))

    def expect_latch(self, register: str, values: Sequence[int]) -> None:
        self._latches.append((self.figure, register, list(values)))

    def departures(self, result: Result, traces: Sequence[Trace]) -> Iterator[tuple[str, str]]:
        """Each figure that the chips did not follow, and how."""
        for figure, time, pin, level in self._outputs:
            waves = [trace.pins[pin][0] for trace in traces if pin in trace.pins]
            seen = np.concatenate([[UNKNOWN], *(wave.levels[wave.times <= time * ns] for wave in waves)])[-1]
            if seen != level:
                yield figure, f"{pin} is {'01X'[seen]} at {time} ns, not {level}."
        latched = [(latch.register, latch.values[0].tolist()) for latch in result.latches]
        for number, (figure, *expected) in enumerate(self._latches):
            if latched[number : number + 1] != [tuple(expected)]:
                yield figure, f"Latch {number} is {latched[number : number + 1]}, not {expected}."
        if len(latched) > len(self._latches):
            yield "all figures", f"There are {len(latched)} latches, not {len(self._latches)}."
        for channel in np.flatnonzero(~np.isclose(result.on_time[0] / ns, self.on_time, rtol=0, atol=1e-3)):
            lit, expected_time = result.on_time[0, channel] / ns, self.on_time[channel]
            yield "all figures", f"Channel {channel} is on for {lit:g} ns, not {expected_time:g} ns."


def bits_of(words: Sequence[int], width: int) -> list[int]:
    """In the order of sending."""
    return [word >> bit & 1 for word in reversed(words) for bit in reversed(range(width))]


def run_diagram(diagram: TimingDiagram, options: RunOptions) -> SimulatorRun:
    from ..taps.tap import tap_instance, tap_source

    pins = diagram.pins
    idle_high = (pins.blank, pins.trim_select)
    registers = "".join(f"  reg {pin} {PUBLIC} = {int(pin in idle_high)};\n" for pin in pins.inputs)
    tap = tap_instance(diagram.circuit, {pin: [pin] for pin in pins.inputs})
    bench = f"`timescale 1ps / 1ps\nmodule {TOP};\n{registers}{tap}endmodule\n"
    build = Build(simulator=options.simulator, top=TOP, generated={"bench.v": bench, "tap.v": tap_source()}, quick=True)
    with options.counts() as counts:  # not used, but then Verilator's library is the one that the seeds have
        return run(replace(build, coverage=counts), _replay, (diagram, options.vcd), stall=options.timeout)


async def _replay(dut: Any, request: tuple[TimingDiagram, Path | None]) -> SimulatorRun:
    import cocotb
    from cocotb.triggers import Timer

    from ..taps.tap import Tap

    diagram, vcd = request
    twin = Twin(diagram.circuit, start="power-on")
    traces: list[Trace] = []
    with dumping(vcd, diagram.circuit, diagram.pins.outputs) as dumps:
        sinks = [twin.feed, traces.append, *dumps, lambda trace: job.heartbeat("the diagram to end")]
        tap = Tap(dut.tlctwin_tap, diagram.circuit, sinks=sinks, twin=twin)
        cocotb.start_soon(tap.run())
        for time, levels in [*sorted(diagram.changes.items()), (diagram.now + 1000, {})]:
            await Timer(time * ns - tap.now, "ps")
            for pin, level in levels.items():
                dut[pin].value = level
        tap.drain()
    result = twin.result()
    return SimulatorRun([result], dict(reversed(list(diagram.departures(result, traces)))), facts_of(result))
