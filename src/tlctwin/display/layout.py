"""The pixel map: which LED shows each colour of each pixel."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeVar

import msgspec
import numpy as np
from numpy.typing import NDArray

from tlctwin.models.circuit import MAX_LEDS, Circuit
from tlctwin.models.errors import InputError, suggestion
from tlctwin.support.units import counted

from .pixel_map import NO_LED, read_map

COLOURS = {
    "red": "#ff2414",
    "amber": "#ffa010",
    "yellow": "#ffe020",
    "green": "#20ff40",
    "blue": "#2060ff",
    "white": "#ffffff",
}

Indices = NDArray[np.int32]
Scalar = TypeVar("Scalar", bound=np.generic)


class Wiring(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """How the outputs run through the pixels: from the top left, along the lines, before any turn."""

    width: int | None = None  # as the viewer sees it
    height: int | None = None
    order: str | None = None  # "mono", or the outputs of a pixel, such as "grb" or "rgb-", which skips one
    colour: str = "amber"  # of mono LEDs
    unused: tuple[int, ...] = ()  # outputs of every chip that have no LED
    serpentine: bool = False
    tile: tuple[int, int] | None = None
    tile_serpentine: bool = False
    rotate: Literal[0, 90, 180, 270] = 0  # clockwise
    mirror: Literal["none", "horizontal", "vertical"] = "none"  # after the rotation
    map: Path | None = None  # a CSV file, in place of all of the above but the size and the colour


@dataclass(frozen=True, eq=False)
class Layout:
    leds: Indices  # [y][x][colour]: an LED's number in the circuit, or NO_LED. Colours are R, G, B, or one
    count: int  # of the circuit's LEDs, on the map or not
    tint: tuple[int, int, int]  # of mono LEDs, as sRGB

    @classmethod
    def of(cls, circuit: Circuit, wiring: Wiring | None = None) -> "Layout":
        wiring = wiring or Wiring()
        sides = [side for side in (wiring.width, wiring.height, *(wiring.tile or ())) if side is not None]
        if not all(1 <= side <= MAX_LEDS for side in sides):
            raise InputError(f"The display's width, height and tile must each be 1 to {MAX_LEDS:,} pixels.")
        leds = read_map(wiring.map, circuit, wiring.width, wiring.height) if wiring.map else _wire(circuit, wiring)
        return cls(np.ascontiguousarray(leds), circuit.leds, _tint(wiring.colour))

    @property
    def height(self) -> int:
        return int(self.leds.shape[0])

    @property
    def width(self) -> int:
        return int(self.leds.shape[1])

    @property
    def mono(self) -> bool:
        return int(self.leds.shape[2]) == 1

    def to_levels(self, pixels: NDArray[Scalar]) -> NDArray[Scalar]:
        """From [...][y][x][colour] to [...][LED]. An LED that is not on the map gets 0."""
        wired = self.leds != NO_LED
        levels = np.zeros((*pixels.shape[:-3], self.count), pixels.dtype)
        levels[..., self.leds[wired]] = pixels[..., wired]
        return levels

    def to_pixels(self, values: NDArray[Any]) -> NDArray[np.float64]:
        """From one value an LED to [y][x][colour]. A place with no LED gets 0."""
        return np.where(self.leds == NO_LED, 0.0, values.reshape(-1)[self.leds])


def _tint(colour: str) -> tuple[int, int, int]:
    code = COLOURS.get(colour.lower(), colour)
    if not re.fullmatch(r"#[0-9a-fA-F]{6}", code):
        raise InputError(f"The display's colour '{colour}' is neither #rrggbb nor known. {suggestion(colour, COLOURS)}")
    red, green, blue = bytes.fromhex(code[1:])
    return red, green, blue


def _wire(circuit: Circuit, wiring: Wiring) -> Indices:
    rows = circuit.scan.rows
    outputs = _outputs(circuit, wiring.unused)
    order = _order(wiring, outputs)
    room = outputs.shape[1] // len(order)  # pixels of one scanned row
    width, height = _size(wiring, room, circuit)
    if (needed := width * math.ceil(height / rows)) > room:
        chips = math.ceil(needed * len(order) * circuit.chips / outputs.shape[1])
        raise InputError(
            f"A {wiring.width or width} × {wiring.height or height} {'mono' if order == 'm' else 'RGB'} display needs "
            f"{counted(chips, 'chip')} a chain, but there are {circuit.chips}. Change the chips or the display's size."
        )
    colours = [order.index(colour) for colour in ("m" if order == "m" else "rgb")]
    pixels = outputs[:, : room * len(order)].reshape(rows, room, len(order))[..., colours]
    y, x = _path(width, height, rows, wiring)
    leds = np.empty((height, width, len(colours)), np.int32)
    for row in range(rows):
        here = y % rows == row
        leds[y[here], x[here]] = pixels[row, : here.sum()]
    leds = np.rot90(leds, -wiring.rotate // 90)
    return {"none": leds, "horizontal": leds[:, ::-1], "vertical": leds[::-1]}[wiring.mirror]


def _outputs(circuit: Circuit, unused: tuple[int, ...]) -> Indices:
    """The LEDs that are fitted, [scanned row][along the chains]."""
    outputs = circuit.part.outputs
    if not set(unused) < set(range(outputs)):
        raise InputError(f"The display's unused outputs are {list(unused)}; give some of 0 to {outputs - 1}.")
    fitted = [n for n in range(outputs) if n not in unused]
    return np.arange(circuit.leds, dtype=np.int32).reshape(-1, outputs)[:, fitted].reshape(circuit.scan.rows, -1)


def _order(wiring: Wiring, outputs: Indices) -> str:
    """A letter for each output of a pixel; `m` is mono."""
    if wiring.order is None:
        if wiring.width and wiring.height:
            return "rgb" if 3 * wiring.width * wiring.height <= outputs.size else "m"
        return "m" if outputs.shape[1] % 3 else "rgb"
    order = wiring.order.lower()
    if order == "mono":
        return "m"
    if sorted(order.replace("-", "")) != sorted("rgb"):
        raise InputError(
            f"The display's order is '{wiring.order}'. Give 'mono', or r, g and b once each, with - for a spare output."
        )
    return order


def _size(wiring: Wiring, room: int, circuit: Circuit) -> tuple[int, int]:
    """Width and height before the rotation. What is not given fills the outputs."""
    rows = circuit.scan.rows
    width, height = (wiring.height, wiring.width) if wiring.rotate % 180 else (wiring.width, wiring.height)
    if width:
        return width, height or max(room // width, 1) * rows
    if height:
        return max(room // math.ceil(height / rows), 1), height
    if rows > 1 and not wiring.tile:
        bands = 1 if room % circuit.chains else circuit.chains
        return max(room // bands, 1), bands * rows
    across, down = wiring.tile or (1, 1)
    tiles = max(room * rows // (across * down), 1)
    short_side = max(side for side in range(1, math.isqrt(tiles) + 1) if tiles % side == 0)
    return tiles // short_side * across, short_side * down


def _path(width: int, height: int, rows: int, wiring: Wiring) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The y and x of each pixel, in the order that the chain visits them."""
    across, down = wiring.tile or (width, height)
    if width % across or height % down:
        raise InputError(f"Tiles of {across} × {down} do not fill a display of {width} × {height}. Change either size.")
    tile_y, tile_x, y, x = np.indices((height // down, width // across, down, across)).reshape(4, -1)
    if wiring.serpentine:
        x = np.where(y // rows % 2, across - 1 - x, x)
    if wiring.tile_serpentine:
        tile_x = np.where(tile_y % 2, width // across - 1 - tile_x, tile_x)
    return tile_y * down + y, tile_x * across + x
