"""One display period as coloured text, two pixels to a character."""

import math

import numpy as np

from tlctwin.display.layout import Layout
from tlctwin.models.result import Period

from . import scene

UNLIT = 18  # grey, so that a dark display still shows its size
LARGEST_ZOOM = 4


def draw(period: Period, layout: Layout, columns: int = 80, lines: int = 24) -> str:
    """Lines of half blocks in 24-bit colour that fit `columns` by `lines`, each ending in a reset."""
    light = scene.light(period, layout)
    fit = min(max(columns, 1) / layout.width, 2 * max(lines, 1) / layout.height)
    if fit >= 1:
        zoom = min(int(fit), LARGEST_ZOOM)
        light = light.repeat(zoom, axis=0).repeat(zoom, axis=1)
    else:
        step = math.ceil(1 / fit)
        light = np.pad(light, ((0, -layout.height % step), (0, -layout.width % step), (0, 0)))
        light = light.reshape(len(light) // step, step, -1, step, 3).mean(axis=(1, 3))
    pixels = np.maximum(scene.on_screen(light), UNLIT).tolist()
    return "\n".join(_line(*pixels[y : y + 2]) for y in range(0, len(pixels), 2))


def _line(upper: list[list[int]], lower: list[list[int]] | None = None) -> str:
    cells = ["\x1b[38;2;{};{};{}m".format(*pixel) for pixel in upper]
    if lower:
        cells = [cell + "\x1b[48;2;{};{};{}m".format(*pixel) for cell, pixel in zip(cells, lower, strict=True)]
    return "▀".join(cells) + "▀\x1b[0m"
