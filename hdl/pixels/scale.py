"""Multiplying samples by a gain in 256ths, rounding down."""

from amaranth.hdl import Cat, Module, Mux, Signal
from amaranth.lib.wiring import In

from ..options import GAIN_BITS
from .stage import Stage


class Scale(Stage):
    """`gain` is 0 to 256, and must be steady while a sample waits on `i`.

    A serial one takes 13 clocks a sample, and needs one adder in place of a multiplier.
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
        """From the gain's lowest bit up. A bit is picked, its addend formed and added, each in a clock."""
        step = Signal(GAIN_BITS + 2)  # one-hot
        idle, bit = Signal(init=1), Signal()
        addend = Signal.like(self.i.p.data, reset_less=True)
        product = Signal(len(addend) + 1, reset_less=True)
        last, colour = Signal(), Signal.like(self.i.p.colour)
        m.d.comb += [self.i.ready.eq(step[-1]), self.o.p.data.eq(product)]
        m.d.comb += [self.o.p.last.eq(last), self.o.p.colour.eq(colour)]
        m.d.sync += [step.eq(Cat(idle & self.i.valid, step)), idle.eq(idle & ~self.i.valid)]
        m.d.sync += [bit.eq((step[:GAIN_BITS] & self.gain).any()), addend.eq(Mux(bit, self.i.p.data, 0))]
        with m.If(~self.o.valid):
            m.d.sync += [product.eq(Mux(step[1], 0, (product >> 1) + addend)), self.o.valid.eq(step[-1])]
            m.d.sync += [last.eq(self.i.p.last), colour.eq(self.i.p.colour)]
        with m.Elif(self.o.ready):
            m.d.sync += [self.o.valid.eq(0), idle.eq(1)]
