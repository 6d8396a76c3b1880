"""Reads and writes a controller's registers, by each of its host ports."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from random import Random
from typing import Any, Protocol

import cocotb

from tlctwin.hdl.options import ControllerSettings
from tlctwin.hdl.ports import wire
from tlctwin.models.parts.units import second

from ..core.listener import next_byte

_WHOLE = 0b1111  # byte enables


class Wires(Protocol):
    """The design's ports, just after a clock edge."""

    @property
    def dut(self) -> Any: ...
    def get(self, signal: str) -> int: ...
    def drive(self, **levels: int) -> None: ...
    async def clocks(self, count: int) -> None: ...
    async def poll(self, done: Callable[[], object], purpose: str, every: int = 1) -> None: ...
    async def transmit(self, packet: bytes) -> None: ...


class Master(ABC):
    def __init__(self, wires: Wires, settings: ControllerSettings) -> None:
        self._wires, self._settings = wires, settings
        self._rng = Random(0)  # for stalls, and for the bits that must not matter

    @abstractmethod
    async def access(self, index: int, value: int | None = None) -> int:
        """Read a register, or write it."""

    async def _handshake(self, signal: str) -> None:
        await self._wires.poll(lambda: self._wires.get(signal), f"{signal} to rise")

    def _padded(self, value: int | None) -> int:
        return self._rng.getrandbits(16) << 16 | (value or 0)


class BusMaster(Master):
    @abstractmethod
    async def access(self, index: int, value: int | None = None, enables: int = _WHOLE) -> int: ...


class WishboneMaster(BusMaster):
    async def access(self, index: int, value: int | None = None, enables: int = _WHOLE) -> int:
        wires = self._wires
        if self._rng.random() < 0.15:  # a read that is given up
            wires.drive(wb_cyc=1, wb_stb=1, wb_we=0)
            await wires.clocks(1)
            wires.drive(wb_stb=0)
        wires.drive(wb_cyc=1, wb_we=value is not None, wb_adr=index, wb_sel=enables, wb_dat_w=self._padded(value))
        await wires.clocks(self._rng.randint(1, 2))
        wires.drive(wb_stb=1)
        await wires.clocks(1)
        await self._handshake("wb_ack")
        result = wires.get("wb_dat_r")
        await wires.clocks(1)
        wires.drive(wb_cyc=0, wb_stb=0, wb_sel=0)
        await wires.clocks(1)
        return result


class AxiLiteMaster(BusMaster):
    async def access(self, index: int, value: int | None = None, enables: int = _WHOLE) -> int:
        wires, address = self._wires, 4 * index + self._rng.randrange(4)
        request, response = ("ar", "r") if value is None else ("aw", "b")
        wires.drive(**{f"s_axil_{request}addr": address, f"s_axil_{request}valid": 1})
        if value is not None:
            await wires.clocks(self._rng.randint(1, 3))
            wires.drive(s_axil_wdata=self._padded(value), s_axil_wstrb=enables, s_axil_wvalid=1)
        await self._handshake(f"s_axil_{request}ready")
        await wires.clocks(1)
        wires.drive(s_axil_arvalid=0, s_axil_awvalid=0, s_axil_wvalid=0, s_axil_wstrb=0)
        await wires.clocks(self._rng.randint(1, 3))
        await self._handshake(f"s_axil_{response}valid")
        result = wires.get("s_axil_rdata")
        wires.drive(**{f"s_axil_{response}ready": 1})
        await wires.clocks(1)
        wires.drive(s_axil_rready=0, s_axil_bready=0)
        return result


class SerialMaster(Master):
    def __init__(self, wires: Wires, settings: ControllerSettings) -> None:
        super().__init__(wires, settings)
        self._heard = bytearray()
        cocotb.start_soon(self._listen())

    async def access(self, index: int, value: int | None = None) -> int:
        return int.from_bytes(await self._ask(wire.command_packet(index, value), wire.ANSWER, 2))

    async def ping(self) -> None:
        await self._ask(wire.PING, wire.ACKNOWLEDGE, 0)

    async def _ask(self, packet: bytes, mark: int, length: int) -> bytes:
        heard = self._heard
        await self._wires.transmit(packet)
        heard.clear()  # no byte of the reply can be whole yet
        a_byte = round(10 * self._settings.core.clock_hz / self._settings.uart.baud)
        await self._wires.poll(lambda: mark in heard[: len(heard) - length], "a reply on uart_tx", a_byte)
        return bytes(heard[heard.index(mark) + 1 :][:length])

    async def _listen(self) -> None:
        line, bit = self._wires.dut.uart_tx, round(second / self._settings.uart.baud)
        while True:
            self._heard.append(await next_byte(line, bit))


def masters_of(wires: Wires, settings: ControllerSettings) -> list[Master]:
    buses: dict[str | None, list[type[Master]]] = {None: [], "wishbone": [WishboneMaster], "axi-lite": [AxiLiteMaster]}
    return [kind(wires, settings) for kind in buses[settings.bus] + [SerialMaster] * (settings.pixels == "uart")]
