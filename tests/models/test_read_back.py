"""A recorded SOUT and XERR. What they carry is written out here from the datasheets, apart from the models."""

import random

import numpy as np
import pytest

from tlctwin.models.circuit import Fault, Scan
from tlctwin.models.result import Flag
from tlctwin.models.twin import Twin

from .script import Script, X, bits_of, finding, found


class Board(Script):
    """Its SOUT comes from a plain shift register of `real` chips, which `holds` may load."""

    def __init__(self, chip, chips=2, real=None, **circuit):
        super().__init__(chip, chips, **circuit)
        self.real, self.dice = real or chips, random.Random(1)
        self.holds([0] * self.real * self.circuit.part.outputs * self.circuit.part.level_bits)

    def holds(self, bits):
        self.register = list(bits)
        return self.set(0, **{self.pins.data_out: self.register[0]})

    def shift(self, bits):
        for bit in bits:
            self.set(**{self.pins.data: bit, self.pins.clock: 0}).set(20, **{self.pins.clock: 1})
            self.holds([*self.register[1:], bit]).wait(30)
        return self.set(**{self.pins.clock: 0})

    def noise(self, frames=1):
        for _ in range(frames):
            self.picture([self.dice.randrange(1 << self.circuit.part.level_bits) for _ in range(self.circuit.channels)])
        return self

    def judged(self, guessed=(), **options):
        pins = {pin for _, pin, _ in self.changes} & {*self.pins.outputs}
        return self.result(recorded={pin: [0] for pin in pins}, guessed=guessed, **options)


def in_pieces(script, length, **options):
    twin, end = Twin(script.circuit, **options), script.trace().end
    for start in range(0, end, length):
        twin.feed(script.trace(start, min(start + length - 1, end)))
    return twin.result()


def flags(channels, length=32, level=1):
    return bits_of([level if n in channels else 1 - level for n in range(length)], 1)


def test_a_chain_of_the_right_length_is_silent_however_the_trace_is_cut():
    board = Board("tlc5926").noise(3).light(2000)
    for result in in_pieces(board, 777_000, recorded={"SDO": [0]}), board.judged():
        assert (found(result), result.read_back.compared) == (set(), 64 + 6)  # and one at each edge of LE


@pytest.mark.parametrize(
    ("chip", "real", "words"), [("tlc5926", 1, "1 chip "), ("tlc5926", 5, "5 chips"), ("tlc5916", 3, "3 chips")]
)
def test_the_length_that_fits_is_named(chip, real, words):
    mismatch = finding(Board(chip, real=real).noise(8).light(2000).judged(), "sout-mismatch")
    assert mismatch.severity == "error" and f"a chain of {words}" in mismatch.what and "SDO" in mismatch.excerpt.pins


def test_one_wrong_bit_is_found():
    board = Board("tlc5926").noise(2)
    board.register[7] ^= 1
    assert "differs from the model's in 1 bit, and no other" in finding(board.noise().judged(), "sout-mismatch").what


@pytest.mark.parametrize(("guessed", "severity"), [((), "error"), (["SDO"], "note")])
def test_a_wire_that_never_moves(guessed, severity):
    board = Board("tlc5926", real=99).noise(3).light(2000)
    assert found(result := board.judged(guessed)) == {("sout-mismatch", severity)}
    assert "low throughout" in finding(result, "sout-mismatch").what


def test_what_is_unknown_or_too_fast_to_sample_is_not_checked():
    unknown = Board("tlc5926", real=99).holds([X] * 1000).noise(3).light(2000).judged()
    coarse = Board("tlc5926", real=1).noise(3).light(2000).judged(resolution=200_000)
    for result in unknown, coarse:
        assert "read-back" in result.not_checked and ("sout-mismatch", "error") not in found(result)


def tlc5941_read(opens=(), hot=(), trim=21, wait=2000, real=2, **circuit):
    """Figure 20: a second XLAT in the cycle, the 193rd clock, and the next frame."""
    board = Board("tlc5941", real=real, **circuit)
    board.holds([X] * 999).dot_correction(21).holds([X] * 999).shift(bits_of([0] + [1] * 31, 12)).latch()
    board.set(BLANK=0).pulse("GSCLK").wait(wait).latch().set(BLANK=1).pulse("SCLK")
    status = []
    for chip in reversed(range(real)):
        status += (
            flags({n - 16 * chip for n in opens}, 16) + [chip in hot] + [board.dice.randrange(2) for _ in range(7)]
        )
        status += bits_of([trim] * 16, 6) + [board.dice.randrange(2) for _ in range(72)]
    return board.holds(map(int, status)).shift([board.dice.randrange(2) for _ in range(384)]).latch()


