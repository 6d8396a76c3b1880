"""Where in a design to look for the chips' pins."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from tlctwin.models.circuit import Circuit
from tlctwin.models.errors import InputError
from tlctwin.pins import Binding, Signal, bind

from .outline import Outline


def find_pins(
    specs: Mapping[str, str], outline: Outline, circuit: Circuit, chains: int | None, driven: Collection[str]
) -> Binding:
    """Among the ports and what the user named, and in a testbench inside too. The `driven` inputs are taken."""
    part, free = circuit.part, outline.ports.keys() - driven
    ports = [signal for signal in outline.signals if _on_top(signal, outline) and outline.port_of(signal) not in driven]
    named = [signal for signal in outline.signals if _mentioned(signal, specs)]
    asked = any(pin.upper() in part.pins.outputs for pin in specs)

    def attempt(signals: list[Signal]) -> Binding:
        feedback = asked or signals is ports
        binding = bind(signals + named, part, specs, chains=chains, row_pins=circuit.scan.pins, feedback=feedback)
        guesses = binding.chosen.keys() & part.pins.outputs
        return _without(binding, {pin for pin in guesses if outline.port_of(binding.pins[pin][0].signal) not in free})

    testbench = not outline.inputs or all(signal.output is False for signal in ports)
    *nearer, widest = [ports, *_levels(outline)] if testbench else [ports]
    for signals in nearer:
        with suppress(InputError):
            return attempt(signals)
    return attempt(widest)


def _levels(outline: Outline) -> Iterator[list[Signal]]:
    """The top's signals, and then with ever deeper ones: what is outermost goes to the chips."""
    for depth in sorted(set(map(len, outline.signals.values()))):
        yield [signal for signal, names in outline.signals.items() if len(names) <= depth]


def _on_top(signal: Signal, outline: Outline) -> bool:
    """A port, a member of one, or an element."""
    names = outline.signals[signal]
    return names[1] in outline.ports or (len(names) == 2 and signal.output is not None)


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
