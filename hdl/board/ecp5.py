"""Lattice ECP5: the EHXPLLL and the registers in the I/O cells."""

from collections.abc import Iterator, Mapping
from itertools import product

from amaranth.hdl import ClockSignal, Const, Instance, IOBufferInstance, IOPort, Module, Signal, Value

from .fabric import MHZ, Clock, Fabric

_LOOP_FILTER = {"ICP_CURRENT": "12", "LPF_RESISTOR": "8", "MFG_ENABLE_FILTEROPAMP": "1", "MFG_GMCREF_SEL": "2"}
_UNUSED = ("RST", "STDBY", "PHASESEL0", "PHASESEL1", "PLLWAKESYNC", "ENCLKOP")


class Ecp5(Fabric):
    """The PLL's limits and its loop filter are those of Project Trellis's ecppll."""

    def pll_clocks(self) -> Iterator[Clock]:
        for divide, multiply in product(range(1, 129), range(1, 81)):
            detector = self.oscillator_hz / divide
            hz = detector * multiply
            post = min(round(600 * MHZ / hz), 128)
            if 3.125 * MHZ <= detector <= 400 * MHZ and 400 * MHZ <= hz * post <= 800 * MHZ:
                yield Clock(
                    hz, {"CLKI_DIV": divide, "CLKFB_DIV": multiply, "CLKOP_DIV": post, "CLKOP_CPHASE": post // 2}
                )

    def add_pll(self, m: Module, parameters: Mapping[str, int], clock: Signal, locked: Signal) -> None:
        m.submodules.pll = Instance(
            "EHXPLLL",
            *(("p", name, value) for name, value in parameters.items()),
            *(("a", name, value) for name, value in _LOOP_FILTER.items()),
            *(("i", name, Const(0)) for name in _UNUSED),
            p_FEEDBK_PATH="CLKOP",
            p_CLKOP_ENABLE="ENABLED",
            i_CLKI=self.oscillator(m),
            i_CLKFB=clock,
            o_CLKOP=clock,
            o_LOCK=locked,
        )

    def add_output(self, m: Module, port: IOPort, level: Value, parked: int) -> None:
        cell, start = ("OFS1P3BX", "PD") if parked else ("OFS1P3DX", "CD")
        late = Signal(name=f"{port.name}_register")
        m.submodules[f"{port.name}_cell"] = Instance(
            cell, ("i", start, Const(0)), i_SCLK=ClockSignal(), i_SP=Const(1), i_D=level, o_Q=late
        )
        m.submodules += IOBufferInstance(port, o=late)
