"""What the stages of the pixel pipeline share."""

from amaranth.hdl import Module, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Member, Out


def frames(bits: int) -> stream.Signature:
    """Frames of samples. `last` marks the end of each."""
    return stream.Signature(data.StructLayout({"data": bits, "last": 1}))


def samples(bits: int) -> stream.Signature:
    """Frames on their way through the pipeline, where each sample knows its colour."""
    return stream.Signature(data.StructLayout({"data": bits, "last": 1, "colour": 2}))


class Stage(wiring.Component):
    """Turns each sample on `i` into one on `o`."""

    def __init__(self, bits_in: int, bits_out: int, **more: Member) -> None:
        super().__init__({"i": In(samples(bits_in)), "o": Out(samples(bits_out)), **more})

    def advance(self, m: Module) -> Value:
        """Make this a stage of one clock. Its data register must load when the result is high."""
        m.d.comb += self.i.ready.eq(~self.o.valid | self.o.ready)
        with m.If(self.i.ready):
            m.d.sync += [self.o.valid.eq(self.i.valid), self.o.p.last.eq(self.i.p.last)]
            m.d.sync += self.o.p.colour.eq(self.i.p.colour)
        return self.i.ready
