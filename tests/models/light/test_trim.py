"""The current is part of the picture."""

import pytest

from tlctwin.models.errors import InputError
from tlctwin.models.light.scoreboard import Scoreboard

from ..script import Script, finding, found

MISMATCH = ("frame-mismatch", "error")


def shown(correction, levels=5):
    return Script("tlc5941").dot_correction(correction).picture(levels).cycle(8)


def scored(script, levels, **options):
    board = Scoreboard(script.circuit, depth=3)
    board.expect(levels)
    return script.result(scoreboard=board, **options)


def test_an_led_that_should_shine_must_sink_something():
    dead = [63] * 9 + [0] + [63] * 6
    result = scored(shown(dead), [5] * 16)
    assert result.frames_matched == 0
    assert "OUT9 sinks nothing, since its dot correction is 0" in finding(result, "frame-mismatch").message
    assert found(scored(shown(dead), [5] * 16, trim=dead)) == set()
    assert found(scored(shown(1), [5] * 16)) == set()
    unused = [5 * bool(value) for value in dead]
    assert found(scored(shown(dead, unused), unused)) == set()


def test_the_dot_correction_must_be_the_trim_even_where_the_picture_is_black():
    assert found(shown(40).result(trim=40)) == set()
    result = shown([40] * 15 + [41], [5] + [0] * 15).result(trim=40)
    assert "chip 0, OUT15 is 41, and the trim asks for 40" in finding(result, "frame-mismatch").message


def test_the_trim_may_differ_only_in_the_dark():
    assert found(Script("tlc5941").dot_correction(0).dot_correction(40).picture(5).cycle(8).result(trim=40)) == set()
    assert found(shown(39).dot_correction(40).picture(5).cycle(8).result(trim=40)) == {MISMATCH}
    assert found(shown(40).dot_correction(39).result(trim=40)) == {MISMATCH}


def test_a_gain_that_is_never_written_keeps_its_default():
    script = Script("tlc5926", 2).picture(1).light(2000)
    assert found(script.result(trim=255)) == set()
    assert "chip 1 is 255, since it had not been" in finding(script.result(trim=[255, 7]), "frame-mismatch").message


def test_the_switch_to_special_mode_may_flash_the_picture_at_the_old_gain():
    script = Script("tlc5926", pace=500).picture(1).gain([127]).picture(1).light(9000).light(9000)
    assert found(script.result(trim=127)) == {("mode-switch", "note")}


def test_a_capture_that_misses_the_write_says_that_it_did_not_check():
    result = Script("tlc5941").picture(5).cycle(8).result(trim=40, start="running")
    assert found(result) == set()
    assert {"trim", "heat", "picture", "tsu2"} <= set(result.not_checked)
    assert MISMATCH in found(Script("tlc5941").picture(5).cycle(8).result(trim=40))


def test_nothing_is_listed_as_unchecked_that_was_checked():
    assert scored(shown(40).cycle(8).picture(5).dot_correction(40), [5] * 16, trim=40).not_checked == []
    assert "light" in shown(40, levels=0).result().not_checked


@pytest.mark.parametrize(("trim", "words"), [([1, 2], "give one, or 16"), (64, "0 to 63"), (-1, "0 to 63")])
def test_a_trim_that_does_not_fit_is_refused(trim, words):
    with pytest.raises(InputError, match=words):
        shown(1).result(trim=trim)


def test_a_wrong_trim_is_timed_by_its_light_or_else_by_its_write():
    script = Script("tlc5923").dot_correction(1).picture(1)
    lit = script.now * 1000
    breach = finding(script.light(1000).light(1000).result(trim=0), "frame-mismatch")
    assert (breach.time, breach.count) == (lit, 2)
    dark = Script("tlc5923").dot_correction(0).result(trim=127)
    breach = finding(dark, "frame-mismatch")
    assert breach.what == "The dot correction of chip 0, OUT0 is 0, and the trim asks for 127."
    assert breach.time == dark.latches[0].time


def test_a_trim_that_is_never_written_matters_only_once_there_is_light():
    assert MISMATCH not in found(Script("tlc5926").picture(0).light(2000).result(trim=7))
    result = Script("tlc5926").picture(1).light(2000).result(trim=7)
    assert finding(result, "frame-mismatch").time == result.duration
    unknown = Script("tlc5923").picture(1).light(2000).result(trim=7)
    assert "is unknown, since it had not been written" in finding(unknown, "frame-mismatch").what


def test_only_one_period_is_let_off_at_the_old_gain():
    script = Script("tlc5926").picture(1).light(2000).light(2000).gain([127]).picture(1).light(9000)
    assert MISMATCH in found(script.result(trim=127))


def test_each_chain_has_its_own_trim():
    with pytest.raises(InputError, match="give one, or 6, one a chip"):
        Script("tlc5926", 3, chains=2).result(trim=[1] * 3)
    result = Script("tlc5926", 3, chains=2).picture(1).light(2000).result(trim=[255] * 5 + [0])
    assert "The gain code of chain 1, chip 2 is 255" in finding(result, "frame-mismatch").what


def test_a_capture_checks_a_trim_that_dcprg_selects_only_if_it_saw_it_written():
    def result(script):
        return script.set(DCPRG=0).set(DCPRG=1).picture(5).cycle(8).result(trim=40, start="running")

    assert MISMATCH not in found(result(Script("tlc5940").dot_correction(40)))
    assert MISMATCH not in found(Script("tlc5940").picture(5).cycle(8).result(trim=40, start="running"))
