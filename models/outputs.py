"""The constant-current outputs: the latest pulse of each, and the light that they hand to the meter."""

import numpy as np

from .circuit import Circuit
from .datasheet import OUTPUTS
from .edges import NEVER
from .light import Lightmeter
from .loads import Mask
from .result import Floats
from .trace import Times


class Outputs:
    """Arrays are [chain][channel]. `since` and `until` are times at the pins, and one number while all agree."""

    def __init__(self, circuit: Circuit, meter: Lightmeter) -> None:
        timing, corner = circuit.timing, circuit.corner
        self.on: Floats = np.zeros((circuit.chains, circuit.channels))  # 1 where there is a pulse; NaN: maybe
        self.since: int | Times = 0
        self.until: int | Times = 0
        self.loss = timing.pulse_loss(corner)
        stagger = np.arange(circuit.channels) % OUTPUTS * timing.stagger.at(corner)
        self._turn_on, self._turn_off = timing.turn_on.at(corner) + stagger, timing.turn_off.at(corner) + stagger
        self._meter = meter
        self._settled = 0

    def start(self, time: int, on: Floats) -> None:
        self.on, self.since, self.until = on, time, NEVER

    def change(self, time: int, on: Floats) -> None:
        """A new pattern on enabled outputs. Those that stay on lose no light."""
        self.settle(time)
        wanted = on != 0
        self.since = np.where(wanted & ~self.lit, time, self.since)
        self.until = np.where(wanted, NEVER, np.minimum(self.until, time))
        self.on = np.where(wanted, on, self.on)

    def stop(self, time: int) -> None:
        self.settle(time)
        self.until = time if isinstance(self.until, int) else np.minimum(self.until, time)

    def settle(self, time: int) -> None:
        """Hand over the light so far. The slow turn-on comes off the front of each pulse."""
        if isinstance(self.since, int) and isinstance(self.until, int):
            if (span := min(self.until, time) - max(self.since + self.loss, self._settled)) > 0:
                self._meter.add(self.on * span)
        else:
            spans = np.minimum(self.until, time) - np.maximum(self.since + self.loss, self._settled)
            self._meter.add(np.where(spans > 0, self.on * spans, 0))
        self._settled = time

    @property
    def lit(self) -> Mask:
        """Switched on now, or maybe so."""
        lit: Mask = (self.on != 0) & (self.until == NEVER)
        return lit

    def sinking(self, among: Mask | bool = True) -> tuple[Times, Times]:
        """When the current starts and stops in each pulse, with the output's delay and stagger."""
        start, end = (np.broadcast_to(times, self.on.shape) for times in (self.since, self.until))
        start, end = start + self._turn_on, end + self._turn_off
        real = (self.on != 0) & among & (start < end)
        return start[real], end[real]
