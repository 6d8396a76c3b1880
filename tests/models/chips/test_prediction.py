"""What a simulator is told of XERR and SOUT, and when it must ask again."""

import pytest

from tlctwin.models.circuit import Fault

from ..script import Script


@pytest.mark.parametrize(
    ("channels", "lit_for", "now", "changes"),
    [
        ((0,), 1000, 1001, [(1001, 1)]),  # too short a pulse to be detected
        ((0,), 1001, 1002, [(1002, 1), (1060, 0), (2061, 1)]),
        ((0,), 1001, 1060, [(1060, 0), (2061, 1)]),
        ((0,), 1001, 2061, [(2061, 1)]),
        ((0, 15), 1001, 1002, [(1002, 1), (1060, 0), (2391, 1)]),
        ((0, 15), 1001, 1500, [(1500, 0), (2391, 1)]),
        ((1, 2, 3), 1001, 2100, [(2100, 0), (2127, 1)]),
    ],
)
def test_xerr_is_low_while_any_flag_is_up(channels, lit_for, now, changes):
    """In nanoseconds from the fall of BLANK. A flag follows it by 60 ns, 22 ns an output, and 1 µs."""
    script = Script("tlc5923", faults=tuple(Fault("open", channel=n) for n in channels)).ready().picture(1)
    fell = script.now
    error = script.set(lit_for, BLANK=0).set(now - lit_for, BLANK=1).twin().predict().error
    assert [(time / 1000 - fell, level) for time, level in error] == changes


@pytest.mark.parametrize(("faults", "pins"), [((), set()), ((Fault("open", channel=0),), {"BLANK"})])
def test_blank_wakes_the_simulator_only_for_an_open_led(faults, pins):
    assert Script("tlc5941", faults=faults).twin().predict().wake_on == {"XLAT", "MODE"} | pins


@pytest.mark.parametrize(("clocks", "more"), [(0, 1), (1, 5), (5, 1), (6, None)])
def test_the_simulator_is_woken_when_an_open_output_switches(clocks, more):
    script = Script("tlc5941", faults=(Fault("open", channel=1),)).ready().picture([2, 5] + [9] * 14)
    assert script.twin().predict().wake_after_pwm is None
    assert script.set(BLANK=0).pulse("GSCLK", clocks).twin().predict().wake_after_pwm == more


def test_the_simulator_is_woken_just_before_the_status_becomes_valid():
    script = Script("tlc5926").picture(1).switch(special=True)
    valid = (script.now + 2000) * 1000
    prediction = script.set(OE=0).pulse("CLK", 2).twin().predict()
    assert (prediction.wake_at, len(prediction.bits)) == (valid - 2, 1)
    prediction = script.wait(1750 - 0.002).twin().predict()
    assert (prediction.wake_at, prediction.bits.tolist()) == (None, [[1]])


def test_the_first_prediction_gives_sout_at_once():
    ((time, level),) = Script("tlc5923").shift([1] * 16).twin().predict().data_out
    assert (time, level.tolist()) == (0, [1])


def test_sout_is_low_behind_a_break_in_its_own_wire():
    script = Script("tlc5923", faults=(Fault("broken-chain"),)).shift([1] * 16)
    assert script.data_out(2) == [0, 0, 0]


def test_clocks_that_are_still_on_the_wire_are_predicted_as_sent():
    """SCLK takes 120 ns to the chip and SOUT 7 ns back, and the chip 30 ns. Two rises have not arrived."""
    script = Script("tlc5923", pace=20, delay={"SCLK": 120_000, "SIN": 120_000, "SOUT": 7000})
    script.shift([0, 1, 0, 1, 1] + [0] * 11).wait(200)
    first = script.now
    prediction = script.pulse("SCLK", 2).twin().predict()
    changes = [(time / 1000 - first, level.item()) for time, level in prediction.data_out[1:]]
    assert changes == [(157, 1), (197, 0)]
    assert (prediction.bits[:3, 0].tolist(), prediction.delay, prediction.wake_at) == ([1, 1, 0], 157_000, None)


def test_the_simulator_is_woken_once_an_edge_that_matters_has_arrived():
    script = Script("tlc5923", delay={"XLAT": 120_000})
    sent = script.now * 1000
    assert script.set(XLAT=1).twin().predict().wake_at == sent + 120_001


@pytest.mark.parametrize(("sent", "more", "arrival"), [(0, 5, None), (4, 1, None), (5, None, 5), (6, None, 5)])
def test_pwm_clocks_on_the_wire_count_towards_a_wake_up(sent, more, arrival):
    script = Script("tlc5941", faults=(Fault("open", channel=1),), delay={"GSCLK": 1_000_000})
    first = script.ready().picture([2, 5] + [9] * 14).set(BLANK=0).pulse("GSCLK").wait(3000).now
    prediction = script.pulse("GSCLK", sent).twin().predict()
    wake_at = arrival and (first + 100 * (arrival - 1) + 1000) * 1000 + 1
    assert (prediction.wake_after_pwm, prediction.wake_at) == (more, wake_at)


def test_xerr_comes_later_by_its_wire():
    def error(**delay):
        script = Script("tlc5923", faults=(Fault("open", channel=0),), delay=delay).ready().picture(1)
        return script.set(1002, BLANK=0).twin().predict().error

    assert error(XERR=9000) == [(time + 9000, level) for time, level in error()]
    assert error(SOUT=9000) == error() != []
