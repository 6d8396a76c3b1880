"""Draws light as round LEDs that glow on a dark board."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from tlctwin.display.layout import Layout
from tlctwin.models.result import Floats

from .scene import GAMMA, fitted

Shades = NDArray[np.float32]

REACH = 2  # pixels that a glow spreads over
BORDER = 1  # pixels of bare board around the display
LENS = 0.34  # radius, in pixels
BOARD = (8, 8, 12)
LONGEST_SIDE = 2048


class Painter:
    """Each pixel's square is a weighted sum of the light near it, so a frame is one matrix product."""

    def __init__(self, layout: Layout) -> None:
        side = max(layout.width, layout.height)
        self.pitch = max(min(round(80 / math.sqrt(side)), 40, LONGEST_SIDE // side), 1)
        across = (np.arange(self.pitch) + 0.5) / self.pitch - 0.5
        neighbours = np.arange(-REACH, REACH + 1)
        offsets = across - neighbours[:, None]  # [neighbour][point]
        radius = np.hypot(offsets[:, None, :, None], offsets[None, :, None, :]).astype(np.float32)
        lens = ((LENS - radius) * self.pitch / 1.3 + 0.5).clip(0, 1)
        fade = (1 - radius / (REACH + 0.5)).clip(0) ** 2
        halo = 0.34 * np.exp(-((radius / 0.37) ** 2)) + 0.030 * fade * np.exp(-((radius / 1.1) ** 2))
        self._spread = lens * (0.62 + 1.5 * np.exp(-((radius / 0.22) ** 2))) + halo
        self._core = np.exp(-((radius / 0.135) ** 2))
        unlit = self._stamp(fitted(layout)[..., None].astype(np.float32), 0.045 * lens)
        self._board = np.array(BOARD, np.float32) / 255 + unlit

    def paint(self, light: Floats) -> Shades:
        """From linear light, [y][x][colour], to a picture's red, green and blue, 0 to 255."""
        colour = light.astype(np.float32)
        glare = 0.42 * colour.max(axis=-1, keepdims=True) ** 1.5  # a bright LED looks white at its centre
        exposure = self._stamp(colour, self._spread) + self._stamp(glare, self._core)
        seen = (-np.expm1(-1.25 * exposure)) ** (1 / GAMMA)
        return np.asarray(255 * (self._board + (1 - self._board) * seen), np.float32)

    def _stamp(self, values: Shades, shape: Shades) -> Shades:
        """A copy of `shape` at each pixel, scaled by its values."""
        padded = np.pad(values, ((REACH + BORDER,) * 2, (REACH + BORDER,) * 2, (0, 0)))
        near = sliding_window_view(padded, (2 * REACH + 1,) * 2, axis=(0, 1))
        squares = np.tensordot(near, shape, 2)  # [y][x][colour][point y][point x]
        height, width, colours = squares.shape[:3]
        return squares.transpose(0, 3, 1, 4, 2).reshape(height * self.pitch, width * self.pitch, colours)
