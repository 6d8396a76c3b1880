"""From sixteenths of a level to whole levels."""

from amaranth.hdl import Module, Signal

from ..options import FRACTION_BITS
from .stage import Stage


class Quantise(Stage):
    """Rounds to the nearest level, or dithers: any 16 frames in a row then average to the exact input."""

    def __init__(self, depth: int, *, dither: bool) -> None:
        self._dither = dither
        super().__init__(depth + FRACTION_BITS, depth)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        advance = self.advance(m)
        threshold = 1 << FRACTION_BITS - 1
        if self._dither:
            frame = Signal(FRACTION_BITS)
            phase = Signal(FRACTION_BITS)  # differs between neighbours, so the display never pulses as a whole
            with m.If(self.i.valid & advance):
                m.d.sync += phase.eq(phase + 1)
                with m.If(self.i.p.last):
                    m.d.sync += [frame.eq(frame + 1), phase.eq(frame + 1)]
            threshold = phase[::-1]  # reversed bits spread the brighter frames evenly
        with m.If(advance):
            m.d.sync += self.o.p.data.eq((self.i.p.data + threshold) >> FRACTION_BITS)
        return m
