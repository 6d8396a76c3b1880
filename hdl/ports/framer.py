"""Finding Adalight and TPM2 packets in a stream of bytes, and telling whole ones from broken ones."""

from amaranth.hdl import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from . import wire


class Framer(wiring.Component):
    """Only a header with this display's exact length starts a packet. All else is passed over, byte by byte.

    A packet that was cut off takes its missing bytes from the next one, header first. So a frame with a header in it,
    or the start of one at its end, is held back. It counts only if a header or a pause comes straight after it.

    byte, valid, error: from the receiver. pause: pulses while the line is idle.
    A frame is `restart`, a `sample` for each byte, then `finish`, or `restart` with `dropped`; `in_frame` spans it.
    A command is an `argument` for each byte, then `command`.
    """

    def __init__(self, samples: int) -> None:
        self._samples = samples
        pulses = ("restart", "sample", "finish", "dropped", "argument", "command", "ping")
        super().__init__(
            {"byte": In(8), "valid": In(1), "error": In(1), "pause": In(1), "in_frame": Out(1), "adalight": Out(1)}
            | {name: Out(1) for name in pulses}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        paused, interrupted = Signal(), Signal()
        m.d.sync += [paused.eq(self.pause), interrupted.eq(self.pause & ~self.valid | self.error)]
        headers = {
            "adalight": wire.adalight_header(self._samples),
            "tpm2": wire.tpm2_header(self._samples),
            "command": wire.COMMAND_HEADER,
            "ping": wire.PING,
        }
        matched = {name: self._match(m, name, header, interrupted) for name, header in headers.items()}
        found = {name: bits[-1] for name, bits in matched.items()}
        since_end = Signal(max(map(len, headers.values())) + 1)  # one-hot: the bytes since a held frame

        # Bytes are at least 40 clocks apart, so the work on each is spread over the clocks that follow it.
        beats = Signal(4)
        opening, judging, taking, closing = beats
        any_found, any_begun, confirms, is_end = Signal(), Signal(), Signal(), Signal()
        m.d.sync += [
            beats.eq(Cat(self.valid, beats)),
            any_found.eq(Cat(*found.values()).any()),
            any_begun.eq(Cat(*matched.values()).any()),
            confirms.eq(Cat(found[name] & since_end[len(header)] for name, header in headers.items()).any()),
            is_end.eq(self.byte == wire.TPM2_END),
        ]
        with m.If(self.valid):
            m.d.sync += since_end.eq(since_end << 1)

        lengths = {
            "adalight": wire.adalight_length(self._samples),
            "tpm2": self._samples + 1,
            "command": wire.COMMAND_LENGTH + 1,
        }
        left = Signal(signed(max(lengths.values()).bit_length() + 1), reset_less=True)  # negative at the last byte
        receiving, first, suspect, held, verdict = Signal(), Signal(), Signal(), Signal(), Signal()
        whole, broken = Signal(), Signal()  # pulses
        is_frame = Signal()

        with m.If(~receiving):
            length = Mux(found["command"], lengths["command"] - 2, lengths["tpm2"] - 2)
            m.d.sync += [left.eq(Mux(found["adalight"], lengths["adalight"] - 2, length)), first.eq(1), suspect.eq(0)]
            with m.If(taking & any_found & ~found["ping"]):
                m.d.sync += [receiving.eq(1), is_frame.eq(~found["command"]), self.adalight.eq(found["adalight"])]
        with m.Elif(taking):
            m.d.sync += [left.eq(left - 1), receiving.eq(~left[-1]), first.eq(0), suspect.eq(suspect | any_found)]
        with m.Elif(interrupted):
            m.d.sync += receiving.eq(0)

        ended = Signal()  # pulses with `closing`
        m.d.sync += ended.eq(receiving & taking & left[-1])
        m.d.sync += verdict.eq(self.adalight | is_end & ~found["ping"])  # a ping can lend a cut packet its end byte
        m.d.sync += [whole.eq(0), broken.eq(receiving & is_frame & interrupted)]
        with m.If(ended & is_frame):
            uncertain = suspect | any_begun
            m.d.sync += [whole.eq(verdict & ~uncertain), broken.eq(~verdict)]
            m.d.sync += [held.eq(verdict & uncertain), since_end.eq(1)]
        with m.If(held & judging & (any_found | since_end[-1])):
            m.d.sync += [held.eq(0), whole.eq(confirms), broken.eq(~confirms)]
        with m.If(held & interrupted):
            alone = paused & since_end[0]
            m.d.sync += [held.eq(0), whole.eq(alone), broken.eq(~alone)]

        m.d.comb += [self.finish.eq(whole), self.dropped.eq(broken)]
        m.d.sync += [
            self.in_frame.eq(receiving & is_frame | ended & is_frame | held | whole | broken),
            self.restart.eq(receiving & is_frame & first & opening | broken),
            self.sample.eq(receiving & is_frame & taking),
            self.argument.eq(receiving & ~is_frame & taking & ~left[-1]),
            self.command.eq(ended & ~is_frame & is_end & ~any_begun & ~suspect),
            self.ping.eq(closing & found["ping"] & ~receiving & ~ended),
        ]
        return m

    def _match(self, m: Module, name: str, header: bytes, interrupted: Value) -> Value:
        """Bit n is high while the latest bytes are the first n + 1 of the header."""
        equal = Signal(len(header), name=f"{name}_byte")
        matched = Signal(len(header), name=f"{name}_matched")
        m.d.sync += equal.eq(Cat(self.byte == value for value in header))
        with m.If(self.valid):
            m.d.sync += matched.eq(Cat(1, matched) & equal)
        with m.If(interrupted):  # a pause may end just as a packet's first byte comes
            m.d.sync += matched.eq(self.valid & equal[0])
        return matched
