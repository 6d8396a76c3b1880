"""The dot correction or gain of every chain: a constant, a ROM, or a RAM that the host can write."""

from amaranth import Cat, Elaboratable, Module, Signal, Value
from amaranth.lib.memory import Memory

from .flops import delayed, unreset
from .frame_buffer import NO_COLLISIONS
from .interfaces import trim_signature
from .settings import CoreSettings
from .shifter import LATENCY


class TrimTable(Elaboratable):
    """`words` follow `index` by a cycle. `stale` asks for the table to be sent, and `sending` says that it is."""

    def __init__(self, settings: CoreSettings, sending: Value) -> None:
        self._settings = settings
        self._sending = sending
        self.port = trim_signature(settings).flip().create(path=("trim",))
        self.words = [Signal(settings.part.trim_bits, name=f"trim_{chain}") for chain in range(settings.chains)]
        self.index = Signal(range(settings.channels))
        self.stale = Signal()
        self.edited = unreset(1, "edited")  # since the table was last sent

    def elaborate(self, platform: object) -> Module:
        m = Module()
        settings = self._settings
        table, memories = settings.trim_table, []
        for chain, word in enumerate(self.words):
            values = table[chain * settings.trims : (chain + 1) * settings.trims]
            if not settings.live_trim and len(set(values)) == 1:
                m.d.comb += word.eq(values[0])
                continue
            m.submodules[f"chain_{chain}"] = memory = Memory(
                shape=len(word), depth=max(2, len(values)), init=values, attrs=NO_COLLISIONS
            )
            reader = memory.read_port()
            # The index is shared with the frame buffer, so it can be beyond this table; that word goes unused.
            m.d.comb += [reader.addr.eq(self.index), word.eq(reader.data)]
            memories.append(memory)
        if settings.live_trim:
            self._take_writes(m, memories)
        return m

    def _take_writes(self, m: Module, memories: list[Memory]) -> None:
        settings, port = self._settings, self.port
        index = delayed(m, port.chip if settings.part.trim_per_chip else Cat(port.channel, port.chip), 1, "index")
        value = delayed(m, port.value, 1, "value")
        lanes = Cat(port.valid & (port.chip < settings.chips) & (port.chain == lane) for lane in range(len(memories)))
        for memory, write in zip(memories, delayed(m, lanes, 1, "write"), strict=True):
            writer = memory.write_port()
            m.d.comb += [writer.addr.eq(index), writer.data.eq(value), writer.en.eq(write)]

        was_sending = delayed(m, self._sending, 1, "was_sending")
        on_pins = delayed(m, was_sending, LATENCY, "on_pins")
        m.d.sync += self.edited.eq(port.valid | self.edited & ~(self._sending & ~was_sending))
        with m.If(port.valid & port.last):
            m.d.sync += [self.stale.eq(1), port.busy.eq(1)]
        with m.Elif(self._sending & ~was_sending):
            m.d.sync += self.stale.eq(0)
        with m.Elif(~self.stale & ~self._sending & ~on_pins):
            m.d.sync += port.busy.eq(0)
