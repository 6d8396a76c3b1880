"""A value for each chip, output, chain or colour."""

import numpy as np
import pytest

from tlctwin import InputError, Rig, Twin
from tlctwin.models.board.current import full_currents
from tlctwin.rig.writer import given_tables, toml_of

RGB = {"red": 1, "green": 2, "blue": 3}


def circuit(chips=1, chains=1, chain=None, **tables):
    return Rig.load(chain={"chips": chips, "chains": chains, **(chain or {})}, **tables).circuit()


@pytest.mark.parametrize(
    ("given", "first", "second"),
    [
        ("4V", [4] * 16, [4] * 16),
        ([1, 2, 3], [1, 2, 3] * 5 + [1], [1, 2, 3] * 5 + [1]),
        ([[1], [2, 3]], [1] * 16, [2, 3] * 8),
        ([1, [2, 3]], [1] * 16, [2, 3] * 8),
        ([1] * 16 + [2] * 16, [1] * 16, [2] * 16),
        (RGB, [1, 2, 3] * 5 + [1], [2, 3, 1] * 4 + [2, 3, 3, 3]),  # ten pixels, which run on into the second chain
    ],
)
@pytest.mark.parametrize(
    ("table", "key", "field"),
    [("supply", "v_led", "supply"), ("leds", "forward_voltage", "forward_voltage"), ("leds", "resistor", "resistor")],
)
def test_each_way_to_give_a_value(table, key, field, given, first, second):
    given = "4R" if (key, given) == ("resistor", "4V") else given
    outputs = circuit(chains=2, display={"order": "rgb"}, **{table: {key: given}}).outputs
    assert getattr(outputs, field).tolist() == [first, second]


def test_a_resistor_for_each_chip_or_colour():
    assert full_currents(circuit(3, chain={"r_ref": [1302, "2k"]}))[0, ::16] == pytest.approx([0.03, 0.01953, 0.03])
    board = circuit(3, chain={"r_ref": {"r": 1, "G": 2, "blue": 3}}, display={"colour_by": "chip", "order": "bgr"})
    assert board.outputs.r_ref[0, ::16].tolist() == [3, 2, 1]


def test_one_value_stays_one_value():
    board = circuit(chain={"r_ref": "2k"}, supply={"v_led": "4V"}, leds={"forward_voltage": "2V"})
    assert (board.r_ref, board.resistor, board.v_led, board.forward_voltage) == (2000, 2000, 4, (2,))


def test_a_colour_may_go_without_a_resistor_and_a_range_gives_its_middle():
    board = circuit(3, leds={"resistor": {"red": 47}}, supply={"v_led_range": ["9V", "16V"]})
    assert (board.outputs.resistor[0, :4].tolist(), board.v_led) == ([47, 0, 0, 47], 12.5)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"chain": {"r_ref": [1, 2, 3, 4]}}, "r_ref has 4 values; give 1 to 3, the number of chips"),
        ({"chain": {"r_ref": RGB}}, "chip 0 drives several. Give .display. colour_by"),
        ({"supply": {"v_led": [5] * 49}}, "v_led has 49 values"),
        ({"supply": {"v_led": [[5], [5]]}}, "v_led has 2 lists; give 1"),
        ({"supply": {"v_led": []}}, "at least one value"),
        ({"supply": {"v_led": [[[5]]]}}, "supply.v_led"),
        ({"supply": {"v_led": {"red": 3}}}, "no value for green or blue"),
        ({"supply": {"v_led": RGB | {"gren": 3}}}, "Did you mean 'green'"),
        ({"supply": {"v_led": RGB | {"r": 3}}}, "one colour twice"),
        ({"supply": {"v_led": RGB | {"red": [3, 4]}}}, "one value for each colour"),
        ({"supply": {"v_led": RGB}, "display": {"order": "mono"}}, "the display is mono"),
        ({"supply": {"v_led": 5, "v_led_range": [9, 16]}}, "outside its range of 9 to 16 V"),
        ({"supply": {"v_led_range": [16, 9]}}, "as .least, most."),
        ({"supply": {"v_led_range": 9}}, "is .least, most."),
        ({"supply": {"v_led_range": [[9, 10], [12, 13]]}}, "is .least, most."),
        ({"supply": {"v_led": RGB, "v_led_range": [1, 3]}}, "several supplies"),
        ({"supply": {"ambient": 90, "ambient_range": [-40, 85]}}, "outside its range"),
        ({"leds": {"in_series": 0}}, "from 1 up"),
        ({"leds": {"in_series": 2.5}}, "leds.in_series"),
        ({"leds": {"tempco": -2}}, "Give its unit"),
        ({"leds": {"forward_voltage": [[3] * 49]}}, "has 49 values"),
        ({"wiring": {"delay": {"SLCK": "1ns"}}}, "Did you mean 'SCLK'"),
        ({"wiring": {"delay": {"SCLK": 6}}}, "needs a unit of time"),
        ({"wiring": {"skew": "1ms"}}, "from 0 to 100 µs"),
        ({"faults": [{"kind": "open", "channel": 0, "row": 1}]}, "on row 1; give 0 to 0"),
        ({"faults": [{"kind": "short", "channel": 0, "led": 1}]}, "on LED 1 of a string"),
        ({"faults": [{"kind": "hot", "row": 0}]}, "not an LED"),
    ],
)
def test_a_value_that_has_no_place_is_refused(tables, words):
    with pytest.raises(InputError, match=words):
        circuit(3, **tables)


