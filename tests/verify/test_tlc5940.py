"""A TLC5941's controller on a TLC5940, which has one more pin and calls MODE VPRG."""

import shutil

import pytest

from tests.shell import EXAMPLES

RAMP = "verify ramp.v --chip tlc5940 --time 200us --strict"


@pytest.fixture(autouse=True)
def ramp(folder):
    shutil.copy(EXAMPLES / "verilog" / "ramp.v", folder)


def test_a_missing_dcprg_is_taken_as_high_and_said_so(tlctwin):
    run = tlctwin(f"{RAMP} --define FIXED --pin MODE=led_mode")
    assert (run.status, run.rules("note")) == (0, set())
    assert "DCPRG" in run.output


def test_the_bug_is_found_on_vprg(tlctwin):
    run = tlctwin(RAMP)
    assert (run.status, run.rules()) == (1, {"th3"})
    assert "VPRG changed 0 ns after XLAT fell" in run.output


def test_the_rig_gives_the_eeprom(tlctwin, folder):
    (folder / "rig.toml").write_text("format = 1\n[chain]\neeprom = 21\n[core]\ntrim = 21\n")
    run = tlctwin(f"{RAMP} --define FIXED --rig rig.toml --pin DCPRG=low")
    assert (run.status, run.rules("note")) == (0, {"trim-ignored"})
    assert tlctwin(f"{RAMP} --define FIXED --rig rig.toml").rules() == {"frame-mismatch"}
