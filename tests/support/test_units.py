from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tlctwin.models.errors import InputError
from tlctwin.models.parts.units import format_time
from tlctwin.support.units import counted, format_quantity, parse_frequency, parse_quantity, parse_time


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("1.2k", "Ω", 1200),
        ("4k7", "Ω", 4700),
        ("4K7", "Ω", 4700),
        ("2 k\u2126", "Ω", 2000),
        ("910R", "Ω", 910),
        ("1R5", "Ω", 1.5),
        ("1M", "Ω", 1e6),
        ("2 kOhms", "Ω", 2000),
        (910, "Ω", 910),
        ("3V3", "V", 3.3),
        ("3300 mV", "V", 3.3),
        ("20mA", "A", 0.02),
        ("100pF", "F", 100e-12),
        ("1n", "F", 1e-9),
        ("−40 °C", "°C", -40),
        ("85℃", "°C", 85),
        ("50%", "%", 0.5),
        (0.25, "%", 0.25),
    ],
)
def test_quantities(text, unit, value):
    assert parse_quantity(text, unit) == value


@pytest.mark.parametrize(
    "text", ["50MHz", "50 mhz", "50M", "5e7", "50_000_000", "50\xa0MHz", "50 MS/s", "0.05GHz", 5e7]
)
def test_frequencies(text):
    assert parse_frequency(text) == 50e6


@pytest.mark.parametrize(
    ("text", "picoseconds"),
    [
        ("2 ms", 2 * 10**9),
        ("2MS", 2 * 10**9),
        ("1.1ns", 1100),
        ("3us", 3 * 10**6),
        (0, 0),
        ("9007.199254740993s", 2**53 + 1),
    ]
    + [(f"3{micro}s", 3 * 10**6) for micro in "\xb5\u03bc"],
)
def test_times_are_exact(text, picoseconds):
    assert parse_time(text) == picoseconds


@pytest.mark.parametrize(
    ("parse", "text", "says"),
    [
        (parse_time, "5", "needs a unit"),
        (parse_time, "5m", "needs a unit"),
        (parse_time, "-1ns", "out of range"),
        (parse_time, "1e999s", "out of range"),
        (parse_time, "1,5ms", "comma"),
        (parse_frequency, "50V", "not a frequency"),
        (parse_frequency, "0", "more than 0"),
        (parse_frequency, "nan", "not a frequency"),
        (parse_frequency, "1e999", "not a frequency"),
        (parse_frequency, "", "not a frequency"),
    ],
)
def test_refusals(parse, text, says):
    with pytest.raises(InputError, match=says):
        parse(text)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text("0123456789.,_eE+- kKMmuµnpsHzRVΩ%/é", max_size=10))
def test_any_text_is_a_time_or_an_input_error(text):
    with suppress(InputError):
        assert parse_time(text) >= 0


def test_printing():
    times = [format_time(ps) for ps in (0, 33_333, -6000, 115_200_000, 999_990_000, 2 * 10**12)]
    assert times == ["0 ns", "33.333 ns", "-6 ns", "115.2 µs", "1 ms", "2 s"]
    assert format_quantity(30e6, "Hz") == "30 MHz"
    assert format_quantity(0.01953, "A") == "19.53 mA"
    assert format_quantity(float("nan"), "A") == "unknown"
    assert (counted(1, "chip"), counted(4096, "latch", "latches")) == ("1 chip", "4,096 latches")
