"""An and-inverter graph with latches. A literal is twice a node's number, plus 1 if it is inverted."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

FALSE, TRUE = 0, 1

Simulator = Callable[[Iterable[Sequence[int]]], Iterator[Sequence[int]]]


class Aig:
    """Equal gates are made once, and constants fold. Every latch starts at 0."""

    def __init__(self) -> None:
        self.nodes = 1
        self.gates: dict[int, tuple[int, int]] = {}  # by literal
        self.following: dict[int, int] = {}  # each latch's next value
        self.words: dict[int, str] = {}  # the register or the port that a latch or an input is a bit of
        self._known: dict[tuple[int, int], int] = {}

    def input(self) -> int:
        self.nodes += 1
        return 2 * (self.nodes - 1)

    def latch(self) -> int:
        """It holds 0 until `following` says otherwise."""
        self.following[latch := self.input()] = FALSE
        return latch

    def both(self, one: int, other: int) -> int:
        low, high = (one, other) if one < other else (other, one)
        if low == FALSE or low == high ^ 1:
            return FALSE
        if low in (TRUE, high):
            return high
        if (gate := self._known.get((low, high))) is None:
            gate = self._known[low, high] = self.input()
            self.gates[gate] = low, high
        return gate

    def either(self, one: int, other: int) -> int:
        return self.both(one ^ 1, other ^ 1) ^ 1

    def any(self, literals: Iterable[int]) -> int:
        return reduce(self.either, literals, FALSE)

    def choice(self, select: int, if_high: int, if_low: int) -> int:
        if if_high == if_low:
            return if_high
        return self.either(self.both(select, if_high), self.both(select ^ 1, if_low))

    def cone(self, outputs: Sequence[int], cut: Collection[int] = ()) -> "Cone":
        """All that these depend on. The nodes in `cut` count as inputs."""
        seen, pending = {FALSE}, list(outputs)
        while pending:
            if (node := pending.pop() & ~1) not in seen:
                seen.add(node)
                pending += () if node in cut else self.gates.get(node) or [self.following.get(node, FALSE)]
        nodes = sorted(seen - {FALSE})
        latches, gates = ([it for it in nodes if it in kind and it not in cut] for kind in (self.following, self.gates))
        return Cone(self, sorted({*nodes} - {*latches, *gates}), latches, gates, outputs)

    def support(self, literals: Sequence[int]) -> set[int]:
        """The inputs and latches that these depend on within one cycle."""
        return set(self.cone(literals, cut=self.following).inputs)


@dataclass(frozen=True)
class Cone:
    aig: Aig
    inputs: Sequence[int]
    latches: Sequence[int]
    gates: Sequence[int]  # each after what it reads
    outputs: Sequence[int]

    def aiger(self) -> bytes:
        """In the binary format."""
        numbers = {node: 2 * number for number, node in enumerate((FALSE, *self.inputs, *self.latches, *self.gates))}

        def renumbered(literal: int) -> int:
            return numbers[literal & ~1] | literal & 1

        counts = len(numbers) - 1, len(self.inputs), len(self.latches), len(self.outputs), len(self.gates)
        lines = [renumbered(it) for it in (*map(self.aig.following.__getitem__, self.latches), *self.outputs)]
        data = bytearray("".join(f"{line}\n" for line in (f"aig {' '.join(map(str, counts))}", *lines)).encode())
        for gate in self.gates:
            low, high = sorted(map(renumbered, self.aig.gates[gate]))
            for difference in (numbers[gate] - high, high - low):
                while difference >= 0x80:
                    data.append(difference & 0x7F | 0x80)
                    difference >>= 7
                data.append(difference)
        return bytes(data)

    def simulator(self) -> Simulator:
        """From the inputs of each cycle to its outputs. It is compiled, and skips the gates whose words stand still."""

        def read(literal: int) -> str:
            return str(literal) if literal < 2 else f"(not n{literal - 1})" if literal & 1 else f"n{literal}"

        def listed(literals: Iterable[int]) -> str:
            return f"({''.join(f'{read(it)},' for it in literals)})"

        words: dict[str, list[int]] = defaultdict(list)
        for node in (*self.inputs, *self.latches):
            words[self.aig.words.get(node, "")].append(node)
        masks = {FALSE: 0} | {node: 1 << bit for bit, nodes in enumerate(words.values()) for node in nodes}
        blocks: dict[int, list[str]] = defaultdict(list)  # by the words that they depend on
        for gate in self.gates:
            one, other = self.aig.gates[gate]
            masks[gate] = masks[one & ~1] | masks[other & ~1]
            blocks[masks[gate]].append(f"n{gate} = {read(one)} and {read(other)}")

        cycle = ["moved = 0"]
        for bit, nodes in enumerate(words.values()):
            cycle.append(f"if (word := {listed(nodes)}) != w{bit}: w{bit} = word; moved |= {1 << bit}")
        cycle += [f"if moved & {mask}: {'; '.join(blocks[mask])}" for mask in sorted(blocks, key=int.bit_count)]
        cycle.append(f"yield {listed(self.outputs)}")
        cycle.append(f"{listed(self.latches)} = {listed(self.aig.following[it] for it in self.latches)}")
        start = [*(f"n{latch} = 0" for latch in self.latches), *(f"w{bit} = None" for bit in range(len(words)))]
        loop = "\n  ".join([f"for {listed(self.inputs)} in cycles:", *cycle])
        defined: dict[str, Simulator] = {}
        exec("\n ".join(["def simulate(cycles):", *start, loop]), defined)
        return defined["simulate"]

    def known(self, cycles: int) -> list[list[int | None]]:
        """The outputs in each of the first cycles, where they are the same for all inputs."""
        state: list[int | None] = [0] * len(self.latches)
        values: dict[int, int | None] = {FALSE: 0} | dict.fromkeys(self.inputs)

        def read(literal: int) -> int | None:
            value = values[literal & ~1]
            return None if value is None else value ^ literal & 1

        outputs = []
        for _ in range(cycles):
            values.update(zip(self.latches, state, strict=True))
            for gate in self.gates:
                one, other = map(read, self.aig.gates[gate])
                values[gate] = 0 if 0 in (one, other) else one and other
            outputs.append(list(map(read, self.outputs)))
            state = [read(self.aig.following[latch]) for latch in self.latches]
        return outputs
