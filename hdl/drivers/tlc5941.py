"""The TLC5941, which makes its own PWM. Sections are those of TI's TLC5941-Q1 datasheet, SLDS165A."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil

from tlctwin.models.parts import OUTPUTS

from ..faults import FaultCode
from ..settings import CoreSettings
from ..waveform import Burst, Cue, Phase, Repeat, Source, Waveform, length, together, under
from .driver import Driver, Status
from .pace import Latching, Square


class Tlc5941Driver(Driver):
    """A step is one period of GSCLK. Every grayscale latch is followed by the extra, 193rd, clock."""

    status = Status(FaultCode.OPEN, thermal_bit=OUTPUTS, trim_bit=OUTPUTS + 8)  # 8.3.7

    def __init__(self, settings: CoreSettings) -> None:
        super().__init__(settings)
        pace = self.pace
        self.clock = pace.shift_clock(
            frequency="f_sclk", low=pace.least("twl0"), high=pace.least("twh0"), setup="tsu0", hold="th0"
        )
        width = max(pace.least("twh2"), pace.least("twh3"))
        self.latching = Latching(pace.least("tsu1"), width, max(0, pace.least("th1") - self.clock.low))
        self._lead = max(pace.least("tsu4"), pace.least("tsu5") - width)  # BLANK's fall to the first rise of GSCLK
        self._high = pace.least("twh1")
        self._tail = max(pace.least("th4"), self._high)  # the last rise of GSCLK to BLANK's rise
        self._top_level = (1 << settings.bits) - 1
        self._shift_time = (self._first_burst().bits + 1) * self.clock.period

    @property
    def pwm_clock(self) -> Square:
        return Square(self.step - self._high, self._high)

    def start(self) -> Waveform:
        return [self._rest, *self._write(self._zeros()), *self._tick()]  # 8.4.1: grayscale before dot correction

    def trim(self) -> Waveform:
        return self._write_dot_correction()

    def leave(self) -> Waveform:
        return self._tick()

    def probe(self) -> Waveform:
        # `sense` latches twice before its extra clock, so it must not make the first latch after dot correction.
        return [*super().probe(), *self._latch(), *self._tick()]

    def repeats(self, step: int) -> int:
        if self.settings.rows > 1 or not self.settings.repeat_cycles:
            return 1
        return ceil(length(self._hand_over(0, self._shift_time, new_row=False)) / self._bare_cycle(step))

    def limit(self) -> str:
        if self.repeats(self.step) == 1 and self._shift_time > length(self._light(self.step)):
            return (
                f"Shifting {self._first_burst().bits} bits for each PWM cycle limits the refresh; "
                "more and shorter chains would raise it."
            )
        if self.period(self.step) > self.period(self._least_step()):
            return f"The least duty of {self.settings.min_duty:.0%} slows GSCLK, which limits the refresh."
        return (
            f"The PWM cycle, {self._top_level + 1} periods of GSCLK, limits the refresh; "
            "each bit less of depth would halve it."
        )

    def _first_burst(self) -> Burst:
        return replace(self._zeros(), source=Source.LEVELS)

    def _least_step(self) -> int:
        return max(self.pace.bare("f_gsclk"), self._high + self.pace.least("twl1"))

    def _full_light(self, step: int) -> float:
        return float(self._top_level * step * self.pace.cycle) - self.settings.timing.pulse_loss(self.settings.corner)

    def _light(self, step: int) -> Sequence[Phase]:
        """A cycle of 2**depth rises: the first turns the outputs on, the last turns the top level off (8.3.8)."""
        return [
            Phase(self._lead, Cue.LIT | Cue.SYNC),
            Phase(self._top_level * step + self._high, Cue.LIT | Cue.PWM),
            Phase(self._tail - self._high, Cue.LIT),
        ]

    def _bare_cycle(self, step: int) -> int:
        return length(self._hand_over(length(self._light(step)), 0, new_row=False))

    def _show(self, step: int) -> Waveform:
        light, repeats = self._light(step), self.repeats(step)
        burst = Phase(1, Cue.SHIFT | Cue.TAKE | Cue.NEXT_ROW, self._first_burst())
        shift = [Phase(self.clock.low, Cue.UNVEIL), Phase(self.clock.high, Cue.CLOCK), burst]
        cycle = self._bare_cycle(step)
        hand_over = self._hand_over(length(light), self._shift_time - (repeats - 1) * cycle, new_row=True)
        if repeats == 1:
            return together(light, shift, hand_over)
        unlatched = together(light, [Phase(cycle)])
        return [*together(unlatched, shift), Repeat(repeats - 2, unlatched), *together(light, hand_over)]

    def _sense(self, read: Waveform) -> Waveform:
        """Latch level 1 everywhere, and hold GSCLK back until a second latch has caught LOD (Figure 16)."""
        bit = self.clock.period
        zeros = Phase((self.settings.part.level_bits - 1) * bit)
        level_one = [zeros, Phase(bit, Cue.DATA)]
        fill: Waveform = [
            *together(level_one, [Phase(1, Cue.SHIFT, self._zeros())]),
            Repeat(self.settings.channels - 1, level_one),
        ]
        rise = Phase(self._high, Cue.PWM)
        flash = [self._rest, rise, Phase(self.pace.detection), *self._latch(), rise, self._rest]
        return [self._rest, *fill, *self._latch(), *under(Cue.LIT, flash), *self._tick(), *read]
