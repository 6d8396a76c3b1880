"""The frames that are sent when the user gives none."""

from collections.abc import Iterator

import numpy as np

from .encoding import Values

_LEAST_SPAN = 7  # shares no factor with a chip's outputs or a pixel's colours


def directed(count: int, bits: int) -> list[tuple[str, Values]]:
    """Each with its name. Every value has every bit alone, beside neighbours that differ and that do not."""
    full, span = (1 << bits) - 1, max(bits + 1, _LEAST_SPAN) | 1
    span += 2 * (span % 3 == 0)
    walking = [("walking ones", 1 << (np.arange(count) + step) % span & full) for step in range(span)]
    from_both_ends = dict.fromkeys(bit for low in range(bits) for bit in (low, bits - 1 - low))
    alone = [("each bit alone", np.full(count, 1 << bit)) for bit in from_both_ends]
    return [*walking, ("zeros", np.zeros(count, np.int64)), ("full scale", np.full(count, full)), *alone]


def noise(count: int, bits: int, seed: int) -> Iterator[Values]:
    random = np.random.default_rng(seed)
    while True:
        yield random.integers(1 << bits, size=count)


def seeded(count: int, bits: int, seed: int) -> Iterator[tuple[str, Values]]:
    yield from directed(count, bits)
    yield from (("noise", values) for values in noise(count, bits, seed))
