"""Every pin of a part bound to wires: as the user said, or else by name."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from tlctwin.models.errors import InputError, suggestion
from tlctwin.models.parts import Part
from tlctwin.models.trace import ROW, SYNC

from . import names
from .signals import Signal, SignalGroup, Wire, gather, listing, select

DUMP_SCOPE = "tlctwin"  # of our own dumps, where alone SYNC is known by its name


@dataclass(frozen=True)
class Binding:
    pins: Mapping[str, tuple[Wire, ...]]  # one wire a chain for the data pins, one a row pin for ROW, else one
    chains: int
    chosen: Mapping[str, str]  # the pins that were found by name, and their signals
    assumptions: tuple[str, ...] = ()  # a sentence for each pin that was tied because it has no signal


def tied_pins(pins: Mapping[str, Sequence[Wire]]) -> set[str]:
    """Those that the user tied low or high."""
    return {pin for pin, wires in pins.items() if all(wire.signal is None for wire in wires)}


def bind(
    signals: Iterable[Signal],
    part: Part,
    specs: Mapping[str, str] | None = None,
    *,
    chains: int | None = None,
    row_pins: int = 0,
    feedback: bool = False,
    prefix: str = "",
) -> Binding:
    """Bind the part's inputs, and with `feedback` those of its outputs that have a signal.

    `specs` holds the `--pin` values. Other pins are searched for among the names that start with `prefix`.
    Without `chains` there are as many as the data pin has wires.
    """
    buses = gather(signals)
    roles = _roles(part, row_pins, feedback)
    widths: dict[str, int | None] = dict.fromkeys((*roles, SYNC), 1)
    widths |= {part.pins.data: chains, part.pins.data_out: chains, ROW: row_pins}
    given = _given(specs or {}, part, row_pins)
    if SYNC not in given and any(bus.steps == [DUMP_SCOPE, SYNC] for bus in buses):
        given[SYNC] = f"{DUMP_SCOPE}.{SYNC}"

    pins = {pin: _selected(buses, pin, spec) for pin, spec in given.items() if pin in roles or pin == SYNC}
    candidates = names.search(buses, roles, widths, prefix)
    assumptions = []
    select = part.pins.trim_select
    if select and select not in pins and not candidates[select]:
        pins[select] = _selected(buses, select, "high")
        assumptions.append(f"No signal is named like {select}, so it is taken as high, and the EEPROM as unused.")
    chosen = _choose({pin: found for pin, found in candidates.items() if pin not in pins}, pins, part, buses)
    pins |= {pin: tuple(bus.wires()) for pin, bus in chosen.items()}

    chains = chains or len(pins[part.pins.data])
    widths |= {part.pins.data: chains, part.pins.data_out: chains}
    fitted = {pin: _fitted(pin, pins[pin], width or 1, part) for pin, width in widths.items() if pin in pins}
    return Binding(fitted, chains, {pin: bus.path for pin, bus in chosen.items()}, tuple(assumptions))


def _roles(part: Part, row_pins: int, feedback: bool) -> dict[str, names.Role]:
    pins = part.pins
    roles = [
        (pins.data, names.DATA),
        (pins.clock, names.CLOCK),
        (pins.latch, names.LATCH),
        (pins.mode, names.MODE),
        (pins.blank, names.BLANK),
        (pins.pwm_clock, names.PWM_CLOCK),
        (pins.trim_select, names.TRIM_SELECT),
        (ROW if row_pins else None, names.ROWS),
        (pins.data_out if feedback else None, names.DATA_OUT),
        (pins.error if feedback else None, names.ERROR),
    ]
    return {pin: role for pin, role in roles if pin}


def _given(specs: Mapping[str, str], part: Part, row_pins: int) -> dict[str, str]:
    known = (*part.pins.inputs, *part.pins.outputs, ROW, SYNC)
    given = {part.pins.renamed(pin.strip().upper()): spec for pin, spec in specs.items()}
    for pin in given:
        if pin not in known:
            raise InputError(f"The {part.name.upper()} has no pin '{pin}'. {suggestion(pin, known)}")
    if ROW in given and not row_pins:
        raise InputError(f"--pin {ROW} needs a scanned display. Give the number of rows in the rig file.")
    return given


def _selected(buses: Sequence[SignalGroup], pin: str, spec: str) -> tuple[Wire, ...]:
    try:
        return tuple(select(buses, spec))
    except InputError as error:
        raise InputError(f"--pin {pin}={spec}: {error}") from None


def _choose(
    candidates: Mapping[str, list[SignalGroup]],
    bound: Mapping[str, Sequence[Wire]],
    part: Part,
    buses: Sequence[SignalGroup],
) -> dict[str, SignalGroup]:
    """The one candidate of each pin. One error names all the pins that have none, or several."""
    taken = {wire.signal for wires in bound.values() for wire in wires}
    chosen, problems, missing = {}, [], []
    for pin, found in candidates.items():
        found = [bus for bus in found if taken.isdisjoint(bus.parts)] or found
        if len(found) == 1:
            chosen[pin] = found[0]
        elif found:
            both = f", or list parallel chains as in --pin {pin}={found[0].path},{found[1].path}"
            fix = f"Choose with --pin {pin}={found[0].path}{both * (pin == part.pins.data)}."
            problems.append(f"{pin} could be {listing(found)}. {fix}")
        elif pin not in part.pins.outputs:
            missing.append(pin)
    if missing:
        spare = [bus for bus in buses if bus.parts[0].output is not False and bus not in chosen.values()]
        problems.append(
            f"No signal is named like {', '.join(missing)}. Name each with --pin {missing[0]}=SIGNAL, "
            f"give low or high for a tied pin, or check that the chip is a {part.name.upper()}. "
            f"The other signals are {listing(spare) or 'none'}."
        )
    if problems:
        raise InputError(" ".join(problems))
    return chosen


def _fitted(pin: str, wires: tuple[Wire, ...], width: int, part: Part) -> tuple[Wire, ...]:
    if len(wires) == width:
        return wires
    if len(wires) == 1 and wires[0].signal is None:
        return wires * width
    has = f"{wires[0]} to {wires[-1]} are {len(wires)}" if len(wires) > 1 else f"{wires[0]} is one"
    if pin in (part.pins.data, part.pins.data_out, ROW):
        each = "a row pin" if pin == ROW else "a chain"
        raise InputError(
            f"{pin} needs one wire {each}, {width} in all, but {has}. Change that number, or list them with "
            f"--pin {pin}=a,b,c."
        )
    raise InputError(f"{pin} needs one wire, but {has}. Pick one, as in --pin {pin}={wires[0]}.")
