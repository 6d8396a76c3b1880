"""The current that a channel is set to."""

import numpy as np
from numpy.typing import ArrayLike

from ..circuit import Circuit
from ..result import Floats


def _gain(code: int) -> float:
    """Table 7 of the TLC5926/27. CC0 sits in bit 2, and is the most significant bit of D."""
    multiplier, high_band = code & 1, code >> 1 & 1
    d = int(f"{code >> 2:06b}"[::-1], 2)
    return (1 + high_band) * (1 + d / 64) / 4 * 3.0 ** (multiplier - 1)


_GAINS = np.array([_gain(code) for code in range(256)])


def channel_current(circuit: Circuit, trim: ArrayLike) -> Floats:
    """Amperes for each dot correction value or gain code; NaN for an unknown one."""
    part, trim = circuit.part, np.asarray(trim)
    share = _GAINS[trim] if part.trim_per_chip else trim / part.full_trim
    return np.where(trim < 0, np.nan, share * part.analog.reference / circuit.resistor)


def full_current(circuit: Circuit) -> float:
    return float(channel_current(circuit, circuit.part.full_trim))


def currents(circuit: Circuit, trim: ArrayLike) -> Floats:
    """[chain][channel], from a whole trim register or from one value for all of it."""
    amperes = channel_current(circuit, trim)
    if circuit.part.trim_per_chip and amperes.ndim:
        amperes = amperes.repeat(circuit.part.outputs, axis=-1)
    return np.broadcast_to(amperes, (circuit.chains, circuit.channels))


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
