"""A design as a machine that takes one step a clock cycle, with its inputs free."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from tlctwin.models.errors import InputError
from tlctwin.pins import Wire
from tlctwin.tb.rtl.bindings import RESET_CYCLES, PortBindings
from tlctwin.tb.rtl.ports import DesignPorts
from tlctwin.tb.rtl.start_up import Clocks

from .aig import FALSE, TRUE, Aig
from .netlist import Levels, Net, Netlist, Simulation
from .reading import INSTANCE, probe_name

Sample = dict[str, list[int]]  # the literal of each wire, by pin


class Machine:
    """A cycle starts just after the clock has risen, which is when the inputs change.

    `samples` has the pins while the clock is high, and again while it is low if they can differ then.
    """

    def __init__(
        self,
        module: Any,
        ports: DesignPorts,
        bindings: PortBindings,
        cell_clocks: Clocks,
        *,
        any_reset: bool,
        watched: Sequence[str] = (),
    ) -> None:
        """`watched` are the ports that something else will read."""
        self.aig = aig = Aig()
        self.inputs: dict[str, list[int]] = {}  # the free ports
        self.starts: dict[int, Net] = {}  # the registers that start free, by the input that gives their value
        self.cut: set[int] = set()  # the inputs that stand for what a black box gives
        self._ports = {name: module["ports"][f"tlctwin_{n}"]["bits"] for n, name in enumerate(ports.vectors)}
        self._module, self._signals = module, ports
        pins = {pin: [self._net(wire) for wire in wires] for pin, wires in bindings.pins.items()}
        wanted = [net for nets in (*pins.values(), *map(self._ports.__getitem__, watched)) for net in nets]
        self.netlist = netlist = Netlist(module, wanted)
        self._clock, self.clock_name, self.period = self._only_clock(bindings, cell_clocks)

        self.has_lock = any(port == "locked" for _, _, port in netlist.boxes.values())
        self.has_reset = bool(bindings.resets) or self.has_lock
        self._has_started = aig.latch()
        aig.following[self._has_started] = TRUE
        self._is_starting = self._first_cycles(RESET_CYCLES)
        self._driven = self._drive_ports(bindings, any_reset)
        self._undefined: dict[tuple[Net, int], int] = defaultdict(aig.input)

        latches = {it.output: aig.latch() for it in netlist.flip_flops}
        self.registers = frozenset(latches.values())
        aig.words |= {latches[net]: name for net, name in netlist.registers().items()}
        state = {net: self._started(net, latch) for net, latch in latches.items()}
        self._phase = 1
        simulation = Simulation(aig, netlist, state, lambda net: self._undefined[net, self._phase])
        clocks = self._remembered_clocks(simulation)
        self.samples: list[Sample] = []
        for self._phase in (1, 0):
            simulation.settle(self._sources(self._phase))
            levels = {pin: simulation.read(nets) for pin, nets in pins.items()}
            self.samples.append(
                {
                    pin: [it ^ wire.inverted for it, wire in zip(levels[pin], bindings.pins[pin], strict=True)]
                    for pin in pins
                }
            )
        self.watched = {name: simulation.read(self._ports[name]) for name in watched}
        simulation.settle(self._sources(0) | {self._clock: TRUE})
        aig.following |= {
            latch: simulation.state[net] ^ (netlist.starts.get(net) == "1") for net, latch in latches.items()
        }
        aig.following |= {latch: simulation.clocks[net] for net, latch in clocks.items()}
        if self.samples[0] == self.samples[1]:
            del self.samples[1]

    @property
    def tick(self) -> int:
        """Picoseconds between two samples."""
        return self.period // len(self.samples)

    def _net(self, wire: Wire) -> Net:
        if wire.signal is None:
            return "0"
        if port := self._signals.port_of(wire.signal):
            nets: list[Net] = self._ports[port]
        elif (name := probe_name(self._signals.signals[wire.signal])) in self._module["netnames"]:
            nets = self._module["netnames"][name]["bits"]
        else:
            raise InputError(f"Yosys does not keep {wire} by that name. Give --pin a port, or a plain vector inside.")
        return nets[wire.bit]

    def _only_clock(self, bindings: PortBindings, cell_clocks: Clocks) -> tuple[Net, str, int]:
        found = {self._ports[name][0]: (name, period) for name, period in bindings.clocks.items()}
        for net, (kind, cell, port) in self.netlist.boxes.items():
            made = re.fullmatch(rf"{INSTANCE}\.(.*?)(?:\.tlctwin_)?\.tlctwin_(\w*)", cell)
            if made and port == "clock" and re.search("tlctwin_(pll|oscillator)", kind):
                clocks = next((it for name, it in cell_clocks.items() if name.partition(".")[2] == made[1]), {})
                if clock := clocks.get(made[2]):
                    found[net] = f"{made[1]}.{made[2]}", round(clock.period)
        used = {net: clock for net, clock in found.items() if net in self.netlist.sources}
        if len(used) > 1:
            raise InputError(
                f"The pins depend on {' and on '.join(name for name, _ in used.values())}, and a proof takes one "
                "clock: it cannot know how the edges of unrelated clocks fall. Give --top a part that has one."
            )
        if not (used or found):
            raise InputError("The design has no clock. Name its input with --clock NAME=FREQUENCY.")
        net, (name, period) = next(iter((used or found).items()))
        return net, name, period

    def _first_cycles(self, cycles: int) -> int:
        """High for so many cycles."""
        level = TRUE
        for _ in range(cycles):
            self.aig.following[latch := self.aig.latch()] = level
            level = latch
        return level ^ 1

    def _drive_ports(self, bindings: PortBindings, any_reset: bool) -> Levels:
        driven: Levels = {}
        for name in self._signals.inputs:
            nets = self._ports[name]
            if name in bindings.fixed:
                levels = [bindings.fixed[name] >> bit & 1 for bit in range(len(nets))]
            elif name in bindings.resets:
                active = self.aig.either(self._is_starting, self.aig.input() if any_reset else FALSE)
                levels = [active ^ (not bindings.resets[name])] * len(nets)
                self.inputs |= {name: levels} if any_reset else {}
            else:
                levels = [self.aig.input() for _ in nets]
                self.aig.words |= dict.fromkeys(levels, f"input {name}")
                self.inputs |= {} if name in bindings.clocks else {name: levels}
            driven |= zip(nets, levels, strict=True)
        return driven

    def _sources(self, clock: int) -> Levels:
        sources = {self._clock: clock}
        for net in self.netlist.sources:
            if net in self._driven or net == self._clock:
                sources.setdefault(net, self._driven.get(net, FALSE))
            elif self.netlist.boxes.get(net, ("", "", ""))[2] == "locked":
                sources[net] = self._is_starting ^ 1
            else:
                sources[net] = self._undefined[net, clock]
                self.cut.update([sources[net]] * (net in self.netlist.boxes))
        return sources

    def _started(self, net: Net, latch: int) -> int:
        if start := self.netlist.starts.get(net):
            return latch ^ int(start)
        self.starts[free := self.aig.input()] = net
        return self.aig.choice(self._has_started, latch, free)

    def _remembered_clocks(self, simulation: Simulation) -> Levels:
        """A latch for the last level of each clock that is derived. One that is not derived from ours is refused."""
        aig, marker = self.aig, self.aig.input()
        ours = {marker, *aig.following}
        for net, level in simulation.look(self._sources(1) | {self._clock: marker}).items():
            if level > TRUE and ours.isdisjoint(support := aig.support([level])):
                inputs = [name for name, bits in self.inputs.items() if support.intersection(bits)]
                raise InputError(
                    f"{inputs[0] if inputs else self.netlist.name(net)} clocks registers that the pins depend on, and "
                    f"is unrelated to {self.clock_name}. A proof takes one clock: give --top a part that has one."
                )
        now = simulation.look(self._sources(1))
        latches = {net: aig.latch() for net, level in now.items() if level > TRUE}
        started = partial(aig.choice, self._has_started)
        simulation.clocks = now | {net: started(latch, now[net]) for net, latch in latches.items()}
        return latches

    def through(self, module: Any, clock: str, steps: Sequence[Mapping[str, Sequence[int]]]) -> list[list[Sample]]:
        """Clock one of our own modules once a step. Gives its outputs before and after each rise."""
        ports = module["ports"]
        outputs = {name: port["bits"] for name, port in ports.items() if port["direction"] == "output"}
        netlist = Netlist(module, [net for nets in outputs.values() for net in nets])
        latches = {it.output: self.aig.latch() for it in netlist.flip_flops}
        self.aig.words |= {latches[net]: "monitor" for net in latches}
        is_inverted = {net: netlist.starts.get(net) == "1" for net in latches}
        state = {net: latch ^ is_inverted[net] for net, latch in latches.items()}
        simulation = Simulation(self.aig, netlist, state, lambda _: FALSE)
        seen: list[list[Sample]] = []
        for step in steps:
            given = {net: it for name, each in step.items() for net, it in zip(ports[name]["bits"], each, strict=True)}
            seen.append([])
            for level in (FALSE, TRUE):
                simulation.settle(given | {ports[clock]["bits"][0]: level})
                seen[-1].append({name: simulation.read(nets) for name, nets in outputs.items()})
        self.aig.following |= {latch: simulation.state[net] ^ is_inverted[net] for net, latch in latches.items()}
        return seen

    def from_cycle(self, cycle: int) -> int:
        return self._first_cycles(cycle) ^ 1
