"""A user's design made ready for a proof: elaborated and bound as for `verify`, and then read as gates."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from tlctwin.bitstream.toolchain import Toolchain
from tlctwin.models.circuit import Circuit
from tlctwin.models.errors import InputError
from tlctwin.models.parts.units import second
from tlctwin.support.progress import Progress
from tlctwin.tb.rtl.bindings import USUAL_CLOCK, bind_ports
from tlctwin.tb.rtl.design import Design
from tlctwin.tb.rtl.duration import Duration
from tlctwin.tb.rtl.languages import elaborate
from tlctwin.tb.rtl.sandbox import sandbox
from tlctwin.tb.rtl.session import Request
from tlctwin.tb.rtl.start_up import Clocks, start_up
from tlctwin.tb.rtl.wrapper import wrapped

from . import assumptions, reading
from .machine import Machine
from .monitor import Monitor
from .problem import Problem

_COMPILER_SECONDS = 30


class Subject:
    def __init__(
        self,
        design: Design,
        circuit: Circuit,
        chains: int | None,
        assumed: Sequence[str],
        folder: Path,
        toolchain: Toolchain,
    ) -> None:
        design, cwd, stand_ins = sandbox(design, folder)
        self._build, self._ports, found = elaborate(design, None, cwd, _COMPILER_SECONDS, synthesised=True)
        if self._ports.is_testbench:
            raise InputError(f"{self._ports.top} has no inputs, so it is a testbench. Give --top the design inside it.")
        bindings, inferred = bind_ports(design, self._ports, circuit, chains, holds=False)
        inputs = {pin: wires for pin, wires in bindings.pins.items() if pin in circuit.part.pins.inputs}
        self.top, self.bindings = self._ports.top, replace(bindings, pins=inputs)
        self.notes = [*design.notes, *found, *stand_ins, *inferred]
        self.toolchain = replace(toolchain, folder=cwd)
        self._clocks = self._cell_clocks(replace(circuit, chains=bindings.chains), toolchain.progress)
        self._watched = assumptions.ports_in(assumed, {name: it.width for name, it in self._ports.vectors.items()})
        text = assumptions.verilog(assumed, self._watched)
        self._assumed = reading.module_of(self.toolchain, text, assumptions.NAME) if assumed else None
        self._modules: dict[int | None, Any] = {}

    def _cell_clocks(self, circuit: Circuit, progress: Progress) -> Clocks:
        """A short simulation tells what each PLL gives."""
        if not self._ports.makes_clocks:
            return {}
        cycle = min(self.bindings.clocks.values(), default=round(second / USUAL_CLOCK))
        build = wrapped(self._build, self._ports, self.bindings, circuit)
        request = Request(circuit, self._ports, self.bindings, Duration(cycle), tapped=True)
        return start_up(build, request, _COMPILER_SECONDS, progress).clocks

    def machine(self, most_words: int | None, *, any_reset: bool) -> Machine:
        if most_words not in self._modules:
            signals = {wire.signal for wires in self.bindings.pins.values() for wire in wires}
            probes = [self._ports.signals[it] for it in signals if it and not self._ports.port_of(it)]
            self._modules[most_words] = reading.design_of(self.toolchain, self._build, self._ports, probes, most_words)
        module, watched = self._modules[most_words], list(self._watched)
        return Machine(module, self._ports, self.bindings, self._clocks, any_reset=any_reset, watched=watched)

    def problem(self, machine: Machine, monitor: Monitor) -> Problem:
        module = reading.module_of(self.toolchain, monitor.verilog("monitor"), "monitor")
        return Problem(machine, monitor, module, self._assumed)
