from itertools import pairwise

import pytest

from tlctwin.models.circuit import Fault
from tlctwin.models.light.live import LiveScoreboard
from tlctwin.models.light.scoreboard import Scoreboard
from tlctwin.models.trace import UNKNOWN

from ..script import Script, bits_of, finding, found

A, B, C = ([(5 * channel + offset) % 31 for channel in range(32)] for offset in (0, 1, 2))


def pwm(*frames, **circuit):
    script = Script("tlc5941", 2, **circuit).ready()
    for frame in frames:
        script.picture(frame).cycle(32)
    return script


def planes(*frames, weights=(1, 2, 4, 8, 16)):
    script = Script("tlc5926", 2)
    for frame in frames:
        for bit, weight in enumerate(weights):
            script.picture([level >> bit & 1 for level in frame]).light(235 + 1000 * weight)
    return script


def scored(script, *frames, depth=5, trim=None, **options):
    board = Scoreboard(script.circuit, depth, **options)
    for frame in frames:
        board.expect(frame, trim)
    return script.result(scoreboard=board)


BOTH = pytest.mark.parametrize("show", [pwm, planes])


@BOTH
def test_frames_may_last_any_number_of_periods_after_darkness(show):
    result = scored(show([0] * 32, A, A, B, C, C), A, B, C)
    assert (found(result), result.frames_matched, result.periods) == (set(), 3, 6)
    assert [period.frame for period in result.pictures] == [0, 1, 2]


@BOTH
@pytest.mark.parametrize(
    ("shown", "words"),
    [
        ((A, [*B[:31], B[31] + 1], C), "1 of 32 LEDs differ from frame 1. At chip 1, OUT15 shows level 2, not 1"),
        ((A, C), "Frame 2 showed, and frame 1 had not"),
        ((A, B), "last 1 of 3 frames had not shown"),
        ((A, B, A, C), "differ"),
        ((A, [0] * 32, B, C), "differ"),
        ((A, A[:16] + B[16:], B, C), "16 of 32"),
    ],
)
def test_wrong_light_is_a_mismatch(show, shown, words):
    assert words in finding(scored(show(*shown), A, B, C), "frame-mismatch").message


@BOTH
def test_skips_loops_and_slack_are_options(show):
    assert found(scored(show(A, C), A, B, C, may_skip=True)) == set()
    assert found(scored(show(A, B, A, B), A, B, may_loop=True)) == set()
    assert found(scored(show([7] * 32), [8] * 32, slack=1)) == set()
    assert found(scored(show([6] * 32), [8] * 32, slack=1)) == {("frame-mismatch", "error")}


def test_the_current_is_judged_when_the_trim_is_given():
    assert found(scored(pwm(A), A, trim=63)) == set()
    assert "sinks 19.53 mA, not 19.22 mA" in finding(scored(pwm(A), A, trim=62), "frame-mismatch").message


def test_an_injected_fault_is_not_held_against_the_controller():
    result = scored(pwm(A, faults=(Fault("open", channel=1), Fault("broken-chain"))), A, trim=63)
    assert found(result) == set()
    assert result.pictures[0].brightness[0, 0, :3] == pytest.approx([0, 0, 950 / 3050])


def test_an_excused_period_is_not_judged():
    script = pwm(A)
    start = script.now
    board = Scoreboard(script.picture(C).cycle(32).circuit, 5)
    board.ignore(start * 1000 + 45_000_000)
    board.resume(script.now * 1000)
    board.expect(A)
    board.expect(B)
    script.picture(B).cycle(32)
    assert ("frame-mismatch", "error") not in found(script.result(scoreboard=board))


def test_a_plane_that_the_end_cuts_to_the_length_of_another_is_no_mismatch():
    script = planes(A, A)
    for bit in range(2):
        script.picture([level >> bit & 1 for level in A]).light(235 + (1000 << bit))
    script.picture([level >> 2 & 1 for level in A]).set(2235, OE=0)
    assert found(scored(script, A)) == set()


