import numpy as np
import pytest

from tlctwin.models.board import power
from tlctwin.models.board.current import spread
from tlctwin.models.board.limits import limits_passed
from tlctwin.models.circuit import Circuit, Fault, find_part
from tlctwin.models.twin import Twin

from ..script import Script, found


def board(chip, **settings):
    return Circuit(part=find_part(chip), **settings)


def passed(chip, junction=None, **settings):
    circuit = board(chip, **settings)
    findings = limits_passed(circuit, np.array([[junction]])) if junction else Twin(circuit).result().findings
    return {(finding.rule, finding.severity) for finding in findings}


@pytest.mark.parametrize(
    ("chip", "setting", "at_limit", "beyond", "rule", "severity"),
    [
        ("tlc5941", "r_ref", 651, 650, "current-range", "warning"),
        ("tlc5941", "r_ref", 7812, 7813, "current-range", "warning"),
        ("tlc5941", "r_ref", 434, 433, "current-range", "error"),
        ("tlc5923", "r_ref", 620, 619, "current-range", "warning"),
        ("tlc5926", "r_ref", 156.27, 156.26, "current-range", "error"),
        ("tlc5941", "vcc", 5.5, 5.51, "over-voltage", "warning"),
        ("tlc5941", "vcc", 3, 2.99, "over-voltage", "warning"),
        ("tlc5941", "vcc", 6, 6.01, "over-voltage", "error"),
        ("tlc5926", "vcc", 7, 7.01, "over-voltage", "error"),
        ("tlc5941", "v_led", 17, 17.01, "over-voltage", "warning"),
        ("tlc5923", "v_led", 18, 18.01, "over-voltage", "error"),
        ("tlc5926", "v_led", 20, 20.01, "over-voltage", "error"),
        ("tlc5924", "v_led", 15, 15.01, "over-voltage", "warning"),
        ("tlc5924", "v_up", 15, 15.01, "over-voltage", "warning"),
        ("tlc5924", "v_up", 16, 16.01, "over-voltage", "error"),
        ("tlc5926", "v_led", 3.6, 3.59, "headroom", "warning"),
        ("tlc5926", "v_led", 3.01, 3, "headroom", "error"),
        ("tlc5927", "v_led", 5.29, 5.3, "false-short", "note"),
        ("tlc5923", "ambient", 85, 85.1, "over-temperature", "warning"),
        ("tlc5941", "ambient", -40, -40.1, "over-temperature", "warning"),
        ("tlc5941", "junction", 125, 125.1, "over-temperature", "warning"),
        ("tlc5926", "junction", 125, 125.1, "over-temperature", "warning"),
        ("tlc5926", "junction", 150, 150.1, "over-temperature", "error"),
    ],
)
def test_each_limit_passes_exactly_and_trips_beyond(chip, setting, at_limit, beyond, rule, severity):
    assert (rule, severity) not in passed(chip, **{setting: at_limit})
    assert (rule, severity) in passed(chip, **{setting: beyond})


@pytest.mark.parametrize(
    ("chip", "package", "ambient", "watts", "junction"),
    [
        ("tlc5923", "dap", 25, 5.318, 150),
        ("tlc5923", "dap", 85, 2.765, 150),
        ("tlc5924", "dap-unsoldered", 70, 1.805, 150),
        ("tlc5924", "rhb", 85, 1.811, 150),
        ("tlc5926", "pwp", 25, 2.9, 125),
        ("tlc5926", "pwp-no-vias", 25, 2.3, 123.2),
        ("tlc5927", "pwp-one-layer", 25, 1, 88.9),
        ("tlc5941", None, 25, 1, 61.7),
    ],
)
def test_the_dissipation_ratings_reach_their_junction_temperature(chip, package, ambient, watts, junction):
    heated = power.junction(board(chip, package=package, ambient=ambient), np.array([watts]))
    assert heated == pytest.approx([junction], abs=0.1)


def test_dissipation_is_equation_8():
    script = Script("tlc5941", r_ref=1300, vcc=5, v_led=4.5).dot_correction(42).picture([100] * 10 + [0] * 6)
    result = script.cycle(101).result()
    duty = 9950 / (50 + 101 * 100 + 50)
    assert result.dissipation[0, 0] == pytest.approx(5 * 0.025 + 1.5 * (31.5 * 1.24 / 1300) * 10 * 42 / 63 * duty)
    assert result.junction[0, 0] == pytest.approx(25 + 36.7 * result.dissipation[0, 0])


