"""The current that a channel is set to."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..circuit import Circuit
from ..parts import Part
from ..result import Floats


def _gain(code: int) -> float:
    """Table 7 of the TLC5926/27. CC0 sits in bit 2, and is the most significant bit of D."""
    multiplier, high_band = code & 1, code >> 1 & 1
    d = int(f"{code >> 2:06b}"[::-1], 2)
    return (1 + high_band) * (1 + d / 64) / 4 * 3.0 ** (multiplier - 1)


_GAINS = np.array([_gain(code) for code in range(256)])


def gains(part: Part, trim: ArrayLike) -> Floats:
    """For each dot correction value or gain code; NaN for an unknown one."""
    trim = np.asarray(trim)
    return np.where(trim < 0, np.nan, _GAINS[trim] if part.trim_per_chip else trim / part.full_trim)


def shares(part: Part) -> Floats:
    """Of the full current, for each value of the trim."""
    return gains(part, np.arange(part.full_trim + 1)) / gains(part, part.full_trim)


def nearest_trim(part: Part, share: ArrayLike) -> NDArray[np.int64]:
    """Of two gain codes for one current, it takes the one with CM set, as at power-on."""
    codes = np.argsort(~np.arange(part.full_trim + 1) & 1, kind="stable") if part.trim_per_chip else slice(None)
    distinct, places = np.unique(share, return_inverse=True)
    nearest = np.abs(distinct[:, None] - shares(part)[codes]).round(12).argmin(axis=-1)
    trim: NDArray[np.int64] = np.arange(part.full_trim + 1)[codes][nearest][places].reshape(np.shape(share))
    return trim


def full_currents(circuit: Circuit) -> Floats:
    return currents(circuit, circuit.part.full_trim)


def full_current(circuit: Circuit) -> float:
    """The highest of any output."""
    return float(full_currents(circuit).max())


def currents(circuit: Circuit, trim: ArrayLike) -> Floats:
    """[chain][channel], from a whole trim register or from one value for all of it."""
    gain = gains(circuit.part, trim)
    if circuit.part.trim_per_chip and gain.ndim:
        gain = gain.repeat(circuit.part.outputs, axis=-1)
    return gain * circuit.part.analog.reference / circuit.outputs.r_ref


def spread(circuit: Circuit) -> Floats:
    """Each channel's current over the ideal one. The datasheet's limits are three standard deviations, and the most."""
    if circuit.spread_seed is None:
        return np.ones((circuit.chains, circuit.channels))
    analog, random = circuit.part.analog, np.random.default_rng(circuit.spread_seed)
    chips = analog.chip_spread * np.clip(random.normal(0, 1 / 3, (circuit.chains, circuit.chips, 1)), -1, 1)
    channels = random.normal(0, 1 / 3, (circuit.chains, circuit.chips, circuit.part.outputs))
    channels -= channels.mean(axis=-1, keepdims=True)  # the datasheets measure a channel against its chip's mean
    channels *= analog.channel_spread / np.maximum(np.abs(channels).max(axis=-1, keepdims=True), 1)
    return ((1 + chips) * (1 + channels)).reshape(circuit.chains, circuit.channels)
