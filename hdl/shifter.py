"""Clocks a burst out to every chain at once."""

from collections.abc import Mapping, Sequence

from amaranth import Cat, Elaboratable, Module, Signal, Value

from .drivers.pace import Square
from .flops import Counter, delayed, unreset
from .sequencer import Sequencer
from .waveform import Cue, Source

LATENCY = 3  # cycles from the cue that starts a burst to its first bit on `data`


class Shifter(Elaboratable):
    """`words` gives, for each source and chain, the word at the address that `word` held a cycle before.

    `clock` and `data` are low between bursts.
    """

    def __init__(
        self, sequencer: Sequencer, clock: Square, word: Signal, words: Mapping[Source, Sequence[Value]]
    ) -> None:
        self._sequencer = sequencer
        self._square = clock
        self._word = word
        self._words = words
        self.clock = Signal()
        self.data = Signal(len(words[Source.LEVELS]))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        burst, word = self._sequencer, self._word
        busy = unreset()
        bit = unreset(len(burst.msb))
        tick = Counter(self._square.period, "tick", reset_less=True)

        # A bit takes two cycles or more, so these are ready by its end.
        last_bit, last_word = unreset(), unreset()
        m.d.sync += [last_bit.eq(bit == burst.lsb), last_word.eq(word == 0)]

        with m.If(burst.cues[Cue.SHIFT]):
            m.d.sync += [busy.eq(1), word.eq(burst.top_word), bit.eq(burst.msb), tick.clear()]
        with m.Elif(busy):
            m.d.sync += tick.step()
            with m.If(tick.last & last_bit):
                m.d.sync += [busy.eq(~last_word), word.eq(word - ~last_word), bit.eq(burst.msb)]
            with m.Elif(tick.last):
                m.d.sync += bit.eq(bit - 1)

        fetched = delayed(m, busy & (tick.value == 0), 1, "fetched")
        data = 0
        for source, words in self._words.items():
            picked = Signal.like(self.data, name=f"{source.name.lower()}_bits", reset_less=True)
            chosen = Signal(name=f"{source.name.lower()}_chosen", reset_less=True)
            with m.If(fetched):
                m.d.sync += picked.eq(Cat(lane.bit_select(bit, 1) for lane in words))
                m.d.sync += chosen.eq(burst.source == source)
            data |= picked & chosen.replicate(len(picked))
        sending = delayed(m, busy, LATENCY - 1, "sending")
        m.d.comb += self.data.eq(data & sending.replicate(len(self.data)))
        m.d.comb += self.clock.eq(delayed(m, tick.value >= self._square.low, LATENCY - 1, "clock"))
        return m
