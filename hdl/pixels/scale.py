"""Multiplying samples by a gain in 256ths, rounding down."""

from amaranth.hdl import Cat, Module, Mux, Signal
from amaranth.lib.wiring import In

from ..options import GAIN_BITS
from .stage import Stage


class Scale(Stage):
    """`gain` is 0 to 256, and must be steady while a sample waits on `i`.

    A serial one takes ten clocks a sample, and needs one adder in place of a multiplier.
    """

    def __init__(self, bits: int, *, serial: bool) -> None:
        self._serial = serial
        super().__init__(bits, bits, gain=In(GAIN_BITS))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        if self._serial:
            self._shift_and_add(m)
        else:
            with m.If(self.advance(m)):
                m.d.sync += self.o.p.data.eq((self.i.p.data * self.gain) >> 8)
        return m

    def _shift_and_add(self, m: Module) -> None:
        sample, product = Signal.like(self.i.p.data, reset_less=True), self.o.p.data
        gain = Signal(8, reset_less=True)
        step = Signal(8)  # one-hot
        idle = Signal(init=1)
        m.d.comb += self.i.ready.eq(idle)
        m.d.sync += [step.eq(Cat(idle & self.i.valid, step)), gain.eq(gain >> 1)]
        with m.If(idle):
            whole = self.gain[8]  # 256 x is x + 255 x
            m.d.sync += [idle.eq(~self.i.valid), self.o.p.eq(self.i.p), sample.eq(self.i.p.data)]
            m.d.sync += [product.eq(Mux(whole, self.i.p.data, 0)), gain.eq(self.gain | whole.replicate(8))]
        with m.Elif(~self.o.valid):
            m.d.sync += [product.eq((product + Mux(gain[0], sample, 0)) >> 1), self.o.valid.eq(step[-1])]
        with m.Elif(self.o.ready):
            m.d.sync += [self.o.valid.eq(0), idle.eq(1)]
