"""The resistors that can be bought."""

import numpy as np

_E24 = np.array([10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91])


def stock_resistor(ohms: float) -> float:
    """The least E96 value that is not below this, so that the current is never more than was asked."""
    decade = 10.0 ** (np.floor(np.log10(ohms)) - 2)
    values = np.round(100 * 10 ** (np.arange(97) / 96)) * decade
    return float(f"{values[values >= ohms * (1 - 1e-9)][0]:.3g}")


def e24_up_to(ohms: float) -> float:
    """0 below one ohm."""
    if ohms < 1:
        return 0
    values = _E24 * 10.0 ** (np.floor(np.log10(ohms)) - 1)
    return float(f"{values[values <= ohms * (1 + 1e-9)][-1]:.2g}")