@pytest.mark.parametrize(
    ("v_led", "findings"), [(5.5, set()), (6, {("over-temperature", "warning")}), (8, {("over-temperature", "error")})]
)
def test_the_light_of_a_run_can_overheat_the_chip(v_led, findings):
    """16 outputs of 62.5 mA at 2.5, 3 or 5 V, through 34.5 °C/W: about 113, 130 and 200 °C."""
    result = Script("tlc5926", r_ref=300, v_led=v_led).ready().picture(1).light(10_000_000).result()
    assert found(result) == findings


@pytest.mark.parametrize(("before", "after"), [(0, 0), (5_000_000, 0), (0, 50_000)])
def test_heat_is_that_of_the_steady_state_however_long_the_dark_start_or_end(before, after):
    script = Script("tlc5926", r_ref=300, v_led=8).wait(before).picture(1)
    for _ in range(4):
        script.set(9235, OE=0).set(765, OE=1)
    result = script.wait(after).result()
    assert result.dissipation[0, 0] == pytest.approx(3.3 * 0.02033 + 16 * 0.0625 * 5 * 0.9, rel=1e-3)
    assert found(result) == {("over-temperature", "error")}


def test_unknown_light_at_the_start_does_not_hide_the_heat():
    result = Script("tlc5926", r_ref=300, v_led=8).light(2000).picture(1).light(1_000_000).result(start="running")
    assert found(result) == {("over-temperature", "error")}


def test_a_short_sinks_and_heats_but_gives_no_light():
    healthy = Script("tlc5923").ready().picture([1] + [0] * 15).light(9000).result()
    shorted = (
        Script("tlc5923", faults=(Fault("short", channel=0),)).ready().picture([1] + [0] * 15).light(9000).result()
    )
    assert shorted.mean_current[0, 0] == healthy.mean_current[0, 0]
    assert (shorted.dissipation - healthy.dissipation)[0, 0] == pytest.approx(3 * 0.020 * 9000 / 9050)
    assert healthy.pictures[0].brightness[0, 0, 0] == pytest.approx(1)
    assert not shorted.pictures[0].brightness.any()


@pytest.mark.parametrize(("volts", "share"), [(0.9, 1), (0.6, 1), (0.45, 0.75)])
def test_the_current_holds_down_to_the_knee(volts, share):
    """Figure 5 of the TLC5941's catalogue datasheet: 60 mA holds down to 0.6 V. It is specified at 1 V."""
    result = Script("tlc5941", r_ref=651, v_led=3 + volts).ready().picture(9).cycle(10).result()
    assert result.mean_current[0, 0] * result.duration / result.on_time[0, 0] == pytest.approx(0.060 * share)
    assert found(result) == {("headroom", "warning")}


def test_a_tlc5924_takes_a_17_v_supply_while_its_outputs_stay_below_vup():
    over = ("over-voltage", "error")
    assert passed("tlc5924", v_led=17, v_up=14) == {("no-activity", "error")}
    assert over in passed("tlc5924", v_led=17, v_up=13.99)
    assert over in passed("tlc5924", v_led=17)  # which is VUP's supply too


def test_too_little_headroom_dims_the_led_and_reads_as_open():
    script = Script("tlc5923", r_ref=620, forward_voltage=(3, 4.75)).ready().picture(1).shift([0] * 16)
    script.set(2000, BLANK=0).latch()
    assert script.data_out(15) == [1, 0] * 8
    result = script.result()
    assert result.mean_current[0, 1] / result.mean_current[0, 0] == pytest.approx(0.25 / 0.8)
    assert found(result) == {("headroom", "warning")}


@pytest.mark.parametrize(
    ("chip", "channel", "between"), [("tlc5941", 0.04, 0.04), ("tlc5923", 0.04, 0.085), ("tlc5926", 0.06, 0.06)]
)
def test_spread_is_seeded_and_within_the_accuracy(chip, channel, between):
    assert (spread(board(chip)) == 1).all()
    gains = spread(board(chip, chips=500, spread_seed=1)).reshape(500, 16)
    assert (gains.ravel() == spread(board(chip, chips=500, spread_seed=1)).ravel()).all()
    means = gains.mean(axis=1, keepdims=True)
    assert 0.8 * between < np.abs(means - 1).max() <= between + 1e-12
    assert 0.8 * channel < np.abs(gains / means - 1).max() <= channel + 1e-12
