"""Gowin GW1N and GW2A: the rPLL, which the GW1NS-4 calls PLLVR."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product

from amaranth.hdl import Const, Instance, Module, Signal

from .fabric import MHZ, Clock, Fabric

_POST_DIVIDERS = (2, 4, 8, 16, 32, 48, 64, 80, 96, 112, 128)
_UNUSED = {"RESET": 1, "RESET_P": 1, "CLKFB": 1, "FBDSEL": 6, "IDSEL": 6, "ODSEL": 6, "PSDA": 4, "DUTYDA": 4, "FDLY": 4}


@dataclass(frozen=True)
class Gowin(Fabric):
    """The PLL's limits are those of Apicula's gowin_pll. Every VCO covers the octave above its least frequency."""

    device: str  # such as GW1N-9C

    def pll_clocks(self) -> Iterator[Clock]:
        least_vco = (500 if self.device.startswith("GW2") else 400) * MHZ
        for divide, multiply in product(range(1, 65), repeat=2):
            detector = self.oscillator_hz / divide
            hz = detector * multiply
            post = next((post for post in _POST_DIVIDERS if least_vco <= hz * post <= 2 * least_vco), None)
            if post and 3 * MHZ <= detector <= 400 * MHZ:
                yield Clock(hz, {"IDIV_SEL": divide - 1, "FBDIV_SEL": multiply - 1, "ODIV_SEL": post})

    def add_pll(self, m: Module, parameters: Mapping[str, int], clock: Signal, locked: Signal) -> None:
        regulated = self.device.startswith("GW1NS")
        m.submodules.pll = Instance(
            "PLLVR" if regulated else "rPLL",
            *(("p", name, value) for name, value in parameters.items()),
            *(("i", name, Const(0, width)) for name, width in _UNUSED.items()),
            *([("i", "VREN", Const(1))] if regulated else []),
            p_DEVICE=self.device,
            p_FCLKIN=f"{self.oscillator_hz / MHZ:g}",
            i_CLKIN=self.oscillator(m),
            o_CLKOUT=clock,
            o_LOCK=locked,
        )
