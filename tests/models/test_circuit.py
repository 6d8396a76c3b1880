import numpy as np
import pytest

from tlctwin import Circuit, Fault, InputError, Scan, find_part


@pytest.mark.parametrize(
    ("make", "says"),
    [
        (lambda: Circuit(part="tlc5941"), "give find_part"),
        (lambda: Circuit(part=find_part("tlc5941"), corner="Typical"), "Did you mean 'typical'"),
        (lambda: Scan(8, "onehot"), "Did you mean 'one-hot'"),
    ],
)
def test_a_slip_in_a_circuit_is_refused_at_once(make, says):
    with pytest.raises(InputError, match=says):
        make()


@pytest.mark.parametrize(
    ("key", "fine", "wrong", "says"),
    [
        ("chips", 4096, 4097, "number of chips is 4097"),
        ("chips", 1, 0, "number of chips is 0"),
        ("chains", 64, 65, "number of chains is 65"),
        ("scan", Scan(64), Scan(65), "number of rows is 65"),
        ("spread_seed", 0, -1, "spread seed"),
        ("efficiency", (1,), (), "efficiency"),
        ("pixels", np.full((1, 1, 1), 15), np.full((1, 1, 1), 16), "names LED 16; give 0 to 15"),
        ("r_ref", 0.5, 0, "resistor is 0 ohms"),
        ("in_series", 1, 0, "in_series"),
        ("in_series", 3, 2.5, "in_series"),
        ("series_resistor", 0, -0.001, "negative"),
        ("forward_spread", 0, -0.001, "negative"),
        ("tempco", -0.1, -0.101, "tempco"),
        ("tolerance", 0.5, 0.51, "tolerance is 51%"),
        ("tolerance", 0, -0.01, "tolerance"),
        ("ambient_range", (25, 25), (25.1, 30), "25.1 to 30 °C"),
        ("ambient_range", (25, 25), (0, 24.9), "0 to 24.9 °C"),
        ("v_led_range", (5, 5), (5.1, 6), "v_led is 5 V, outside its range of 5.1 to 6 V"),
        ("v_led_range", (5, 5), (4, [5, 4.9]), "v_led is 5 V, outside its range of 4 to 4.9 V"),
        ("skew", 100_000_000, 100_000_001, "The skew is"),
        ("skew", 0, -1, "The skew is"),
        ("delay", {"SOUT": 1}, {"SOUT": 1.5}, "delay of SOUT"),
        ("delay", {"XERR": 1}, {"ROW": 1}, "no pin 'ROW'"),
        ("v_led", [5] * 16, [5] * 17, "17 values; give 1 to 16, the number of outputs"),
        ("v_led", [[5, 6]], [[5], [6]], "2 lists; give 1"),
        ("v_led", [5], [], "at least one value"),
        ("v_led", 5, "5V", "need a rig"),
        ("eeprom", (63,), (64,), "outside 0 to 63"),
        ("eeprom", (0,) * 16, (0,) * 15, "15 values"),
        ("faults", (Fault("open", channel=15),), (Fault("open", channel=16),), "channel 16; give 0 to 15"),
        ("faults", (Fault("hot"),), (Fault("short"),), "needs a channel, 0 to 15"),
        ("faults", (Fault("open", 0, 0, row=0),), (Fault("hot", row=0),), "in a chip, not an LED"),
        ("faults", (Fault("open", 0, 0, led=0),), (Fault("open", 0, 0, led=1),), "LED 1 of a string; give 0 to 0"),
        ("faults", (Fault("hot", start=1, end=2),), (Fault("hot", start=1, end=1),), "end after that"),
        ("faults", (Fault("hot", start=0),), (Fault("hot", start=-1),), "start at 0 or later"),
    ],
)
def test_each_limit_of_a_circuit(key, fine, wrong, says):
    Circuit(part=find_part("tlc5940"), **{key: fine})
    with pytest.raises(InputError, match=says):
        Circuit(part=find_part("tlc5940"), **{key: wrong})


@pytest.mark.parametrize(
    ("ohms", "each"),
    [
        ([1, 2], [[1, 2, 1], [1, 2, 1]]),
        ([1, 2, 3], [[1, 2, 3], [1, 2, 3]]),
        ([1, 2, 3, 4], [[1, 2, 3], [4, 1, 2]]),
        ([[1, 2], 3], [[1, 2, 1], [3, 3, 3]]),
    ],
)
def test_a_list_starts_again_with_each_chain_unless_it_is_longer(ohms, each):
    assert Circuit(part=find_part("tlc5916"), chips=3, chains=2, r_ref=ohms).outputs.r_ref[:, ::8].tolist() == each


def test_each_output_knows_its_pixel_or_that_it_has_none():
    pixels = np.arange(46, dtype=np.int32).reshape(23, 2, 1)
    circuit = Circuit(part=find_part("tlc5916"), chains=3, scan=Scan(2), pixels=pixels)
    found = [circuit.pixel(*place) for place in ((1, 3, 0), (2, 5, 1), (2, 6, 1), (1, 3, None))]
    assert found == [(1, 5, None), (1, 22, None), None, None]
