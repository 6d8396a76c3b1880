"""A display must light up, keep going, and not flicker. Each fault stands beside its legal look-alike."""

import pytest

from tlctwin.models.circuit import Scan
from tlctwin.models.light.scoreboard import Scoreboard

from ..script import Script, X, finding, found

NEVER_LIT, WENT_DARK, FLICKER = ({(rule, "warning")} for rule in ("never-lit", "went-dark", "flicker"))
MS = 1_000_000


def twice(script, show):
    for _ in range(2):
        show(script.picture(1))
    return script


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        (twice(Script("tlc5941").ready(), lambda it: it.pulse("GSCLK", 8)), "BLANK never went low"),
        (twice(Script("tlc5941").ready(), lambda it: it.light(500)), "GSCLK never rose"),
        (twice(Script("tlc5941").dot_correction(0), lambda it: it.cycle(8)), "dot correction is 0"),
        (Script("tlc5923").dot_correction(0).picture(1).light(500), "dot correction is 0"),
        (twice(Script("tlc5926"), lambda it: it), "OE never went low"),
        (twice(Script("tlc5926", scan=Scan(2)).set(ROW=[0, 0]), lambda it: it.light(2000)), "no row"),
        (twice(Script("tlc5941", pace=20).ready(), lambda it: it.wait(20).cycle(8)), "takes to turn on"),
        (Script("tlc5923").ready(), "No picture was ever latched"),
    ],
)
def test_a_display_that_never_shines_is_told_why(script, cause):
    assert finding(script.result(), "never-lit").severity == "warning"
    assert cause in finding(script.result(), "never-lit").message


def test_black_pictures_are_dark_by_right():
    assert found(Script("tlc5941").ready().picture(0).cycle(8).picture(0).wait(MS).result()) == set()


def test_pictures_may_be_replaced_in_the_dark_if_one_shines():
    assert found(Script("tlc5926").picture(1).picture(1).light(2000).result()) == set()


@pytest.mark.parametrize(("dark", "findings"), [(99_999, set()), (100_000, NEVER_LIT)])
def test_a_single_picture_may_wait_a_moment_for_its_light(dark, findings):
    assert found(Script("tlc5926").picture(1).wait(dark - 50).result()) == findings


def test_a_pin_that_the_user_tied_off_is_only_a_note():
    script = twice(Script("tlc5941").ready(), lambda it: it.light(500))
    assert found(script.result(tied={"GSCLK"})) == {("never-lit", "note")}
    assert found(script.result(tied={"MODE"})) == NEVER_LIT


def pulsed(period, count, chip="tlc5926"):
    script = Script(chip).ready().picture(1)
    for _ in range(count):
        start = script.now
        script.cycle(4) if chip == "tlc5941" else script.light(2000)
        script.wait(start + period - script.now)
    return script


@pytest.mark.parametrize(("dark", "findings"), [(200_000, set()), (200_001, WENT_DARK)])
def test_a_display_may_rest_for_ten_of_its_periods(dark, findings):
    assert found(pulsed(20_000, 3).wait(dark - 18_000).result()) == findings


@pytest.mark.parametrize("chip", ["tlc5926", "tlc5941"])
def test_a_display_goes_dark_by_right_after_a_black_picture(chip):
    assert found(pulsed(20_000, 5, chip).wait(MS).result()) == WENT_DARK
    assert found(pulsed(20_000, 5, chip).picture(0).wait(MS).result()) == set()
    assert found(pulsed(20_000, 5, chip).picture(0).wait(MS).picture(1).result()) == set()


def test_a_pause_that_has_been_seen_before_is_no_stop():
    assert found(pulsed(20_000, 5).wait(MS).light(2000).wait(2 * MS).result()) == set()


def test_frames_that_go_on_coming_do_not_hide_a_stop():
    script = pulsed(20_000, 5)
    for _ in range(20):
        script.picture(1).wait(20_000)
    assert found(script.result()) == WENT_DARK


def test_only_an_on_off_chip_may_stay_enabled_with_no_refresh():
    assert found(pulsed(20_000, 5).set(MS, OE=0).result()) == set()
    assert found(pulsed(20_000, 5, "tlc5941").set(BLANK=0).set(MS, GSCLK=1).result()) == WENT_DARK
    assert found(pulsed(20_000, 5, "tlc5941").set(MS, BLANK=0).result()) == WENT_DARK


def test_pwm_that_stops_at_once_has_stopped_when_the_eye_would_see_it():
    assert found(pulsed(20_000, 1, "tlc5941").wait(11 * MS).result()) == set()
    assert found(pulsed(20_000, 1, "tlc5941").wait(12 * MS).result()) == WENT_DARK
    assert found(pulsed(20_000, 1).wait(12 * MS).result()) == set()


@pytest.mark.parametrize(("period", "findings"), [(11_111_111, set()), (11_111_112, FLICKER)])
def test_pwm_under_90_hz_flickers(period, findings):
    assert found(pulsed(period, 3, "tlc5941").result()) == findings


def test_a_blinking_lamp_and_a_single_pause_are_no_flicker():
    assert found(pulsed(300 * MS, 6).result()) == set()
    assert found(pulsed(MS, 3, "tlc5941").wait(50 * MS).cycle(4).wait(MS).cycle(4).result()) == set()


def scanned(dwell, rows):
    script = Script("tlc5926", scan=Scan(2)).picture(1)
    for row in rows * 3:
        script.set(ROW=row).light(dwell).wait(100)
    return script


def test_a_slow_scan_flickers():
    assert found(scanned(5 * MS, [[1, 0], [0, 1]]).result()) == set()
    assert "83.3 Hz" in finding(scanned(6 * MS, [[1, 0], [0, 1]]).result(), "flicker").message


def test_slow_bit_planes_flicker_once_they_are_known_to_be_planes():
    script = Script("tlc5926").picture(1)
    for _ in range(3):
        script.light(5 * MS).light(10 * MS)
    board = Scoreboard(script.circuit, depth=2)
    board.expect([3] * 16)
    assert found(script.result()) == set()
    assert found(script.result(scoreboard=board)) == FLICKER


def test_two_rows_may_overlap_only_in_the_dark():
    assert found(scanned(5000, [[1, 1], [0, 1]]).result()) == {("rows-overlap", "warning")}
    script = scanned(5000, [[1, 0]]).set(ROW=[1, 1]).picture(0).light(5000).wait(100).set(ROW=[0, 1])
    assert found(script.picture(1).light(5000).result()) == set()


@pytest.mark.parametrize("chip", ["tlc5923", "tlc5926", "tlc5941"])
@pytest.mark.parametrize(("undriven", "findings"), [(3, set()), (4, {("unknown-level", "error")})])
def test_data_that_was_never_driven_must_not_be_latched(chip, undriven, findings):
    script = Script(chip)
    script.changes.remove((0, script.pins.data, 0))
    bits = [X] * undriven + [0] * (16 * script.circuit.part.level_bits + 3 - undriven)
    assert found(script.shift(bits).latch().result()) == {("long-frame", "note"), *findings}


@pytest.mark.parametrize(("low_for", "findings"), [(1000, set()), (1001, {("lit-before-write", "warning")})])
def test_an_enable_may_start_low_until_the_first_clock_of_a_reset(low_for, findings):
    script = Script("tlc5923")
    script.changes.append((0, "BLANK", 0))
    assert found(script.wait(low_for - 50).set(BLANK=1).ready().picture(0).result()) == findings
