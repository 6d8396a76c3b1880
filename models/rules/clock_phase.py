"""The wrong SPI mode: each bit is put out just after the rise that should have sampled it."""

import numpy as np

from ..parts import Pins
from ..parts.units import format_time
from ..trace import HIGH
from ..trace.edges import NEVER, NO_TIMES, Window
from .findings import Findings


class ClockPhase:
    """Data that moves just after the rise is right if the first bit of each frame is put out ahead."""

    def __init__(self, pins: Pins, findings: Findings) -> None:
        self._pins, self._findings = pins, findings
        self._possible = True  # data has moved only while the clock was high
        self._last_rise = self._last_change = -NEVER // 2
        self._latest = 0  # that data has moved after a rise
        self._shortest_period = NEVER // 2
        self._evidence: int | None = None  # the first latch before which data moved after the last rise
        self._idle_levels: set[bytes] = set()

    def run(self, window: Window) -> None:
        if not self._possible:
            return
        pins, lines = self._pins, window.lines[self._pins.data]
        clock, changes = window[pins.clock], window.changes(pins.data)
        if (clock.settled(changes) != HIGH).any():
            self._possible = False
            return
        rises, moves = np.append(self._last_rise, clock.rises), np.append(self._last_change, changes)
        self._last_rise, self._last_change = int(rises[-1]), int(moves[-1])
        self._latest = int((changes - rises[rises.searchsorted(changes, "right") - 1]).max(initial=self._latest))
        self._shortest_period = int(np.diff(rises).min(initial=self._shortest_period))

        latches = window[pins.latch].falls
        last_rise, last_move = (times[times.searchsorted(latches, "right") - 1] for times in (rises, moves))
        if self._evidence is None and len(late := latches[(last_move >= last_rise) & (last_move > 0)]):
            self._evidence = int(late[0])
        if len(self._idle_levels) < 2:  # a line that only returns to its idle level has put out no further bit
            very_first = clock.rises[:1] if rises[0] < 0 else NO_TIMES
            between_frames = np.union1d(very_first, latches[last_rise >= 0])
            self._idle_levels.update(map(bytes, np.stack([line.sampled(between_frames) for line in lines], axis=1)))

    def finish(self) -> None:
        just_after = self._possible and 2 * self._latest < self._shortest_period
        if just_after and self._evidence is not None and len(self._idle_levels) > 1:
            data, clock = self._pins.data, self._pins.clock
            what = f"{data} changes within {format_time(self._latest)} after {clock} rises, "
            what += "also after a frame's last rise, and never ahead of its first"
            self._findings.report("clock-phase", self._evidence, what)
