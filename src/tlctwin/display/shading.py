"""What the pixel pipeline should give, worked out from its definition in docs/controller.md."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from tlctwin.hdl.options import ControllerSettings
from tlctwin.models.result import Floats

from .gamma import linear_light


def expected_levels(
    settings: ControllerSettings,
    frames: ArrayLike,
    brightness: float | None = None,
    white_balance: Sequence[float] | None = None,
) -> Floats:
    """The level of each LED, [..., leds], for input frames [..., samples]. With dithering it is the mean level.

    `brightness` and `white_balance` stand for what a host has written since reset.
    """
    picture = settings.picture
    top = 2**settings.core.bits - 1
    levels = np.asarray(frames, np.float64) % 2**settings.sample_bits  # AXI4-Stream pads them to whole bytes
    if picture.gamma is not None:
        levels = _down(top * linear_light(picture.gamma, levels / 255) + 1e-8, 1 / 16)
    if factors := white_balance or picture.white_balance:
        levels = _down(levels * np.resize(_in_256ths(factors), settings.samples), 1 / 16)
    if (factor := picture.brightness if brightness is None else brightness) is not None:
        levels = _down(levels * _in_256ths(factor), 1 / 16)
    if settings.core.led_order is not None:
        levels = _in_led_order(levels, settings.core.led_order, settings.core.leds)

    step = 1 / 16 if picture.dither else 1
    levels = _down(levels + step / 2, step)
    if picture.budget is not None:
        weights = np.resize(np.array(picture.weights or 1.0), settings.core.leds)
        weights = weights / weights.max() * (256 if picture.weights else 1)
        allowed = _down(np.array(picture.budget * sum(weights.tolist()) * top), step)
        drawn = np.maximum((levels * np.ceil(weights.round(9))).sum(axis=-1, keepdims=True), step)
        levels = _down(levels * np.minimum(1, 256 * allowed // drawn / 256), step)
    return levels


def _in_led_order(levels: Floats, order: Sequence[int | None], count: int) -> Floats:
    leds = np.array([-1 if led is None else led for led in order])
    ordered = np.zeros((*levels.shape[:-1], count))
    ordered[..., leds[leds >= 0]] = levels[..., leds >= 0]
    return ordered


def _in_256ths(factors: ArrayLike) -> Floats:
    return np.round(np.asarray(factors, np.float64) * 256) / 256


def _down(values: Floats, step: float) -> Floats:
    return np.floor(values / step) * step
