"""What the TLC5940 adds to the TLC5941: an EEPROM, and DCPRG to select it."""

import pytest

from tlctwin.models.errors import InputError

from ..script import Script, X, bits_of, finding, found

FULL = 31.5 * 1.24 / 2000


def chip(**circuit):
    return Script("tlc5940", **circuit)


def current(script):
    result = script.result()
    return result.mean_current[0] * result.duration / result.on_time[0]


@pytest.mark.parametrize(("dcprg", "value"), [(1, 21), (0, 42)])
def test_dcprg_selects_the_register_or_the_eeprom(dcprg, value):
    script = chip(eeprom=(42,)).set(DCPRG=dcprg).dot_correction(21).picture(5).cycle(8)
    assert current(script) == pytest.approx([FULL * value / 63] * 16)


def test_the_eeprom_holds_63_as_delivered_and_needs_no_write():
    script = chip().set(DCPRG=0).picture(5).cycle(8)
    assert current(script) == pytest.approx([FULL] * 16)
    assert found(script.result()) == set()


def test_each_channel_has_its_own_cell():
    script = chip(chips=2, eeprom=tuple(range(1, 33))).set(DCPRG=0).picture(5).cycle(8)
    assert current(script) == pytest.approx([FULL * value / 63 for value in range(1, 33)])


def test_a_register_that_is_never_written_is_a_copy_of_the_eeprom_with_a_note():
    script = chip(eeprom=(30,)).picture(5).cycle(8)
    assert current(script) == pytest.approx([FULL * 30 / 63] * 16)
    assert found(script.result()) == {("lit-before-write", "note")}
    assert found(chip().ready().picture(5).cycle(8).result()) == set()


def test_dcprg_acts_at_once_in_the_middle_of_a_cycle():
    script = chip(eeprom=(0,)).ready().picture(4095).set(BLANK=0).set(10_000, GSCLK=1).set(10_000, DCPRG=0)
    assert current(script.set(BLANK=1)) == pytest.approx([FULL / 2] * 16, rel=0.01)


@pytest.mark.parametrize(("dcprg", "value"), [(1, 21), (0, 42)])
def test_the_status_shows_the_dot_correction_in_use(dcprg, value):
    script = chip(eeprom=(42,)).set(DCPRG=dcprg).dot_correction(21).picture(0)
    assert script.data_out(119)[24:] == bits_of([value] * 16, 6)


def test_a_write_that_never_reaches_the_outputs_is_noted():
    script = chip().set(DCPRG=0).dot_correction(21).picture(5).cycle(8)
    assert found(script.result()) == {("trim-ignored", "note")}
    assert found(script.set(DCPRG=1).cycle(8).result()) == set()
    assert found(chip().set(DCPRG=0).dot_correction(63).picture(5).cycle(8).result()) == set()


def test_the_trim_is_judged_by_the_one_in_use():
    script = chip().set(DCPRG=0).dot_correction(21).picture(5).cycle(8)
    assert "DCPRG was low" in finding(script.result(trim=21), "frame-mismatch").message
    assert script.result(trim=63).passed


@pytest.mark.parametrize(("written", "matters"), [(63, False), (62, True)])
def test_a_floating_dcprg_matters_only_while_the_two_differ(written, matters):
    findings = found(chip().dot_correction(written).picture(5).set(DCPRG=X).cycle(8).result())
    assert (("unknown-level", "error") in findings, bool(findings)) == (matters, matters)


def test_findings_call_the_mode_pin_vprg():
    script = chip().set(VPRG=1).shift([1] * 96).set(XLAT=1).set(0, XLAT=0).set(VPRG=0)
    message = finding(script.result(), "th3").message
    assert "VPRG" in message
    assert "MODE" not in message


@pytest.mark.parametrize(
    ("part", "eeprom", "words"),
    [("tlc5941", (1,), "no EEPROM"), ("tlc5940", (1, 2), "give one, or 16"), ("tlc5940", (64,), "0 to 63")],
)
def test_contents_that_do_not_fit_are_refused(part, eeprom, words):
    with pytest.raises(InputError, match=words):
        Script(part, eeprom=eeprom)


@pytest.mark.parametrize(("written", "is_error"), [(None, False), (42, False), (41, True)])
def test_an_unknown_dcprg_matters_only_if_the_two_are_known_to_differ(written, is_error):
    script = Script("tlc5940", eeprom=(42,))
    script = script.dot_correction(written) if written else script.set(MODE=1).latch().set(MODE=0)
    result = script.picture(0).set(DCPRG=X).result()
    assert any("the register and the EEPROM differed" in it.what for it in result.findings) == is_error
