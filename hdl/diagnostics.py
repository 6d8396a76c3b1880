"""Turns the bits that come back from the chains into reports of faults."""

from amaranth import Cat, Const, Elaboratable, Module, Mux, Signal, Value

from tlctwin.models.datasheet import OUTPUTS

from .drivers.driver import Driver
from .faults import FaultCode
from .flops import Counter, delayed
from .interfaces import diagnostics_signature
from .sequencer import Cues
from .waveform import Cue


class Diagnostics(Elaboratable):
    """All chains are sampled at once, then looked at one a cycle. What is known of each chain rotates in step."""

    def __init__(self, driver: Driver, cues: Cues, row: Value) -> None:
        self._driver = driver
        self._cues = cues
        self._row = row
        chains = driver.settings.chains
        self.port = diagnostics_signature(driver.settings).flip().create(path=("diagnostics",))
        self.data_out = Signal(chains)
        self.error = Signal(init=1)
        self.wanted = Signal()

        self._running = Signal()
        self._looking = Signal()  # at bit 0 of `_sampled`, which is from `_chain`
        self._sampled = Signal(chains)
        self._chain = Counter(chains, "chain")
        self._bit = Counter(driver.stages, "bit")  # of a chip, in the order out
        self._chips_out = Signal(range(driver.reach + 1))
        self._sound = Signal(chains)  # the chain is as long as the settings say

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.d.sync += self.port.valid.eq(0)
        self._handshake(m)
        self._sample(m)
        self._measure_chains(m)
        self._read_status(m)
        if self._driver.status.heat_on_error_pin:
            with m.If(self._cues[Cue.SAMPLE_ERROR] & ~delayed(m, self.error, 2, "error")):
                self._report(m, FaultCode.HOT_SOMEWHERE)
        return m

    def _handshake(self, m: Module) -> None:
        """A reset cancels a run: its waveform plays to the end, but reports nothing."""
        port, playing = self.port, self._cues[Cue.DIAGNOSING]
        was_playing = delayed(m, playing, 1, "was_playing")
        m.d.sync += port.done.eq(0)
        with m.If(port.start & ~port.busy):
            m.d.sync += [port.busy.eq(1), self.wanted.eq(1)]
        with m.If(self.wanted & playing & ~was_playing):
            m.d.sync += [self.wanted.eq(0), self._running.eq(1)]
        with m.If(self._running & ~playing):
            m.d.sync += [self._running.eq(0), port.busy.eq(0), port.done.eq(1)]

    def _sample(self, m: Module) -> None:
        cues = self._cues
        data_out = delayed(m, self.data_out, 1, "data_out")
        with m.If(cues[Cue.SAMPLE]):
            m.d.sync += [self._sampled.eq(data_out), self._looking.eq(1)]
        with m.Elif(self._looking):
            m.d.sync += [self._sampled.eq(self._sampled >> 1), self._looking.eq(~self._chain.last), self._chain.step()]

        with m.If(~cues[Cue.PROBING] & ~cues[Cue.READING]):
            m.d.sync += [self._bit.clear(), self._chips_out.eq(0)]
        with m.Elif(self._looking & self._chain.last):
            m.d.sync += [self._bit.step(), self._chips_out.eq(self._chips_out + self._bit.last)]

    def _measure_chains(self, m: Module) -> None:
        """The first one to come out of a flushed chain tells how many chips it holds."""
        driver, level = self._driver, self._sampled[0]
        measured = Signal.like(self._sound)
        at_chip = delayed(m, self._bit.value == 0, 1, "at_chip")
        at_start, at_length, at_reach = delayed(
            m, Cat(self._chips_out == chips for chips in (0, driver.settings.chips, driver.reach)), 1, "at_chips"
        )
        with m.If(~self._cues[Cue.PROBING]):
            m.d.sync += measured.eq(0)
        with m.Elif(self._looking):
            verdict = at_chip & ~measured[0] & (level | at_reach)
            sound = level & at_length
            m.d.sync += _rotate(measured, measured[0] | verdict)
            m.d.sync += _rotate(self._sound, Mux(verdict, sound, self._sound[0]))
            with m.If(verdict & (at_start | ~level)):  # stuck high, or nothing came out
                self._report(m, FaultCode.BROKEN_CHAIN, chain=self._chain.value)
            with m.Elif(verdict & ~sound):
                self._report(m, FaultCode.WRONG_COUNT, chain=self._chain.value, chip=self._chips_out)

    def _read_status(self, m: Module) -> None:
        status, bit = self._driver.status, self._bit.value
        reading = self._cues[Cue.READING] & self._looking
        failed = self._sampled[0] == status.fault_level
        if status.dark_when_hot:
            failed, hot = self._judge_whole_chips(m, reading, failed)
        else:
            at_thermal = Const(0) if status.thermal_bit is None else bit == status.thermal_bit
            hot = failed & delayed(m, at_thermal, 1, "at_thermal")
            failed &= delayed(m, bit < OUTPUTS, 1, "at_channel")
        farthest = self._driver.settings.chips - 1 + status.dark_when_hot
        place = {"chain": self._chain.value, "chip": delayed(m, farthest - self._chips_out, 1, "chip")}
        with m.If(reading):
            m.d.sync += _rotate(self._sound, self._sound[0])
            with m.If(self._sound[0] & hot):
                self._report(m, FaultCode.HOT, **place)
            with m.Elif(self._sound[0] & failed):
                self._report(m, status.code, **place, row=self._row, channel=~bit)

    def _judge_whole_chips(self, m: Module, reading: Value, failed: Value) -> tuple[Value, Value]:
        """Hold each chip's bits back until all 16 are in: if all failed, the chip is hot and no channel is to blame."""
        chains = self._driver.settings.chains
        history = Signal(OUTPUTS * chains)
        dark = Signal(chains)
        # Reduced ahead of time for the next chain, or for the first while none is being looked at.
        all_failed = Signal()
        m.d.sync += all_failed.eq(Mux(reading & ~self._chain.last, history[1::chains].all(), history[::chains].all()))
        at_first = delayed(m, self._bit.value == 0, 1, "at_first")
        is_dark = Mux(at_first, all_failed, dark[0])
        with m.If(~self._cues[Cue.READING]):
            m.d.sync += history.eq(0)
        with m.Elif(reading):
            m.d.sync += [_rotate(history, failed), _rotate(dark, is_dark)]
        return history[0] & ~is_dark, at_first & all_failed

    def _report(self, m: Module, code: FaultCode, **place: Value) -> None:
        port = self.port
        m.d.sync += [port.valid.eq(self._running), port.kind.eq(int(code))]
        m.d.sync += [getattr(port, name).eq(place.get(name, 0)) for name in ("row", "chain", "chip", "channel")]


def _rotate(register: Signal, entering: Value) -> Value:
    return register.eq(Cat(register[1:], entering))
