"""The dot correction or gain that evens out measured LEDs."""

import numpy as np
from numpy.typing import NDArray

from ..circuit import Circuit
from ..result import Floats
from .current import currents, full_currents, nearest_trim

_DEAD = 0.25  # of the median: so dim an LED is broken, and must not darken all the others


def even_trim(circuit: Circuit, brightness: Floats, colours: NDArray[np.int64]) -> NDArray[np.int64]:
    """The trim table that dims each channel to the dimmest of its colour.

    `brightness` is each LED's at full trim, and `colours` a number for its colour; both are [row][chain][channel].
    Where one trim value serves several LEDs, as on a scanned display or a TLC5926/27, it goes by their mean.
    """
    shared = circuit.part.outputs if circuit.part.trim_per_chip else 1
    relative = _relative(brightness, colours).reshape(circuit.scan.rows, circuit.chains, -1, shared)
    working = ~np.isnan(relative)
    means = np.nansum(relative, axis=(0, 3)) / np.maximum(working.sum(axis=(0, 3)), 1)
    groups = np.zeros_like(means) if shared > 1 else colours[0]
    wanted = np.ones_like(means)
    for group in np.unique(groups[means > 0]):
        members = (groups == group) & (means > 0)
        wanted[members] = means[members].min() / means[members]
    return nearest_trim(circuit.part, wanted)


def unevenness(
    circuit: Circuit, brightness: Floats, colours: NDArray[np.int64], trim: NDArray[np.int64] | int
) -> float:
    """The standard deviation of the working LEDs' brightness with this trim, as a share of their colour's mean."""
    return float(np.nanstd(_relative(brightness * currents(circuit, trim) / full_currents(circuit), colours)))


def _relative(brightness: Floats, colours: NDArray[np.int64]) -> Floats:
    """Each working LED over the mean of its colour; NaN for a dead one."""
    relative = np.full(brightness.shape, np.nan)
    for colour in np.unique(colours):
        lit = (colours == colour) & (brightness > 0)
        if lit.any():
            working = lit & (brightness >= _DEAD * np.median(brightness[lit]))
            relative[working] = brightness[working] / brightness[working].mean()
    return relative
