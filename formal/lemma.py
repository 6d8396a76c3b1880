"""The lemma that makes the rules inductive: the pin side is always in one of a list of states.

SymbiYosys proves it together with the rules, so a mistake in the list can fail a proof but never pass one.
"""

from bisect import bisect_left
from dataclasses import dataclass
from os.path import commonprefix

import numpy as np

from .aiger import Graph


@dataclass(frozen=True)
class Lemma:
    verilog: str  # the module `lemma`
    wiring: str  # Yosys commands that join it to the flattened design
    states: int


def lemma_for(graph: Graph) -> Lemma:
    states, changes = graph.explore()
    order = np.argsort(
        changes, kind="stable"
    )  # slow bits first interleaves the counters, which keeps the diagram small
    wires, root = _decision_diagram(sorted(map(bytes, np.ascontiguousarray(states[:, order]))))
    verilog = (
        f"module lemma;\n  wire [{len(order) - 1}:0] state;\n{wires}  always @* proof: assert ({root});\nendmodule\n"
    )
    wiring = "".join(f"connect -nounset -set lemma.state[{n}] {graph.latches[at].name}\n" for n, at in enumerate(order))
    return Lemma(verilog, wiring, len(states))


def _decision_diagram(rows: list[bytes]) -> tuple[str, str]:
    """Wires that tell whether `state` is one of the sorted rows, and the last of them."""
    names: dict[str, str] = {}

    def wire(expression: str) -> str:
        return names.setdefault(expression, f"n{len(names)}")

    def node(first: int, end: int, bit: int) -> str:
        if bit == len(rows[0]):
            return "1'b1"
        if shared := commonprefix([rows[first][bit:], rows[end - 1][bit:]]):  # noqa: RUF071
            digits = "".join(map(str, reversed(shared)))
            run = wire(f"state[{bit} +: {len(shared)}] == {len(shared)}'b{digits}")
            return wire(f"{run} & {node(first, end, bit + len(shared))}")
        middle = bisect_left(rows, 1, first, end, key=lambda row: row[bit])
        low, high = node(first, middle, bit + 1), node(middle, end, bit + 1)
        return low if low == high else wire(f"state[{bit}] ? {high} : {low}")

    root = node(0, len(rows), 0)
    return "".join(f"  wire {name} = {expression};\n" for expression, name in names.items()), root