def test_the_tlc5941s_status_is_decoded_and_its_undefined_bits_are_left_alone():
    assert not found(tlc5941_read().judged())
    result = tlc5941_read(opens=[21], hot=[0], pixels=np.arange(32, dtype=np.int32).reshape(4, 8, 1)).judged()
    assert found(result) == {("led-fault", "warning")}
    assert "chip 1, OUT5 (x 5, y 2) as open; chip 0 as hot" in finding(result, "led-fault").what
    assert result.read_back.status[-1][1:] == (31, (Flag("open", 0, 1, 5, 0), Flag("hot", 0, 0, None, 0)))


def test_a_fault_that_the_rig_declares_is_decoded_but_is_no_finding():
    declared = (Fault("open", chip=1, channel=5),)
    result = tlc5941_read(opens=[21], faults=declared).judged()
    assert not found(result) and result.read_back.status[-1].flags == (Flag("open", 0, 1, 5, 0),)
    other = finding(tlc5941_read(opens=[21, 22], faults=declared).judged(), "led-fault")
    assert other.what.startswith("The status flags chip 1, OUT6 as open (")


def test_flags_that_tell_nothing():
    assert ("led-fault", "warning") not in found(tlc5941_read(opens=[21], wait=0).judged())
    assert found(tlc5941_read(opens=[0]).judged()) == {("led-fault", "note")}  # that output was off
    assert not found(tlc5941_read(opens=[31], pixels=np.arange(30, dtype=np.int32).reshape(1, 10, 3)).judged())


def test_dot_correction_that_comes_back_wrong():
    assert "all of them dot correction" in finding(tlc5941_read(trim=20).judged(), "sout-mismatch").what


def test_a_shorter_chain_is_not_taken_for_faulty_leds():
    result = tlc5941_read(real=1).judged()
    assert found(result) == {("sout-mismatch", "error")} and "chain of 1 chip " in result.findings[0].what


def tlc5923_reads(opens, real=2, **circuit):
    board = Board("tlc5923", real=real, **circuit)
    board.set(**{"ROW": [0, 1]} if circuit else {}).holds([X] * 999).ready().picture(1)
    for _ in range(3):
        board.set(2000, BLANK=0).holds([X] * 99).shift([1] * 32).latch().set(BLANK=1).holds(flags(opens, 16 * real))
        board.shift([board.dice.randrange(2) for _ in range(32)]).latch().holds([0] * 16 * real).picture(1)
    return board


def test_the_tlc5923s_flags_need_no_clock_and_have_their_row():
    result = tlc5923_reads({0, 31}, scan=Scan(2)).judged()
    assert "row 1, chip 0, OUT0 as open; row 1, chip 1, OUT15 as open" in finding(result, "led-fault").what
    assert finding(result, "led-fault").count == 6


def test_data_where_a_tlc5923s_flags_are_due_shows_a_shorter_chain():
    board = Board("tlc5923", real=1).holds([X] * 999).ready().set(BLANK=0)
    for _ in range(4):
        board.holds([0] * 16).wait(2000).noise()
    assert "chain of 1 chip " in finding(board.judged(), "sout-mismatch").what
    assert "led-fault" not in {rule for rule, _ in found(board.judged())}


@pytest.mark.parametrize(("chip", "kind"), [("tlc5926", "open or hot"), ("tlc5927", "open, short or hot")])
def test_the_tlc5926s_status_flags_only_outputs_that_are_on(chip, kind):
    board = Board(chip).holds([X] * 999).picture([0] + [1] * 31).switch(special=True)
    board.set(OE=0).pulse("CLK", 2).wait(2000).pulse("CLK", 2).holds(flags({0, 18}, level=0)).set(OE=1)
    result = board.shift([0] * 32).holds([X]).switch(special=False).judged()
    assert [read[1:] for read in result.read_back.status] == [(31, (Flag(kind, 0, 1, 2, 0),))]


def with_xerr(level):
    script = Script("tlc5923")
    script.changes.append((0, "XERR", level))
    return script.ready().picture(1).light(2000)


@pytest.mark.parametrize(
    ("script", "guessed", "says"),
    [
        (with_xerr(1), (), {}),
        (with_xerr(1).set(BLANK=0).set(XERR=0).set(1500, BLANK=1).set(9000, XERR=1), (), {"warning": "an LED is open"}),
        (with_xerr(1).set(9000, XERR=0).set(XERR=1), ["XERR"], {"warning": "a chip is hot, since"}),
        (with_xerr(0), (), {"warning": "no pull-up"}),
        (with_xerr(0), ["XERR"], {"note": "low throughout"}),
    ],
)
def test_what_xerr_says(script, guessed, says):
    result = script.result(recorded={"XERR": [0]}, guessed=guessed)
    assert found(result) == {("led-fault", severity) for severity in says}
    assert all(says[it.severity] in it.what for it in result.findings)


def test_an_xerr_that_stays_high_contradicts_the_status():
    board = tlc5941_read(opens=[21])
    board.changes.append((0, "XERR", 1))
    assert found(board.judged()) == {("led-fault", "warning"), ("sout-mismatch", "warning")}
    assert found(board.judged(["XERR"])) == {("led-fault", "warning")}
