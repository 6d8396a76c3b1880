"""Quantities as engineers write them: `50MHz`, `2 ms`, `1.2k`, `4k7`, `3V3`."""

import math
import re
import unicodedata
from decimal import Decimal

from tlctwin.models.errors import InputError

MAX_TIME = 1 << 62  # picoseconds: what a trace can hold, 53 days

_PREFIXES = {"f": -15, "p": -12, "n": -9, "u": -6, "μ": -6, "m": -3, "k": 3, "K": 3, "M": 6, "G": 9}
_PRINTED_PREFIXES = {-12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}

# For each unit: an example, and its spellings in lower case, longer ones first.
_UNITS = {
    "s": ("a time, such as 2ms", ("seconds", "second", "sec", "s")),
    "Hz": ("a frequency, such as 50MHz", ("hz", "sa/s", "s/s", "sps")),
    "Ω": ("a resistance, such as 2k or 4k7", ("ohms", "ohm", "ω", "r")),
    "V": ("a voltage, such as 3.3V", ("volts", "v")),
    "V/°C": ("a voltage for each degree, such as -2mV/C", ("v/°c", "v/degc", "v/c", "v/k", "v")),
    "A": ("a current, such as 20mA", ("a",)),
    "F": ("a capacitance, such as 100pF", ("f",)),
    "°C": ("a temperature, such as 25C", ("degc", "°c", "c")),
    "%": ("a fraction, such as 0.5 or 50%", ("%",)),
}

_NUMBER = re.compile(r"([-+]?(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*(.*)", re.ASCII)
_LETTER_FOR_POINT = re.compile(r"(\d+)([kKMRrVv])(\d+)(.*)", re.ASCII)  # 4k7, 3V3


def parse_quantity(value: str | float, unit: str) -> float:
    """The value in `unit`, one of `_UNITS`. A bare number is in that unit, or a plain fraction."""
    quantity = float(_exact(value, unit))
    if not math.isfinite(quantity):
        raise _not_a(value, unit)
    return quantity


def parse_frequency(value: str | float) -> float:
    """Hertz, above zero."""
    hertz = parse_quantity(value, "Hz")
    if hertz <= 0:
        raise InputError(f"'{value}' is no frequency; give more than 0 Hz.")
    return hertz


def parse_time(value: str | float) -> int:
    """Picoseconds. Only zero may go without a unit, since no unit is the obvious one."""
    picoseconds = round(_exact(value, "s") * 10**12)
    if not 0 <= picoseconds < MAX_TIME:
        raise InputError(f"'{value}' is out of range; give a time from 0 to 53 days.")
    return picoseconds


def _exact(value: str | float, unit: str) -> Decimal:
    text = unicodedata.normalize("NFKC", str(value)).replace("−", "-").strip()
    if re.search(r"\d,\d", text):
        raise InputError(f"The comma in '{value}' is ambiguous; write a decimal point, and no thousands separator.")
    if coded := _LETTER_FOR_POINT.fullmatch(text):
        text = "{0}.{2}{1}{3}".format(*coded.groups())
    parts = _NUMBER.fullmatch(text)
    if not parts:
        raise _not_a(value, unit)
    number, suffix = Decimal(parts[1].replace("_", "")), parts[2].replace(" ", "")
    spelling = next((name for name in _UNITS[unit][1] if suffix.lower().endswith(name)), "")
    if unit == "s" and number and not spelling:
        raise InputError(f"'{value}' needs a unit of time: ps, ns, us, ms or s.")
    prefix = suffix[: len(suffix) - len(spelling)]
    if unit == "Hz" and spelling:  # nobody means millihertz by 50mhz, nor megaseconds by 2MS
        prefix = prefix.upper()
    elif unit in ("s", "A", "V", "V/°C", "F"):
        prefix = prefix.lower()
    if prefix and (prefix not in _PREFIXES or unit in ("°C", "%")):
        raise _not_a(value, unit)
    return number.scaleb(-2 if spelling == "%" else _PREFIXES.get(prefix, 0))


def _not_a(value: object, unit: str) -> InputError:
    return InputError(f"'{value}' is not {_UNITS[unit][0]}.")


def format_quantity(value: float, unit: str, digits: int = 4) -> str:
    """For example `30 MHz`, or `19.53 mA`."""
    if not math.isfinite(value):
        return "unknown"
    rounded = Decimal(f"{value:.{digits}g}")
    exponent = min(max(rounded.adjusted() // 3 * 3, -12), 9) if rounded else 0
    return f"{rounded.scaleb(-exponent).normalize():f} {_PRINTED_PREFIXES[exponent]}{unit}"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """For example `1 chip`, or `4,096 chips`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
