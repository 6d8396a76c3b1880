"""Dimming a frame that would draw too much current, before it shows."""

from collections.abc import Sequence

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import Out

from ..options import FULL_GAIN, GAIN_BITS
from .scale import Scale
from .stage import Stage


class Budget(Stage):
    """Takes each frame twice: once to add it up, and, after a pulse on `again`, to scale its sum down to `limit`.

    Each sample counts as many times as its weight, from 0 to 256. Weights above 1 cost a multiplier.
    """

    def __init__(self, bits: int, *, weights: Sequence[int], limit: int, serial: bool) -> None:
        self._weights, self._limit, self._serial = weights, limit, serial
        super().__init__(bits, bits, again=Out(1))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bits = len(self.i.p.data)
        m.submodules.scale = scale = Scale(bits, serial=self._serial)
        wiring.connect(m, scale.o, wiring.flipped(self.o))

        total = Signal(range(max(len(self._weights) * max(self._weights) << bits, self._limit + 1)))
        adding = Signal()
        addend, counts, is_last, ready = self._weighed(m, adding)
        remainder = Signal(len(total) + 1)
        difference = Signal(signed(len(remainder) + 1))
        fits = ~difference[-1]
        step = Signal(GAIN_BITS)  # one-hot: the bit of 256 * limit / total being worked out
        m.d.comb += scale.i.p.eq(self.i.p)
        m.d.sync += [difference.eq(remainder - total), self.again.eq(0)]

        with m.FSM():
            with m.State("add"):
                m.d.comb += [adding.eq(1), self.i.ready.eq(ready)]
                m.d.sync += [remainder.eq(self._limit), step.eq(FULL_GAIN)]
                with m.If(counts):
                    m.d.sync += total.eq(total + addend)
                with m.If(is_last):
                    m.next = "subtract"
            with m.State("subtract"):
                m.next = "decide"
            with m.State("decide"):
                m.d.sync += [scale.gain.eq(Cat(fits, scale.gain)), step.eq(step >> 1), remainder.eq(remainder << 1)]
                m.next = "subtract"
                with m.If(fits):
                    m.d.sync += remainder.eq(difference << 1)
                with m.If(fits & step[-1]):
                    m.d.sync += scale.gain.eq(FULL_GAIN)
                with m.If(fits & step[-1] | step[0]):
                    m.d.sync += self.again.eq(1)
                    m.next = "scale"
            with m.State("scale"):
                m.d.comb += [scale.i.valid.eq(self.i.valid), self.i.ready.eq(scale.i.ready)]
                m.d.sync += total.eq(0)
                with m.If(self.i.valid & scale.i.ready & self.i.p.last):
                    m.next = "add"
        return m

    def _weighed(self, m: Module, adding: Value) -> tuple[Value, Value, Value, Value]:
        """The next term of the sum, whether there is one, whether it is the last, and `ready` for the input."""
        weight = self._weight(m)
        if max(self._weights) <= 1:
            return self.i.p.data, self.i.valid & weight, self.i.valid & self.i.p.last, Const(1)
        # With eight more bits below, a gain in 256ths loses nothing.
        m.submodules.weigh = weigh = Scale(len(self.i.p.data) + 8, serial=self._serial)
        m.d.comb += [weigh.i.p.data.eq(self.i.p.data << 8), weigh.i.p.last.eq(self.i.p.last), weigh.gain.eq(weight)]
        is_last = weigh.o.valid & weigh.o.p.last
        m.d.comb += [weigh.i.valid.eq(self.i.valid & adding & ~is_last), weigh.o.ready.eq(1)]
        return weigh.o.p.data, weigh.o.valid, is_last, weigh.i.ready & ~is_last

    def _weight(self, m: Module) -> Value:
        """Of the sample on `i`."""
        weights = self._weights
        if len(set(weights)) == 1:
            return Const(weights[0])
        m.submodules.weights = table = Memory(shape=range(max(weights) + 1), depth=len(weights), init=weights)
        read = table.read_port()
        position = Signal(range(len(weights)))
        m.d.comb += read.addr.eq(position)
        with m.If(self.i.valid & self.i.ready):
            m.d.comb += read.addr.eq(Mux(self.i.p.last, 0, position + 1))
        m.d.sync += position.eq(read.addr)
        return read.data
