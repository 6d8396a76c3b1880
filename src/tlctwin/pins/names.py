"""What people call the pins, and the search for a pin by its name."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from .signals import SignalGroup, distinct


@dataclass(frozen=True)
class Role:
    """A pin's job. Its names are in tiers, the most telling first."""

    names: tuple[str, ...]
    vague: str = ""  # names that much else has too: they count only for a signal of just the right width
    driven_by_design: bool = True
    crossed: str = ""  # names from the controller's side, which count only where the direction is known


DATA = Role(
    ("sin sdi", "mosi copi sdin din ser sdata serin serialdata"), vague="data dat si sd ds", crossed="sout sdo dout"
)
CLOCK = Role(("sclk sck", "srclk shcp shiftclk serclk serialclk dclk"), vague="clk clock")
LATCH = Role(("xlat le", "lat latch xlatch latchenable rclk rck stcp"), vague="stb strobe load")
BLANK = Role(("blank oe", "blnk blanking outputenable"))
MODE = Role(("mode vprg vprog",))
TRIM_SELECT = Role(("dcprg dcprog",))
PWM_CLOCK = Role(("gsclk gsck gclk gsclock pwmclk",))
DATA_OUT = Role(("sout sdo", "miso cipo"), driven_by_design=False, crossed="sin sdi")
ERROR = Role(("xerr",), driven_by_design=False)
ROWS = Role(("row rows rowsel rowselect rowaddr rowen",), vague="addr address line")

_KNOWN = {
    name
    for role in (DATA, CLOCK, LATCH, BLANK, MODE, TRIM_SELECT, PWM_CLOCK, DATA_OUT, ERROR, ROWS)
    for name in " ".join([*role.names, role.vague, role.crossed]).split()
}
# So `oe_n` is the pin itself, but `blank_n` is not.
_ACTIVE_LOW = {"oe", "outputenable", "xerr", *ROWS.names[0].split()}
_BARRED = {spelling: name for name in _ACTIVE_LOW for spelling in (f"n{name}", f"{name}n", f"{name}b")}
_BARS = {"n", "b", "l", "bar"}
_DECORATIONS = {"o", "i", "out", "in", "output", "pin", "pad", "io", "w", "q", "reg", "sig", "s", "obuf"}
_LANES = {"r", "g", "red", "green", "blue"}
# What else has a clock.
_SYSTEM = {"sys", "system", "core", "cpu", "axi", "wb", "ref", "main", "pll", "tb", "gs", "pwm"}


class _Match(NamedTuple):
    bus: SignalGroup
    group: tuple[str, ...]  # its scope and its prefix
    uncertainty: int
    decorated: bool  # as `sclk_reg` is
    bare_clock: bool  # a plain `clk`, which is more often the system's


def search(
    buses: Sequence[SignalGroup], roles: Mapping[str, Role], widths: Mapping[str, int | None], prefix: str
) -> dict[str, list[SignalGroup]]:
    """The best candidates for each pin: those named like most other pins, and of these the most telling."""
    named = [(bus, bus.steps[-1].removeprefix(prefix)) for bus in buses if bus.steps[-1].startswith(prefix)]

    def matching(pin: str, latches: Collection[tuple[str, ...]] = ()) -> list[_Match]:
        return [match for bus, name in named if (match := _match(bus, name, pin, roles[pin], widths[pin], latches))]

    latches = {match.group for pin, role in roles.items() if role is LATCH for match in matching(pin)}
    matches = {pin: matching(pin, latches) for pin in roles}
    inputs = (found for pin, found in matches.items() if roles[pin].driven_by_design)
    pins_in = Counter(group for found in inputs for group in {match.group for match in found})
    return {pin: _best(found, pins_in) for pin, found in matches.items()}


def _best(matches: list[_Match], pins_in: Counter[tuple[str, ...]]) -> list[SignalGroup]:
    def rank(match: _Match) -> tuple[int, int, bool]:
        return -pins_in[match.group], match.uncertainty, match.decorated

    top = min(map(rank, matches), default=None)
    best = [match for match in matches if rank(match) == top]
    if scopes := {match.group[:-1] for match in best if match.bare_clock}:
        best += [match for match in matches if match.group[:-1] in scopes]
    return distinct(match.bus for match in best)


def _match(
    bus: SignalGroup, name: str, pin: str, role: Role, width: int | None, latches: Collection[tuple[str, ...]]
) -> _Match | None:
    if not (split := _split(name)):
        return None
    prefix, core, negated = split
    output, group = bus.parts[0].output, (*bus.steps[:-1], "_".join(prefix))
    is_among_pins = bool(prefix) and group in latches  # as `hub75_data` is, beside `hub75_le`
    fits = bus.width == (width or 1) or (width is None and is_among_pins)
    tiers = [*role.names, role.crossed * (output is not None), role.vague * fits]
    tier = next((tier for tier, names in enumerate(tiers) if core in names.split()), None)
    if tier is None or output not in (None, role.driven_by_design) or (width == 1 and bus.width > 1):
        return None
    if (negated and core not in _ACTIVE_LOW) or (role is CLOCK and _SYSTEM.intersection(prefix[-1:])):
        return None
    exact = bus.steps[-1] == pin
    bare_clock = name.lower() in ("clk", "clock") and not exact
    uncertainty = 0 if exact else 1 + 2 * tier + (core != pin.lower()) + 2 * bare_clock
    decorated = not _DECORATIONS.isdisjoint(name.lower().split("_"))
    return _Match(bus, (*bus.steps[:-1], "_".join(prefix)), uncertainty, decorated, bare_clock)


@lru_cache(maxsize=1024)
def _split(name: str) -> tuple[tuple[str, ...], str, bool] | None:
    """`led2_oe_n_o` has the prefix (led, 2) and the name `oe`, negated. A last number or colour joins the prefix."""
    name = re.sub(r"^[#/~!](.*)|(.*)#$", r"\1\2_n", name)
    words = re.findall(r"[a-z]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).lower())
    after: list[str] = []
    while words:
        for size in (2, 1):
            before, core = words[:-size], "".join(words[-size:])
            if core := core if core in _KNOWN else _BARRED.get(core, ""):
                negated = not _BARS.isdisjoint(after) or before[-1:] in (["n"], ["not"])
                kept = [word for word in before if word != "n"] + [word for word in after if word not in _BARS]
                return tuple(word for word in kept if word not in _DECORATIONS), core, negated
        after.insert(0, words.pop())
        if not (after[0].isdigit() or any(after[0] in known for known in (_DECORATIONS, _BARS, _LANES))):
            break
    return None