@pytest.mark.parametrize("key", ["forward_voltage", "efficiency"])
@pytest.mark.parametrize(("count", "is_found"), [(32, False), (33, True)])
def test_a_released_list_that_is_too_long_still_opens_but_not_silently(key, count, is_found):
    findings = Twin(circuit(chains=2, leds={key: [1] * count})).result().findings
    assert (("spare-values", "warning") in [(it.rule, it.severity) for it in findings]) == is_found


@pytest.mark.parametrize(
    ("chip", "trim", "values"),
    [
        ("tlc5941", "50%", [31, 31]),
        ("tlc5941", ["100%", "10 mA"], [63, 32]),  # of 19.53 mA
        ("tlc5941", {"red": "0%", "green": 7}, [0, 7, 63]),
        ("tlc5923", "20mA", [127]),
        ("tlc5926", "100%", [255]),
        ("tlc5926", "50.4%", [0b11]),  # HC and CM, with D at 0
        ("tlc5926", "8.4%", [0]),
        ("tlc5926", "25.2%", [1]),  # which CM at 0 could give too
        ("tlc5926", 128, [128]),
    ],
)
def test_the_trim_as_a_share_or_a_current(chip, trim, values):
    rig = Rig.load(chain={"chip": chip, "chips": 3}, core={"trim": trim})
    assert list(rig.core_settings().trim_table[: len(values)]) == values


def test_a_current_takes_each_chips_own_resistor_into_account():
    rig = Rig.load(chain={"chips": 2, "r_ref": [1302, 3906]}, core={"trim": "10mA"})
    assert rig.core_settings().trim_table[::16] == (21, 63)


@pytest.mark.parametrize(
    ("chip", "trim", "words"),
    [
        ("tlc5941", "21mA", "0 A to 19.53 mA"),
        ("tlc5941", "101%", "to 100%"),
        ("tlc5926", "5%", "8.4% to"),
        ("tlc5941", 0.5, "50%"),
    ],
)
def test_a_trim_out_of_reach_is_refused(chip, trim, words):
    with pytest.raises(InputError, match=words):
        Rig.load(chain={"chip": chip}, core={"trim": trim}).core_settings()


def test_the_budget_gets_each_outputs_current():
    rig = Rig.load(chain={"chips": 2, "r_ref": [1302, 3906]}, picture={"current_budget": "160mA"})
    picture = rig.controller_settings().picture
    assert (picture.budget, picture.weights[15:17]) == (pytest.approx(0.25), pytest.approx((0.03, 0.01)))


def test_a_rig_is_written_as_it_was_read(tmp_path):
    rig = Rig.load(
        chain={"chips": 3},
        supply={"v_led": RGB, "v_led_range": {colour: [0, 5] for colour in RGB}},
        leds={"in_series": [[1, 2]], "tempco": "-2mV/K"},
        wiring={"delay": {"sclk": "6ns"}},
        core={"trim": ["50%", 3]},
    )
    (tmp_path / "rig.toml").write_text(toml_of(given_tables(rig)))
    again = Rig.load(tmp_path / "rig.toml")
    assert (again.circuit(), again.core_settings()) == (rig.circuit(), rig.core_settings())
    assert np.all(again.circuit().outputs.tempco == -0.002) and again.circuit().delay == {"SCLK": 6000}
