"""An upset spoils one chip's registers, and the controller has until its end to write them again."""

import numpy as np
import pytest

from tlctwin import InputError
from tlctwin.models.circuit import Fault
from tlctwin.models.light.scoreboard import Scoreboard
from tlctwin.models.parts.units import us

from .script import Script, found

UPSET = Fault("upset", chip=1, start=100 * us, end=200 * us)


@pytest.mark.parametrize(
    ("chip", "trim", "spoilt"), [("tlc5941", 0b101000, 0b010111), ("tlc5923", 0b1101000, 0b0010111)]
)
def test_it_clears_the_picture_and_inverts_the_dot_correction(chip, trim, spoilt):
    script = Script(chip, chips=2, faults=(UPSET,)).dot_correction(trim).picture(1).wait(200_000)
    levels, trims = (values[0].tolist() for values in script.twin().registers.values())
    assert (levels, trims) == ([1] * 16 + [0] * 16, [trim] * 16 + [spoilt] * 16)


def test_it_inverts_a_gain_code():
    script = Script("tlc5916", chips=3, faults=(UPSET,)).gain([1, 2, 3]).wait(200_000)
    assert script.twin().registers["config"].tolist() == [[1, 0xFD, 3]]


def test_the_status_of_a_tlc5941_shows_it():
    script = Script("tlc5941", chips=2, faults=(UPSET,)).dot_correction(0b101000).wait(200_000).picture(0)
    status = script.data_out(192 + 120)
    assert (status[24:30], status[192 + 24 : 192 + 30]) == ([0, 1, 0, 1, 1, 1], [1, 0, 1, 0, 0, 0])


@pytest.mark.parametrize(("lit_at", "findings"), [(199_999, set()), (200_000, {("frame-mismatch", "error")})])
def test_the_light_must_be_right_in_each_period_that_begins_at_its_end_or_later(lit_at, findings):
    script = Script("tlc5923", chips=2, faults=(UPSET,)).ready().picture(1)
    script.wait(50_000 - script.now).light(2000)
    script.wait(110_000 - script.now).ready()
    script.wait(lit_at - script.now).light(2000)
    script.picture(1).light(2000).wait(1000).light(2000)
    board = Scoreboard(script.circuit, depth=1)
    board.expect(np.ones(32))
    assert found(script.result(scoreboard=board)) == findings


PICTURES = {name: [int(channel == number) for channel in range(16)] for number, name in enumerate("ABCDE")}


def through_an_upset(shown, expected, **options):
    """A period of 20 µs for each letter. The second to the sixth are not judged, on the only chip."""
    script = Script("tlc5923", faults=(Fault("upset", start=59 * us, end=139 * us),)).ready()
    for period, name in enumerate(shown, start=1):
        if period == 6:
            script.ready()
        script.picture(PICTURES[name]).wait(20_000 * period + 10_000 - script.now).light(2000)
    board = Scoreboard(script.circuit, depth=1, **options)
    for name in expected:
        board.expect(PICTURES[name])
    return script.result(scoreboard=board)


@pytest.mark.parametrize("may_loop", [False, True])
@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        ("AAAAAAABCDE", "ABCDE"),
        ("AAABBBBCDE", "ABCDE"),
        ("AABCDEE", "ABCDE"),
        ("AABBCCDE", "ABCDE"),
        ("AAAAAAABAC", "ABAC"),
        ("AABAAAAC", "ABAC"),
    ],
)
def test_the_frames_may_go_on_or_not_while_it_hides_them(shown, expected, may_loop):
    result = through_an_upset(shown, expected, may_loop=may_loop)
    assert (found(result), result.frames_matched) == (set(), len(expected))


@pytest.mark.parametrize(("shown", "matched"), [("AAAAAAAA", 1), ("AAAAAABB", 2), ("AAAAAAAC", 2), ("AAAAAACB", 3)])
def test_frames_that_it_hid_must_still_show_in_order(shown, matched):
    result = through_an_upset(shown, "ABCDE")
    assert (found(result), result.frames_matched) == ({("frame-mismatch", "error")}, matched)


@pytest.mark.parametrize(("late", "findings"), [(0, set()), (2, {("frame-mismatch", "error")})])
def test_the_trim_must_be_written_by_its_end_even_in_the_dark(late, findings):
    script = Script("tlc5923", chips=2, faults=(UPSET,)).ready().picture(0)
    script.set(MODE=1).wait(110_000 - script.now).shift([1] * 224)
    script.wait(200_000 - 50 - 0.001 + late / 1000 - script.now).latch().set(MODE=0)
    assert found(script.result()) == findings


@pytest.mark.parametrize("fault", [Fault("upset"), Fault("upset", channel=1, end=5)])
def test_it_needs_an_end_and_a_whole_chip(fault):
    with pytest.raises(InputError, match="needs an end"):
        Script("tlc5941", faults=(fault,))
