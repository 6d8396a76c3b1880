"""From 8-bit samples to linear light."""

from amaranth.hdl import Module
from amaranth.lib.memory import Memory

from ..options import FRACTION_BITS, GammaCurve
from .stage import Stage


def _light(curve: GammaCurve, sample: float) -> float:
    if not isinstance(curve, str):
        return float(sample**curve)
    lightness = 100 * sample  # CIE 1931, as L* is defined in CIE 15
    return ((lightness + 16) / 116) ** 3 if lightness > 8 else lightness * 27 / 24389


class Gamma(Stage):
    """A table from a sample to sixteenths of a level."""

    def __init__(self, curve: GammaCurve, depth: int) -> None:
        full = ((1 << depth) - 1) << FRACTION_BITS
        self._table = [int(full * _light(curve, sample / 255) + 1e-6) for sample in range(256)]
        super().__init__(8, depth + FRACTION_BITS)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.table = table = Memory(shape=len(self.o.p.data), depth=256, init=self._table)
        read = table.read_port()
        m.d.comb += [read.addr.eq(self.i.p.data), read.en.eq(self.advance(m)), self.o.p.data.eq(read.data)]
        return m
