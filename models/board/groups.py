"""The outputs that are wired alike, such as those of one colour, with a name for each group."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..circuit import RGB, Circuit
from ..result import Floats

_MOST_GROUPS = 12


class Group(NamedTuple):
    name: str
    colours: tuple[str, ...]  # none unless the map is RGB
    outputs: NDArray[np.bool_]  # [chain][channel]


def groups(circuit: Circuit, amperes: Floats | None = None) -> list[Group]:
    """Where there would be too many, the currents are left out of account, then the forward voltage, and so on."""
    it = circuit.outputs
    keys = [it.supply, it.least_supply, it.most_supply, it.in_series, it.resistor, it.r_ref, it.forward_voltage]
    return grouped(circuit, keys if amperes is None else [*keys, amperes])


def grouped(circuit: Circuit, keys: Sequence[Floats]) -> list[Group]:
    """By as many of the keys as give a few groups. Outputs that have no LED are in none."""
    fitted = circuit.fitted
    numbers = np.zeros(fitted.sum(), np.int64)
    for key in keys:
        finer = np.unique(numbers * key.size + np.unique(key[fitted], return_inverse=True)[1], return_inverse=True)[1]
        if finer.max(initial=0) < _MOST_GROUPS:
            numbers = finer
    everywhere = np.full(fitted.shape, -1)
    everywhere[fitted] = numbers
    found = [_group(circuit, everywhere == number) for number in dict.fromkeys(numbers.tolist())]
    return sorted(found, key=lambda group: [RGB.index(colour) for colour in group.colours])


def _group(circuit: Circuit, outputs: NDArray[np.bool_]) -> Group:
    present = [n for n in range(len(RGB) * circuit.is_rgb) if (circuit.colours[:, outputs] == n).any()]
    colours = tuple(RGB[n] for n in present)
    chips = np.asarray(outputs.reshape(circuit.chains, circuit.chips, -1).any(axis=-1))
    whole_chips = chips.repeat(circuit.part.outputs, axis=1) & circuit.fitted
    if np.array_equal(outputs, circuit.fitted):
        name = "all"
    elif np.array_equal(outputs, np.isin(circuit.colours, present).any(axis=0)):
        name = " and ".join(colours)
    else:
        chains, places = np.flatnonzero(chips.any(axis=1)), []
        if len(chains) < circuit.chains:
            places.append(_numbered("chain", chains))
        if not np.array_equal(outputs, whole_chips):
            places.append(_numbered("channel", np.flatnonzero(outputs.any(axis=0))))
        elif not chips[chains].all():
            places.append(_numbered("chip", np.flatnonzero(chips.any(axis=0))))
        name = " of ".join(reversed(places))
    return Group(name, colours, outputs)


def _numbered(noun: str, numbers: NDArray[np.intp]) -> str:
    if len(numbers) > 2 and numbers[-1] - numbers[0] == len(numbers) - 1:
        return f"{noun}s {numbers[0]} to {numbers[-1]}"
    return f"{noun}{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:3]))}" + ", …" * (len(numbers) > 3)
