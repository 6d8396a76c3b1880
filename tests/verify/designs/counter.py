"""An Amaranth controller: it counts on the outputs of one TLC5927."""

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import Out


class Counter(wiring.Component):
    def __init__(self, first=0):
        self.first = first
        super().__init__({"led": Out(wiring.Signature(dict.fromkeys(["sdi", "clk", "le", "oe"], Out(1))))})

    def elaborate(self, platform):
        m = Module()
        tick, count = Signal(8), Signal(16, init=self.first)
        m.d.sync += tick.eq(tick + 1)
        m.d.comb += [
            self.led.sdi.eq(count[::-1].bit_select(tick[2:6], 1)),
            self.led.clk.eq((tick < 64) & (tick[:2] == 2)),
            self.led.le.eq(tick[1:] == 34),
            self.led.oe.eq(~tick[7]),
        ]
        with m.If(tick == 255):
            m.d.sync += count.eq(count + 1)
        return m
