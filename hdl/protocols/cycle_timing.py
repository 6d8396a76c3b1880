"""The datasheet's times, in clock cycles."""

from fractions import Fraction
from math import ceil
from typing import NamedTuple

from tlctwin.models.parts.units import ns, second, us

from ..settings import CoreSettings

PAD_DELAYS = 20 * ns  # allowed for an FPGA's output pad, its input pad and the wires between
XERR_RISE = 10 * us  # allowed for its pull-up: three time constants of 10 kΩ and 330 pF


class Square(NamedTuple):
    """One period of a clock on a pin."""

    low: int
    high: int

    @property
    def period(self) -> int:
        return self.low + self.high


class Latching(NamedTuple):
    """The quickest legal latch pulse between two bursts."""

    before: int  # from the last fall of the shift clock
    width: int
    after: int  # to the start of the next burst, whose clock begins low


class CycleTiming:
    """Skew is added to times between two pins, and to widths, since a pin may rise and fall at different speeds."""

    def __init__(self, settings: CoreSettings) -> None:
        self._settings = settings
        self._timing = timing = settings.timing
        self.cycle = second / Fraction(settings.clock_hz)  # picoseconds
        spread = (settings.part.outputs - 1) * timing.stagger.worst
        self.guard = self.apart(timing.cascade_period)  # longer than any setup, hold or width of the serial pins
        self.turn_off = timing.turn_off.worst + spread  # picoseconds until no output sinks
        self.detection = self.apart(max(timing.status_valid, timing.turn_on.worst + spread + timing.detection))
        self.round_trip = self.apart(timing.data_out.worst + PAD_DELAYS) + 1  # to a bit in the input register

    def cycles(self, time: int) -> int:
        return max(1, ceil(time / self.cycle))

    def apart(self, time: int = 0) -> int:
        return self.cycles(time + self._settings.skew)

    def bare(self, rule: str) -> int:
        """With no margin, which suits a period: both of its edges go the same way."""
        return self.cycles(self._timing.strictest(rule))

    def least(self, rule: str) -> int:
        return self.apart(self._timing.strictest(rule))

    def shift_clock(self, *, frequency: str, low: int, high: int, setup: str, hold: str) -> Square:
        """The fastest one within these rules and widths, for data that change as it falls."""
        least_low, least_high = max(low, self.least(setup)), max(high, self.least(hold))
        period = max(self.bare(frequency), least_low + least_high)
        if self._settings.chips > 1:
            period = max(period, self.cycles(self._timing.cascade_period))
        high_time = max(least_high, min(period // 2, period - least_low))
        return Square(period - high_time, high_time)
