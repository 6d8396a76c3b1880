import numpy as np
import pytest

from tlctwin.models.board.calibration import even_trim, unevenness
from tlctwin.models.board.current import nearest_trim, shares, spread
from tlctwin.models.circuit import Circuit, Scan
from tlctwin.models.parts import TLC5926, TLC5941

ONE_CHIP = Circuit(part=TLC5941)


def trim_for(circuit, brightness, colours=0):
    shape = circuit.scan.rows, circuit.chains, circuit.channels
    return even_trim(circuit, np.reshape(brightness, shape).astype(float), np.resize(colours, shape)).tolist()


def test_each_led_is_dimmed_to_the_dimmest_of_its_colour():
    assert trim_for(ONE_CHIP, [0.3, 70, 0.9, 90] * 4, colours=[0, 1]) == [[63, 63, 21, 49] * 4]


@pytest.mark.parametrize(("dim", "others"), [(0, 63), (0.99, 63), (1, 16)])
def test_an_led_under_a_quarter_of_the_median_is_dead_and_darkens_no_other(dim, others):
    assert trim_for(ONE_CHIP, [dim] + [4] * 15) == [[63] + [others] * 15]


def test_unlit_leds_stay_out_of_the_median_and_a_dark_colour_keeps_full_trim():
    assert trim_for(ONE_CHIP, [0] * 13 + [1, 9, 27]) == [[63] * 15 + [21]]
    assert trim_for(ONE_CHIP, [0, 1, 0, 3] * 4, colours=[0, 1]) == [[63, 63, 63, 21] * 4]


def test_a_scanned_column_goes_by_the_mean_of_its_working_leds():
    rows = [[2, 4, 0] + [2] * 13, [2, 8, 3] + [2] * 13]
    assert trim_for(Circuit(part=TLC5941, scan=Scan(2)), rows) == [[63, 21, 42] + [63] * 13]


def test_a_gain_code_serves_a_whole_chip_of_any_colours():
    """Table 7: 0xFD gives half the current of 0xFF."""
    assert trim_for(Circuit(part=TLC5926, chips=2), [1, 5] * 8 + [2, 10] * 8, colours=[0, 1]) == [[0xFF, 0xFD]]


def test_unevenness_is_the_deviation_that_a_trim_leaves():
    brightness, colours = np.resize([1.0, 3.0], (1, 1, 16)), np.zeros((1, 1, 16), int)
    assert unevenness(ONE_CHIP, brightness, colours, 63) == pytest.approx(0.5)
    assert unevenness(ONE_CHIP, brightness, colours, np.resize([63, 21], (1, 16))) == pytest.approx(0)


def test_the_accuracy_is_three_standard_deviations_of_the_spread():
    chips = spread(Circuit(part=TLC5941, chips=2000, spread_seed=0)).reshape(2000, 16)
    means = chips.mean(axis=1, keepdims=True)
    assert (means.mean(), means.std()) == (pytest.approx(1, abs=0.001), pytest.approx(0.04 / 3, rel=0.05))
    assert (chips / means).std() == pytest.approx(0.04 / 3, rel=0.05)
    assert (means.min(), means.max()) == pytest.approx((0.96, 1.04))


def test_of_two_gain_codes_for_one_current_the_one_with_cm_set_is_taken():
    thirds = shares(TLC5926)[::2]
    twins = [share for share in thirds if np.isclose(shares(TLC5926)[1::2], share, rtol=1e-13).any()]
    assert twins and (nearest_trim(TLC5926, twins) % 2 == 1).all()
