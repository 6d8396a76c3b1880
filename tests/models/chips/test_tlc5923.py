import pytest

from tlctwin.models.circuit import Fault

from ..script import Script, X, bits_of, found, latched

PATTERN = [1, 1, 0, 1] + [0] * 11 + [1]
BOTH = pytest.mark.parametrize("chip", ["tlc5923", "tlc5924"])


@BOTH
def test_light_and_current_follow_equations_1_and_2(chip):
    result = Script(chip, r_ref=620).dot_correction([127, 50] + [1] * 14).picture(PATTERN).light(700).result()
    assert result.on_time[0].tolist() == [700_000 * on for on in PATTERN]
    assert result.mean_current[0, :2] * result.duration / 700_000 == pytest.approx([0.080, 0.080 * 50 / 127])
    assert found(result) == set()


def test_the_idle_shift_register_keeps_its_bits_and_sout_follows_mode():
    script = Script("tlc5923").shift(bits_of(PATTERN, 1)).dot_correction(5)
    assert script.data_out(0) == [1]
    assert script.set(MODE=1).data_out(6) == [0, 0, 0, 0, 1, 0, 1]
    assert latched(script.set(MODE=0).latch().result(), "on_off") == [PATTERN]


@pytest.mark.parametrize(("chip", "valid"), [("tlc5923", 1510), ("tlc5924", 1530)])
def test_xlat_captures_lod_for_the_pattern_before_it(chip, valid):
    def read(wait):
        faults = tuple(Fault("open", channel=channel) for channel in (15, 2, 1))
        return Script(chip, faults=faults).ready().picture(PATTERN).shift([0] * 16).set(wait, BLANK=0).latch()

    assert read(valid).data_out(15) == [1] + [0] * 13 + [1, 0]
    assert found(read(valid).result()) == set()
    assert read(valid - 1).data_out(15) == [X * on for on in reversed(PATTERN)]
    assert found(read(valid - 1).result()) == {("status-too-early", "note")}


@BOTH
def test_a_second_xlat_copies_lod_to_the_outputs(chip):
    script = Script(chip, faults=(Fault("open", channel=1),)).ready().picture(1).shift([1] * 16)
    result = script.set(2000, BLANK=0).latch().wait(2000).latch().result()
    assert latched(result, "on_off")[-1] == [0, 1] + [0] * 14
    assert found(result) == {("empty-latch", "warning")}


def test_a_clock_under_xlat_is_ignored_for_on_off_and_passed_for_dot_correction():
    ignored = Script("tlc5923").shift([1] * 16).set(XLAT=1).pulse("SCLK")
    assert ignored.data_out(3) == [0] * 4
    assert found(ignored.set(XLAT=0).result()) == {("clock-during-latch", "warning")}
    passed = Script("tlc5923").set(MODE=1).shift([1] * 111).set(XLAT=1).shift([0]).set(XLAT=0).result()
    assert found(passed) == {("clock-during-latch", "error"), ("never-lit", "warning")}
    assert latched(passed, "dot_correction") == [[126] + [127] * 15]


def test_mode_must_hold_still_under_xlat():
    assert ("mode-during-latch", "error") in found(Script("tlc5923").shift([1] * 16).set(XLAT=1).set(MODE=1).result())


@pytest.mark.parametrize(
    ("hot", "blank", "open_led", "xerr"),
    [(0, 1, 1, 1), (1, 1, 0, 0), (0, 0, 0, 1), (0, 0, 1, 0), (1, 0, 0, 0), (1, 0, 1, 0)],
)
def test_xerr_follows_table_3(hot, blank, open_led, xerr):
    faults = (Fault("hot"),) * hot + (Fault("open", channel=0),) * open_led
    script = Script("tlc5923", faults=faults).ready().picture(1).set(2000, BLANK=blank)
    assert script.twin().predict().error == [(script.now * 1000, xerr)]


@pytest.mark.parametrize(
    ("chip", "corner", "lag"), [("tlc5923", "typical", 60 + 15 * 22), ("tlc5924", "worst", 80 + 15 * 30)]
)
def test_xerr_waits_for_the_delay_the_stagger_and_the_detector(chip, corner, lag):
    script = Script(chip, corner=corner, faults=(Fault("open", channel=15),)).ready().picture(1)
    fell = script.now
    prediction = script.set(BLANK=0).twin().predict()
    assert prediction.error[-1] == ((fell + lag + 1000) * 1000, 0)
    assert prediction.delay == 30_000


def test_xlat_may_idle_high():
    script = Script("tlc5924").ready()
    for _ in range(2):
        script.set(XLAT=0).shift(bits_of(PATTERN, 1)).set(XLAT=1).light(500)
    assert latched(script.result(), "on_off") == [PATTERN] * 2
    assert found(script.result()) == set()
