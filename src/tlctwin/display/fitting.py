"""The pixel map that fits an order which was seen."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import permutations, product
from typing import Any

import numpy as np

from tlctwin.models.circuit import Circuit
from tlctwin.models.errors import InputError

from .layout import Arrangement, Indices, Layout
from .pixel_map import NO_LED

_ORDERS = ("mono", *map("".join, permutations("rgb")))


def fitting_keys(circuit: Circuit, order: Indices) -> dict[str, Any] | None:
    """The fewest `[display]` keys whose pixels, line by line, light these LEDs."""
    for keys in sorted(_arrangements(circuit, len(order)), key=len):
        with suppress(InputError):
            if np.array_equal(Layout.of(circuit, Arrangement(**keys)).leds.ravel(), order):
                return keys
    return None


def _arrangements(circuit: Circuit, values: int) -> Iterator[dict[str, Any]]:
    turns: list[dict[str, Any]] = [{}, {"mirror": "horizontal"}, {"mirror": "vertical"}, {"rotate": 180}]
    turns += [{"rotate": angle, **mirror} for angle in (90, 270) for mirror in turns[:2]]
    for order, turn, path in product(_ORDERS, turns, ({}, {"serpentine": True})):
        pixels, left_over = divmod(values, 1 if order == "mono" else 3)
        for width in range(0 if left_over else pixels, 0, -1):
            if pixels % width == 0:
                yield {"width": width, "height": pixels // width, "order": order, **path, **turn}


def map_text(circuit: Circuit, order: Indices, shape: tuple[int, int, int]) -> str:
    """As CSV, for pixels of this height, width and number of colours."""
    coloured = shape[2] > 1
    lines = ["x,y," + "colour," * coloured + "row,chain,channel"]
    for (y, x, colour), led in np.ndenumerate(order.reshape(shape)):
        if led != NO_LED:
            place = np.unravel_index(led, (circuit.scan.rows, circuit.chains, circuit.channels))
            lines.append(",".join(map(str, [x, y, *["rgb"[colour]] * coloured, *place])))
    return "\n".join(lines) + "\n"
