"""Why a frame has the wrong length or lands in the wrong place. Each fault stands beside its legal look-alike."""

import random

import pytest

from tlctwin.models.chip_count import guess_chips

from ..script import Script, bits_of, finding, found

LONG = {("long-frame", "note")}
FAMILIES = pytest.mark.parametrize("chip", ["tlc5923", "tlc5926", "tlc5941"])


def noise(count, bits, seed=0):
    dice = random.Random(seed)
    return [dice.getrandbits(bits) for _ in range(count)]


def about_framing(script, **options):
    return found(script.result(**options)) - {("never-lit", "warning"), ("mode-switch", "note")}


def chips_of(script):
    return guess_chips(script.circuit.part, [script.trace()])


def frame_of(script):
    return noise(script.circuit.channels * script.circuit.part.level_bits, 1)


@FAMILIES
@pytest.mark.parametrize("stray", [1, 8, 16])
def test_clocks_after_a_frame_and_a_pause_are_stray(chip, stray):
    def sent(first, pause, second):
        return Script(chip, 2).shift(first).wait(pause - 150).shift(second).latch()

    frame = frame_of(Script(chip, 2))
    assert about_framing(sent(frame, 401, [0] * stray)) == {("stray-clocks", "warning")}
    assert ("stray-clocks", "warning") not in about_framing(sent(frame, 400, [0] * stray))
    assert ("stray-clocks", "warning") not in about_framing(sent([0] * stray, 9000, frame))


def test_a_193rd_clock_ahead_of_the_latch_is_stray():
    script = Script("tlc5941").shift([0] * 192).latch()
    assert about_framing(script.shift(frame_of(script)).wait(900).pulse("SCLK").latch()) == {
        ("stray-clocks", "warning")
    }


def test_pauses_between_all_the_bytes_are_no_sign():
    script = Script("tlc5926")
    for byte in range(3):
        script.shift(noise(8, 1, byte)).wait(5000)
    assert about_framing(script.latch()) == LONG


def test_a_spare_clock_is_not_called_harmless():
    message = finding(Script("tlc5926").shift([0] * 17).latch().result(), "long-frame").message
    assert "only ahead of the data" in message


def in_16_bits(chips, *frames):
    script = Script("tlc5941", chips)
    for words in frames:
        script.shift(bits_of(words, 16)).latch().pulse("SCLK")
    return script


@pytest.mark.parametrize("chips", [1, 2, 3])
@pytest.mark.parametrize("shift", [0, 4])
def test_12_bit_values_in_16_bit_words_are_named_and_counted(chips, shift):
    script = in_16_bits(chips, *([word << shift for word in noise(16 * chips, 12, seed)] for seed in range(3)))
    assert about_framing(script) == {("word-size", "warning"), *LONG}
    assert "word of 16 bits" in finding(script.result(), "word-size").message
    assert chips_of(script) == chips


def test_dot_correction_in_bytes_is_named():
    script = Script("tlc5941").set(MODE=1).shift(bits_of([63] * 16, 8)).latch()
    assert "6-bit dot-correction" in finding(script.result(), "word-size").message


def test_spare_clocks_of_that_ratio_are_no_padding_unless_it_is_always_0():
    assert about_framing(in_16_bits(1, noise(16, 12), noise(16, 16))) == LONG
    assert about_framing(in_16_bits(1, [0] * 16, [4095] + [0] * 15)) == LONG


def test_a_picture_with_one_channel_in_four_lit_is_not_taken_for_padding():
    assert chips_of(Script("tlc5941", 4).picture([4095, 0, 0, 0] * 16)) == 4


def spi(frames, *, ahead, idle=None, chains=1):
    """Data moves 8 ns after each rise: to that rise's own bit, or with `ahead` to the next."""
    script = Script("tlc5926", chains=chains)
    for bits in frames:
        if ahead:
            script.set(SDI=bits[0])
        for bit in [*bits[1:], idle] if ahead else bits:
            script.set(8, CLK=1).set(42, **{} if bit is None else {"SDI": bit}).set(CLK=0)
        script.latch()
    return script


