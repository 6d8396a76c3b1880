"""Runs a scenario on our design, and judges the light."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import replace
from typing import Any, cast

from tlctwin.models.errors import InputError
from tlctwin.progress import Progress, quietly

from ..launch import job
from ..launch.build import Build
from ..taps.relay import Sink
from . import wrapper
from .scenario import Call, Scenario
from .session import Outcome, Session
from .wrapper import Ports, design_verilog

__all__ = ["Outcome", "design_verilog", "simulate"]

Listener = Callable[[], AbstractContextManager[Sink]]  # picklable; what it yields gets each trace


def simulate(
    scenario: Scenario, simulator: str = "icarus", *, listener: Listener | None = None, progress: Progress | None = None
) -> Outcome:
    """`simulator` is "icarus" or "verilator", under cocotb, or "batch", which is Verilator without it."""
    progress = progress or quietly
    verilog = scenario.verilog or design_verilog(scenario.settings)
    ports = Ports.of(verilog)
    if simulator == "batch":
        return _in_batch(replace(scenario, verilog=verilog), ports, listener, progress)

    from ..launch.runner import run

    plusargs = [f"+skew_{pin}={delay}" for pin, delay in scenario.skew.items()]
    build = cocotb_build(scenario, verilog, simulator)
    return run(build, _under_cocotb, (scenario, ports, listener), plusargs=plusargs, progress=progress)


def cocotb_build(scenario: Scenario, verilog: str, simulator: str) -> Build:
    from ..taps.tap import tap_instance, tap_source

    circuit, core, ports = scenario.circuit, scenario.controller.core, Ports.of(verilog)
    period = wrapper.clock_period(core.clock_hz)
    wires, delays = wrapper.skewed(wrapper.pin_wires(circuit, ports), scenario.skew)
    bench = f"""\
`timescale 1ps / 1ps
module {wrapper.TOP};
  reg clk {wrapper.READABLE} = 0;
  always begin
    #{period - period // 2} clk = 1;
    #{period // 2} clk = 0;
  end
{wrapper.body(circuit, ports, delays + tap_instance(circuit, wires, loop=core.diagnostics, dump=True))}endmodule
"""
    generated = {"design.v": verilog, "bench.v": bench, "tap.v": tap_source()}
    return Build(simulator=simulator, top=wrapper.TOP, generated=generated)


async def _under_cocotb(dut: Any, order: tuple[Scenario, Ports, Listener | None]) -> Outcome:
    from .cosimulation import Cosimulation

    scenario, ports, listener = order
    session = Session(scenario, ports, job.tell)
    twin = session.twin if scenario.controller.core.diagnostics else None
    with _sinks(session, listener) as sinks:
        return await session.perform(Cosimulation(dut, scenario.circuit, sinks, twin))


def _in_batch(scenario: Scenario, ports: Ports, listener: Listener | None, progress: Progress) -> Outcome:
    from .batch import Machine

    if any(scenario.skew.values()) or any(isinstance(step, Call) for step in scenario.steps):
        raise InputError("A batch run has no pin skew and no cocotb. Run this scenario on icarus or verilator.")
    session = Session(scenario, ports, lambda waiting_for, done: progress("Simulating", done))
    with _sinks(session, listener) as sinks:
        arguments = (scenario.settings, scenario.circuit, session.twin)
        with Machine(*arguments, verilog=scenario.verilog, sinks=sinks, progress=progress) as machine:
            try:
                session.perform(machine).send(None)  # a machine never suspends a coroutine, so it needs no event loop
            except StopIteration as end:
                return cast(Outcome, end.value)
    raise AssertionError("the session was suspended")


@contextmanager
def _sinks(session: Session, listener: Listener | None) -> Iterator[list[Sink]]:
    with ExitStack() as stack:
        listening = [stack.enter_context(listener())] if listener else []
        yield [session.twin.feed, *listening, lambda trace: session.report()]
