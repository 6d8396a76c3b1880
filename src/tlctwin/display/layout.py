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


class Arrangement(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """How the outputs run through the pixels: from the top left, along the lines, before any turn."""

    width: int | None = None  # as the viewer sees it
    height: int | None = None
    order: str | None = None  # "mono", or the outputs of a pixel, such as "grb" or "rgb-", which skips one
    colour_by: Literal["output", "chip", "chain"] = "output"  # what `order` counts
    colour: str = "amber"  # of mono LEDs
    unused: tuple[int, ...] = ()  # outputs of every chip that have no LED
    serpentine: bool = False
    zigzag: int | None = None  # pixels after which a chain moves on to the next of its lines in a scanned row
    zigzag_from: Literal["top", "bottom"] = "top"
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
    def of(cls, circuit: Circuit, keys: Arrangement | None = None) -> "Layout":
        keys = keys or Arrangement()
        sides = [side for side in (keys.width, keys.height, keys.zigzag, *(keys.tile or ())) if side is not None]
        if not all(1 <= side <= MAX_LEDS for side in sides):
            raise InputError(f"The display's width, height, tile and zigzag must each be 1 to {MAX_LEDS:,} pixels.")
        leds = read_map(keys.map, circuit, keys.width, keys.height) if keys.map else _wire(circuit, keys)
        return cls(np.ascontiguousarray(leds), circuit.leds, _tint(keys.colour))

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


def _wire(circuit: Circuit, keys: Arrangement) -> Indices:
    rows = circuit.scan.rows
    outputs = _outputs(circuit, keys.unused)
    order = _order(keys, outputs)
    pixels = _pixels(outputs, order, circuit, keys)
    room, lanes = pixels.shape[1], _lanes(circuit, keys, order)
    width, height = _size(keys, room, rows, lanes)
    if width * math.ceil(height / rows) > room:
        chips = _chips_for(width, height, order, circuit, keys)
        raise InputError(
            f"A {keys.width or width} × {keys.height or height} {'mono' if order == 'm' else 'RGB'} display needs "
            f"{counted(chips, 'chip')} a chain, but there are {circuit.chips}. Change --chips or the display's size."
        )
    colours = [order.index(colour) for colour in ("m" if order == "m" else "rgb")]
    pixels = pixels[..., colours]
    y, x = _path(width, height, rows, keys, room // lanes)
    leds = np.empty((height, width, len(colours)), np.int32)
    for row in range(rows):
        here = y % rows == row
        leds[y[here], x[here]] = pixels[row, : here.sum()]
    leds = np.rot90(leds, -keys.rotate // 90)
    return {"none": leds, "horizontal": leds[:, ::-1], "vertical": leds[::-1]}[keys.mirror]


def chips_needed(circuit: Circuit, keys: Arrangement) -> int | None:
    """In each chain, for a display whose size is given."""
    if keys.map or not (keys.width and keys.height):
        return None
    width, height = (keys.height, keys.width) if keys.rotate % 180 else (keys.width, keys.height)
    return _chips_for(width, height, _order(keys, _outputs(circuit, keys.unused)), circuit, keys)


def _chips_for(width: int, height: int, order: str, circuit: Circuit, keys: Arrangement) -> int:
    pixels, fitted = width * math.ceil(height / circuit.scan.rows), circuit.part.outputs - len(set(keys.unused))
    if keys.colour_by == "chip":
        return math.ceil(pixels / (fitted * circuit.chains)) * len(order)
    return math.ceil(pixels * len(order) / (fitted * circuit.chains))


def _lanes(circuit: Circuit, keys: Arrangement, order: str) -> int:
    """The chains, or the sets of a chain for each colour."""
    return circuit.chains // len(order) if keys.colour_by == "chain" else circuit.chains


def _pixels(outputs: Indices, order: str, circuit: Circuit, keys: Arrangement) -> Indices:
    """The outputs as [scanned row][pixel][place in the order]."""
    rows, places = len(outputs), len(order)
    if keys.colour_by == "chain" and circuit.chains % places:
        raise InputError(
            f"With a chain for each colour, the chains must be a multiple of {places}, not {circuit.chains}."
        )
    if keys.colour_by == "chip":  # chips that are left over in a chain drive nothing
        by_chip = outputs.reshape(rows, circuit.chains, circuit.chips, -1)
        run, outputs = by_chip.shape[-1], by_chip[:, :, : circuit.chips // places * places].reshape(rows, -1)
    else:
        run = outputs.shape[1] // circuit.chains if keys.colour_by == "chain" else 1
    sets = outputs.shape[1] // (places * run)
    grouped = outputs[:, : sets * places * run].reshape(rows, sets, places, run)
    return grouped.swapaxes(2, 3).reshape(rows, sets * run, places)


def _outputs(circuit: Circuit, unused: tuple[int, ...]) -> Indices:
    """The LEDs that are fitted, [scanned row][along the chains]."""
    outputs = circuit.part.outputs
    if not set(unused) < set(range(outputs)):
        raise InputError(f"The display's unused outputs are {list(unused)}; give some of 0 to {outputs - 1}.")
    fitted = [n for n in range(outputs) if n not in unused]
    return np.arange(circuit.leds, dtype=np.int32).reshape(-1, outputs)[:, fitted].reshape(circuit.scan.rows, -1)


def _order(keys: Arrangement, outputs: Indices) -> str:
    """A letter for each output of a pixel; `m` is mono."""
    if keys.order is None:
        if keys.colour_by != "output":
            return "rgb"
        if keys.width and keys.height:
            return "rgb" if 3 * keys.width * keys.height <= outputs.size else "m"
        return "m" if outputs.shape[1] % 3 else "rgb"
    order = keys.order.lower()
    if order == "mono":
        return "m"
    if sorted(order.replace("-", "")) != sorted("rgb"):
        raise InputError(
            f"The display's order is '{keys.order}'. Give 'mono', or r, g and b once each, with - for a spare output."
        )
    return order


def _size(keys: Arrangement, room: int, rows: int, lanes: int) -> tuple[int, int]:
    """Width and height before the rotation. What is not given fills the outputs."""
    width, height = (keys.height, keys.width) if keys.rotate % 180 else (keys.width, keys.height)
    if width:
        return width, height or max(room // width, 1) * rows
    if height:
        return max(room // math.ceil(height / rows), 1), height
    if rows > 1 and not keys.tile:
        bands = 1 if room % lanes else lanes
        return max(room // bands, 1), bands * rows
    across, down = keys.tile or (1, 1)
    tiles = max(room * rows // (across * down), 1)
    short_side = max(side for side in range(1, math.isqrt(tiles) + 1) if tiles % side == 0)
    return tiles // short_side * across, short_side * down


def _path(
    width: int, height: int, rows: int, keys: Arrangement, lane: int
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The y and x of each pixel, in the order that the chains visit them. Each has `lane` pixels of a scanned row."""
    across, down = keys.tile or (width, height)
    if width % across or height % down:
        raise InputError(f"Tiles of {across} × {down} do not fill a display of {width} × {height}. Change either size.")
    tile_y, tile_x, y, x = np.indices((height // down, width // across, down, across)).reshape(4, -1)
    if keys.zigzag:
        bands, run = min(lane // across, math.ceil(down / rows)), keys.zigzag  # that one chain serves
        if bands < 2 or across % run:
            raise InputError(
                f"A zigzag of {run} needs a chain that serves two or more lines in each scanned row, and a width that "
                f"is a multiple of it. Here a chain serves {counted(bands, 'line')} of {across} pixels."
            )
        group, band = np.divmod(y // rows, bands)
        visit = np.lexsort((x, band if keys.zigzag_from == "top" else -band, x // run, group, tile_x, tile_y))
        tile_y, tile_x, y, x = tile_y[visit], tile_x[visit], y[visit], x[visit]
        if keys.serpentine:
            x = np.where(y // rows % 2, x // run * run + run - 1 - x % run, x)
    elif keys.serpentine:
        x = np.where(y // rows % 2, across - 1 - x, x)
    if keys.tile_serpentine:
        tile_x = np.where(tile_y % 2, width // across - 1 - tile_x, tile_x)
    return tile_y * down + y, tile_x * across + x
