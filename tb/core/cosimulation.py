"""A scenario under cocotb."""

from collections.abc import Awaitable, Callable, Sequence
from typing import Any

import cocotb
from cocotb.handle import Immediate
from cocotb.triggers import RisingEdge, Timer

from tlctwin.models.circuit import Circuit
from tlctwin.models.trace import Sink
from tlctwin.models.twin import Twin

from ..launch import job
from ..taps.tap import Tap

_KNOWN_BITS = str.maketrans("XZUW-LH", "0000001")


class Cosimulation(Tap):
    """The wrapper of our design, as a runner drives it."""

    def __init__(self, dut: Any, circuit: Circuit, sinks: Sequence[Sink], twin: Twin | None) -> None:
        super().__init__(dut.tlctwin_tap, circuit, sync=True, sinks=sinks, twin=twin)
        self.dut = dut
        self.folder = job.folder()

    def get(self, signal: str) -> int:
        return int(str(self.dut[signal].value).translate(_KNOWN_BITS), 2)

    def set(self, signal: str, value: int) -> None:
        self.dut[signal].value = Immediate(int(value))

    async def advance(self, until: int) -> None:
        await self.run(until, stop=self.dut.attention)

    async def beside(self, task: Callable[[], Awaitable[Any]]) -> Any:
        watching = cocotb.start_soon(self.run())
        value = await task()
        await RisingEdge(self.dut.clk)  # the runner acts between clock edges
        await Timer(1, "ps")
        watching.cancel()
        await watching.complete  # cocotb fails a test that ends while a task is still being cancelled
        return value
