"""The LEDs on the outputs, with their faults: what flows when an output is on, and what the chip senses."""

from bisect import insort

import numpy as np
from numpy.typing import NDArray

from ..circuit import Circuit, Fault, FaultKind
from ..result import Floats
from ..trace.edges import NEVER
from .current import spread
from .power import on_curve, output_voltage, short_flags

Mask = NDArray[np.bool_]

# The layers of `Loads.rates`. Each adds up over the time that an output is on.
ON_TIME, CHARGE_SET, CHARGE_SUNK, CHARGE_IN_LED, HEAT = range(5)


class Loads:
    """Arrays are [chain][channel]."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self._faults: list[Fault] = []
        self._active: list[Fault] = []
        self._spread = spread(circuit)
        self.set: Floats = np.full_like(self._spread, np.nan)
        self.changes: list[int] = []  # when a fault is due to start or end
        self.cut_off: Mask = np.zeros(self._spread.shape, bool)  # ever beyond a break in the chain
        for fault in circuit.faults:
            self.schedule(fault)
        self._update()

    @property
    def next_change(self) -> int | None:
        return self.changes[0] if self.changes else None

    def schedule(self, fault: Fault) -> None:
        self._faults.append(fault)
        for time in {fault.start, fault.end} - {None, *self.changes}:
            insort(self.changes, time or 0)

    def apply_faults(self, time: int) -> None:
        self.changes.remove(time)
        self._active = [fault for fault in self._faults if fault.start <= time < (fault.end or NEVER)]
        self._update()

    def set_current(self, amperes: Floats) -> None:
        self.set = amperes
        self._update()

    def _where(self, kind: FaultKind) -> Mask:
        mask = np.zeros((self._circuit.chains, self._circuit.chips, self._circuit.part.outputs), bool)
        for fault in self._active:
            if fault.kind == kind:
                mask[fault.chain, fault.chip, slice(None) if fault.channel is None else fault.channel] = True
        return mask.reshape(self._spread.shape)

    def _update(self) -> None:
        circuit, analog = self._circuit, self._circuit.part.analog
        open_, short, self.hot = self._where("open"), self._where("short"), self._where("hot")
        self.breaks = sorted({(fault.chain, fault.chip) for fault in self._active if fault.kind == "broken-chain"})
        for chain, chip in self.breaks:
            self.cut_off[chain, (chip + 1) * circuit.part.outputs :] = True

        volts = np.where(open_, 0, np.where(short, circuit.v_led, output_voltage(circuit).clip(0)))
        held = (volts / on_curve(analog.knee, np.nan_to_num(self.set))).clip(0, 1)  # a resistor below its knee
        dead = (held == 0) | (self.hot & analog.thermal_shutdown)
        sunk = np.where(dead, 0, self.set * self._spread * held)
        self.rates = np.stack((np.ones_like(sunk), self.set, sunk, np.where(short, 0, sunk), sunk * volts))
        self.highest_current = float(np.nanmax(self.set, initial=0))
        self.has_unknown = bool(np.isnan(self.set).any())
        self.reads_open: Mask = volts < analog.open_threshold if analog.open_threshold else held < 0.5
        self.has_open = bool(self.reads_open.any())
        self.may_read_short, self.reads_short = short_flags(circuit, volts)
