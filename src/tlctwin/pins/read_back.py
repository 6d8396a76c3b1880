"""The chips' outputs in a recording, which are there to be compared and not driven."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

from tlctwin.models.errors import InputError
from tlctwin.models.parts import Part

from .binding import Binding, bind
from .signals import Signal


def bind_recorded(
    signals: Iterable[Signal], part: Part, specs: Mapping[str, str], *, chains: int | None, row_pins: int
) -> Binding:
    """An output that `specs` names must be there. One that is searched for counts only if there is no doubt."""
    signals, named = list(signals), {pin.strip().upper() for pin in specs}
    binding = bind(signals, part, specs, chains=chains, row_pins=row_pins)
    inputs = {wire.signal for wires in binding.pins.values() for wire in wires}
    for pin in part.pins.outputs:
        others = {it: "low" for it in part.pins.outputs if it != pin}
        given = {it: spec for it, spec in specs.items() if it.strip().upper() not in others} | others
        with suppress(*[InputError] * (pin not in named)):
            found = bind(signals, part, given, chains=binding.chains, row_pins=row_pins, feedback=True)
            wires, guess = found.pins.get(pin, ()), found.chosen.get(pin)
            if guess and re.search("miso|cipo", guess, re.IGNORECASE):
                hint = f"{guess} may be another device's. If it is the chips' {pin}, give --pin {pin}={guess}."
                binding = replace(binding, assumptions=(*binding.assumptions, hint))
            elif any(wire.signal for wire in wires) and not (guess and wires[0].signal in inputs):
                chosen = {**binding.chosen, **({pin: guess} if guess else {})}
                binding = replace(binding, pins={**binding.pins, pin: wires}, chosen=chosen)
    return binding
