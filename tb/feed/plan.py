"""All that a run needs to send frames, and to know their light."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from tlctwin.display.pixel_map import NO_LED
from tlctwin.models.result import Floats

from . import patterns
from .encoding import Encoding, Values
from .ports import FeedPorts
from .settings import Feed


@dataclass(frozen=True, kw_only=True)
class FeedPlan:
    feed: Feed
    ports: FeedPorts
    encoding: Encoding
    order: NDArray[np.int32]  # the LED of each value, or NO_LED
    leds: int
    lines: int  # of the picture, for a port with an address for each
    clock: int = 0  # which of those that may be the ports'
    frames: Sequence[Values] | None = None  # the user's
    fits: bool | None = None  # whether a trial frame showed as it should; None if nothing showed
    starts_short: bool = False  # half a frame goes first, after which `last` or `first` must bring the design in step

    @property
    def is_lossless(self) -> bool:
        """Whether frames go in as fast as the design takes them, and not one at a time."""
        return self.ports.pushes_back and not self.feed.lossy

    @property
    def may_mix(self) -> bool:
        """With no handshake and no swap, a design cannot help showing a frame as it comes in."""
        return self.feed.lossy or not (self.ports.pushes_back or "swap" in self.ports.roles)

    @property
    def trial_frame(self) -> Values:
        return next(patterns.noise(len(self.order), self.encoding.bits, seed=0))

    def levels(self, values: Values) -> Floats:
        levels, wired = np.zeros(self.leds), self.order != NO_LED
        levels[self.order[wired]] = self.encoding.levels(values)[wired]
        return levels

    def sequence(self) -> Iterator[tuple[str, Values]]:
        """Each frame with its name, but none that could look like the one before: that would prove nothing."""
        frames = patterns.seeded(len(self.order), self.encoding.bits, self.feed.seed)
        if self.fits is False:  # a wrong picture of noise has one likely cause, and one of walking ones has many
            frames = chain([("noise", self.trial_frame)], frames)
        if self.frames is not None:
            frames = ((f"frame {number} of --frames", values) for number, values in enumerate(self.frames))
        least, before = 1 if self.encoding.gamma is None else 2, None
        for name, values in frames:
            levels = self.levels(values)
            if before is None or np.abs(levels - before).max() >= least:
                yield name, values
                before = levels
