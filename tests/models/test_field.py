"""Other people's controllers and captures: no SYNC pin, tied pins, and traces that start or end anywhere."""

import tracemalloc

import pytest

from tlctwin.models.circuit import Scan, find_part
from tlctwin.models.errors import InputError
from tlctwin.models.light.scoreboard import Scoreboard

from .script import Script, bits_of, finding, found, latched

A, B, C, D = ([(5 * channel + 11 * offset) % 8 for channel in range(16)] for offset in range(4))
ON = [1, 1, 0, 1] + [0] * 12
OTHER = [0, 1, 1, 0] + [0] * 11 + [1]
MISMATCH = {("frame-mismatch", "error")}


def scored(script, frames, depth, start="running"):
    board = Scoreboard(script.circuit, depth, may_loop=True)
    for frame in frames:
        board.expect(frame)
    return script.result(scoreboard=board, start=start)


def planes(frames, order=(0, 1, 2)):
    return [([level >> bit & 1 for level in frame], 1 << bit) for frame in frames for bit in order]


def pulsed(exposures):
    script = Script("tlc5926")
    for pattern, weight in exposures:
        script.picture(pattern).light(235 + 1000 * weight)
    return script


def test_a_latch_pin_that_idles_high_latches_the_last_frame_too():
    result = Script("tlc5926").set(LE=0).shift(bits_of(ON, 1)).set(LE=1).light(2000).result()
    assert (found(result), latched(result, "on_off")) == (set(), [ON])


@pytest.mark.parametrize(("clocks", "findings"), [(48, set()), (15, {("no-activity", "error")})])
def test_a_latch_pin_may_be_tied_high(clocks, findings):
    assert found(Script("tlc5926").set(LE=1).shift([1] * clocks).result()) == findings


def test_a_trace_may_end_before_the_clock_that_le_is_held_across():
    assert found(Script("tlc5926").picture(ON).light(2000).shift([1] * 15).set(LE=1).result()) == set()


def test_only_the_very_first_latch_of_a_capture_may_be_short():
    assert found(Script("tlc5926").latch().shift([1] * 15).latch().result(start="running")) == {
        ("short-frame", "error")
    }


def test_a_partial_first_frame_does_not_hide_a_wrong_chip_count():
    script = Script("tlc5926").shift([0] * 20).latch().shift([0] * 32).latch()
    assert found(script.result(start="running")) == {("long-frame", "warning")}


def test_a_capture_may_start_with_the_193rd_clock():
    assert found(Script("tlc5941").pulse("SCLK").picture(1).result(start="running")) == set()


def test_a_cycle_that_began_before_the_capture_is_not_clipped():
    script = Script("tlc5941").set(BLANK=0).pulse("GSCLK", 10).picture(100).set(BLANK=1)
    assert found(script.result(start="running")) == set()


def test_outputs_that_may_be_dark_do_not_hold_up_a_row():
    script = Script("tlc5941", scan=Scan(2)).set(ROW=[1, 0], BLANK=0).pulse("GSCLK", 10).set(BLANK=1, ROW=[0, 1])
    assert found(script.picture(1).result(start="running")) == set()


def test_dimming_by_dot_correction_alone_needs_no_more_memory_as_it_goes_on():
    def run(writes):
        script = Script("tlc5923", chains=64).dot_correction(0).picture(1).set(BLANK=0)
        twin = script.twin()
        for write in range(writes):
            script.set(MODE=1).set(SIN=1 - write % 2).pulse("SCLK", 112).latch()
        trace = script.trace(twin.now)
        tracemalloc.start()
        twin.feed(trace)
        twin.feed(script.trace(trace.end + 1))
        kept = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
        return kept, twin.result()

    (few, _), (many, result) = run(40), run(100)
    assert many - few < 1_000_000  # a list of all the pulses would take 3 MB
    assert result.mean_current[0, 0] * result.duration == pytest.approx(0.020 * (50 * 11_400_000), rel=1e-6)


@pytest.mark.parametrize("chip", ["tlc5923", "tlc5926"])
def test_a_static_picture_is_judged_though_it_never_goes_dark(chip):
    def shown(*frames):
        script = Script(chip).ready().set(**{Script(chip).pins.blank: 0})
        for frame in frames:
            script.picture(frame)
        return script.wait(10_000)

    assert found(scored(shown(ON, OTHER), [ON, OTHER], 1)) == set()
    assert found(scored(shown(ON, OTHER, [1] * 16), [ON, OTHER], 1)) == MISMATCH
    assert "reversed" in finding(scored(shown(ON[::-1]), [ON], 1), "frame-mismatch").message


def test_a_whole_pwm_cycle_is_judged_though_blank_never_ends_it():
    script = Script("tlc5941").ready().picture(A).cycle(8).picture(B).set(BLANK=0)
    assert found(scored(script.pulse("GSCLK", 4), [A], 3)) == set()
    assert found(scored(script.pulse("GSCLK", 4), [A], 3)) == MISMATCH


def test_the_slow_turn_on_is_not_held_against_a_fast_controller_with_oe_tied_low():
    script = Script("tlc5926", pace=20).set(OE=0).picture(ON).picture(OTHER).picture(OTHER).picture(ON)
    assert found(scored(script, [ON, OTHER], 1)) == set()