@pytest.mark.parametrize(("trim", "shown", "severity"), [(1, [A], "note"), (UNKNOWN, [A], "error"), (1, [], "error")])
def test_a_fed_design_may_send_x_in_place_of_a_picture_until_its_first_frame(trim, shown, severity):
    script = Script("tlc5941", 2).set(MODE=1).shift([trim] * 192).latch().set(MODE=0)
    script.shift([UNKNOWN] * 384).latch().pulse("SCLK")
    for frame in shown:
        script.picture(frame).cycle(32)
    board = LiveScoreboard(script.circuit, 5)
    board.expect(A)
    assert finding(script.result(scoreboard=board), "unknown-level").severity == severity


@BOTH
@pytest.mark.parametrize("frames", [(A, B, A), (A, B, B)])
def test_a_frame_that_comes_twice_is_reached_only_the_second_time(show, frames):
    for count in (1, 2, 3):
        script = show(*frames[:count])
        board = LiveScoreboard(script.circuit, 5)
        for frame in frames:
            board.expect(frame)
        assert board.reached(script.twin(scoreboard=board).unjudged(5)) == count


def test_planes_that_do_not_double_are_uneven():
    assert found(scored(planes(A, weights=(1, 2, 4, 8, 16.5)), A)) == set()
    assert found(scored(planes(A, weights=(1, 2, 4, 8, 22)), A)) == {("uneven-light", "warning")}


def test_a_pause_in_gsclk_is_uneven():
    script = Script("tlc5941", 2).ready().picture(A).set(BLANK=0).pulse("GSCLK", 4).wait(500).pulse("GSCLK", 28)
    assert found(scored(script.set(BLANK=1), A)) == {("uneven-light", "warning")}


def chips(frame):
    return frame[:16], frame[16:]


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        (lambda frame: bits_of(frame[::-1], 12)[::-1], "bits of each level are reversed"),
        (lambda frame: bits_of([level for chip in chips(frame) for level in chip[::-1]], 12), "channels of each chip"),
        (lambda frame: bits_of(frame[16:] + frame[:16], 12), "chips are swapped"),
        (lambda frame: bits_of(frame[::-1], 12), "all the channels are reversed"),
        (lambda frame: [*bits_of(frame, 12)[1:], 0], "a clock too many"),
        (lambda frame: [0, *bits_of(frame, 12)[:-1]], "a clock too few"),
        (lambda frame: bits_of([0, *frame[:-1]], 12), "one channel"),
    ],
)
def test_the_likely_slip_is_named(wrong, words):
    frame = [(1237 * channel + 77) % 4096 for channel in range(32)]
    script = Script("tlc5941", 2).ready().shift(wrong(frame)).latch().cycle(4096)
    assert words in finding(scored(script, frame, depth=12), "frame-mismatch").message


def test_the_refresh_rate_counts_whole_sets_of_planes():
    script = planes(A, A, A)
    assert script.result().refresh_hz == pytest.approx(3e9 / (script.now - 50))


def test_sync_marks_periods_that_the_pulses_alone_would_not():
    script = Script("tlc5926").set(SYNC=0)
    for _ in range(3):
        script.pulse("SYNC").picture(1).light(2000).light(2000)
    assert script.result().periods == 3


def test_a_long_film_is_thinned_evenly():
    script = Script("tlc5926")
    for frame in range(1100):
        script.shift([frame % 2]).latch().light(1000)
    starts = [period.start for period in script.result().pictures]
    assert len(starts) == 275
    assert len({later - earlier for earlier, later in pairwise(starts)}) == 1


def test_a_dithered_frame_may_go_on_after_a_period_that_fits_the_next_too():
    old, new = [7.5] * 32, [9] * 32
    assert found(scored(pwm([7] * 32, [8] * 32, [7] * 32, [9] * 32), old, new, slack=1)) == set()
    assert found(scored(pwm([7] * 32, [10] * 32, [7] * 32), old, new, slack=1)) == {("frame-mismatch", "error")}


@pytest.mark.parametrize("channel", [0, 7, 31])
def test_one_wrong_bit_in_a_moving_ramp_is_not_called_a_shift(channel):
    ramps = [[(at + frame) % 32 for at in range(32)] for frame in range(3)]
    spoilt = [level ^ 4 * (at == channel) for at, level in enumerate(ramps[1])]
    message = finding(scored(pwm(ramps[0], spoilt), *ramps), "frame-mismatch").message
    assert "1 of 32 LEDs" in message
    assert "looks as if" not in message
