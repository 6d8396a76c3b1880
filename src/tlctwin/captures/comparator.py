"""From volts to logic levels, as an input with hysteresis would see them."""

import numpy as np
from numpy.typing import NDArray

from tlctwin.models.trace import HIGH, LOW, UNKNOWN, Times, Wave

from .recording import Thresholds

_DWELLING = 0.01  # of the samples; noise and slopes alone are fewer


class Comparator:
    """One wire rises as it passes VIH, and falls as it passes VIL, on a straight line between two samples."""

    def __init__(self, thresholds: Thresholds) -> None:
        self._low, self._high = thresholds
        self._level = UNKNOWN
        self._last: tuple[Times, NDArray[np.float64]] = np.zeros(0, np.int64), np.zeros(0)
        self._least, self._most = np.inf, -np.inf
        self._samples = self._between = 0

    def wave(self, times: Times, volts: NDArray[np.float64], earliest: int) -> Wave:
        """Of the next samples, of which a NaN is missing. No change comes before `earliest`."""
        taken = ~np.isnan(volts)
        times, volts = np.append(self._last[0], times[taken]), np.append(self._last[1], volts[taken])
        self._last = times[-1:], volts[-1:]
        decided = np.flatnonzero((volts <= self._low) | (volts >= self._high))
        self._samples, self._between = self._samples + len(volts), self._between + len(volts) - len(decided)
        self._least, self._most = volts.min(initial=self._least), volts.max(initial=self._most)

        levels = np.where(volts[decided] >= self._high, HIGH, LOW).astype(np.uint8)
        is_new = levels != np.append(self._level, levels[:-1])
        self._level = int(levels[-1]) if len(levels) else self._level
        after, levels = decided[is_new], levels[is_new]
        before = np.maximum(after - 1, 0)
        threshold, step = np.where(levels == HIGH, self._high, self._low), volts[after] - volts[before]
        share = (threshold - volts[before]) / np.where(step == 0, 1, step)
        crossed = times[before] + np.rint(share * (times[after] - times[before])).astype(np.int64)
        return Wave(np.maximum(crossed, earliest), levels)

    def fault(self, name: str) -> str | None:
        if self._between <= _DWELLING * self._samples:
            return None
        if self._most < self._high:
            return f"'{name}' rises to {self._most:.2f} V at most, and a high level needs {self._high:.3g} V."
        if self._least > self._low:
            return f"'{name}' falls to {self._least:.2f} V at least, and a low level needs {self._low:.3g} V."
        return None
