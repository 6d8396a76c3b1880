"""Whether a controller writes the dot correction or gain that it should."""

from collections import deque

import numpy as np
from numpy.typing import ArrayLike

from ..board.current import currents
from ..board.loads import ON_TIME, Mask
from ..chips.shift import Values
from ..circuit import Circuit
from ..errors import InputError
from ..parts import OUTPUTS
from ..rules.findings import Findings
from .integrator import PeriodTotals


class TrimCheck:
    """The register must hold `expected` whenever there is light, and in the end. It starts as `initial`, if known."""

    def __init__(self, circuit: Circuit, expected: ArrayLike, initial: Values | None, findings: Findings) -> None:
        part, table = circuit.part, np.asarray(expected)
        self._name, owner = ("gain code", "chip") if part.trim_per_chip else ("dot correction", "channel")
        shape = circuit.chains, circuit.chips if part.trim_per_chip else circuit.channels
        if table.size not in (1, shape[0] * shape[1]):
            raise InputError(f"The trim has {table.size} values; give one, or {shape[0] * shape[1]}, one a {owner}.")
        if table.min() < 0 or table.max() > part.full_trim:
            raise InputError(
                f"The trim has a {self._name} outside 0 to {part.full_trim}, the {part.name.upper()}'s range."
            )
        self._expected = np.resize(table, shape)
        self._circuit, self._findings = circuit, findings
        self.switched_off: Mask = currents(circuit, self._expected) == 0
        self._writes: deque[tuple[int, Values]] = deque([] if initial is None else [(-1, initial)], maxlen=64)
        self._forgiven = int(part.trim_per_chip)  # the OE pulse on the way to Special mode lights the picture

    @property
    def has_judged(self) -> bool:
        return bool(self._writes)

    def written(self, time: int, values: Values) -> None:
        self._writes.append((time, values))

    def shown(self, totals: PeriodTotals, cut_off: Mask) -> None:
        while len(self._writes) > 1 and self._writes[1][0] <= totals.start:
            self._writes.popleft()
        if not self._writes or self._writes[0][0] > totals.start or not (totals.light[:, ON_TIME] > 0).any():
            return
        if what := self._difference(*self._writes[0], cut_off):
            self._forgiven -= 1
            if self._forgiven < 0:
                self._findings.report("frame-mismatch", totals.start, what)

    def finish(self, end: int, cut_off: Mask, was_lit: bool) -> None:
        if self._writes and self._forgiven >= 0 and (was_lit or self._writes[-1][0] >= 0):
            time, values = self._writes[-1]
            if what := self._difference(time, values, cut_off):
                self._findings.report("frame-mismatch", time if time >= 0 else end, what)

    def _difference(self, written_at: int, values: Values, cut_off: Mask) -> str | None:
        per_chip = self._circuit.part.trim_per_chip
        wrong = (values != self._expected) & ~(cut_off[:, ::OUTPUTS] if per_chip else cut_off)
        if not wrong.any():
            return None
        chain, index = at = tuple(np.argwhere(wrong)[0])
        place = f"chain {chain}, " * (self._circuit.chains > 1)
        place += f"chip {index}" if per_chip else f"chip {index // OUTPUTS}, OUT{index % OUTPUTS}"
        held = "unknown" if values[at] < 0 else str(values[at])
        why = ", since it had not been written" if written_at < 0 else ""
        return f"The {self._name} of {place} is {held}{why}, and the trim asks for {self._expected[at]}"
