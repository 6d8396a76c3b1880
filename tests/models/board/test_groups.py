"""How outputs that are wired alike are grouped and named, and the bounds that tolerances put on them."""

import numpy as np
import pytest

from tlctwin.models.board.extremes import Extremes
from tlctwin.models.board.groups import grouped, groups
from tlctwin.models.circuit import Circuit
from tlctwin.models.parts import TLC5916

RGB_MAP = np.arange(15, dtype=np.int32).reshape(1, 5, 3)  # the last output has no LED


def names(chips=2, **board):
    return [group.name for group in groups(Circuit(part=TLC5916, chips=chips, **board))]


@pytest.mark.parametrize(
    ("board", "expected"),
    [
        ({}, ["all"]),
        ({"pixels": RGB_MAP, "v_led": [5] * 15 + [9]}, ["all"]),
        ({"pixels": RGB_MAP, "v_led": [6, 5, 5]}, ["red", "green and blue"]),
        ({"pixels": RGB_MAP[..., ::-1], "v_led": [4, 5, 6]}, ["red", "green", "blue"]),
        ({"pixels": RGB_MAP, "r_ref": [900, 1000]}, ["chip 0", "chip 1"]),
        ({"chains": 2, "v_led": [[5], [6]]}, ["chain 0", "chain 1"]),
        ({"chains": 3, "r_ref": [900, 1000]}, ["chip 0", "chip 1"]),
        ({"chains": 2, "r_ref": [[900], [900, 1000]]}, ["chip 1 of chain 1"]),
        ({"chips": 5, "r_ref": [900] * 2 + [1000] * 3}, ["chips 0, 1", "chips 2 to 4"]),
        ({"chips": 7, "r_ref": [900, 1000]}, ["chips 0, 2, 4, …", "chips 1, 3, 5"]),
        ({"chains": 2, "in_series": [1] * 3 + [2] * 13}, ["channels 0 to 2", "channels 3 to 15"]),
    ],
)
def test_the_names(board, expected):
    assert names(**board)[-len(expected) :] == expected


def test_outputs_are_alike_only_if_every_key_is():
    circuit = Circuit(part=TLC5916)
    keys = [np.resize(key, (1, 8)) for key in ([0, 1], [0, 0, 1, 1])]
    found = [np.flatnonzero(group.outputs).tolist() for group in grouped(circuit, keys)]
    assert found == [[0, 4], [1, 5], [2, 6], [3, 7]]


@pytest.mark.parametrize(("kinds", "count"), [(12, 12), (13, 1)])
def test_a_key_that_would_give_more_than_twelve_groups_is_left_out(kinds, count):
    assert len(names(forward_voltage=np.linspace(2, 3, kinds).tolist())) == count


def test_the_currents_part_outputs_too():
    assert len(groups(Circuit(part=TLC5916), np.resize([0.01, 0.02], (1, 8)))) == 2


@pytest.mark.parametrize(
    ("tolerances", "amperes", "ohms"),
    [(True, (0.02 * 0.94 * 0.97 / 1.05, 0.02 * 1.06 * 1.03 / 0.95), (95, 105)), (False, (0.02, 0.02), (100, 100))],
)
def test_the_bounds_of_an_output(tolerances, amperes, ohms):
    """±6% between chips, ±3% between channels, and resistors of 5%. Two LEDs have 1.9 to 2.1 V each."""
    leds = {"forward_voltage": 2, "forward_spread": 0.1, "in_series": 2, "series_resistor": 100}
    circuit = Circuit(part=TLC5916, tolerance=0.05, v_led=9, v_led_range=(8, 10), **leds)
    it = Extremes.of(circuit, np.full((1, 8), 0.02), tolerances=tolerances).mapped(lambda values: values[0, 0])
    assert (it.amperes, it.ohms, it.spare) == tuple(map(pytest.approx, (amperes, ohms, (3.8, 6.2))))
    assert it.volts == pytest.approx((3.8 - amperes[1] * ohms[1], 6.2 - amperes[0] * ohms[0]))


def test_behind_a_resistor_the_most_heat_may_be_between_the_least_current_and_the_most():
    """With 4 V to spare and 100 Ω, it is at 20 mA, where the output has 2 V."""
    circuit = Circuit(part=TLC5916, tolerance=0, v_led=7, series_resistor=100)
    assert Extremes.of(circuit, np.full((1, 8), 0.021), tolerances=True).heat == pytest.approx(0.04)
