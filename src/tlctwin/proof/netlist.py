"""A module as Yosys's gates and flip-flops, and what it does when its inputs change."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any

from tlctwin.models.errors import InputError

from .aig import FALSE, TRUE, Aig

Net = int | str  # Yosys's number for a wire, or "0", "1", "x" or "z"
Levels = dict[Net, int]  # literals

# From any Verilog to the few cells below. Nothing here takes an X for a value that suits it.
TO_GATES = """
opt_expr -keepdc; opt_clean; wreduce -keepdc; opt_clean; techmap; opt_expr -keepdc; opt_clean
dfflegalize -cell $_DFF_P_ 01 -cell $_DFFSR_PPP_ 01 -cell $_DLATCH_P_ 01 -cell $_DLATCHSR_PPP_ 01
aigmap; opt_clean
"""
_GATES = ("$_AND_", "$_NOT_", "$_BUF_")
_MOST_DELTAS = 24  # of flip-flops that clock or reset each other in a row


@dataclass(frozen=True)
class FlipFlop:
    output: Net
    data: Net
    clock: Net  # or a latch's enable
    is_latch: bool
    set: Net
    reset: Net


class Netlist:
    """Only what `wanted` depends on. Its `sources` are what no gate drives: inputs, and the outputs of black boxes."""

    def __init__(self, module: Mapping[str, Any], wanted: Iterable[Net]) -> None:
        self.module = module
        self.ports: dict[str, list[Net]] = {name: port["bits"] for name, port in module["ports"].items()}
        self.boxes: dict[Net, tuple[str, str, str]] = {}  # the cell's type and name, and its port
        self.flip_flops: list[FlipFlop] = []
        self.sources: list[Net] = []
        self.starts: dict[Net, str] = {}  # initial values: "0", "1" or "x"
        self._gates: dict[Net, tuple[str, list[Net]]] = {}
        for wire in module["netnames"].values():
            given = zip(wire["bits"], reversed(wire["attributes"].get("init", "")), strict=False)
            self.starts |= {net: level for net, level in given if level in "01"}
        self._collect(list(wanted))
        try:
            graph = {net: inputs for net, (_, inputs) in self._gates.items()}
            self._order = [net for net in TopologicalSorter(graph).static_order() if net in graph]
        except CycleError as error:
            raise InputError(f"{self.name(*error.args[1])} is in a loop with no register. Break that loop.") from None

    def name(self, *nets: Net) -> str:
        """The shortest that the design has for any of them."""
        names = [
            name + f"[{wire['bits'].index(net) + wire.get('offset', 0)}]" * (len(wire["bits"]) > 1)
            for name, wire in self.module["netnames"].items()
            for net in {*nets} & {*wire["bits"]}
            if not wire["hide_name"] and not name.startswith("tlctwin_")
        ]
        return min(names, key=len, default="a signal").split(".", 1)[-1]

    def registers(self) -> dict[Net, str]:
        """The name of the widest vector that each flip-flop is a bit of. The words of a memory share one."""
        outputs = {it.output for it in self.flip_flops}
        wires = [(name, wire["bits"]) for name, wire in self.module["netnames"].items() if not wire["hide_name"]]
        wires.sort(key=lambda wire: len(outputs.intersection(wire[1])))
        return {net: re.sub(r"\[\d+\]$", "", name) for name, nets in wires for net in outputs.intersection(nets)}

    def _collect(self, pending: list[Net]) -> None:
        drivers: dict[Net, list[tuple[str, Any, str]]] = {}
        for name, cell in self.module["cells"].items():
            for port, nets in cell["connections"].items():
                for net in nets * (cell["port_directions"][port] == "output"):
                    drivers.setdefault(net, []).append((name, cell, port))
        seen: set[Net] = {"0", "1", "x", "z"}
        while pending:
            if (net := pending.pop()) not in seen:
                seen.add(net)
                if len(found := drivers.get(net, [])) > 1:
                    raise InputError(f"{self.name(net)} has several drivers. Assign it in one block only.")
                pending += self._add(net, *found[0]) if found else []
                self.sources += [net] * (not found or net in self.boxes)

    def _add(self, net: Net, name: str, cell: Any, port: str) -> list[Net]:
        """Gives what the cell reads."""
        kind, pins = cell["type"], {pin: nets[0] for pin, nets in cell["connections"].items() if nets and pin != port}
        if kind in _GATES:
            self._gates[net] = kind, list(pins.values())
        elif kind.startswith(("$_DFF", "$_DLATCH")):
            clock = pins["E" if "E" in pins else "C"]
            self.flip_flops.append(FlipFlop(net, pins["D"], clock, "E" in pins, pins.get("S", "0"), pins.get("R", "0")))
        else:
            self.boxes[net] = kind, name, port
            return []
        return list(pins.values())

    def evaluated(self, aig: Aig, given: Mapping[Net, int], undefined: Callable[[Net], int]) -> Levels:
        """Every net, from the sources and the flip-flops. `undefined` gives the value of each X or Z."""
        levels: Levels = {"0": FALSE, "1": TRUE, **given}
        for net in self._order:
            kind, inputs = self._gates[net]
            one, *other = (levels[it] if it in levels else undefined(net) for it in inputs)
            levels[net] = aig.both(one, other[0]) if other else one ^ (kind == "$_NOT_")
        return levels


class Simulation:
    """The state of a netlist as literals, moved on as an event-driven simulator would."""

    def __init__(self, aig: Aig, netlist: Netlist, state: Levels, undefined: Callable[[Net], int]) -> None:
        self.state = state  # of each flip-flop's output
        self.clocks: Levels = {}  # as the flip-flops last saw them
        self.levels: Levels = {}
        self._aig, self._netlist, self._undefined = aig, netlist, undefined
        self._applied: dict[Net, tuple[int, ...]] = {}  # each flip-flop's inputs that act by their level

    def read(self, nets: Sequence[Net], user: Net = "x") -> list[int]:
        return [self.levels[net] if net in self.levels else self._undefined(user) for net in nets]

    def look(self, sources: Mapping[Net, int]) -> Levels:
        """The flip-flops' clocks, with nothing moved on."""
        self.levels = self._netlist.evaluated(self._aig, {**sources, **self.state}, self._undefined)
        return {it.clock: self.read([it.clock])[0] for it in self._netlist.flip_flops if not it.is_latch}

    def settle(self, sources: Mapping[Net, int]) -> None:
        for _ in range(_MOST_DELTAS):
            clocks = self.look(sources)
            rose = {net: self._aig.both(level, self.clocks.get(net, level) ^ 1) for net, level in clocks.items()}
            state = {it.output: self._next(it, rose) for it in self._netlist.flip_flops}
            moved = [net for net in state if state[net] != self.state[net]]
            self.state, self.clocks = state, clocks
            if not moved:
                return
        raise InputError(
            f"{self._netlist.name(*moved)} feeds back to its own clock, latch enable or asynchronous reset. "
            "Make that path synchronous."
        )

    def _next(self, flip_flop: FlipFlop, rose: Levels) -> int:
        aig, output = self._aig, flip_flop.output
        data, enable, high, low = self.read([flip_flop.data, flip_flop.clock, flip_flop.set, flip_flop.reset], output)
        by_level = (high, low, enable, data if enable != FALSE else FALSE) if flip_flop.is_latch else (high, low)
        takes = enable if flip_flop.is_latch else rose[flip_flop.clock]
        if self._applied.get(output) == by_level and (flip_flop.is_latch or takes == FALSE):
            return self.state[output]
        self._applied[output] = by_level
        return aig.both(low ^ 1, aig.either(high, aig.choice(takes, data, self.state[output])))
