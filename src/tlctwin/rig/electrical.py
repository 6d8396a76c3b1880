"""From the rig's values for each chip or output to the lists that a `Circuit` takes."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tlctwin.models.board.current import full_currents, nearest_trim, shares
from tlctwin.models.circuit import RGB, Circuit
from tlctwin.models.errors import InputError, suggestion
from tlctwin.models.lists import laid_out
from tlctwin.support.units import format_quantity, parse_quantity

from .values import trim_unit

_LEFT_OUT = {"resistor": 0, "in_series": 1, "forward_spread": 0, "tempco": 0, "trim": "100%"}  # for a colour
_TRIM_ROUNDING = 0.02  # how far a current may lie outside what the trim can give, as a share of the full current


class ByColour:
    """Lays tables by colour out on a circuit that has its pixel map. `tint` is the colour of a mono display."""

    def __init__(self, circuit: Circuit, tint: str) -> None:
        self._circuit, self._names = circuit, RGB if circuit.is_rgb else (tint.lower(),)

    def __call__(self, key: str, table: Mapping[str, Any], per_chip: bool = False) -> Any:
        """A list for each chain."""
        values = self._values(key, table)
        circuit, same = self._circuit, np.array([values.index(value) for value in values])
        group = circuit.part.outputs if per_chip else 1
        colours = circuit.colours.reshape(circuit.scan.rows, circuit.chains, -1, group)
        most = np.where(colours >= 0, same[colours], -1).max(axis=(0, 3))
        if (mixed := ((colours >= 0) & (same[colours] != most[..., None])).any(axis=(0, 3))).any():
            chain, index = np.argwhere(mixed)[0]
            place = circuit.chip_name(chain, index) if per_chip else circuit.output_name(chain, index)
            fix = 'Give [display] colour_by = "chip" or "chain" if the board is so; else give' if per_chip else "Give"
            raise InputError(f"{key} differs by colour, but {place} drives several. {fix} a value or a list.")
        # What has no LED takes after the last that has.
        latest = np.maximum.accumulate(np.where(most.ravel() >= 0, np.arange(most.size), 0))
        chosen = most.ravel()[latest].clip(0).reshape(most.shape)
        return tuple(tuple(values[colour] for colour in chain) for chain in chosen.tolist())

    def _values(self, key: str, table: Mapping[str, Any]) -> list[Any]:
        for name, value in table.items():
            if name not in self._names and len(self._names) == 1:
                what = f"{key} has a value for '{name}', but the display is mono, and {self._names[0]}"
                raise InputError(f'{what}. Give [display] order = "rgb", or a single value.')
            if name not in self._names:
                raise InputError(f"{key} has no colour '{name}'. {suggestion(name, self._names)}")
            if isinstance(value, tuple):
                raise InputError(f"{key} has a list for {name}; give one value for each colour.")
        if key not in _LEFT_OUT and (missing := [name for name in self._names if name not in table]):
            raise InputError(f"{key} has no value for {' or '.join(missing)}. Give one for each colour.")
        return [table.get(name, _LEFT_OUT.get(key)) for name in self._names]


def supply_of(v_led: Any, v_led_range: Any, by_colour: Callable[[str, Any], Any]) -> dict[str, Any]:
    """`v_led` and `v_led_range`. With only the range, the supply is in its middle."""
    if v_led_range is None:
        return {"v_led": by_colour("v_led", v_led)}
    pairs = v_led_range if isinstance(v_led_range, Mapping) else {"": v_led_range}
    if not all(isinstance(it, tuple) and np.shape(np.array(it, object)) == (2,) for it in pairs.values()):
        raise InputError('v_led_range is [least, most], such as ["9V", "16V"], or a table by colour of such pairs.')
    ends: list[Any] = [{name: pair[end] for name, pair in pairs.items()} for end in (0, 1)]
    ends.append({name: sum(pair) / 2 for name, pair in pairs.items()})
    least, most, middle = (by_colour("v_led_range", it.get("", it)) for it in ends)
    v_led = middle if v_led is None else by_colour("v_led", v_led)
    if "" in pairs and len(set(_flat(v_led))) > 1:
        raise InputError("v_led has several supplies, and v_led_range is for one. Give it as a table by colour.")
    return {"v_led": v_led, "v_led_range": (least, most)}


def trim_values(trim: Any, circuit: Circuit) -> tuple[int, ...]:
    """As the registers hold it, chain by chain. A flat list of whole numbers stays as it is."""
    part, items = circuit.part, _flat(trim)
    if trim in (items[0], tuple(items)) and all(isinstance(item, int) for item in items):
        return tuple(items)
    full = full_currents(circuit)[:, :: part.outputs if part.trim_per_chip else 1]
    numbers = iter(range(len(items)))
    owner = "chip" if part.trim_per_chip else "output"
    chosen = laid_out("trim", _mapped(trim, lambda _: next(numbers)), len(full), full.shape[1], owner).astype(int)
    values = np.zeros(full.shape, np.int64)
    for item in set(items):
        here = np.array([other == item for other in items])[chosen]
        values[here] = item if isinstance(item, int) else _nearest(item, full[here], circuit)
    return tuple(values.ravel().tolist())


def _nearest(text: str, full: NDArray[np.float64], circuit: Circuit) -> NDArray[np.int64]:
    unit, least = trim_unit(text) or "", shares(circuit.part).min()
    wanted = parse_quantity(text, unit) / (np.ones_like(full) if unit == "%" else full)
    if (outside := (wanted > 1 + _TRIM_ROUNDING * (unit != "%")) | (wanted < least - _TRIM_ROUNDING)).any():
        most = full[outside][0]
        span = f"{least:.1%} to 100%, which is {format_quantity(least * most, 'A')} to {format_quantity(most, 'A')}"
        raise InputError(f"The trim asks for {text}, and can give {span}. Change it, or r_ref.")
    return nearest_trim(circuit.part, wanted)


def least_of(value: Any) -> Any:
    """Of one value, lists, or a table by colour."""
    return min(_flat(tuple(value.values()) if isinstance(value, Mapping) else value))


def _flat(value: Any) -> list[Any]:
    return [item for each in value for item in _flat(each)] if isinstance(value, tuple) else [value]


def _mapped(value: Any, function: Callable[[Any], Any]) -> Any:
    return tuple(_mapped(item, function) for item in value) if isinstance(value, tuple) else function(value)
