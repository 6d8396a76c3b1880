"""The rows of a scanned display, and an estimate of their ghosts."""

from collections.abc import Sequence
from math import exp

import numpy as np

from ..board.loads import Mask
from ..board.power import spare_voltage
from ..circuit import Circuit
from ..result import Floats
from ..trace import HIGH, LOW, UNKNOWN


class Rows:
    def __init__(self, circuit: Circuit) -> None:
        self.selected: tuple[int, ...] = () if circuit.scan.rows > 1 else (0,)
        self._circuit = circuit
        self._swing = spare_voltage(circuit).clip(0)
        self._last: tuple[int, ...] = ()  # the rows of the latest exposure
        self._sank: Mask = np.zeros((circuit.chains, circuit.channels), bool)  # the columns lit in those rows
        self._precharged = 0.0

    def decode(self, levels: Sequence[int]) -> tuple[int, ...]:
        scan = self._circuit.scan
        if UNKNOWN in levels:
            return ()
        active = [pin for pin, level in enumerate(levels) if level == (LOW if scan.active_low else HIGH)]
        if scan.encoding == "one-hot":
            return tuple(active)
        row = sum(1 << pin for pin in active)
        return (row,) if row < scan.rows else ()

    def select(self, rows: tuple[int, ...], blanked_for: int) -> None:
        """Pre-charge has had `blanked_for`: the time since the last output turned off under BLANK."""
        circuit, resistance = self._circuit, self._circuit.part.analog.precharge_resistance
        self.selected = rows
        if resistance:
            supply = circuit.precharge
            time_constant = resistance * circuit.scan.column_capacitance * 1e12
            self._precharged = supply * (1 - exp(-blanked_for / time_constant)) if time_constant else supply

    def expose(self, sinks: Mask, ghosts: Floats) -> None:
        """At a new row's first light, add the charge that the lines' capacitance sends through dark LEDs."""
        scan = self._circuit.scan
        if self.selected != self._last:
            # A column that the last row drained fills up again through the new row's LED.
            refill = self._sank * (self._swing - self._precharged).clip(0) * scan.column_capacitance * 1e12
            ghosts[list(self.selected)] += refill / len(self.selected)
            # The last row's line empties through its own LEDs, into the columns that sink now.
            ghosts[list(self._last)] += sinks * self._swing * scan.row_capacitance * 1e12 / max(sinks.sum(), 1)
            self._last, self._sank = self.selected, np.zeros_like(sinks)
        self._sank |= sinks
