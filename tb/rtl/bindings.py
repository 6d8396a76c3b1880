"""What is on each input and pin of a design: as the user said, or else as its name suggests."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from tlctwin.models.circuit import Circuit
from tlctwin.models.errors import InputError
from tlctwin.models.parts.units import format_time, second
from tlctwin.pins import Binding, Wire
from tlctwin.pins.signals import gather, select
from tlctwin.support.units import format_quantity

from ..feed.ports import FeedPorts, find_feed
from .design import Design
from .ports import DesignPorts
from .project.constraints import frequencies
from .search import find_pins

USUAL_CLOCK = 50e6
SLOW_CLOCK = 1e3  # below this, the unit was probably left out
FASTEST_CLOCK = 10e9
RESET_CYCLES = 8  # of the slowest clock

_CLOCK = re.compile(r"(?!.*(en|enable|ena|sel|div)(_i|_in)?$).*(clk|clock|osc|xtal|sysck)", re.IGNORECASE)
_BUS_CLOCK = re.compile(r"(?:.*_)?(?:sck|scl|tck)(?:_i|_in)?", re.IGNORECASE)  # constrained, but not free-running
_RESET = re.compile(r"(?:|.*?_|[aishp]|sys|cpu|core)(n_?)?(?:rst|reset)_?(n|b|l|ni)?(?:_?(?:i|in))?", re.IGNORECASE)
_HERTZ = re.compile(r"(\d+)_?([km])(?:hz)?(?:_|$)|(?:clk|clock)_?(\d\d\d?)$", re.IGNORECASE)
_BASED = re.compile(r"\d*'s?([bodh])", re.IGNORECASE)


@dataclass(frozen=True)
class PortBindings:
    clocks: Mapping[str, int]  # periods; each starts low
    resets: Mapping[str, int]  # active levels
    constants: Mapping[str, int]  # every other input, SOUT and XERR at rest included
    pins: Mapping[str, tuple[Wire, ...]]
    chains: int
    least_reset: int = field(default=0, kw_only=True)  # for a PLL's clock to see it
    chosen: Mapping[str, str]  # the pins that were found by name
    feed: FeedPorts | None = None
    feed_clocks: tuple[Wire, ...] = ()  # each that may be the feed's, the likeliest first
    fixed: Mapping[str, int] = field(default_factory=dict)  # those of the constants that the user set

    @property
    def reset_time(self) -> int:
        """It ends at a falling edge of the slowest clock."""
        return self.least_reset or RESET_CYCLES * max(self.clocks.values(), default=round(second / USUAL_CLOCK))


def bind_ports(
    design: Design, ports: DesignPorts, circuit: Circuit, chains: int | None, *, holds: bool = True
) -> tuple[PortBindings, list[str]]:
    """With a note of everything that was inferred. Only a run that `holds` the other inputs tells of them."""
    drivable = [name for name, port in ports.vectors.items() if port.direction != "output"]

    def port(name: str) -> str:
        return ports.named(name.removeprefix("not:"), "input", drivable)

    clocks = {port(name): hertz for name, hertz in design.clocks.items()}
    resets = {port(name): int(not name.startswith("not:")) for name in design.resets}
    constants = {port(name): _constant(port(name), text, ports) for name, text in design.constants.items()}
    given = [*clocks, *resets, *constants]
    for name in given:
        if given.count(name) > 1:
            raise InputError(f"The input {name} is given twice. Make it one of --clock, --reset and --set.")

    binding = find_pins(design.pins, ports, circuit, chains, given)
    notes = [_found(binding)] if binding.chosen else []
    notes += binding.assumptions
    at_rest = _at_rest(binding, ports, circuit, given)
    free = [name for name in ports.inputs if name not in given and name not in at_rest]
    single = [name for name in free if ports.vectors[name].width == 1]
    constrained, unread = frequencies(design.constraints, [name for name in single if not _BUS_CLOCK.fullmatch(name)])
    guessed = {
        name: _frequency(name) for name in single if not clocks and name not in constrained and _CLOCK.match(name)
    }
    clocks |= {name: clock.hertz or 0 for name, clock in constrained.items()} | guessed
    notes += unread
    notes += [
        f"{name} is a clock of {format_quantity(clocks[name], 'Hz')}, as {clock.place} says."
        for name, clock in constrained.items()
    ]
    notes += [
        f"{name} is taken for a clock of {format_quantity(hertz, 'Hz')}; change it with --clock {name}=FREQUENCY."
        for name, hertz in guessed.items()
    ]
    for name, hertz in clocks.items():
        if not 1 <= hertz <= FASTEST_CLOCK:
            raise InputError(f"The clock {name} is {format_quantity(hertz, 'Hz')}; give 1 Hz to 10 GHz.")
        if hertz < SLOW_CLOCK:
            notes.append(f"{name} runs at only {hertz:g} Hz. If you meant more, give --clock {name}={hertz:g}MHz.")
    inferred = {} if resets else {name: _active(name) for name in single if _RESET.fullmatch(name)}
    low = {name: 0 for name in free if name not in clocks and name not in inferred}
    periods = {name: round(second / hertz) for name, hertz in clocks.items()}
    feed = _feed(design, ports, low, binding)
    fixed, constants = constants, low | (feed.idle if feed else {}) | at_rest | constants
    feed_clocks = _feed_clocks(design, ports, clocks, binding) if feed and feed.is_clocked else ()
    bindings = PortBindings(
        periods, resets | inferred, constants, binding.pins, binding.chains, binding.chosen, feed, feed_clocks, fixed
    )
    low = {name: 0 for name in low if not (feed and name in feed.widths)}

    for name, level in inferred.items():
        active, length = "high" if level else "low", format_time(bindings.reset_time)
        notes.append(f"{name} is taken for a reset, {active} for the first {length}; change it with --reset.")
    notes += [
        f"{name} is driven as an active-high reset. If it is active low, give --reset not:{name}."
        for name, level in resets.items()
        if level and not _active(name)
    ]
    if low and holds:
        flags = "--set NAME=VALUE" if clocks else "--set NAME=VALUE or --clock NAME=FREQUENCY"
        notes.append(f"Held at 0: {', '.join(low)}. Change that with {flags}.")
    if loose := [name for name in ports.all_inputs if name not in ports.vectors]:
        notes.append(
            f"Not driven, since they are no plain vectors: {', '.join(loose)}. Set them from a top of your own."
        )
    return bindings, notes


def _feed(design: Design, ports: DesignPorts, free: Collection[str], binding: Binding) -> FeedPorts | None:
    widths = {name: port.width for name, port in ports.vectors.items()}
    if design.feed.function:
        return FeedPorts("function", widths=widths)
    if design.feed.prefix is None:
        return None
    taken = {ports.port_of(wire.signal) for wires in binding.pins.values() for wire in wires}
    outputs = [name for name, port in ports.vectors.items() if port.direction == "output" and name not in taken]
    return find_feed(design.feed.prefix, {name: widths[name] for name in free}, {it: widths[it] for it in outputs})


def _feed_clocks(design: Design, ports: DesignPorts, clocks: Collection[str], binding: Binding) -> tuple[Wire, ...]:
    """The port with the feed's prefix; or else the top's own clocks, if a cell makes any, and its clock inputs."""
    signals = gather(ports.signals)
    if design.feed.clock:
        try:
            return (select(signals, design.feed.clock)[0],)
        except InputError as error:
            raise InputError(f"--feed-clock {design.feed.clock}: {error}") from None
    prefix, pins = (design.feed.prefix or "").lower(), {wire.signal for each in binding.pins.values() for wire in each}
    on_top = [path[1] for it, path in ports.signals.items() if len(path) == 2 and it.width == 1 and it not in pins]
    named = [name for name in on_top if _CLOCK.match(name)]
    own = [name for name in named if name in ports.vectors and prefix and name.lower().startswith(prefix)]
    names = own or [*(name for name in named if ports.makes_clocks and name not in ports.vectors), *clocks]
    if not names:
        raise InputError("The clock of --feed is none of the inputs. Name it with --feed-clock; it may be inside.")
    return tuple(select(signals, f"{ports.top}.{name}")[0] for name in names)


def _at_rest(binding: Binding, ports: DesignPorts, circuit: Circuit, given: list[str]) -> dict[str, int]:
    """The inputs that the chips drive, with SOUT low and XERR high."""
    values: dict[str, int] = {}
    for pin in circuit.part.pins.outputs:
        for wire in binding.pins.get(pin, ()):
            if name := ports.port_of(wire.signal):
                if name in given or ports.vectors[name].direction == "output":
                    raise InputError(f"{pin} comes from the chips, but {name} is driven already. Name a free input.")
                level = (pin == circuit.part.pins.error) ^ wire.inverted
                values[name] = values.get(name, 0) | level << wire.bit
    return values


def _found(binding: Binding) -> str:
    return "Found by name: " + ", ".join(f"{pin}={path.split('.', 1)[1]}" for pin, path in binding.chosen.items()) + "."


def _frequency(name: str) -> float:
    """As in `clk_12mhz`, `clk500k` and `CLOCK_50`."""
    if not (found := _HERTZ.search(name)):
        return USUAL_CLOCK
    return int(found[1] or found[3]) * (1e3 if found[2] in ("k", "K") else 1e6) or USUAL_CLOCK


def _active(reset: str) -> int:
    found = _RESET.fullmatch(reset)
    return int(not (found and any(found.groups())))


def _constant(name: str, text: str, ports: DesignPorts) -> int:
    width = ports.vectors[name].width
    words = {"low": "0", "false": "0", "high": "1", "true": "1"}
    python = _BASED.sub(lambda base: {"b": "0b", "o": "0o", "d": "", "h": "0x"}[base[1].lower()], text.strip(), 1)
    try:
        value = int(words.get(python.lower(), python), 10 if python.isdecimal() else 0)
    except ValueError:
        raise InputError(f"--set {name}={text}: give a number, such as 5, 0xff or 8'hff.") from None
    if not -(1 << width - 1) <= value < 1 << width:
        raise InputError(f"--set {name}={text}: the input has {width} bit{'s' * (width > 1)}, so it does not fit.")
    return value % (1 << width)
