"""Brightness on the on/off chips, by binary-coded modulation."""

from abc import abstractmethod
from math import ceil

from ..settings import CoreSettings
from ..waveform import Burst, Control, Phase, Source, Waveform, together
from .protocol import ChipProtocol


class OnOffProtocol(ChipProtocol):
    """Each bit plane is lit for `step << plane` cycles, the top one first, while the next plane shifts."""

    def __init__(self, settings: CoreSettings) -> None:
        super().__init__(settings)
        loss = settings.timing.pulse_loss(settings.corner) / self.timing.cycle
        self._padding = round(loss)  # makes up for the slow turn-on
        self._residue = loss - self._padding  # the light that each pulse still lacks
        self._planes = range(settings.bits - 1, -1, -1)

    @abstractmethod
    def _least_pulse(self) -> int: ...

    def limit(self) -> str:
        shift = f"the {self.settings.channels} bits of a plane"
        if self._pulse(self.step, self._planes[0]) <= self._shift_time:
            return f"Shifting {shift} limits the refresh; more and shorter chains would raise it."
        if self.period(self.step) > self.period(self._least_step()):
            return (
                f"The least duty of {self.settings.min_duty:.0%} limits the refresh, since the light must outlast "
                f"shifting {shift}; a lower duty or shorter chains would raise it."
            )
        return "The chip's shortest accurate pulse limits the refresh; each bit less of depth would about double it."

    @property
    def _shift_time(self) -> int:
        return self.settings.channels * self.clock.period

    def _plane(self, plane: int) -> Burst:
        return Burst(Source.LEVELS, self.settings.channels, plane, plane)

    def _first_burst(self) -> Burst:
        return self._plane(self._planes[0])

    def _pulse(self, step: int, plane: int) -> int:
        return (step << plane) + self._padding

    def _least_step(self) -> int:
        # With all planes' residues inside half a step, light rises with every level.
        return max(1, self._least_pulse() - self._padding, ceil(2 * self.settings.bits * abs(self._residue)))

    def _full_light(self, step: int) -> float:
        return float(sum((step << plane) - self._residue for plane in self._planes) * self.timing.cycle)

    def _refresh(self, step: int) -> Waveform:
        phases = []
        for plane in self._planes:
            pulse = self._pulse(step, plane)
            control = Control.LIT | Control.SHIFT
            if plane == self._planes[0]:
                control |= Control.SYNC | Control.FRAME_START
            if plane == 0:
                control |= Control.SWAP | Control.NEXT_ROW
            light = Phase(pulse, control, self._plane((plane - 1) % self.settings.bits))
            phases += together([light], self._latch_next(pulse, self._shift_time, new_row=plane == 0))
        return phases
