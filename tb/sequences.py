"""How a legal controller moves the pins, one class a family. Arrays are [chain][value], channel 0 first."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from tlctwin.models.circuit import Circuit
from tlctwin.models.parts import Family
from tlctwin.models.parts.units import ns
from tlctwin.models.trace import HIGH, LOW, UNKNOWN
from tlctwin.pins import Wire

from .handles import OutputWires, read
from .picoseconds import delay

Array = NDArray[np.int64]

SETTLE = 30 * ns  # no part needs longer between two control pins


class Sequences(ABC):
    """Between two operations the outputs are dark, DCPRG is high, and the other pins are low."""

    def __init__(self, circuit: Circuit, wires: Mapping[str, Sequence[Wire]], half_period: int) -> None:
        self.part, self.pins, self.timing = circuit.part, circuit.part.pins, circuit.timing
        self.chains, self.chips = circuit.chains, circuit.chips
        self._wires, self._half_period, self._outputs = wires, half_period, OutputWires()
        for pin in self.pins.inputs:
            self._set(pin, pin in (self.pins.blank, self.pins.trim_select))

    async def write_frame(self, levels: Array) -> Array:
        """Returns the stages that were pushed out: [chain][chip][stage]."""
        pushed_out = await self._shift(levels, self.part.level_bits)
        await self._latch()
        return pushed_out

    @abstractmethod
    async def write_trim(self, trim: Array) -> None: ...

    async def show(self, clocks: int) -> None:
        await self._change(self.pins.blank, LOW)
        await self._shine(clocks)
        await self._change(self.pins.blank, HIGH)

    @abstractmethod
    async def read_status(self, restore: Array) -> tuple[Array, Array | None]:
        """With every output latched on: the fault flag of each, and of each chip if it has one."""

    async def _shine(self, clocks: int) -> None:
        await delay(max(2 * self._half_period * clocks, self.timing.strictest("tw_oe")))

    def _set(self, pin: str, level: int) -> None:
        self._outputs.drive(self._wires[pin], [int(level)] * len(self._wires[pin]))

    async def _change(self, pin: str | None, level: int) -> None:
        assert pin
        await delay(max(self._half_period, SETTLE))
        self._set(pin, level)
        await delay(max(self._half_period, SETTLE))

    async def _clock(self, pin: str | None = None) -> list[int]:
        """One pulse. Returns SOUT from just before it."""
        await delay(self._half_period)
        data_out = [read(wire) for wire in self._wires.get(self.pins.data_out, ())]
        self._set(pin or self.pins.clock, HIGH)
        await delay(self._half_period)
        self._set(pin or self.pins.clock, LOW)
        return data_out or [UNKNOWN] * self.chains

    async def _shift(self, words: Array, width: int) -> Array:
        stages = (words[..., None] >> np.arange(width) & 1).reshape(self.chains, -1)
        pushed_out = []
        for bits in stages.T[::-1].tolist():
            self._outputs.drive(self._wires[self.pins.data], bits)
            pushed_out.append(await self._clock())
        return np.array(pushed_out[::-1]).T.reshape(self.chains, self.chips, -1)

    async def _pulse_latch(self) -> None:
        await self._change(self.pins.latch, HIGH)
        await self._change(self.pins.latch, LOW)

    async def _latch(self) -> None:
        await self._pulse_latch()


class Tlc5923Sequences(Sequences):
    async def write_trim(self, trim: Array) -> None:
        await self._change(self.pins.mode, HIGH)
        await self._shift(trim, self.part.trim_bits)
        await self._pulse_latch()
        await self._change(self.pins.mode, LOW)

    async def read_status(self, restore: Array) -> tuple[Array, Array | None]:
        return await self._capture(restore), None

    async def _capture(self, restore: Array) -> Array:
        """A latch while the outputs are lit takes the status, which the next frame pushes out."""
        await self._shift(np.ones_like(restore), self.part.level_bits)
        await self._change(self.pins.blank, LOW)
        await self._shine(1)
        await delay(self.timing.status_valid)
        await self._latch()
        await self._change(self.pins.blank, HIGH)
        return await self.write_frame(restore)


class Tlc5941Sequences(Tlc5923Sequences):
    async def read_status(self, restore: Array) -> tuple[Array, Array | None]:
        stages = await self._capture(restore)
        return stages[..., -self.part.outputs :], stages[..., -self.part.outputs - 1]

    async def _shine(self, clocks: int) -> None:
        for _ in range(clocks):
            await self._clock(self.pins.pwm_clock)

    async def _latch(self) -> None:
        await self._pulse_latch()
        await self._clock()  # the 193rd


class Tlc5926Sequences(Sequences):
    async def write_trim(self, trim: Array) -> None:
        await self._switch(special=True)
        await self._shift(trim, self.part.outputs)
        await self._latch()
        await self._switch(special=False)

    async def read_status(self, restore: Array) -> tuple[Array, Array | None]:
        await self._switch(special=True)
        await self._change(self.pins.blank, LOW)
        await delay(self.timing.status_valid)
        for _ in range(3):  # the third loads the status
            await self._clock()
        await self._change(self.pins.blank, HIGH)
        healthy = await self._shift(restore, 1)
        await self._switch(special=False)
        await self.write_frame(restore)
        return np.where(healthy == UNKNOWN, UNKNOWN, 1 - healthy), None

    async def _switch(self, special: bool) -> None:
        for blank, latch in (HIGH, LOW), (LOW, LOW), (HIGH, LOW), (HIGH, special), (HIGH, LOW):
            self._set(self.pins.blank, blank)
            self._set(self.pins.latch, latch)
            await self._clock()


SEQUENCES: dict[Family, type[Sequences]] = {
    "tlc5923": Tlc5923Sequences,
    "tlc5926": Tlc5926Sequences,
    "tlc5941": Tlc5941Sequences,
}
