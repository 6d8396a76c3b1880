"""The edges of what a circuit may be, and the words for what lies past them."""

import pytest

from tlctwin.models.circuit import Circuit, Fault, Scan
from tlctwin.models.errors import InputError, suggestion
from tlctwin.models.parts import TLC5940
from tlctwin.models.rules import check_waivable


@pytest.mark.parametrize(
    ("within", "beyond", "words"),
    [
        ({"chips": 4096}, {"chips": 4097}, "chips is 4097; give 1 to 4096"),
        ({"chains": 64}, {"chains": 65}, "chains is 65; give 1 to 64"),
        ({"scan": Scan(64)}, {"scan": Scan(65)}, "rows is 65; give 1 to 64"),
        ({"chips": 4096, "chains": 16}, {"chips": 4096, "chains": 17}, "LEDs is 1114112; give 1 to 1048576"),
        ({"spread_seed": 0}, {"spread_seed": -1}, "seed is -1"),
        ({"r_ref": 0.5}, {"r_ref": 0}, "is 0 ohms"),
        ({"efficiency": (2,)}, {"efficiency": ()}, "at least one value"),
        ({"forward_voltage": (2,)}, {"forward_voltage": ()}, "at least one value"),
        ({"eeprom": (0,)}, {"eeprom": (-1,)}, "outside 0 to 63"),
        ({"eeprom": (63,) * 32, "chains": 2}, {"eeprom": (63,) * 16, "chains": 2}, "give one, or 32"),
        ({"faults": (Fault("open", channel=15),)}, {"faults": (Fault("open", channel=16),)}, "16; give 0 to 15"),
        ({"faults": (Fault("short", channel=0),)}, {"faults": (Fault("short"),)}, "needs a channel, 0 to 15"),
        ({"faults": (Fault("hot", chain=0),)}, {"faults": (Fault("hot", chain=-1),)}, "chain -1; give 0 to 0"),
        ({"faults": (Fault("hot", end=1),)}, {"faults": (Fault("hot", start=-1),)}, "start at 0 or later"),
    ],
)
def test_a_circuit_is_taken_at_each_limit_and_refused_past_it(within, beyond, words):
    Circuit(part=TLC5940, **within)
    with pytest.raises(InputError, match=words):
        Circuit(part=TLC5940, **beyond)


@pytest.mark.parametrize(("rows", "one_hot", "binary"), [(1, 0, 0), (2, 2, 1), (4, 4, 2), (5, 5, 3)])
def test_the_number_of_row_pins(rows, one_hot, binary):
    assert (Scan(rows).pins, Scan(rows, "binary").pins) == (one_hot, binary)


def test_an_output_is_named_by_its_chain_only_where_there_are_several():
    assert Circuit(part=TLC5940, chips=2).output_name(0, 21) == "chip 1, OUT5"
    assert Circuit(part=TLC5940, chips=2, chains=2).output_name(1, 21) == "chain 1, chip 1, OUT5"


def test_a_mistyped_word_gets_the_nearest_choice_or_all_of_them():
    assert suggestion("tsu1x", ["tsu2", "tsu1"]) == "Did you mean 'tsu1'?"
    assert suggestion("clock", ["tsu2", "tsu1"]) == "Choose from tsu2, tsu1."
    check_waivable("tsu1")
    with pytest.raises(InputError, match="Did you mean 'tsu1'"):
        check_waivable("TSU1")
