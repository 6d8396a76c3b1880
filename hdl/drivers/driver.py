"""The interface of a driver, and the waveforms that all families share."""

from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from tlctwin.models.parts import OUTPUTS

from ..faults import FaultCode
from ..settings import CoreSettings
from ..waveform import Burst, Cue, Phase, Repeat, Source, Waveform, length, together, under
from .pace import Latching, Pace, Square

_STEPS = range(1 << 30)


@dataclass(frozen=True)
class Status:
    """How to read a chip's status. Its first 16 bits out are those of OUT15 to OUT0."""

    code: FaultCode  # of a channel whose bit is at `fault_level`
    fault_level: int = 1
    thermal_bit: int | None = None  # its place in the order out
    trim_bit: int | None = None  # likewise, of the first bit of the dot correction that the chip holds
    dark_when_hot: bool = False  # a hot chip fails all 16 channels
    heat_on_error_pin: bool = False


class Driver(ABC):
    """A family's waveforms. Each public one starts and ends dark, so any may follow any other."""

    clock: Square
    latching: Latching
    status: Status

    def __init__(self, settings: CoreSettings) -> None:
        self.settings = settings
        self.pace = Pace(settings)
        self.stages = OUTPUTS * settings.part.level_bits  # of one chip's shift register
        self.reach = 2 * settings.chips + 1  # the longest chain that `probe` can measure
        self._rest = Phase(self.pace.beat)

    def start(self) -> Waveform:
        """What the chips need after power-on or a reset, before `trim`."""
        return [self._rest]

    @abstractmethod
    def trim(self) -> Waveform:
        """Write the dot correction or gain."""

    def prime(self) -> Waveform:
        """Latch what `show` lights first."""
        shift = self._shift(self._first_burst())
        return [self._rest, *together([shift], self._hand_over(0, shift.cycles, new_row=True))]

    def show(self) -> Waveform:
        """Light one row, and latch what comes after it."""
        return self._show(self.step)

    def leave(self) -> Waveform:
        """Tidy up after the last `show`."""
        return [self._rest]

    def probe(self) -> Waveform:
        """Flush the chains with zeros, then clock ones in until they must have come out."""
        flush = Repeat(3, [self._shift(self._zeros()), self._rest])
        return [self._rest, flush, *under(Cue.PROBING | Cue.DATA, self._sample(self.reach * self.stages + 1))]

    def sense(self) -> Waveform:
        """Light every channel of one row for a moment, and read the status."""
        chips = self.settings.chips + self.status.dark_when_hot  # such a chip is judged while the next one is read
        read = under(Cue.READING, self._sample(chips * self.stages))
        return [*self._change_row(), *self._sense(read), Phase(4, Cue.NEXT_ROW), self._rest]

    @cached_property
    def step(self) -> int:
        """The cycles of light that one level stands for: enough for the least duty, and more while that is free."""
        least = bisect_left(_STEPS, self.settings.min_duty, lo=self._least_step(), key=self.duty)
        return bisect_right(_STEPS, self.period(least), lo=least, key=self.period) - 1

    @property
    def pwm_clock(self) -> Square | None:
        return None

    def repeats(self, step: int) -> int:
        """The display periods that one `show` spans."""
        return 1

    def period(self, step: int) -> int:
        return self.settings.rows * length(self._show(step)) // self.repeats(step)

    def duty(self, step: int) -> float:
        """The part of its row's time that an LED at full level is lit."""
        return self.settings.rows * self._full_light(step) / float(self.period(step) * self.pace.cycle)

    @abstractmethod
    def limit(self) -> str:
        """A sentence on what limits the refresh."""

    @abstractmethod
    def _first_burst(self) -> Burst: ...

    @abstractmethod
    def _least_step(self) -> int: ...

    @abstractmethod
    def _full_light(self, step: int) -> float:
        """In picoseconds a period."""

    @abstractmethod
    def _show(self, step: int) -> Waveform: ...

    @abstractmethod
    def _sense(self, read: Waveform) -> Waveform:
        """Get the status into the shift registers, play `read`, and leave the chips ready for `prime`."""

    def _change_row(self) -> Sequence[Phase]:
        """From the end of the light. The columns get half the dead time to charge, and the old row half to empty."""
        if self.settings.rows == 1:
            return []
        half = -(-self.settings.dead_time // 2)
        return [Phase(self.pace.apart(self.pace.fade + half)), Phase(self.pace.apart(half), Cue.SELECT_ROW)]

    def _zeros(self) -> Burst:
        return Burst(Source.ZEROS, self.settings.channels, self.settings.part.level_bits - 1)

    def _shift(self, burst: Burst, cues: Cue = Cue.NONE) -> Phase:
        return Phase(burst.bits * self.clock.period, cues | Cue.SHIFT, burst)

    def _write(self, burst: Burst, cues: Cue = Cue.NONE) -> Waveform:
        return [self._shift(burst, cues), *self._latch()]

    def _write_dot_correction(self) -> Waveform:
        burst = Burst(Source.TRIM, self.settings.channels, self.settings.part.trim_bits - 1)
        return [self._rest, *under(Cue.MODE, [self._rest, *self._write(burst)]), self._rest]

    def _latch(self) -> Sequence[Phase]:
        return [self._rest, Phase(self.pace.beat, Cue.LATCH), self._rest]

    def _tick(self, cues: Cue = Cue.NONE) -> Sequence[Phase]:
        """One slow pulse of the shift clock, with `cues` steady around its rise."""
        return [Phase(self.pace.beat, cues), Phase(self.pace.beat, cues | Cue.CLOCK)]

    def _sample(self, bits: int) -> Waveform:
        """Sample the chains before each clock, slowly enough for the way back and for a look at each chain."""
        low = max(self.pace.beat, self.pace.round_trip - self.pace.beat)
        high = max(self.pace.beat, self.settings.chains + 1)
        return [self._rest, Repeat(bits, [Phase(low), Phase(high, Cue.CLOCK | Cue.SAMPLE)]), self._rest]

    def _hand_over(self, dark: int, shifted: int, *, new_row: bool) -> list[Phase]:
        """Latch, and change row, as soon as may be after the light ends at `dark` and the burst at `shifted`."""
        before, width, after = self.latching
        skew = self.pace.apart()  # keeps the latch's rise clear of the light on either side
        latch = [Phase(max(dark + skew, shifted + before)), Phase(width, Cue.LATCH), Phase(max(after, skew - width))]
        return together(latch, [Phase(dark), *self._change_row()] if new_row else [])
