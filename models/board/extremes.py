"""The least and the most that each output meets, over the ranges of supply, forward voltage, tolerance and ambient."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..circuit import Circuit
from ..parts import Analog
from ..result import Floats
from .power import on_curve, operating_point


class Bounds(NamedTuple):
    least: Floats
    most: Floats

    @classmethod
    def around(cls, values: Floats, share: float) -> "Bounds":
        return cls(values * (1 - share), values * (1 + share))


@dataclass(frozen=True)
class Extremes:
    """The arrays share one shape, with a value for each output."""

    analog: Analog
    set: Floats  # the current that it is set to
    amperes: Bounds
    supply: Bounds
    forward: Bounds  # of one LED
    in_series: Floats
    ohms: Bounds

    @classmethod
    def of(cls, circuit: Circuit, amperes: Floats, *, tolerances: bool) -> "Extremes":
        """Without `tolerances`, resistors and currents are exact."""
        outputs, analog = circuit.outputs, circuit.part.analog
        resistors = circuit.tolerance * tolerances
        chip, channel = analog.chip_spread * tolerances, analog.channel_spread * tolerances
        cold, hot = map(outputs.forward_at, circuit.ambients)
        return cls(
            analog,
            amperes,
            Bounds(
                amperes * (1 - chip) * (1 - channel) / (1 + resistors),
                amperes * (1 + chip) * (1 + channel) / (1 - resistors),
            ),
            Bounds(outputs.least_supply, outputs.most_supply),
            Bounds(np.minimum(cold, hot) - outputs.forward_spread, np.maximum(cold, hot) + outputs.forward_spread),
            outputs.in_series,
            Bounds.around(outputs.resistor, resistors),
        )

    def mapped(self, change: Callable[[Floats], Floats]) -> "Extremes":
        pairs = (Bounds(*map(change, it)) for it in (self.amperes, self.supply, self.forward, self.ohms))
        amperes, supply, forward, ohms = pairs
        return Extremes(self.analog, change(self.set), amperes, supply, forward, change(self.in_series), ohms)

    @property
    def headroom(self) -> Floats:
        """The voltage on the output at which its current is specified."""
        return on_curve(self.analog.headroom, self.set)

    @property
    def spare(self) -> Bounds:
        """What the LEDs leave for the series resistor and the output."""
        supply, forward = self.supply, self.forward
        return Bounds(supply.least - self.in_series * forward.most, supply.most - self.in_series * forward.least)

    @property
    def volts(self) -> Bounds:
        """On a lit output that holds its current. Below 0 it cannot."""
        spare, amperes, ohms = self.spare, self.amperes, self.ohms
        return Bounds(spare.least - amperes.most * ohms.most, spare.most - amperes.least * ohms.least)

    @property
    def heat(self) -> Floats:
        """The most watts in a lit output. Behind a resistor, that need not be at the most current."""
        spare, ohms = self.spare.most, self.ohms.least
        amperes: Floats = (spare / np.maximum(2 * ohms, 1e-9)).clip(*self.amperes)
        held, volts = operating_point(self.analog, spare, amperes, ohms)
        return held * amperes * volts
