"""A UART with 8 data bits, no parity and 1 stop bit, at any ratio of clock to baud rate from 4 up."""

from amaranth.hdl import Cat, Const, Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out


def _phase(clocks_a_bit: float) -> tuple[int, int]:
    """The width and step of an accumulator that overflows once a bit, to within 0.2%."""
    width = int(clocks_a_bit).bit_length() + 8
    return width, round((1 << width) / clocks_a_bit)


class UartReceiver(wiring.Component):
    """`valid`, or `error` for a missing stop bit, pulses after a byte. `data` is steady for a bit before and after."""

    def __init__(self, clocks_a_bit: float) -> None:
        self._clocks_a_bit = clocks_a_bit
        super().__init__({"rx": In(1, init=1), "data": Out(8), "valid": Out(1), "error": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        line, was_high = Signal(init=1), Signal()
        m.submodules.synchroniser = FFSynchronizer(self.rx, line, init=1)
        width, step = _phase(self._clocks_a_bit)
        phase, sample = Signal(width, reset_less=True), Signal()
        marker = Signal()  # a 1 shifted in ahead of the data falls out here after eight bits
        m.d.sync += [Cat(phase, sample).eq(phase + step), was_high.eq(line), self.valid.eq(0), self.error.eq(0)]

        with m.FSM():
            with m.State("idle"):
                # Half a bit, less the two clocks that it takes to see the edge and to act on the carry.
                m.d.sync += [phase.eq(min((1 << width - 1) + 2 * step, (1 << width) - 1)), sample.eq(0)]
                with m.If(was_high & ~line):
                    m.next = "start"
            with m.State("start"):
                with m.If(sample & line):
                    m.next = "idle"
                with m.Elif(sample):
                    m.next = "first"
            with m.State("first"), m.If(sample):
                m.d.sync += Cat(marker, self.data).eq(Cat(Const(1 << 7, 8), line))
                m.next = "rest"
            with m.State("rest"):
                with m.If(sample & marker):
                    m.d.sync += [self.valid.eq(line), self.error.eq(~line)]
                    m.next = "idle"
                with m.Elif(sample):
                    m.d.sync += Cat(marker, self.data).eq(Cat(self.data, line))
        return m


class UartTransmitter(wiring.Component):
    """`tick` pulses once a bit, whether or not anything is sent."""

    def __init__(self, clocks_a_bit: float) -> None:
        self._clocks_a_bit = clocks_a_bit
        super().__init__({"bytes": In(stream.Signature(8)), "tx": Out(1, init=1), "tick": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        width, step = _phase(self._clocks_a_bit)
        phase = Signal(width, reset_less=True)
        m.d.sync += Cat(phase, self.tick).eq(phase + step)

        bits = Signal(9)  # those still to send, the stop bit last
        empty = Signal()
        m.d.sync += empty.eq(bits == 0)
        m.d.comb += self.bytes.ready.eq(self.tick & empty)
        with m.If(self.tick & ~empty):
            m.d.sync += Cat(self.tx, bits).eq(bits)
        with m.Elif(self.tick & self.bytes.valid):
            m.d.sync += Cat(self.tx, bits).eq(Cat(0, self.bytes.payload, 1))
        return m
