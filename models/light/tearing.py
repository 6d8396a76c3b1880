"""Where frames change within a display period, when no SYNC pin says at which row or bit plane a period starts."""

from collections.abc import Callable, Iterator

import numpy as np

from ..result import Floats
from .integrator import PeriodTotals

_ALL_BITS = -1  # a PWM cycle shows the whole level


class Tearing:
    """Any exposure may be the first of a frame, as long as it is the same one every time. Else the picture tears."""

    def __init__(self) -> None:
        self._ruled_out: set[int] = set()

    def explains(self, totals: PeriodTotals, old: Floats, new: Floats, shows: Callable[[Floats], bool]) -> bool:
        """Whether the period shows the end of one frame, and then the beginning of the next."""
        fits = {first: shows(mixed) for first, mixed in self._mixtures(totals, old, new)}
        if any(fits.values()):
            self._ruled_out.update(first for first, fit in fits.items() if not fit)
        return any(fits.values())

    def changed_cleanly(self, totals: PeriodTotals, old: Floats, new: Floats) -> None:
        for first, mixed in self._mixtures(totals, old, new):
            if not (np.array_equal(mixed, old) or np.array_equal(mixed, new)):
                self._ruled_out.add(first)

    def _mixtures(self, totals: PeriodTotals, old: Floats, new: Floats) -> Iterator[tuple[int, Floats]]:
        """Each exposure that may be the first of the new frame, with the levels that the period would show then."""
        from_old = np.zeros((len(old), 1, 1), int)  # a mask of bits for each row
        for first, (row, length) in enumerate(() if totals.synced else totals.order[:-1], 1):
            plane = sorted(totals.planes[row]).index(length)
            from_old[row] |= _ALL_BITS if totals.ramps else 1 << plane
            if first not in self._ruled_out:
                yield first, (old.astype(int) & from_old | new.astype(int) & ~from_old).astype(float)
