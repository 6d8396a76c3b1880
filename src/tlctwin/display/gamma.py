"""The curves from a pixel's value to linear light. The core has its own table, so that these can judge it."""

from typing import Literal

import numpy as np

from tlctwin.models.errors import InputError
from tlctwin.models.result import Floats

Gamma = float | Literal["cie1931"]


def linear_light(gamma: Gamma, values: Floats) -> Floats:
    """Both run from 0 to 1."""
    if gamma == "cie1931":
        cube_root = (values + 0.16) / 1.16
        return np.where(cube_root > 6 / 29, cube_root**3, 3 * (6 / 29) ** 2 * (cube_root - 4 / 29)).clip(0, 1)
    if not 0 < gamma < np.inf:
        raise InputError(f"The gamma is {gamma}; give a power above 0, such as 2.2, or 'cie1931'.")
    return np.power(values, gamma)
