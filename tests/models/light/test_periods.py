"""The arithmetic on a display period, and the pictures, heat and words that come of it."""

import numpy as np
import pytest

from tlctwin.models.board.loads import HEAT
from tlctwin.models.circuit import Circuit, Fault, Scan
from tlctwin.models.errors import InputError
from tlctwin.models.light.heat import SteadyPower
from tlctwin.models.light.integrator import PeriodTotals
from tlctwin.models.light.pictures import Pictures
from tlctwin.models.light.scoreboard import Scoreboard
from tlctwin.models.light.sequence import FrameSequence
from tlctwin.models.parts import TLC5926

from ..script import Script, X, finding, found

ONE_CHIP = Circuit(part=TLC5926)


def totals(start=0, end=1, light=0.0, **others):
    return PeriodTotals(start, end, np.full((1, 5, 1, 16), light), **{"planes": {0: [1]}} | others)


@pytest.mark.parametrize(
    ("ramp", "step", "full"),
    [
        ([0, 0, 0, 5, 20, 32, 50, 99], 15, 50),  # the upper half, less the level that BLANK ends
        ([0, 0, 5, 15, 99], 10, 15),
        ([0, 5, 15, 30], 10, 15),
        ([0, 7], 7, 7),
    ],
)
def test_the_step_and_the_full_level_of_a_pwm_cycle(ramp, step, full):
    period = totals(ramps={0: np.array(ramp)})
    assert (period.step(0), period.full(0)) == (step, full)


def test_only_the_twelve_longest_planes_make_levels():
    period = totals(planes={0: [1 << bit for bit in range(13)]})
    assert period.curve(0).tolist() == list(range(0, 8192, 2))
    assert (period.step(0), period.full(0), period.step(1)) == (2, 8191, 0)


@pytest.mark.parametrize(
    ("planes", "depth", "cut", "whole"),
    [
        ([10, 20], 2, False, True),
        ([10, 20], 3, False, False),
        ([100, 200], 2, True, False),
        ([40], 1, True, False),
        ([41], 1, True, True),
    ],
)
def test_a_period_is_whole_when_every_level_had_room(planes, depth, cut, whole):
    period = totals(planes={0: planes}, order=[(0, plane) for plane in planes], lag=10, cut=cut)
    assert period.is_whole(depth) == whole


@pytest.mark.parametrize(("second", "periods"), [(8000, 1), (8001, 2), (12_499, 2), (12_500, 1)])
def test_an_exposure_like_an_earlier_one_begins_the_next_period(second, periods):
    assert Script("tlc5923").ready().picture(1).light(10_000).light(second).result().periods == periods


@pytest.mark.parametrize(("planes", "periods"), [(12, 1), (13, 2)])
def test_a_period_has_at_most_twelve_planes(planes, periods):
    script = Script("tlc5923").ready().picture(1)
    for bit in range(planes):
        script.light(100 << bit)
    assert script.result().periods == periods


def test_two_rows_that_are_selected_share_the_light():
    result = Script("tlc5923", scan=Scan(3)).set(ROW=[1, 0, 1]).ready().picture(1).light(1000).result()
    assert result.pictures[0].on_time[:, 0, 0].tolist() == [500_000, 0, 500_000]
    assert finding(result, "rows-overlap").what.startswith("Rows 0 and 2 were")


def test_a_binary_code_beyond_the_last_row_selects_none():
    assert (
        Script("tlc5923", scan=Scan(3, "binary")).set(ROW=[1, 1]).ready().picture(1).light(1000).result().periods == 0
    )


@pytest.mark.parametrize(
    ("periods", "end", "watts"),
    [
        ([(0, 10, 0, True), (10, 20, 40, True), (20, 30, 20, True)], 100, 3),  # the whole periods
        ([(0, 10, 10, True), (10, 20, 50, False)], 20, 3),  # since the first light
        ([(0, 10, 20, True), (10, 20, 0, True), (20, 90, 0, False)], 90, 1),
        ([(5, 6, 3, True)], 6, 3),
        ([(0, 10, np.nan, True)], 10, 7),  # all the heat of the trace
    ],
)
def test_the_steady_power_is_the_greater_mean(periods, end, watts):
    power = SteadyPower(ONE_CHIP)
    for start, stop, heat, is_ordinary in periods:
        period = totals(start, stop)
        period.light[:, HEAT] = heat
        power.add(period, is_ordinary)
    assert power.watts(end, np.array([70.0])).max() == watts


@pytest.mark.parametrize(("shown", "kept"), [(512, range(512)), (513, range(0, 513, 2)), (1030, range(0, 1030, 4))])
def test_at_most_512_pictures_are_kept(shown, kept):
    pictures = Pictures(ONE_CHIP)
    for frame in range(shown):
        pictures.add(totals(), frame)
    assert [picture.frame for picture in pictures.pictures] == list(kept)


@pytest.mark.parametrize(
    ("starts", "hertz"),
    [([0], None), ([0, 2], 500), ([0, 9, 11, 13], 500), ([*range(0, 400, 4), *range(400, 433)], 1000)],
)
def test_the_refresh_rate_is_the_median_of_the_latest_periods(starts, hertz):
    pictures = Pictures(ONE_CHIP)
    for milliseconds in starts:
        pictures.count(totals(milliseconds * 10**9), of_a_picture=True)
    assert pictures.refresh_hz == hertz


def scored(script, *frames, trim=None, **options):
    board = Scoreboard(script.circuit, 1, **options)
    for frame in frames:
        board.expect(np.resize(frame, script.circuit.leds), trim)
    return script.result(scoreboard=board)


