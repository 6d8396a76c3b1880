"""A value for each chip or output of a board: one for all, a list that repeats, or a list for each chain."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

Listed = float | Sequence[float] | Sequence[Sequence[float]] | NDArray[np.float64]

_LISTS = (Sequence, np.ndarray)


def laid_out(key: str, values: Listed, chains: int, count: int, noun: str) -> NDArray[np.float64]:
    """As [chain][count]. A flat list starts again with each chain, unless it is longer than one."""
    if isinstance(values, Mapping | str):
        raise InputError(f"{key} is {values!r}; give a number or a list. Units and colours need a rig.")
    if isinstance(values, np.ndarray) and values.shape == (chains, count):
        return values.astype(float)
    if not isinstance(values, _LISTS):
        return np.full((chains, count), values, float)
    if is_by_chain(values):
        if len(values) != chains:
            raise InputError(f"{key} has {len(values)} lists; give {chains}, one a chain, or a single list.")
        return np.concatenate(
            [laid_out(f"{key}[{n}]", np.array(it, float, ndmin=1), 1, count, noun) for n, it in enumerate(values)]
        )
    if not len(values):
        raise InputError(f"{key} needs at least one value.")
    if len(values) > chains * count:
        raise InputError(f"{key} has {len(values)} values; give 1 to {chains * count}, the number of {noun}s.")
    flat = np.array(values, float)
    return np.resize(np.resize(flat, count) if len(flat) <= count else flat, (chains, count))


def is_by_chain(values: Listed) -> bool:
    return isinstance(values, _LISTS) and any(isinstance(item, _LISTS) for item in values)
