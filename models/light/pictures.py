"""Turns display periods into pictures, and keeps a bounded choice of them."""

from collections import deque
from statistics import median

import numpy as np

from ..board.current import full_currents
from ..board.loads import CHARGE_IN_LED, ON_TIME
from ..circuit import Circuit
from ..parts.units import second
from ..result import Floats, Period
from .integrator import PeriodTotals

_MOST_PICTURES = 512
_MOST_VALUES = 1 << 22


class Pictures:
    def __init__(self, circuit: Circuit) -> None:
        self.pictures: list[Period] = []
        self.periods = 0
        self.ghosting = 0.0 if circuit.scan.rows > 1 else None
        self._shape = (circuit.scan.rows, circuit.chains, circuit.channels)
        self._light_per_ampere = np.resize(np.array(circuit.efficiency, float), self._shape) / full_currents(circuit)
        self._most = max(min(_MOST_PICTURES, _MOST_VALUES // circuit.leds), 4)
        self._every, self._distinct = 1, 0
        self._last: tuple[int | None, PeriodTotals] | None = None
        self._starts: deque[int] = deque(maxlen=64)

    @property
    def refresh_hz(self) -> float | None:
        """From the median of the latest periods, so that the start-up and any pause do not count."""
        return second / median(np.diff(self._starts).tolist()) if len(self._starts) > 1 else None

    def count(self, totals: PeriodTotals, of_a_picture: bool) -> None:
        """Light from before the first picture says nothing of the refresh rate."""
        self.periods += 1
        if of_a_picture:
            self._starts.append(totals.start)

    def picture(self, totals: PeriodTotals, frame: int | None) -> Period:
        charge = totals.light[:, CHARGE_IN_LED].copy()
        glow = charge if totals.ghosts is None else charge + totals.ghosts
        step = totals.step(next(iter(totals.planes)))
        return Period(
            totals.start, totals.end, totals.light[:, ON_TIME].copy(), charge, self._scale(totals) * glow, step, frame
        )

    def _scale(self, totals: PeriodTotals) -> Floats:
        fullest = max(totals.full(row) for row in totals.planes)
        return self._light_per_ampere / max(fullest, 1)

    def add(self, totals: PeriodTotals, frame: int | None) -> None:
        """Keep the period if it shows something new. When the list is full, every second picture goes."""
        if self.ghosting is not None and totals.ghosts is not None and not totals.cut:
            self.ghosting = max(self.ghosting, float((self._scale(totals) * (totals.ghosts + totals.leak)).max()))
        if self._last and frame == self._last[0] and _shows_the_same(totals, self._last[1], frame is not None):
            return
        self._last = frame, totals
        if self._distinct % self._every == 0:
            self.pictures.append(self.picture(totals, frame))
            if len(self.pictures) > self._most:
                self.pictures, self._every = self.pictures[::2], self._every * 2
        self._distinct += 1


def _shows_the_same(totals: PeriodTotals, other: PeriodTotals, same_frame: bool) -> bool:
    """A frame may dither from period to period, and looks new only when a fault or the trim changes."""
    if same_frame:
        return totals.rates is other.rates
    return totals.light[:, CHARGE_IN_LED].tobytes() == other.light[:, CHARGE_IN_LED].tobytes()
