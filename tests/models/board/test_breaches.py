"""What the user is told of a supply, a current or a temperature that is out of range."""

import numpy as np
import pytest

from tlctwin.models.board.limits import limits_passed
from tlctwin.models.circuit import Circuit, find_part


@pytest.mark.parametrize(
    ("chip", "settings", "severity", "words"),
    [
        ("tlc5941", {"vcc": 2.9}, "warning", "VCC is 2.9 V, and should be at least 3 V"),
        ("tlc5941", {"vcc": 5.6}, "warning", "VCC is 5.6 V, and should be at most 5.5 V"),
        ("tlc5941", {"r_ref": 10_000}, "warning", "The full current is 3.906 mA, and should be at least 5 mA"),
        ("tlc5941", {"ambient": 150}, "warning", "The air is 150 °C, and should be at most 125 °C. The hottest"),
        ("tlc5941", {"ambient": 150.5}, "error", "The air is 150.5 °C"),
        ("tlc5924", {"v_led": 15.5}, "warning", "VUP, tied to the LED supply, is 15.5 V, and should be at most 15 V"),
        ("tlc5924", {"v_up": 15.5}, "warning", "VUP is 15.5 V"),
        ("tlc5924", {"v_up": 3, "v_led": 6.5}, "error", "A lit output has 3.50 V on it, above VUP at 3 V"),
        ("tlc5923", {"v_led": 3.1}, "warning", "has 0.10 V across it, and should have 0.52 V at 20.0 mA"),
        ("tlc5923", {"v_led": 3}, "error", "has 0.00 V across it"),
        ("tlc5927", {"v_led": 6}, "note", "3.00 V on it, and the threshold for a short lies between 2.3 and 3.2 V"),
    ],
)
def test_a_breach_gives_the_value_and_the_limit(chip, settings, severity, words):
    (breach,) = limits_passed(Circuit(part=find_part(chip), **settings), np.array([[np.nan]]))
    assert (breach.severity, breach.count, breach.time) == (severity, 1, 0)
    assert words in breach.what
