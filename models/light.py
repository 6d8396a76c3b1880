"""Adds up light, and sorts it into display periods from the pins alone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from math import log2

import numpy as np

from .circuit import Circuit
from .loads import CHARGE_SUNK, ON_TIME, Loads
from .result import Floats
from .scan import Rows
from .trace import Times


@dataclass
class Tally:
    """One display period. It is made of exposures: stretches in which one row shows one latched pattern."""

    start: int
    end: int
    light: Floats  # [row][layer of Loads.rates][chain][channel]
    ghosts: Floats | None = None  # charge, [row][chain][channel]
    planes: dict[int, list[int]] = field(default_factory=dict)  # by row, the most light that each exposure could give
    ramps: dict[int, Times] = field(default_factory=dict)  # by row, the light of each level of a PWM cycle
    last: bool = False  # of the trace
    cut: bool = False  # the trace ended with the outputs enabled

    @property
    def exposures(self) -> int:
        return sum(map(len, self.planes.values()))

    def curve(self, row: int) -> Times:
        """The on-time that each level gets in this row."""
        return self.ramps[row] if row in self.ramps else _binary_sums(tuple(sorted(self.planes.get(row, ()))[-12:]))

    def full(self, row: int) -> float:
        """The on-time of the highest level."""
        ramp = self.ramps.get(row)
        return sum(self.planes[row]) if ramp is None else float(ramp[-2] or ramp[-1])

    def step(self, row: int) -> float:
        """The on-time that one level stands for."""
        curve = self.curve(row)
        if row in self.ramps and len(curve) > 4:  # the lowest levels lose the turn-on delay, and BLANK ends the last
            return float(curve[-2] - curve[len(curve) // 2]) / (len(curve) - 2 - len(curve) // 2)
        return float(curve[-1]) / max(len(curve) - 1, 1)


@lru_cache(maxsize=64)
def _binary_sums(weights: Sequence[int]) -> Times:
    sums = np.zeros(1, np.int64)
    for weight in weights:
        sums = np.concatenate((sums, sums + weight))
    return sums


class Lightmeter:
    def __init__(self, circuit: Circuit, loads: Loads, most_planes: int, on_period: Callable[[Tally], None]) -> None:
        self.rows = Rows(circuit)
        self.total = np.zeros_like(loads.rates)
        self._loads, self._most_planes, self._on_period = loads, most_planes, on_period
        self._shape = (circuit.scan.rows, *loads.rates.shape)
        self._tally: Tally | None = None
        self._light: Floats | None = None
        self._start = 0
        self._syncs = self._exposure_syncs = self._period_syncs = 0

    def sync(self) -> None:
        self._syncs += 1

    def begin(self, time: int) -> None:
        """Begin an exposure."""
        self._start, self._exposure_syncs = time, self._syncs

    def add(self, on_time: Floats) -> None:
        rates = self._loads.rates
        light = rates * on_time
        if self._loads.has_unknown:
            light[:, on_time == 0] = 0
        self._light = light if self._light is None else self._light + light

    def end(self, time: int, lit_from: int, ramp: Times | None = None) -> None:
        """End the exposure, in which an output could have been lit from `lit_from` on."""
        light, self._light = self._light, None
        most, rows = time - max(self._start, lit_from), self.rows.selected
        if most <= 0 or not rows:
            return
        if self._tally is None or self._is_next_period(self._tally, rows[0], most, ramp):
            self._close(self._start)
            self._tally = Tally(self._start, time, np.zeros(self._shape))
            self._period_syncs = self._exposure_syncs
        tally = self._tally
        tally.end = time
        for row in rows:
            tally.planes.setdefault(row, []).append(most)
            if ramp is not None:
                tally.ramps[row] = ramp
            if light is not None:
                tally.light[row] += light if len(rows) == 1 else light / len(rows)
        if self._shape[0] > 1 and light is not None:
            if tally.ghosts is None:
                tally.ghosts = np.zeros_like(tally.light[:, ON_TIME])
            self.rows.expose(light[CHARGE_SUNK] > 0, tally.ghosts)

    def finish(self, cut: bool) -> None:
        if self._tally:
            self._tally.last, self._tally.cut = True, cut
            self._close(self._tally.end)

    def _is_next_period(self, tally: Tally, row: int, most: int, ramp: Times | None) -> bool:
        if self._exposure_syncs != self._period_syncs:
            return True
        planes = tally.planes.get(row)
        if not planes:
            return False
        if ramp is not None:
            return True
        if self._period_syncs:
            return False
        # With no SYNC pin, a row's bit planes are the exposures that differ from each other by about a factor of two.
        return len(planes) >= self._most_planes or any(abs(log2(most / plane)) < 0.3 for plane in planes)

    def _close(self, end: int) -> None:
        if tally := self._tally:
            tally.end = end
            self.total += tally.light.sum(axis=0)
            self._on_period(tally)
            self._tally = None
