"""The scoreboard of a display that is fed as it runs."""

import numpy as np
import pytest

from tlctwin.models.circuit import Fault
from tlctwin.models.light.live import LiveScoreboard, Showing

from ..script import Script, X, finding, found
from .test_scoreboard import A, B, C, planes, pwm

MISMATCH = {("frame-mismatch", "error")}


def live(script, *frames, under_way=False, **options):
    board = LiveScoreboard(script.circuit, 5, **options)
    board.may_be_under_way = under_way
    for frame in frames:
        board.expect(frame)
    return board, script.result(scoreboard=board)


def test_the_design_may_show_its_own_picture_only_before_the_first_frame():
    board, result = live(pwm(C, A, B), A, B)
    assert (found(result), board.has_failed, board.mixed) == (set(), False, 0)
    board, result = live(pwm(A, C, B), A, B)
    assert (found(result), board.has_failed) == (MISMATCH, True)


@pytest.mark.parametrize(
    ("between", "is_mixture"),
    [
        ([0b00110] * 16 + [0b01100] * 16, True),
        ([0b01110] * 32, True),
        ([0b00100] * 32, True),
        ([0b00110] * 31 + [0b00111], False),
        ([0b01100] * 31 + [0b01000], False),
    ],
)
@pytest.mark.parametrize("may_mix", [False, True])
def test_in_a_single_buffer_each_bit_may_be_the_old_or_the_new(between, is_mixture, may_mix):
    old, new = [0b00110] * 32, [0b01100] * 32
    board, result = live(pwm(old, between, new), old, new, may_mix=may_mix)
    assert (found(result), board.mixed) == ((set(), 1) if is_mixture and may_mix else (MISMATCH, 0))


@pytest.mark.parametrize("fraction", [(0.5, 0), (0, 0.5)])
@pytest.mark.parametrize(("still", "findings"), [(3, set()), (4, MISMATCH)])
def test_behind_a_gamma_curve_only_the_leds_that_stay_are_judged_in_a_mixture(fraction, still, findings):
    old, new = [3] + [6 + fraction[0]] * 31, [3] + [12 + fraction[1]] * 31
    script = pwm([3] + [6] * 31, [still] + [17] * 31, [3] + [12] * 31)
    assert found(live(script, old, new, may_mix=True)[1]) == findings


def test_there_is_no_mixture_after_the_last_frame():
    assert found(live(pwm(A, B), A, may_mix=True)[1]) == MISMATCH


@pytest.mark.parametrize(
    ("shown", "under_way", "findings", "expected"),
    [((A,), True, set(), 1), ((A,), False, MISMATCH, 3), ((), True, MISMATCH, 3), ((A, [9] * 32), True, MISMATCH, 3)],
)
def test_frames_may_be_under_way_at_the_end_once_one_has_shown(shown, under_way, findings, expected):
    result = live(pwm([0] * 32, *shown), A, B, C, under_way=under_way)[1]
    assert (found(result), result.frames_expected) == (findings, expected)


def test_a_level_fits_those_within_one_and_darkness_those_that_the_turn_on_swallows():
    showing = Showing(0, 0, np.array([5, 5, 5, 0, 0, 1]), dark_below=3)
    assert showing.fits(np.array([4, 4.1, 5.9, 2, 3, 2])).tolist() == [False, True, True, True, False, False]


@pytest.mark.parametrize("show", [pwm, planes])
def test_the_latest_picture_is_known_before_the_next_begins(show):
    script = show(A, B)
    twin = script.twin(scoreboard=LiveScoreboard(script.circuit, 5))
    showing = twin.showing(5)
    assert (showing.fits(np.array(B)).all(), showing.start > script.now * 1000 / 2) == (True, True)
    assert 0 < showing.length <= script.now * 1000 - showing.start


def test_static_light_shows_at_once_and_only_while_it_is_enabled():
    script = Script("tlc5926").picture([1, 0] * 8)
    assert script.twin().showing(1) is None
    showing = script.set(2000, OE=0).twin().showing(1)
    assert (showing.levels.tolist(), showing.length) == ([1, 0] * 8, 0)


def test_leds_beyond_a_break_fit_any_frame():
    showing = pwm(A, faults=(Fault("broken-chain"),)).twin().showing(5)
    assert showing.fits(np.array(A)).all()
    assert showing.fits(np.array(B)).tolist() == [False] * 16 + [True] * 16


@pytest.mark.parametrize(
    ("pictures", "count"), [((), 1), ((A,), 1), ((B,), 2), ((B, C), 3), ((C, A), 3), (([9] * 32,), 1)]
)
def test_how_far_the_display_will_have_got(pictures, count):
    board = live(pwm(A), A, B, C)[0]
    assert board.reached(Showing(0, 0, np.array(levels)) for levels in pictures) == count


def test_x_ahead_of_the_first_frame_is_let_off_with_a_dot_correction_of_0_too():
    script = Script("tlc5941", 2).dot_correction(0).shift([X] * 384).latch().pulse("SCLK").ready()
    assert found(live(script.picture(A).cycle(32), A)[1]) == {("unknown-level", "note")}


def test_x_counts_in_full_if_no_frame_ever_shows():
    script = Script("tlc5941", 2).ready().shift([X] * 384).latch().pulse("SCLK")
    assert finding(live(script, A)[1], "unknown-level").count == finding(script.result(), "unknown-level").count
