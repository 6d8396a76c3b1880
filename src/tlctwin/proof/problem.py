"""A design under its monitor: what must never happen, and the run that some inputs give."""

import random
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from operator import itemgetter
from typing import Any

import numpy as np

from tlctwin.models.trace import UNKNOWN, Levels, Trace, Wave
from tlctwin.tb.rtl.bindings import RESET_CYCLES

from . import assumptions
from .abc import Answer
from .aig import FALSE, TRUE, Cone, Simulator
from .machine import Machine
from .monitor import Monitor

LATCHES = "no-activity"  # the one literal that must be able to happen

_LOWEST_BIT = bytes([0, 1] * 128)
_WIDE = 7  # bits
_BLANK_CYCLES = 3  # in which a reset may still raise BLANK


@dataclass(frozen=True)
class Run:
    pins: Trace
    inputs: Mapping[str, Levels]  # of each free port, [bit][cycle]
    fired: frozenset[str]  # rules, by the monitor

    def value(self, port: str, cycle: int) -> int:
        return sum(int(level) << bit for bit, level in enumerate(self.inputs[port][:, cycle]))


class Problem:
    def __init__(self, machine: Machine, monitor: Monitor, monitor_module: Any, assumed_module: Any = None) -> None:
        self.machine, self.monitor, aig = machine, monitor, machine.aig
        self.start = self._first_judged_cycle()
        self._assumed = self._always(assumed_module) if assumed_module else TRUE
        enable = [machine.from_cycle(self.start)]
        steps = [{"enable": enable, **{pin: sample[pin] for pin in monitor.widths}} for sample in machine.samples]
        outputs = [after for _, after in machine.through(monitor_module, "clk", steps)]
        ports = {LATCHES: "latched"} | {rule: monitor.port(rule) for rule in monitor.rules}
        self.literals = {
            rule: aig.both(self._assumed, aig.any(each[port][0] for each in outputs)) for rule, port in ports.items()
        }

    def _first_judged_cycle(self) -> int:
        """As in a simulation, a pin makes no edge before it has a level. It must have one by the end of the reset."""
        pins, sample = self.monitor.circuit.part.pins, self.machine.samples[0]
        controls = [pin for pin in self.monitor.widths if pin != pins.data]
        levels = self.machine.aig.cone([sample[pin][0] for pin in controls]).known(RESET_CYCLES + 1)
        known = [cycle for cycle, each in enumerate(levels) if None not in each]
        dark = [cycle for cycle in known if cycle < _BLANK_CYCLES and levels[cycle][controls.index(pins.blank)]]
        return next(iter(dark or known), RESET_CYCLES * self.machine.has_reset)

    def _always(self, module: Any) -> int:
        """Whether the assumptions have held in every cycle so far."""
        aig, machine = self.machine.aig, self.machine
        ((before, _),) = machine.through(module, assumptions.CLOCK, [machine.watched])
        holds = aig.either(before[assumptions.HOLDS][0], machine.from_cycle(self.start) ^ 1)
        has_failed = aig.latch()
        aig.following[has_failed] = aig.either(has_failed, holds ^ 1)
        return aig.both(has_failed ^ 1, holds)

    def cone(self, rules: Sequence[str], left_out: Collection[str] = ()) -> Cone:
        """Where any of the rules is broken, with these of the `words` free."""
        aig, cut = self.machine.aig, {node for word in left_out for node in self.words[word]}
        return aig.cone([aig.any(self.literals[rule] for rule in rules)], cut)

    def rests_on_a_cut(self, answer: Answer) -> bool:
        """Whether its trace needs something of a memory that is not there."""
        return any(not self.machine.cut.isdisjoint(needed) for needed in answer.needed.values())

    @cached_property
    def words(self) -> dict[str, set[int]]:
        """What a proof can often do without: the data pin, and the wide registers, such as a PWM counter."""
        machine, registers = self.machine, defaultdict(set)
        for latch in machine.registers & machine.aig.words.keys():
            registers[machine.aig.words[latch]].add(latch)
        data = {wire & ~1 for sample in machine.samples for wire in sample[self.monitor.circuit.part.pins.data]}
        wide = {name: latches for name, latches in registers.items() if len(latches) >= _WIDE}
        return wide | {"the data pin": data - {FALSE}}

    @cached_property
    def _everything(self) -> tuple[Cone, Simulator]:
        wires = [wire for sample in self.machine.samples for wires in sample.values() for wire in wires]
        inputs = [bit for bits in self.machine.inputs.values() for bit in bits]
        cone = self.machine.aig.cone([self._assumed, *self.literals.values(), *wires, *inputs])
        return cone, cone.simulator()

    def run(self, answer: Answer, *, seed: int | None = None, longer: int = 0) -> Run:
        """The inputs that do not matter to the answer are 0, or random with a seed. It ends if an assumption fails."""
        (cone, simulate), dice = self._everything, random.Random(seed)
        places = {node: place for place, node in enumerate(cone.inputs)}

        def stimulus() -> Iterator[bytearray]:
            for cycle in range((answer.cycles or 0) + longer):
                levels = bytearray(len(places) if seed is None else dice.randbytes(len(places)).translate(_LOWEST_BIT))
                for node, level in answer.needed.get(cycle, {}).items():
                    levels[places[node]] = level
                yield levels

        rows = bytearray()
        for outputs in takewhile(itemgetter(0), simulate(stimulus())):
            rows += bytes(outputs)
        table = np.frombuffer(rows, np.uint8).reshape(-1, len(cone.outputs))
        columns = iter(table.T[1:])
        fired = frozenset(rule for rule in self.literals if next(columns).any())
        samples = [{pin: [next(columns) for _ in wires] for pin, wires in it.items()} for it in self.machine.samples]
        inputs = {name: np.array([next(columns) for _ in bits]) for name, bits in self.machine.inputs.items()}
        pins = {
            pin: [self._wave([sample[pin][wire] for sample in samples]) for wire in range(len(wires))]
            for pin, wires in samples[0].items()
        }
        return Run(Trace(pins, len(table) * len(samples) * self.machine.tick), inputs, fired)

    def _wave(self, by_phase: Sequence[Levels]) -> Wave:
        levels = np.stack(by_phase, axis=1)
        levels[: self.start] = UNKNOWN
        return wave_of(levels.ravel(), self.machine.tick)


def wave_of(levels: Levels, step: int) -> Wave:
    """From a level for each step of time."""
    changes = np.flatnonzero(np.diff(levels, prepend=np.uint8(255)))
    return Wave(changes * step, levels[changes])
