"""The TLC5923 and TLC5924: on/off outputs with 7 bits of dot correction."""

from tlctwin.models.parts.units import ns

from ..faults import FaultCode
from ..settings import CoreSettings
from ..waveform import Cue, Phase, Waveform, under
from .driver import Status
from .on_off import OnOffDriver
from .pace import XERR_RISE, Latching

_OUTPUT_EDGE = 30 * ns  # the longest rise or fall of OUTn; the datasheets set no other least pulse


class Tlc5923Driver(OnOffDriver):
    status = Status(FaultCode.OPEN, heat_on_error_pin=True)

    def __init__(self, settings: CoreSettings) -> None:
        super().__init__(settings)
        pace = self.pace
        self.clock = pace.shift_clock(
            frequency="f_sclk", low=pace.least("twl0"), high=pace.least("twh0"), setup="tsu0", hold="th0"
        )
        self.latching = Latching(
            max(0, pace.least("tsu1a") - self.clock.high),
            pace.least("twh1"),
            max(0, pace.least("th1") - self.clock.low),
        )

    def trim(self) -> Waveform:
        return self._write_dot_correction()

    def probe(self) -> Waveform:
        # BLANK masks LOD, which leaves TEF alone on XERR once that has let go and been pulled up.
        settling = self.pace.detection + self.pace.cycles(XERR_RISE)
        return [Phase(settling), Phase(self.pace.beat, Cue.SAMPLE_ERROR), *super().probe()]

    def _least_pulse(self) -> int:
        return self.pace.cycles(_OUTPUT_EDGE)

    def _sense(self, read: Waveform) -> Waveform:
        """XLAT's rise catches LOD for the pattern that it replaces."""
        flash = under(Cue.LIT, [Phase(self.pace.detection), *self._latch()])
        return [self._rest, *self._write(self._zeros(), Cue.DATA), self._shift(self._zeros()), *flash, *read]
