"""The rare changes in a window, in the order in which a chip acts on them."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..parts import Pins
from . import HIGH, LOW, ROW, SYNC, UNKNOWN, Levels, Times
from .edges import NO_TIMES, Window, merged

# At one instant, what ends comes before what begins. The shift clock goes ahead of all: it samples the old levels.
LATCH_LOW, FAULT, BLANK_HIGH, CLOCK_LOST = range(4)
MODE_CHANGE, TRIM_SELECT, ROW_CHANGE, SYNC_RISE, LATCH_OTHER, BLANK_OTHER = range(4, 10)


def events(window: Window, pins: Pins, faults: Sequence[int]) -> Iterator[tuple[int, int, int, int]]:
    """Each with its time, its kind, the new level, and the number of shift clocks up to and at it."""
    latch, blank, clock = window[pins.latch], window[pins.blank], window[pins.clock]
    rows = [line.times for line in window.lines.get(ROW, ())]
    groups: list[tuple[Times, int | Times, int | Levels]] = [
        (latch.times, np.where(latch.levels == LOW, LATCH_LOW, LATCH_OTHER), latch.levels),
        (blank.times, np.where(blank.levels == HIGH, BLANK_HIGH, BLANK_OTHER), blank.levels),
        (NO_TIMES if clock.all_known else clock.times[clock.levels == UNKNOWN], CLOCK_LOST, 0),
        (merged(rows) if rows else NO_TIMES, ROW_CHANGE, 0),
        (window[SYNC].rises, SYNC_RISE, 0),
        (np.array([time for time in faults if time < window.end], np.int64), FAULT, 0),
    ]
    for pin, kind in (pins.mode, MODE_CHANGE), (pins.trim_select, TRIM_SELECT):
        if pin:
            groups.append((window[pin].times, kind, window[pin].levels))
    table, start = np.empty((4, sum(len(times) for times, _, _ in groups)), np.int64), 0
    for times, kinds, levels in groups:
        if len(times):
            group = table[:, start : start + len(times)]
            group[0], group[1], group[2] = times, kinds, levels
            start += len(times)
    table = table[:, np.lexsort((table[1], table[0]))]
    table[3] = clock.rises.searchsorted(table[0], "right")
    return zip(*table.tolist(), strict=True)
