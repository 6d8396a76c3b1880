"""Whether the light of one display period is that of a frame."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..board.loads import CHARGE_SET, ON_TIME, Mask
from ..parts.units import format_time
from ..result import Floats
from .integrator import PeriodTotals

_ROW_SPREAD = 1.25  # the most light that one row may get, over the least
_CURRENT_ROUNDING = 1e-6


@dataclass(frozen=True)
class ExpectedFrame:
    levels: Floats  # [row][chain][channel]
    current: Floats | None = None  # [chain][channel]; None: any but 0

    def equals(self, other: "ExpectedFrame") -> bool:
        return np.array_equal(self.levels, other.levels) and np.array_equal(self.current, other.current)  # type: ignore[arg-type]


def wrong_leds(totals: PeriodTotals, frame: ExpectedFrame, slack: float) -> Mask:
    """An LED's on-time may be a quarter of a step off, beyond `slack` levels."""
    on_time, charge = totals.light[:, ON_TIME], totals.light[:, CHARGE_SET]
    right = np.empty(on_time.shape, bool)
    for row, levels in enumerate(frame.levels):
        curve, tolerance = totals.curve(row), totals.step(row) / 4
        least, most = np.floor(levels - slack).astype(int), np.ceil(levels + slack).astype(int)
        shortest = curve.take(least, mode="clip") - tolerance - min(totals.lag, 2 * tolerance)
        longest = curve.take(most, mode="clip") + tolerance
        right[row] = (least < len(curve)) & (shortest <= on_time[row]) & (on_time[row] <= longest)
    if frame.current is None:
        right &= (on_time == 0) | (charge != 0)
    else:
        due = on_time * frame.current
        right &= np.abs(charge - due) <= _CURRENT_ROUNDING * due
    return ~right


def shown_levels(totals: PeriodTotals) -> NDArray[np.intp]:
    """The level nearest to each LED's light; 0 where that is unknown."""
    levels = []
    for row, on_time in enumerate(np.nan_to_num(totals.light[:, ON_TIME])):
        curve = totals.curve(row)
        levels.append(curve.searchsorted(on_time - totals.step(row) / 4).clip(0, len(curve) - 1))
    return np.stack(levels)


def unevenness(totals: PeriodTotals) -> str | None:
    """What is uneven about the period's levels or rows, if anything."""
    steps = {row: totals.step(row) for row in totals.planes}
    for row, step in steps.items():
        curve = totals.curve(row)
        if row in totals.ramps:  # leave out the levels that the turn-on delay swallows, and the one that BLANK ends
            curve = curve[:-1][curve[:-1] > 0]
        if len(curve) > 2 and (off := np.abs(curve - curve[0] - step * np.arange(len(curve))).max()) > step:
            return f"A level's light is {format_time(off)} off the ideal line, where one step is {format_time(step)}"
    dim, bright = min(steps, key=steps.__getitem__), max(steps, key=steps.__getitem__)
    if steps[bright] > _ROW_SPREAD * steps[dim]:
        longest, shortest = format_time(steps[bright]), format_time(steps[dim])
        return f"A level's step is {longest} in row {bright}, and {shortest} in row {dim}"
    return None
