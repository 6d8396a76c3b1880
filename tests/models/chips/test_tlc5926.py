import pytest

from tlctwin.models.circuit import Fault

from ..script import Script, X, Z, bits_of, finding, found, latched

PATTERN = [1, 1, 0, 1] + [0] * 11 + [1]
SWITCHED = {("mode-switch", "note")}


@pytest.mark.parametrize(
    ("corner", "vcc", "loss", "delay"),
    [("typical", 3.3, 235, 20), ("typical", 5, 235, 20), ("worst", 3.3, 365, 45), ("worst", 5.5, 350, 30)],
)
def test_the_slow_turn_on_shortens_each_pulse(corner, vcc, loss, delay):
    script = Script("tlc5926", corner=corner, vcc=vcc).picture(PATTERN).light(1000).light(3000)
    assert script.result().on_time[0].tolist() == [(4000 - 2 * loss) * 1000 * on for on in PATTERN]
    assert script.twin().predict().delay == delay * 1000


def test_an_output_that_stays_on_across_a_latch_loses_nothing():
    script = Script("tlc5926").picture([1, 1] + [0] * 14).shift(bits_of([1, 0, 1] + [0] * 13, 1))
    result = script.set(1000, OE=0).set(LE=1).set(950, LE=0).set(OE=1).result()
    assert result.on_time[0, :3].tolist() == [1_765_000, 765_000, 765_000]


@pytest.mark.parametrize(
    ("code", "gain"),
    [(0xFF, 127 / 128), (0b11, 0.5), (0, 1 / 12), (0b111, 0.75), (0b1000_0011, 65 / 128), (0xFD, 127 / 256)],
)
def test_the_gain_follows_table_7(code, gain):
    result = Script("tlc5927", r_ref=360).picture(0).gain([code]).picture(1).light(1235).result()
    assert result.mean_current[0, 0] * result.duration / 1e6 == pytest.approx(1.26 / 360 * 15 * gain)
    assert latched(result, "config") == [[code]]
    assert found(result) == SWITCHED


@pytest.mark.parametrize(("ohms", "milliamps"), [(360, 52), (720, 26)])
def test_the_default_current(ohms, milliamps):
    result = Script("tlc5926", r_ref=ohms).picture(1).light(1235).result()
    assert round(result.mean_current[0, 0] * result.duration / 1e3) == milliamps


def test_le_may_span_the_last_clock_while_dark():
    def spanning(oe):
        script = Script("tlc5926").picture(0).set(1000, OE=oe).shift([1] * 15)
        return script.set(LE=1).shift([0]).set(LE=0).result()

    assert latched(spanning(oe=1), "on_off")[-1] == [0] + [1] * 15
    assert found(spanning(oe=1)) == set()
    assert found(spanning(oe=0)) == {("clock-during-latch", "warning")}


def test_a_switch_needs_no_tight_spacing_and_swallows_a_latch():
    script = Script("tlc5926").picture(0).shift([1] * 14).set(5000, OE=0).shift([1]).set(5000, OE=1).shift([1])
    result = script.latch().pulse("CLK", 2).result()
    assert found(result) == {("latch-ignored", "error"), *SWITCHED}
    assert "Normal" in finding(result, "mode-switch").message
    assert len(result.latches) == 1


def test_a_picture_sent_in_special_mode_lands_in_the_gain():
    result = Script("tlc5926").switch(special=True).picture(PATTERN).result()
    assert latched(result, "config") == [[0b1011]]
    # The switch's own OE pulse is neither too short nor lit too early.
    assert found(result) == {("never-lit", "warning"), *SWITCHED}


def test_a_short_pulse_over_one_clock_is_an_error_when_no_switch_follows():
    script = Script("tlc5926").picture(0).set(OE=0).pulse("CLK").set(OE=1).set(2000, OE=0).pulse("CLK", 2).set(OE=1)
    assert found(script.result()) == {("tw_oe", "error")}


def read_status(script, wait=2000):
    script.switch(special=True).set(OE=0).pulse("CLK", 2).wait(wait - 250).pulse("CLK").set(OE=1)
    first = script.data_out(0)
    return (first + script.shift([0]).data_out(14))[::-1]


@pytest.mark.parametrize(("chip", "shorted"), [("tlc5926", 1), ("tlc5927", 0)])
def test_the_status_is_high_only_for_lit_and_healthy(chip, shorted):
    script = Script(chip, faults=(Fault("open", channel=0), Fault("short", channel=3))).picture(PATTERN)
    assert read_status(script) == [0, 1, 0, shorted] + [0] * 11 + [1]
    assert found(script.result()) == SWITCHED


@pytest.mark.parametrize(("volts", "flag"), [(2.29, 1), (2.3, X), (3.19, X), (3.2, 0)])
def test_a_short_is_uncertain_within_the_spread_of_the_threshold(volts, flag):
    script = Script("tlc5927", v_led=3 + volts).picture([1] * 15 + [0])
    assert read_status(script) == [flag] * 15 + [0]
    assert found(script.result()) == SWITCHED | ({("false-short", "warning")} if flag != 1 else set())


def test_an_early_status_is_unknown():
    script = Script("tlc5926").picture(1)
    assert read_status(script, wait=1999) == [X] * 16
    assert found(script.result()) == {("tw_ed2", "error"), ("status-too-early", "note"), *SWITCHED}


@pytest.mark.parametrize(("channel", "dark"), [(None, range(16)), (5, [5])])
def test_heat_shuts_down_restarts_and_sticks_until_normal_mode(channel, dark):
    hot = Fault("hot", channel=channel, start=3_000_000, end=4_000_000)
    script = Script("tlc5926", r_ref=720, faults=(hot,)).picture(1).light(5235)
    result = script.result()
    lit_for = result.mean_current[0] * result.duration / (1.26 / 720 * 15 * 127 / 128)
    assert lit_for == pytest.approx([4e6 if output in dark else 5e6 for output in range(16)])
    assert read_status(script) == [int(output not in dark) for output in range(16)]
    assert read_status(script.switch(special=False)) == [1] * 16


def test_the_inner_resistors_pull_oe_high_and_le_low():
    script = Script("tlc5926").shift([1] * 16).set(LE=1).set(LE=Z).shift([0] * 16)
    result = script.set(2000, OE=0).set(5000, OE=Z).result()
    assert found(result) == set()
    assert (result.on_time == (2000 - 235) * 1000).all()
