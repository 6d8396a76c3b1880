import numpy as np
import pytest

from tlctwin.models.circuit import Fault

from ..script import Script, X, bits_of, finding, found, latched

RAMP = list(range(16))


def ready(chips=1, **circuit):
    return Script("tlc5941", chips, **circuit).ready()


def test_the_first_bit_sent_is_the_msb_of_the_farthest_out15():
    result = ready(chips=3).shift([1] + [0] * 574 + [1]).latch().result()
    assert latched(result, "grayscale") == [[1] + [0] * 46 + [2048]]
    assert found(result) == set()


def test_an_unknown_bit_spoils_only_its_own_word():
    bits = bits_of(RAMP, 12)
    bits[-13] = X
    result = ready().shift(bits).latch().result()
    assert latched(result, "grayscale") == [[0, -1, *RAMP[2:]]]
    assert finding(result, "unknown-level").count == 1


@pytest.mark.parametrize(("corner", "error"), [("typical", 50), ("worst", 90)])
def test_on_time_is_equation_6(corner, error):
    result = ready(corner=corner).picture(RAMP).cycle(16).result()
    assert result.on_time[0].tolist() == [max(100 * level - error, 0) * 1000 for level in RAMP]


def test_level_1_at_30_mhz_stays_dark():
    script = ready().picture([1, 2] + [0] * 14).set(BLANK=0)
    script.pace = 16.667
    assert script.pulse("GSCLK", 4).set(BLANK=1).result().on_time[0, :2].tolist() == [0, 16_668]


def test_the_counter_stops_at_4096_and_stalls_at_8192():
    almost = ready().picture(4095).cycle(8191).result()
    assert almost.on_time[0, 0] == 409_450_000
    assert found(almost) == set()
    assert found(ready().picture(4095).cycle(8192).result()) == {("pwm-stalled", "warning")}


def test_current_follows_equations_7_and_9():
    result = Script("tlc5941", r_ref=1302).dot_correction([63, 21, 0] + [63] * 13).picture(8).cycle(9).result()
    assert (result.mean_current * result.duration / result.on_time)[0, :3] == pytest.approx([0.030, 0.010, 0])


def test_dot_correction_takes_effect_in_mid_cycle():
    script = ready(r_ref=1302).picture(2).set(BLANK=0).set(GSCLK=1)
    began = script.now - 50
    script.set(MODE=1).shift([0] * 96)
    full = script.now - began - 50
    result = script.latch().set(BLANK=1).result()
    assert result.mean_current[0, 0] * result.duration == pytest.approx(0.030 * full * 1000)


@pytest.mark.parametrize(
    ("levels", "expected"),
    [
        (8, set()),
        (9, {("pwm-clipped", "warning")}),
        ([9] + [0] * 15, {("pwm-clipped", "warning")}),
        ([9, 9] + [1] * 14, {("pwm-clipped", "warning")}),
        ([9] + [1] * 15, {("pwm-clipped", "note")}),
    ],
)
def test_a_cycle_shorter_than_a_level_clips_it(levels, expected):
    assert found(ready().picture(levels).cycle(8).result()) == expected


def test_a_value_that_is_already_passed_stays_on_to_the_end():
    script = ready().picture(6).shift(bits_of([2, 5] + [6] * 14, 12))
    result = script.set(BLANK=0).pulse("GSCLK", 4).latch().pulse("GSCLK", 6).set(BLANK=1).result()
    assert result.on_time[0, :3].tolist() == [1_050_000, 550_000, 650_000]
    assert found(result) == {("latch-while-lit", "warning"), ("status-too-early", "note")}


def test_latching_the_same_values_in_mid_cycle_is_silent():
    script = ready().picture(30).shift(bits_of([30] * 16, 12)).set(BLANK=0).pulse("GSCLK", 20)
    assert found(script.latch().pulse("GSCLK", 20).set(BLANK=1).result()) == set()


def test_the_extra_clock_is_owed_only_after_dot_correction():
    frame = bits_of(RAMP, 12)
    missing = ready().shift(frame).latch().shift(frame).latch().cycle(16).result()
    assert found(missing) == {("extra-clock-missing", "warning")}
    assert latched(missing, "grayscale") == [RAMP, RAMP]
    assert found(ready().picture(RAMP).shift(frame).latch().shift(frame).latch().cycle(16).result()) == set()


@pytest.mark.parametrize(("dummy", "last", "expected"), [(0, -1, {("dc-bit-lost", "error")}), (1, 15, set())])
def test_the_status_load_eats_the_first_dot_correction_bit(dummy, last, expected):
    script = ready().picture(0).shift([0] * 192).latch().set(MODE=1)
    result = script.shift([0] * dummy + bits_of(RAMP, 6)).latch().result()
    assert latched(result, "dot_correction")[-1] == [*RAMP[:15], last]
    assert found(result) == expected


