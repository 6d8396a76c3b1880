"""The analogue numbers, typed a second time from the datasheets, and read through the models."""

import numpy as np
import pytest

from tlctwin.models.board import power
from tlctwin.models.board.current import full_current, spread
from tlctwin.models.board.limits import limits_passed
from tlctwin.models.circuit import Circuit, Fault
from tlctwin.models.parts import PARTS

from ..script import Script, found

X23, X16, X26 = ("tlc5923", "tlc5924"), ("tlc5916", "tlc5917"), ("tlc5926", "tlc5927")
X40, X41 = ("tlc5940",), ("tlc5941",)


def for_every_part(names, *rows):
    """A row is some parts, and their figures."""
    assert {chip for chips, *_ in rows for chip in chips} == set(PARTS)
    return pytest.mark.parametrize(f"chip, {names}", [(chip, *figures) for chips, *figures in rows for chip in chips])


def board(chip, **settings):
    return Circuit(part=PARTS[chip], **settings)


def resistor(chip, milliamperes):
    volts = 40 * 1.24 if chip in X23 else 31.5 * 1.24 if chip in X40 + X41 else 15 * 1.26 * 127 / 128
    return 1000 * volts / milliamperes


def breaches(chip, junction=25, **settings):
    findings = limits_passed(board(chip, **settings), np.array([[junction]]))
    return {(finding.rule, finding.severity) for finding in findings}


def assert_limit(chip, breach, setting, limit, step, **others):
    assert breach not in breaches(chip, **{setting: limit}, **others)
    assert breach in breaches(chip, **{setting: limit + step}, **others)


@for_every_part("ohms, milliamperes", (X23, 620, 80), (X40 + X41, 651, 60), (X16 + X26, 360, 52.09))
def test_the_full_current(chip, ohms, milliamperes):
    current = full_current(board(chip, r_ref=ohms))
    assert 1000 * current == pytest.approx(milliamperes, rel=1e-4)


@for_every_part("ohms", (X23, 2480), (X40 + X41, 2000), (X16 + X26, 910))
def test_the_default_resistor_gives_about_20_ma(chip, ohms):
    assert board(chip).resistor == ohms == pytest.approx(resistor(chip, 20), rel=0.04)


@for_every_part(
    "milliamperes",
    (X23, {600: 65, 950: 48.5, 1300: 32}),
    (X40 + X41, {640: 60, 970: 42.5, 1300: 25}),
    (X16, {180: 24, 270: 21, 360: 18, 720: 14}),
    (X26, {180: 25, 270: 21.5, 360: 18, 720: 17}),
)
def test_the_supply_current_is_the_maximum_with_all_outputs_on(chip, milliamperes):
    assert {ohms: 1000 * power.logic_current(board(chip, r_ref=ohms)).item() for ohms in milliamperes} == pytest.approx(
        milliamperes
    )


@for_every_part(
    "volts",
    (X23, {5: 0.4, 42.5: 0.7, 80: 1.0}),
    (X41, {5: 0.4, 32.5: 0.7, 60: 1.0}),
    (X40, {5: 0.4, 32.5: 0.7, 60: 1.0, 90: 1.1, 120: 1.2}),
    (X16 + X26, {26: 0.6, 39: 0.7, 52: 0.8, 86: 0.9, 120: 1.0}),
)
def test_headroom_is_the_voltage_at_which_the_current_is_specified(chip, volts):
    for milliamperes, needed in volts.items():
        assert_limit(chip, ("headroom", "warning"), "v_led", 3 + needed, -0.00001, r_ref=resistor(chip, milliamperes))


@for_every_part(
    "knees",
    (X23 + X41, {5: 0.1, 10: 0.15, 20: 0.25, 40: 0.45, 50: 0.525, 60: 0.6, 80: 0.8}),
    (X40, {5: 0.1, 10: 0.15, 20: 0.25, 40: 0.45, 60: 0.6, 80: 0.85, 90: 0.925, 100: 1.0, 120: 1.2}),
    (X16, {5: 0.25, 10: 0.3, 20: 0.4, 40: 0.475, 60: 0.55, 120: 0.7}),
    (X26, {5: 0.15, 10: 0.2, 20: 0.3, 40: 0.375, 60: 0.45, 120: 0.6}),
)
def test_half_way_to_the_knee_flows_half_the_current(chip, knees):
    for milliamperes, knee in knees.items():
        script = Script(chip, r_ref=resistor(chip, milliamperes), v_led=3 + knee / 2).ready().picture(1)
        result = (script.cycle(9) if script.pins.pwm_clock else script.light(9000)).result()
        sunk = result.mean_current[0, 0] * result.duration / result.on_time[0, 0]
        assert 1000 * sunk == pytest.approx(milliamperes / 2)


@for_every_part(
    "least, most, absolute",
    (X23, 0, 80, 90),
    (X41, 5, 60, 90),
    (X40, 5, 120, 130),
    (X16, 3, 120, 120),
    (X26, 5, 120, 120),
)
def test_the_range_of_the_current(chip, least, most, absolute):
    def at(milliamperes):
        return {
            severity for rule, severity in breaches(chip, r_ref=resistor(chip, milliamperes), vcc=5) if "range" in rule
        }

    assert at(least or 0.001) == at(most) == set()
    assert at(most + 0.01) == {"warning" if most < absolute else "error"}
    assert "error" in at(absolute + 0.01) - at(absolute)
    assert not least or at(least - 0.01) == {"warning"}


