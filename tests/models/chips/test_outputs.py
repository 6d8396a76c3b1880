"""When an output sinks, to the picosecond."""

import numpy as np
import pytest

from tlctwin.models.circuit import Fault, Scan

from ..script import Script, X, finding, found

TOO_EARLY = ("row-change-while-lit", "warning")


def scanned(**circuit):
    return Script("tlc5926", scan=Scan(2), **circuit).set(ROW=[1, 0]).picture(1)


@pytest.mark.parametrize(("lit_for", "sinks"), [(300, False), (300.001, True)])
def test_a_row_may_change_until_an_output_has_turned_on(lit_for, sinks):
    assert (TOO_EARLY in found(scanned().set(lit_for, OE=0).set(2000, ROW=[0, 1]).result())) == sinks


@pytest.mark.parametrize(("v_led", "ghost"), [(5, 100e-12 * 2), (2.5, 0)])
def test_a_ghost_needs_a_supply_above_the_forward_voltage(v_led, ghost):
    script = scanned(v_led=v_led).light(2235).wait(100).set(ROW=[0, 1]).picture(0).light(2235)
    assert script.result().ghosting == pytest.approx(ghost / (2e-6 * 18.9 / 910 * 127 / 128))


@pytest.mark.parametrize(("faults", "share"), [((), 1), ((Fault("open", channel=0, start=1),), 0)])
def test_a_fault_acts_from_its_start(faults, share):
    result = Script("tlc5923", faults=faults).ready().picture(1).light(1000).result()
    assert result.mean_current[0, 0] * result.duration == pytest.approx(0.020 * 1e6 * share)


@pytest.mark.parametrize("chip", ["tlc5923", "tlc5926"])
def test_an_unknown_enable_leaves_dark_outputs_dark(chip):
    script = Script(chip).ready().picture([1] + [0] * 15)
    on_time = script.set(2000, **{script.pins.blank: X}).set(**{script.pins.blank: 1}).result().on_time[0]
    assert np.isnan(on_time[0])
    assert not on_time[1:].any()


def test_an_unknown_gsclk_is_reported_at_the_fall_of_blank_and_leaves_the_light_unknown():
    script = Script("tlc5941").ready().picture(2).set(GSCLK=X)
    fell = script.now * 1000
    result = script.set(BLANK=0).set(GSCLK=0).pulse("GSCLK", 4).set(BLANK=1).result()
    assert (finding(result, "unknown-level").time, np.isnan(result.on_time).all()) == (fell, True)


def test_a_gsclk_that_is_lost_in_mid_cycle_spoils_only_the_outputs_still_lit():
    script = Script("tlc5941").ready().picture([1, 5] + [0] * 14).set(BLANK=0).pulse("GSCLK", 3)
    on_time = script.set(GSCLK=X).set(GSCLK=0).pulse("GSCLK", 4).set(BLANK=1).result().on_time[0]
    assert on_time[:3].tolist() == pytest.approx([50_000, np.nan, 0], nan_ok=True)


@pytest.mark.parametrize(
    ("mode", "unknown"), [(0, {"on_off"}), (1, {"dot_correction"}), (X, {"on_off", "dot_correction"})]
)
def test_an_unknown_latch_spoils_the_registers_that_it_could_write(mode, unknown):
    registers = Script("tlc5923").ready().picture(1).set(MODE=mode).set(XLAT=X).twin().registers
    assert {name for name, values in registers.items() if (values == -1).all()} == unknown


def test_a_row_pin_may_start_unknown():
    script = Script("tlc5926", scan=Scan(2)).set(ROW=[1, X]).set(ROW=[1, 0])
    assert found(script.picture(1).light(2000).result()) == set()


def test_a_tlc5926_that_is_left_with_le_high_passes_each_bit_as_it_comes():
    script = Script("tlc5926").picture(0).set(1000, OE=0).set(LE=1).shift([1, 1, 1]).wait(1000).set(OE=1)
    assert script.result().on_time[0, :4].tolist() == [1_065_000, 965_000, 865_000, 0]


def test_by_default_a_row_line_leaves_no_ghost():
    (picture,) = scanned().light(2235).wait(100).set(ROW=[0, 1]).picture(1).light(2235).result().pictures
    assert picture.brightness[0, 0] == pytest.approx([1] * 16)


def test_a_latch_in_mid_cycle_is_reported_though_it_only_raises_levels_of_0():
    script = Script("tlc5941").ready().picture(0).set(BLANK=0).pulse("GSCLK").picture(1)
    assert ("latch-while-lit", "warning") in found(script.result())