def sensed(wait, *faults, levels=2048):
    """The second XLAT falls this long after the first GSCLK rise."""
    script = Script("tlc5941", faults=faults).dot_correction(RAMP).picture(0)
    script.shift(bits_of([levels] * 15 + [2048], 12)).latch().set(BLANK=0).set(wait - 50, GSCLK=1)
    return script.latch()


def test_the_status_packet_follows_the_193rd_clock():
    script = sensed(1510, Fault("open", channel=13), Fault("hot"))
    grayscale_msb, *status = script.data_out(120)
    assert grayscale_msb == 1
    assert status == [0, 0, 1] + [0] * 13 + [1] + [X] * 7 + bits_of(RAMP, 6)
    assert found(script.result()) == set()


def test_lod_is_unknown_before_1510_ns():
    script = sensed(1509, levels=0)
    assert script.data_out(17)[1:] == [X] + [0] * 16
    assert found(script.result()) == {("status-too-early", "note")}


def test_a_latch_under_blank_never_sees_an_open_led():
    script = ready(faults=(Fault("open", channel=15),)).picture(9).cycle(30).shift([1] * 192).latch()
    assert script.data_out(16)[1:] == [0] * 16


@pytest.mark.parametrize(("corner", "lag"), [("typical", 110 + 3 * 20), ("worst", 150 + 3 * 30)])
def test_xerr_follows_an_open_output_after_a_microsecond(corner, lag):
    script = ready(corner=corner, faults=(Fault("open", channel=3),)).picture(30).set(BLANK=0)
    assert script.twin().predict().wake_after_pwm == 1
    first_rise = script.now
    prediction = script.pulse("GSCLK", 2).twin().predict()
    assert prediction.error == [(script.now * 1000, 1), ((first_rise + lag + 1000) * 1000, 0)]
    assert prediction.wake_after_pwm == 29
    script.pulse("GSCLK", 18).set(1, BLANK=1)
    released = script.now - 1 + 60 + 3 * (20 if corner == "typical" else 30) + 1000
    assert script.twin().predict().error == [(script.now * 1000, 0), (released * 1000, 1)]
    script.wait(49).set(BLANK=0).set(GSCLK=1)  # the next cycle does not cut that short
    assert script.twin().predict().error[:2] == [(script.now * 1000, 0), (released * 1000, 1)]


@pytest.mark.parametrize(("after", "flag"), [(60 + 15 * 20 + 999, X), (60 + 15 * 20 + 1000, 0)])
def test_lod_is_unknown_until_the_flag_of_an_open_led_has_fallen(after, flag):
    script = ready(faults=(Fault("open", channel=15),)).picture(99).shift([1] * 192)
    script.set(BLANK=0).pulse("GSCLK", 30).set(after - 50, BLANK=1).latch()
    assert script.data_out(16)[1:] == [flag] + [0] * 15
    assert (("status-too-early", "note") in found(script.result())) == (flag == X)


def test_blank_masks_an_open_led_but_not_heat():
    for fault, level in ((Fault("open", channel=0), 1), (Fault("hot"), 0)):
        assert [level for _, level in ready(faults=(fault,)).picture(9).twin().predict().error] == [level]


def test_sout_moves_30_ns_after_the_clock():
    script = ready().picture(0).shift([1] + [0] * 190)
    twin = script.twin()
    twin.predict()
    rise = script.now * 1000
    twin.feed(script.set(1, SCLK=1).trace(start=rise))
    time, level = twin.predict().data_out[-1]
    assert (time, level.tolist()) == (rise + 30_000, [1])


def test_an_open_latch_passes_clocks_and_both_modes():
    clocked = ready().shift(bits_of([1] * 16, 12)).set(XLAT=1).pulse("SCLK").set(XLAT=0).result()
    assert ("clock-during-latch", "error") in found(clocked)
    assert latched(clocked, "grayscale") == [[3] + [2] * 15]
    both = ready().shift([1] * 192).set(XLAT=1).set(MODE=1).set(XLAT=0).result()
    assert found(both) == {("mode-during-latch", "error")}
    assert [latch.register for latch in both.latches] == ["dot_correction", "grayscale", "dot_correction"]


def test_x_on_gsclk_matters_only_while_blank_is_low():
    assert found(ready().picture(3).set(GSCLK=X).set(GSCLK=0).cycle(4).result()) == set()
    result = ready().picture(3).set(BLANK=0).pulse("GSCLK").set(GSCLK=X).set(BLANK=1).result()
    assert ("unknown-level", "error") in found(result)
    assert np.isnan(result.on_time).all()


def test_light_from_unwritten_dot_correction_has_a_time_but_no_current():
    result = Script("tlc5941").picture([0, 3] * 8).cycle(4).result()
    assert found(result) == {("lit-before-write", "warning")}
    assert result.on_time[0, :2].tolist() == [0, 250_000]
    assert result.mean_current[0, 0] == 0
    assert np.isnan(result.mean_current[0, 1])