def test_a_tlc5940_sinks_only_60_ma_below_3_6_v():
    too_much = ("current-range", "warning")
    assert_limit("tlc5940", too_much, "vcc", 3.6, -0.01, r_ref=resistor("tlc5940", 120))
    assert_limit("tlc5940", too_much, "r_ref", resistor("tlc5940", 60), -0.1, vcc=3.59)


@for_every_part(
    "vcc_absolute, led_most, led_absolute", (X23 + X40 + X41, 6, 17, 18), (X16, 7, 20, 20), (X26, 7, 17, 20)
)
def test_the_ranges_of_the_supplies(chip, vcc_absolute, led_most, led_absolute):
    warning, error = ("over-voltage", "warning"), ("over-voltage", "error")
    assert_limit(chip, warning, "vcc", 3, -0.01)
    assert_limit(chip, warning, "vcc", 5.5, 0.01)
    assert_limit(chip, error, "vcc", vcc_absolute, 0.01)
    assert_limit(chip, warning if led_most < led_absolute else error, "v_led", led_most, 0.01, v_up=0)
    assert_limit(chip, error, "v_led", led_absolute, 0.01, v_up=0)


def test_the_range_of_vup():
    assert_limit("tlc5924", ("over-voltage", "warning"), "v_up", 3, -0.01)
    assert PARTS["tlc5924"].analog.precharge_resistance == 10_000


@for_every_part("air, junction", (X23, 85, 150), (X40, 85, 125), (X41 + X16 + X26, 125, 125))
def test_the_ranges_of_the_temperatures(chip, air, junction):
    warning, error = ("over-temperature", "warning"), ("over-temperature", "error")
    assert_limit(chip, warning, "ambient", -40, -0.1)
    assert_limit(chip, warning, "ambient", air, 0.1)
    assert_limit(chip, warning if junction < 150 else error, "junction", junction, 0.1)
    assert_limit(chip, error, "junction", 150, 0.1)


@for_every_part(
    "per_watt",
    (X23, {None: 1000 / 42.54, "dap-unsoldered": 1000 / 22.56, "rhb": 1000 / 27.86}),
    (X41, {None: 36.7}),
    (X40, {None: 36.7, "rhb": 34.3, "nt": 51}),
    (X16[:1], {None: 87.4, "n": 51.8, "pw": 113.9}),
    (X16[1:], {None: 87.4, "n": 51.8, "pw": 114.8}),
    (X26, {None: 34.5, "pwp-no-vias": 42.7, "pwp-one-layer": 63.9}),
)
def test_the_thermal_resistances(chip, per_watt):
    heated = {package: power.junction(board(chip, package=package, ambient=0), 1.0) for package in per_watt}
    assert heated == pytest.approx(per_watt)


@for_every_part("channel, between", (X23, 0.04, 0.085), (X40 + X41, 0.04, 0.04), (X16, 0.03, 0.06), (X26, 0.06, 0.06))
def test_the_spread_reaches_the_accuracy_and_stays_within_it(chip, channel, between):
    gains = spread(board(chip, chips=4096, spread_seed=1)).reshape(4096, -1)
    means = gains.mean(axis=1, keepdims=True)
    assert np.abs(means - 1).max() == pytest.approx(between)
    assert np.abs(gains / means - 1).max() == pytest.approx(channel)
    assert means.std() == pytest.approx(between / 3, rel=0.05)


@pytest.mark.parametrize(("chip", "least", "most"), [("tlc5917", 2.5, 3.1), ("tlc5927", 2.3, 3.2)])
def test_the_thresholds_for_a_short(chip, least, most):
    maybe, surely = power.short_flags(board(chip), np.array([least - 0.001, least, most - 0.001, most]))
    assert (maybe.tolist(), surely.tolist()) == ([False, True, True, True], [False, False, False, True])


@pytest.mark.parametrize("chip", X23)
@pytest.mark.parametrize(("volts", "reads_open"), [(0.301, 0), (0.299, 1)])
def test_an_output_below_0_3_v_reads_as_open(chip, volts, reads_open):
    script = Script(chip, v_led=3 + volts).ready().picture(1).shift([0] * 16).set(2000, BLANK=0).latch()
    assert script.data_out(0) == [reads_open]


@pytest.mark.parametrize("chip", X40 + X41)
@pytest.mark.parametrize(("volts", "reads_open"), [(0.301, 0), (0.299, 1)])
def test_a_pwm_output_below_0_3_v_reads_as_open(chip, volts, reads_open):
    script = Script(chip, v_led=3 + volts).ready().picture(9).set(BLANK=0).pulse("GSCLK").wait(2000).picture(9)
    assert script.data_out(0) == [reads_open]


@for_every_part("shuts_down", (X23 + X40 + X41, False), (X16 + X26, True))
def test_heat_shuts_down_only_the_chips_that_say_so(chip, shuts_down):
    script = Script(chip, faults=(Fault("hot"),)).ready().picture(1)
    result = (script.cycle(9) if script.pins.pwm_clock else script.light(9000)).result()
    assert (result.mean_current.any(), found(result)) == (not shuts_down, set())


@for_every_part("high, overshoot", (X23 + X40 + X41, 4.0, 5.3), (X16 + X26, 3.5, 5.4))
def test_the_logic_levels_at_5_v(chip, high, overshoot):
    assert_limit(chip, ("logic-level", "error"), "v_io", high, -0.001, vcc=5)
    assert_limit(chip, ("logic-level", "error"), "v_io", overshoot, 0.001, vcc=5)


@for_every_part("low", (X23 + X40 + X41, 1.0), (X16 + X26, 1.5))
def test_the_highest_voltage_that_reads_as_low_at_5_v(chip, low):
    assert 5 * PARTS[chip].analog.input_levels[0] == pytest.approx(low)
