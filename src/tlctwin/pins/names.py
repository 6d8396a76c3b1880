"""What people call the pins, and the search for a pin by its name."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .signals import Bus, distinct


@dataclass(frozen=True)
class Role:
    """A pin's job. Its names are in tiers, the most telling first."""

    names: tuple[str, ...]
    vague: str = ""  # names that much else has too: they count only for a signal of just the right width
    driven_by_design: bool = True
    crossed: str = ""  # names from the controller's side, which count only where the direction is known


DATA = Role(
    ("sin sdi", "mosi copi sdin din ser sdata serin serialdata"), vague="data dat si ds", crossed="sout sdo dout"
)
CLOCK = Role(("sclk sck", "srclk shcp shiftclk serclk serialclk dclk"), vague="clk clock")
LATCH = Role(("xlat le", "lat latch xlatch latchenable rclk rck stcp"), vague="stb strobe load")
BLANK = Role(("blank oe", "blnk blanking outputenable"))
MODE = Role(("mode vprg vprog",))
PWM_CLOCK = Role(("gsclk gsck gclk gsclock pwmclk",))
DATA_OUT = Role(("sout sdo", "miso cipo"), driven_by_design=False, crossed="sin sdi")
ERROR = Role(("xerr",), driven_by_design=False)
ROWS = Role(("row rows rowsel rowselect rowaddr rowen",))

_ACTIVE_LOW = {
    "oe",
    "outputenable",
    "xerr",
    *ROWS.names[0].split(),
}  # so `oe_n` is the pin itself, but `blank_n` is not
_BARS = {"n", "b", "l", "bar"}
_DECORATIONS = {"o", "i", "out", "in", "output", "pin", "pad", "io", "w", "r", "q", "reg", "sig", "s", "obuf"}
_SYSTEM = {
    "sys",
    "system",
    "core",
    "cpu",
    "axi",
    "wb",
    "ref",
    "main",
    "pll",
    "tb",
    "gs",
    "pwm",
}  # clocks of other things


class _Match(NamedTuple):
    bus: Bus
    group: tuple[str, ...]  # its scope and its prefix
    doubt: int
    bare_clock: bool  # a plain `clk`, which is more often the system's


def search(
    buses: Sequence[Bus], roles: Mapping[str, Role], widths: Mapping[str, int | None], prefix: str
) -> dict[str, list[Bus]]:
    """The best candidates for each pin: those named like most other pins, and of these the most telling."""
    named = [(bus, _words(bus.steps[-1][len(prefix) :])) for bus in buses if bus.steps[-1].startswith(prefix)]
    matches = {
        pin: [match for bus, words in named if (match := _match(bus, words, pin, role, widths[pin]))]
        for pin, role in roles.items()
    }
    inputs = (found for pin, found in matches.items() if roles[pin].driven_by_design)
    pins_in = Counter(group for found in inputs for group in {match.group for match in found})
    return {pin: _best(found, pins_in) for pin, found in matches.items()}


def _best(matches: list[_Match], pins_in: Counter[tuple[str, ...]]) -> list[Bus]:
    def rank(match: _Match) -> tuple[int, int]:
        return -pins_in[match.group], match.doubt

    top = min(map(rank, matches), default=None)
    best = [match for match in matches if rank(match) == top]
    if scopes := {match.group[:-1] for match in best if match.bare_clock}:
        best += [match for match in matches if match.group[:-1] in scopes]
    return distinct(match.bus for match in best)


def _words(name: str) -> list[str]:
    name = re.sub(r"^[#/~!](.*)|(.*)#$", r"\1\2_n", name)
    return re.findall(r"[a-z]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).lower())


def _match(bus: Bus, words: list[str], pin: str, role: Role, width: int | None) -> _Match | None:
    output = bus.parts[0].output
    if output not in (None, role.driven_by_design) or (width == 1 and bus.width > 1):
        return None
    tiers = [*role.names, role.crossed * (output is not None), role.vague * (bus.width == (width or 1))]
    for tier, names in enumerate(tiers):
        for name in names.split():
            if (around := _around(name, words)) and not (role is CLOCK and _SYSTEM & set(around[0][-1:])):
                before, after = around
                exact = bus.steps[-1] == pin
                bare_clock = words in (["clk"], ["clock"]) and not exact
                doubt = 0 if exact else 1 + 2 * tier + (name != pin.lower()) + 2 * bare_clock
                group = "_".join(word for word in before + after if word not in _DECORATIONS | _BARS)
                return _Match(bus, (*bus.steps[:-1], group), doubt, bare_clock)
    return None


def _around(name: str, words: list[str]) -> tuple[list[str], list[str]] | None:
    """The words before and after `name`, if those after it leave its meaning alone."""
    spellings = {name, f"n{name}", f"{name}n", f"{name}b"} if name in _ACTIVE_LOW else {name}
    harmless = _DECORATIONS | _BARS if name in _ACTIVE_LOW else _DECORATIONS
    for start in range(len(words)):
        for stop in (start + 1, start + 2):
            if "".join(words[start:stop]) in spellings:
                before, after = words[:start], words[stop:]
                inverted = before[-1:] in (["n"], ["not"]) and name not in _ACTIVE_LOW
                if not inverted and all(word in harmless or word.isdigit() for word in after):
                    return before, after
    return None
