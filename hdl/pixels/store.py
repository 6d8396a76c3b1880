"""Room for two input frames: one that is coming in, and one that is read as often as needed."""

from amaranth.hdl import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ..options import ControllerSettings
from .stage import frames, samples


class FrameStore(wiring.Component):
    """Keeps the newest whole frame, so that it can be shown again. A frame of the wrong length is dropped.

    restart: forget the frame that is coming in, or the one that is waiting.
    finish: ends a frame in place of `last`, for a source that learns only later that its frame was good.
    waiting: a new frame is complete, and `i` is stalled until `swap` takes it.
    read: send the frame on `o` once. Pulse it, and `swap`, only when `o` has been drained.
    """

    def __init__(self, settings: ControllerSettings) -> None:
        self._settings = settings
        bits = settings.sample_bits
        super().__init__(
            {"i": In(frames(bits)), "restart": In(1), "finish": In(1), "waiting": Out(1), "dropped": Out(1)}
            | {"swap": In(1), "read": In(1), "o": Out(samples(bits))}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        shape, depth = self._settings.sample_bits, 2 * self._settings.samples
        m.submodules.frames = memory = Memory(shape=shape, depth=depth, init=[], attrs={"no_rw_check": 1})
        front = Signal()
        with m.If(self.swap):
            m.d.sync += [front.eq(~front), self.waiting.eq(0)]
        self._write(m, memory, ~front)
        self._read(m, memory, front)
        return m

    def _write(self, m: Module, memory: Memory, bank: Signal) -> None:
        count = self._settings.samples
        position = Signal(range(count))
        at_end, full = Signal(init=count == 1), Signal()
        write = memory.write_port()
        taken = self.i.valid & self.i.ready
        ends = taken & self.i.p.last
        m.d.comb += [self.i.ready.eq(~self.waiting), write.en.eq(taken & ~full)]
        m.d.comb += [write.addr.eq(Cat(bank, position)), write.data.eq(self.i.p.data)]
        with m.If(taken):
            m.d.sync += [position.eq(position + 1), at_end.eq(position == count - 2), full.eq(full | at_end)]
        with m.If(self.restart | self.finish | ends):
            m.d.sync += [position.eq(0), at_end.eq(count == 1), full.eq(0)]
            m.d.sync += self.waiting.eq(self.finish | ~self.restart & at_end & ~full)
        m.d.sync += self.dropped.eq(ends & (full | ~at_end) | self.restart & self.waiting & ~self.swap)

    def _read(self, m: Module, memory: Memory, bank: Signal) -> None:
        count, colours = self._settings.samples, self._settings.picture.colours
        position = Signal(range(count))
        colour = Signal(range(colours))
        reading, at_end = Signal(), Signal()
        read = memory.read_port()
        m.d.comb += [read.addr.eq(Cat(bank, position)), read.en.eq(~self.o.valid | self.o.ready)]
        m.d.comb += self.o.p.data.eq(read.data)
        with m.If(read.en):
            m.d.sync += [self.o.valid.eq(reading), self.o.p.last.eq(at_end), self.o.p.colour.eq(colour)]
            m.d.sync += [reading.eq(reading & ~at_end), position.eq(position + 1), at_end.eq(position == count - 2)]
            m.d.sync += colour.eq(Mux(colour == colours - 1, 0, colour + 1))
        with m.If(~reading):
            m.d.sync += [reading.eq(self.read), position.eq(0), colour.eq(0), at_end.eq(count == 1)]