@pytest.mark.parametrize("chains", [1, 2])
def test_data_that_follows_its_clock_is_the_wrong_spi_mode(chains):
    frames = [[*noise(14, 1, seed), 0, 1] for seed in range(3)]
    assert about_framing(spi(frames, ahead=False, chains=chains)) == {("clock-phase", "warning")}


@pytest.mark.parametrize(("first", "idle"), [(1, None), (0, None), (1, 0), (0, 0)])
def test_data_may_move_just_after_the_rise_if_it_is_ahead(first, idle):
    frames = [[first, *noise(14, 1, seed), 1] for seed in range(3)]
    assert about_framing(spi(frames, ahead=True, idle=idle)) == set()


def test_a_clock_that_idles_high_is_not_the_wrong_phase():
    script = Script("tlc5926")
    script.changes.append((0, "CLK", 1))
    for seed in range(4):
        for bit in noise(16, 1, seed):
            script.set(SDI=bit).set(CLK=0).set(CLK=1)
        script.set(SDI=seed % 2).latch()
    assert about_framing(script) == set()


@pytest.mark.parametrize("chip", ["tlc5923", "tlc5941"])
def test_a_status_read_ahead_of_each_frame_is_no_long_frame(chip):
    script = Script(chip, 2)
    frame = frame_of(script)
    script.shift(frame).latch()
    for _ in range(3):
        script.shift([0] * len(frame)).shift(frame).latch()
    assert about_framing(script) == set()
    assert chips_of(script) == 2


@pytest.mark.parametrize("chip", ["tlc5923", "tlc5941"])
@pytest.mark.parametrize("start", ["power-on", "running"])
def test_a_chain_of_twice_the_length_is_no_status_read(chip, start):
    script = Script(chip, 1)
    for _ in range(3):
        script.shift(frame_of(script) * 2).latch()
    assert about_framing(script, start=start) == {("long-frame", "warning")}


def test_a_tlc5926_status_read_is_no_part_of_the_next_frame():
    script = Script("tlc5926", 2).picture(1)
    for _ in range(3):
        script.switch(special=True).set(2000, OE=0).pulse("CLK", 3).set(OE=1).shift([0] * 32)
        script.switch(special=False).picture(1)
    assert about_framing(script) == set()
    assert chips_of(script) == 2


@FAMILIES
def test_the_pictures_count_the_chips_when_the_trim_is_sent_for_fewer(chip):
    script = Script(chip, 2).picture(1)
    for _ in range(3):
        script.gain([255]) if chip == "tlc5926" else script.dot_correction([9] * 16)
    assert chips_of(script) == 2
    assert ("short-frame", "error") in found(script.result())


def test_only_a_switch_that_may_be_an_accident_gets_advice():
    def advice(script):
        return finding(script.result(), "mode-switch").fix

    assert not advice(Script("tlc5926").picture(0).gain([255]))
    assert advice(Script("tlc5926").picture(0).switch(special=True))
    assert advice(Script("tlc5926").picture(0).switch(special=False))


@pytest.mark.parametrize(("late", "wrong"), [(0, True), (49.999, True), (50, False)])
def test_the_wrong_phase_is_data_in_the_first_half_of_the_period(late, wrong):
    script = Script("tlc5926")
    for last in 1, 0, 1:
        for bit in [0, 1] * 7 + [1 - last, last]:
            script.set(late, CLK=1).set(70 - late, SDI=bit).set(30, CLK=0)
        script.latch()
    result = script.result()
    phases = [(it.time, it.what.partition(",")[0]) for it in result.findings if it.rule == "clock-phase"]
    assert phases == [(result.latches[0].time, f"SDI changes within {late} ns after CLK rises")] * wrong


@pytest.mark.parametrize("width", [8, 16, 32])
def test_padding_is_named_with_the_width_of_its_words(width):
    script = Script("tlc5923").set(MODE=1).shift(bits_of([127, 127] + [0] * 14, width)).latch()
    what = finding(script.result(), "word-size").what
    assert f"Each 7-bit dot-correction value seems to be sent in a word of {width} bits" in what
