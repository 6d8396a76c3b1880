"""Whether a controller writes the dot correction or gain that it should."""

from collections import deque

import numpy as np
from numpy.typing import ArrayLike

from ..board.current import currents
from ..board.loads import ON_TIME, Mask
from ..circuit import Circuit
from ..errors import InputError
from ..result import Values
from ..rules.findings import Findings
from .integrator import PeriodTotals


class TrimCheck:
    """The trim in use must be `expected` whenever there is light, and in the end."""

    def __init__(self, circuit: Circuit, expected: ArrayLike, findings: Findings) -> None:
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
        self._writes: deque[tuple[int, Values, str]] = deque(maxlen=64)
        self._forgiven = int(part.trim_per_chip)  # the OE pulse on the way to Special mode lights the picture

    @property
    def has_judged(self) -> bool:
        return bool(self._writes)

    def written(self, time: int, values: Values, why: str) -> None:
        """From this time on; -1 is power-on. `why` is empty when a latch set the values."""
        self._writes.append((time, values, why))

    def shown(self, totals: PeriodTotals, cut_off: Mask) -> None:
        while len(self._writes) > 1 and self._writes[1][0] <= totals.start:
            self._writes.popleft()
        if not self._writes or self._writes[0][0] > totals.start or not (totals.light[:, ON_TIME] > 0).any():
            return
        if what := self._difference(*self._writes[0][1:], cut_off):
            self._forgiven -= 1
            if self._forgiven < 0:
                self._findings.report("frame-mismatch", totals.start, what)

    def finish(self, end: int, cut_off: Mask, was_lit: bool) -> None:
        if self._writes and self._forgiven >= 0 and (was_lit or self._writes[-1][0] >= 0):
            time, values, why = self._writes[-1]
            if what := self._difference(values, why, cut_off):
                self._findings.report("frame-mismatch", time if time >= 0 else end, what)

    def _difference(self, values: Values, why: str, cut_off: Mask) -> str | None:
        circuit, per_chip = self._circuit, self._circuit.part.trim_per_chip
        wrong = (values != self._expected) & ~(cut_off[:, :: circuit.part.outputs] if per_chip else cut_off)
        if not wrong.any():
            return None
        chain, index = at = tuple(np.argwhere(wrong)[0])
        place = circuit.chip_name(chain, index) if per_chip else circuit.output_name(chain, index)
        held = "unknown" if values[at] < 0 else str(values[at])
        since = f", since {why}" if why else ""
        return f"The {self._name} of {place} is {held}{since}, and the trim asks for {self._expected[at]}"
