"""Where in a design to look for the chips' pins."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from tlctwin.models.circuit import Circuit
from tlctwin.models.errors import InputError
from tlctwin.pins import Binding, Signal, bind

from .ports import MIRRORS, DesignPorts


def find_pins(
    specs: Mapping[str, str], ports: DesignPorts, circuit: Circuit, chains: int | None, driven: Collection[str]
) -> Binding:
    """Among the ports and what the user named, and in a testbench inside too. The `driven` inputs are taken."""
    specs = {pin: _flattened(spec, ports) for pin, spec in specs.items()}
    part, free = circuit.part, ports.vectors.keys() - driven
    on_top = [signal for signal in ports.signals if _on_top(signal, ports) and ports.port_of(signal) not in driven]
    named = [signal for signal in ports.signals if _mentioned(signal, specs)]
    asked = any(pin.upper() in part.pins.outputs for pin in specs)

    def attempt(signals: list[Signal]) -> Binding:
        feedback = asked or signals is on_top
        binding = bind(signals + named, part, specs, chains=chains, row_pins=circuit.scan.pins, feedback=feedback)
        for pin in binding.pins.keys() & part.pins.outputs - binding.chosen.keys():
            if any(wire.signal and MIRRORS in ports.signals[wire.signal] for wire in binding.pins[pin]):
                raise InputError(f"GHDL cannot drive {pin} into a testbench's record. Name a plain signal.")
        guesses = binding.chosen.keys() & part.pins.outputs
        return _without(binding, {pin for pin in guesses if ports.port_of(binding.pins[pin][0].signal) not in free})

    testbench = ports.is_testbench or all(signal.output is False for signal in on_top)
    *nearer, widest = [on_top, *_levels(ports)] if testbench else [on_top]
    for signals in nearer:
        with suppress(InputError):
            return attempt(signals)
    return attempt(widest)


def _flattened(spec: str, ports: DesignPorts) -> str:
    """`bus.valid` is `bus_valid`, where a shim has given the member that name. The top's own comes before any below."""
    paths = {signal.path.lower() for signal in ports.signals}

    def flat(found: re.Match[str]) -> str:
        name = re.sub(rf"(?i)^{re.escape(ports.top)}\.", "", found[0]).replace(".", "_")
        paths_meant = (it for it in (f"{ports.top}.{name}", f"{ports.top}.{found[0]}") if it.lower() in paths)
        return next(paths_meant, found[0])

    return re.sub(r"\w+(\.\w+)+", flat, spec)


def _levels(ports: DesignPorts) -> Iterator[list[Signal]]:
    """The top's signals, and then with ever deeper ones: what is outermost goes to the chips."""
    for depth in sorted(set(map(len, ports.signals.values()))):
        yield [signal for signal, names in ports.signals.items() if len(names) <= depth]


def _on_top(signal: Signal, ports: DesignPorts) -> bool:
    """A port, a member of one, or an element."""
    names = ports.signals[signal]
    return names[1] in ports.vectors or (len(names) == 2 and signal.output is not None)


def _mentioned(signal: Signal, specs: Mapping[str, str]) -> bool:
    name, typed = signal.path.rsplit(".", 1)[-1].lower(), " ".join(specs.values()).lower()
    return name in typed and re.search(rf"(?<!\w){re.escape(name)}(?![\w.])", typed) is not None


def _without(binding: Binding, lost: Collection[str]) -> Binding:
    """A guess at SOUT or XERR never overrides what else drives that signal."""
    return replace(
        binding,
        pins={pin: wires for pin, wires in binding.pins.items() if pin not in lost},
        chosen={pin: path for pin, path in binding.chosen.items() if pin not in lost},
    )
