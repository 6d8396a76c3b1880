"""An and-inverter graph from Yosys, and a search through its states."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tlctwin.models.errors import InputError

Bits = NDArray[np.uint8]  # [case][signal]

MOST_INPUTS, MOST_STATES = 8, 500_000


@dataclass(frozen=True)
class AigerLatch:
    name: str  # as Yosys's `connect` takes it
    literal: int
    following: int
    initial: int = 0


@dataclass(frozen=True)
class Graph:
    """A literal is twice a node's number, plus 1 if it is inverted."""

    inputs: Sequence[int]
    latches: Sequence[AigerLatch]
    gates: Sequence[Sequence[int]]  # an output and its two inputs

    @classmethod
    def read(cls, graph: Path, names: Path) -> "Graph":
        """From `write_aiger -ascii -map`."""
        header, *lines = graph.read_text().splitlines()
        inputs, latches, outputs, gates, *properties = map(int, header.split()[2:])
        first_gate = inputs + latches + outputs + sum(properties)
        rows = [[int(word) for word in line.split()] for line in lines[: first_gate + gates]]
        records = (line.split() for line in names.read_text().splitlines())
        name_of = {int(number): f"{name}[{bit}]" for kind, number, bit, name in records if kind == "latch"}
        state = [AigerLatch(name_of[number], *row) for number, row in enumerate(rows[inputs : inputs + latches])]
        used = {literal & ~1 for row in rows[inputs:] for literal in row}
        return cls([literal for (literal,) in rows[:inputs] if literal in used], state, rows[first_gate:])

    def explore(self) -> tuple[Bits, NDArray[np.int64]]:
        """Every state that some inputs lead to, and on how many of the steps between them each latch changes."""
        if len(self.inputs) > MOST_INPUTS:
            raise InputError(f"The pin side has {len(self.inputs)} inputs, too many to try. Cut the data path out.")
        choices = np.array(list(product((0, 1), repeat=len(self.inputs))), np.uint8)
        frontier = np.array([[latch.initial for latch in self.latches]], np.uint8)
        seen, changes = {frontier.tobytes(): None}, np.zeros(len(self.latches), np.int64)
        while len(frontier):
            before = np.repeat(frontier, len(choices), axis=0)
            after = self._step(before, np.tile(choices, (len(frontier), 1)))
            changes += (before != after).sum(axis=0)
            new = {state: None for state in map(bytes, after) if state not in seen}
            seen |= new
            if len(seen) > MOST_STATES:
                raise InputError(f"The pin side has more than {MOST_STATES} states. Prove a smaller rig.")
            frontier = self._unpack(list(new))
        return self._unpack(list(seen)), changes

    def _unpack(self, states: Sequence[bytes]) -> Bits:
        return np.frombuffer(b"".join(states), np.uint8).reshape(-1, len(self.latches))

    def _step(self, states: Bits, inputs: Bits) -> Bits:
        """All cases at once: a signal is an integer with a bit for each."""
        columns = np.packbits(np.hstack([states, inputs]).T, axis=1)
        size = columns.shape[1]
        ones = (1 << 8 * size) - 1
        values = {0: 0, 1: ones}
        for literal, column in zip([*(latch.literal for latch in self.latches), *self.inputs], columns, strict=True):
            values[literal] = value = int.from_bytes(column.tobytes())
            values[literal + 1] = value ^ ones
        for output, left, right in self.gates:
            values[output] = value = values[left] & values[right]
            values[output + 1] = value ^ ones
        following = b"".join(values[latch.following].to_bytes(size) for latch in self.latches)
        packed = np.frombuffer(following, np.uint8).reshape(-1, size)
        return np.ascontiguousarray(np.unpackbits(packed, axis=1, count=len(states)).T)