def shown(*frames, trim=127, **circuit):
    script = Script("tlc5923", **circuit).dot_correction(trim)
    for frame in frames:
        script.picture(frame).light(1000)
    return script


def test_a_repeat_is_a_new_picture_only_once_a_fault_changes_it():
    late = (Fault("open", channel=0, start=shown(1, 1).now * 1000),)
    assert (len(shown(1, 1, 1).result().pictures), len(shown(1, 1, 1, faults=late).result().pictures)) == (1, 2)
    assert (len(scored(shown(1, 1, 1), 1).pictures), len(scored(shown(1, 1, 1, faults=late), 1).pictures)) == (1, 2)


def test_brightness_is_the_share_of_an_ideal_led():
    (picture,) = shown(1, efficiency=(1, 0.5)).result().pictures
    assert picture.brightness[0, 0, :2] == pytest.approx([1, 0.5])


SCANNED = Script("tlc5923", scan=Scan(2)).ready().picture(1).set(ROW=[1, 0]).light(1000).wait(500)
SCANNED.set(ROW=[0, 1]).picture([1, 1, 0] + [1] * 13).light(1000)


@pytest.mark.parametrize(
    ("script", "frames", "trim", "words"),
    [
        (shown(1), [], None, "The display lit up before any frame was sent"),
        (
            shown(1).shift([1] * 14 + [X, 1]).latch().light(1000),
            [1],
            None,
            "1 of 16 LEDs differ from frame 0. At chip 0, OUT1 the light is unknown",
        ),
        (shown(1, trim=[0] + [9] * 15), [1], None, "At chip 0, OUT0 sinks nothing, since its dot correction is 0"),
        (shown(1, trim=100), [1], 127, "At chip 0, OUT0 sinks 15.75 mA, not 20.00 mA"),
        (shown(1), [2], 127, "shows level 1, not 2. The period has room for levels up to 1 only"),
        (SCANNED, [1], None, "1 of 32 LEDs differ from frame 0. At row 1, chip 0, OUT2 shows level 0, not 1"),
        (shown(1), [1, 0, 1], None, "The run ended, and the last 2 of 3 frames had not shown"),
    ],
)
def test_a_mismatch_is_explained(script, frames, trim, words):
    assert finding(scored(script, *frames, trim=trim), "frame-mismatch").what.removesuffix(".").endswith(words)


@pytest.mark.parametrize(("skipped", "findings"), [(63, set()), (64, {("frame-mismatch", "error")})])
def test_at_most_63_frames_may_be_skipped_at_once(skipped, findings):
    assert found(scored(shown(1, [1, 0] * 8), 1, *[0] * skipped, [1, 0], may_skip=True)) == findings


@pytest.mark.parametrize(
    ("start", "end", "passes"), [(0, 0, True), (0, -1, False), (1_049_999, None, True), (1_050_000, None, False)]
)
def test_a_period_is_ignored_if_it_touches_the_span(start, end, passes):
    """Times are from the start of the period that is wrong."""
    script = shown(1).picture([1, 0] * 8)
    wrong = script.now * 1000
    board = Scoreboard(script.circuit, 1)
    board.expect([1] * 16)
    board.ignore(wrong + start, None if end is None else wrong + end)
    assert script.light(1050).result(scoreboard=board).passed == passes


def test_resume_ends_only_the_spans_that_have_no_end():
    script = shown(1, 0, 1, 0)
    starts = [picture.start for picture in script.result().pictures]
    board = Scoreboard(script.circuit, 1)
    board.expect([1] * 16)
    board.ignore(0, 1)
    board.ignore(starts[1])
    board.resume(starts[1])
    result = script.result(scoreboard=board)
    assert (result.frames_matched, finding(result, "frame-mismatch").time) == (1, starts[3])


def test_a_skipped_frame_is_reported_once_and_the_last_may_never_be_skipped():
    breach = finding(scored(shown(1, [1, 0] * 8, [0, 1] * 8), 1, 0, [1, 0], 0, [0, 1]), "frame-mismatch")
    assert (breach.count, breach.what) == (1, "Frame 2 showed, and frame 1 had not.")
    breach = finding(scored(shown(1, [1, 0] * 8), 1, 0, [1, 0], [0, 1], may_skip=True), "frame-mismatch")
    assert breach.what == "The run ended, and 2 of 4 frames had not shown."


def test_a_mismatch_is_held_against_the_nearer_of_this_frame_and_the_next():
    nearly = [0] + [1] * 15
    assert "1 of 16 LEDs differ from frame 0" in finding(scored(shown(1, nearly), 1, 0), "frame-mismatch").what
    assert "1 of 16 LEDs differ from frame 1" in finding(scored(shown(0, nearly), 0, 1), "frame-mismatch").what


def test_a_frame_must_have_a_level_for_each_led():
    with pytest.raises(InputError, match="A frame has 15 levels, and the display has 16 LEDs"):
        Scoreboard(ONE_CHIP).expect([0] * 15)


def test_a_first_frame_that_is_black_counts_as_shown():
    result = scored(shown(0, 1), 0, 1)
    assert (found(result), [picture.frame for picture in result.pictures]) == (set(), [0, 1])


def test_frames_that_have_passed_are_let_go():
    sequence = FrameSequence(may_loop=False)
    for frame in "abc":
        sequence.append(frame)
    sequence.advance(2)
    assert sequence.frames == {2: "c"}


def test_a_lamp_that_blinks_is_no_flicker_though_its_picture_is_judged():
    script = shown(1)
    for _ in range(3):
        script.wait(300_000_000 - 1050).light(1000)
    assert found(scored(script, 1)) == set()