def test_light_before_the_first_latch_is_no_bit_plane():
    script = Script("tlc5926").set(OE=0).wait(100_000)
    for pattern, weight in planes([A, B, C, C], order=(2, 0, 1)):
        script.picture(pattern).wait(4000 * weight - 1750)
    assert found(scored(script, [A, B, C], 3, "power-on")) == {("lit-before-write", "warning")}


@pytest.mark.parametrize("weight", [1, 2, 30])
def test_a_controller_may_clear_the_display_first(weight):
    assert found(scored(pulsed([(0, weight), *planes([A, B, C, C])]), [A, B, C], 3, "power-on")) == set()


def test_a_capture_may_start_inside_a_frame():
    script = Script("tlc5941").shift(bits_of(A, 12)[100:]).latch().cycle(8)
    assert found(scored(script, [A], 3)) == {("short-frame", "note"), *MISMATCH}
    assert "unknown" in finding(scored(script, [A], 3), "frame-mismatch").message
    assert found(scored(script.picture(A).cycle(8), [A], 3)) == {("short-frame", "note")}


@pytest.mark.parametrize("missed", [1, 2])
@pytest.mark.parametrize("periods", [1, 2])
def test_a_capture_may_start_at_any_plane(missed, periods):
    frames = [A] + [frame for frame in (A, B, C, D) for _ in range(periods)] + [D]
    result = scored(pulsed(planes(frames, order=(1, 2, 0))[missed:]), [A, B, C, D], 3)
    assert (found(result), result.frames_matched) == (set(), 4)


def test_a_scan_may_start_at_any_row():
    frames = [ON + OTHER, OTHER + ON]
    script = Script("tlc5926", scan=Scan(2, "binary"))
    for row, pattern in [(1, OTHER), (0, ON), (1, OTHER), *[(0, OTHER), (1, ON)] * 2]:
        script.picture(pattern).set(ROW=[row]).light(2000)
    assert found(scored(script, frames, 1, "power-on")) == set()


@pytest.mark.parametrize("lengths", [(7, 7, 7), (6, 7, 8)])
def test_frames_that_change_at_different_planes_are_torn(lengths):
    frames = [frame for frame, length in zip((A, B, C), lengths, strict=True) for _ in range(length)]
    exposures = [planes([frame])[at % 3] for at, frame in enumerate(frames)]
    assert found(scored(pulsed(exposures), [A, B, C], 3)) == MISMATCH


@pytest.mark.parametrize("periods", [1, 3])
def test_a_plane_that_stays_dark_is_no_change_of_frame(periods):
    script = pulsed(planes([[level & 6 for level in A]] * periods))
    assert "differ from frame 0" in finding(scored(script, [A], 3), "frame-mismatch").message


def test_only_a_capture_may_start_at_any_frame_and_all_must_show():
    assert found(scored(pulsed(planes([B, C, A])), [A, B, C], 3)) == set()
    assert found(scored(pulsed(planes([B, C])), [A, B, C], 3)) == MISMATCH
    assert found(scored(pulsed(planes([B, C, A])), [A, B, C], 3, "power-on")) == MISMATCH


@pytest.mark.parametrize("start", ["power-on", "running"])
def test_darkness_at_the_start_is_not_a_dark_frame_that_comes_later(start):
    dark = [0] * 16
    assert found(scored(pulsed(planes([dark, A, dark, B])), [A, dark, B], 3, start)) == set()


def test_a_frame_dropped_in_the_second_loop_is_caught():
    assert found(scored(pulsed(planes([A, B, C, A, C])), [A, B, C], 3)) == MISMATCH


@pytest.mark.parametrize(("longer", "findings"), [(2100, set()), (4000, {("uneven-light", "warning")})])
def test_rows_must_get_the_same_time(longer, findings):
    script = Script("tlc5926", scan=Scan(2, "binary")).picture(ON).set(ROW=[0]).light(2000)
    script.wait(50).set(ROW=[1]).light(longer)
    assert found(scored(script, [ON + ON], 1)) == findings


@pytest.mark.parametrize("level", [-1, float("nan"), float("inf")])
def test_a_level_that_cannot_be_is_refused(level):
    with pytest.raises(InputError, match="level"):
        Scoreboard(Script("tlc5926").circuit).expect([level] * 16)


def test_dot_correction_that_is_never_written_is_named():
    never = Script("tlc5941").cycle(4).picture(3).cycle(4)
    late = Script("tlc5941").picture(3).cycle(4).ready()
    assert "dot correction was never written" in finding(never.result(), "lit-before-write").message
    assert "never" not in finding(late.result(), "lit-before-write").message


def test_clocks_in_the_other_mode_are_counted_in_a_short_frame():
    script = Script("tlc5941").set(MODE=1).shift([0] * 2).set(MODE=0).shift([0] * 190).latch()
    assert "190 clocks, and one chip holds 192 bits; 2 more came" in finding(script.result(), "short-frame").message


def test_a_display_that_is_written_once_has_no_refresh_rate():
    assert Script("tlc5926").set(OE=0).picture(ON).wait(5000).result().refresh_hz is None


def test_a_related_chip_is_pointed_to_its_kin():
    with pytest.raises(InputError, match="The nearest is tlc5926"):
        find_part("MBI5026")
