"""Strings, series resistors and ranges, by Ohm's law."""

import numpy as np
import pytest

from tlctwin.models.circuit import Fault, Scan

from ..script import Script, finding, found

LAMP = {"r_ref": 2480, "v_led": 9, "forward_voltage": 2, "in_series": 3, "series_resistor": 100}  # 20 mA, 1 V left


def lit(chip="tlc5923", **board):
    return Script(chip, **LAMP | board).ready().picture(1).set(100_000, BLANK=0).result()


def amperes(result):
    return result.mean_current[0] * result.duration / result.on_time[0]


def test_the_resistor_takes_its_share_of_the_heat():
    assert lit().dissipation.item() - 3.3 * 0.032 == pytest.approx(16 * 0.02 * 1, rel=0.01)


def test_below_the_knee_the_resistor_sets_the_current():
    """The knee is 0.25 V at 20 mA, which is 12.5 Ω."""
    assert amperes(lit(v_led=7.125)) == pytest.approx(np.full(16, 1.125 / 112.5))


@pytest.mark.parametrize(
    ("board", "supply"),
    [
        ({}, 8.52),
        ({"forward_spread": 0.1}, 8.82),
        ({"tempco": -0.002, "ambient": 75}, 8.22),
        ({"tempco": -0.002, "ambient_range": (-25, 75)}, 8.82),
    ],
)
def test_the_headroom_at_its_limit(board, supply):
    """0.52 V at 20 mA."""
    assert not found(lit(v_led=supply, **board))
    assert found(lit(v_led=supply - 0.001, **board)) == {("headroom", "warning")}
    assert found(lit(v_led=12, v_led_range=(supply - 0.001, 12), **board)) == {("headroom", "warning")}


def test_a_trimmed_current_drops_less_in_the_resistor():
    script = Script("tlc5923", **LAMP | {"v_led": 7.5})
    assert not found(script.dot_correction(63).picture(1).light(1000).result())
    assert ("headroom", "error") in found(lit(v_led=7.5))


def test_the_top_of_the_range_is_what_overheats():
    """At 17 V an output has 9 V on it: 2.99 W in all, through 23.5 °C/W."""
    result = lit(v_led_range=(9, 17), ambient=75, ambient_range=(0, 85))
    assert result.junction.item() == pytest.approx(85, abs=0.5)
    assert "155.2 °C at the worst corner" in finding(result, "over-temperature").what


def test_the_output_that_lacks_headroom_is_named():
    pixels = np.arange(15, dtype=np.int32).reshape(1, 5, 3)
    result = lit(v_led=[9] * 4 + [7] + [9] * 10 + [1], pixels=pixels)  # OUT15 has no LED
    assert "chip 0, OUT4 (x 1, y 0, green)" in finding(result, "headroom").what


def test_one_led_of_a_string():
    faults = (
        Fault("short", 0, 1, led=0),
        Fault("short", 0, 2, led=0),
        Fault("short", 0, 2, led=2),
        Fault("open", 0, 3, led=1),
    )
    result = lit(faults=(*faults, faults[0], Fault("short", 0, 4)))
    assert result.pictures[0].brightness[0, 0, :5] == pytest.approx([1, 2 / 3, 1 / 3, 0, 0])
    assert amperes(result)[:5] == pytest.approx([0.02, 0.02, 0.02, 0, 0.02])


def test_one_led_of_a_scanned_column_is_dark_and_flagged_in_its_row_alone():
    script = Script("tlc5923", scan=Scan(2, column_capacitance=0), faults=(Fault("open", 0, 15, row=1),)).set(
        ROW=[0, 0]
    )
    script.ready().picture(1)
    flags = []
    for rows in [1, 0], [0, 1], [1, 0], [0, 1]:
        script.set(ROW=rows).shift([1] * 16).set(2000, BLANK=0).latch().set(1500, BLANK=1)
        flags += script.data_out(0)
    assert flags == [0, 1, 0, 1]
    assert (script.result().pictures[0].brightness[:, 0, 14:] > 0).tolist() == [[True, True], [True, False]]
