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

    `wired` says which samples of a frame reach an LED. The others draw nothing.
    """

    def __init__(self, bits: int, *, wired: Sequence[bool], limit: int, serial: bool) -> None:
        self._wired, self._limit, self._serial = wired, limit, serial
        super().__init__(bits, bits, again=Out(1))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bits = len(self.i.p.data)
        m.submodules.scale = scale = Scale(bits, serial=self._serial)
        wiring.connect(m, scale.o, wiring.flipped(self.o))

        total = Signal(range(max(len(self._wired) << bits, self._limit + 1)))
        wired = self._is_wired(m)
        remainder = Signal(len(total) + 1)
        difference = Signal(signed(len(remainder) + 1))
        fits = ~difference[-1]
        step = Signal(GAIN_BITS)  # one-hot: the bit of 256 * limit / total being worked out
        m.d.comb += scale.i.p.eq(self.i.p)
        m.d.sync += [difference.eq(remainder - total), self.again.eq(0)]

        with m.FSM():
            with m.State("add"):
                m.d.comb += self.i.ready.eq(1)
                m.d.sync += [remainder.eq(self._limit), step.eq(FULL_GAIN)]
                with m.If(self.i.valid & wired):
                    m.d.sync += total.eq(total + self.i.p.data)
                with m.If(self.i.valid & self.i.p.last):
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

    def _is_wired(self, m: Module) -> Value:
        """Whether the sample on `i` reaches an LED."""
        if all(self._wired):
            return Const(1)
        m.submodules.wired = table = Memory(shape=1, depth=len(self._wired), init=self._wired)
        read = table.read_port()
        position = Signal(range(len(self._wired)))
        m.d.comb += read.addr.eq(position)
        with m.If(self.i.valid & self.i.ready):
            m.d.comb += read.addr.eq(Mux(self.i.p.last, 0, position + 1))
        m.d.sync += position.eq(read.addr)
        return read.data
