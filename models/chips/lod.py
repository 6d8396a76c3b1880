"""LED open detection and the XERR pin, which the TLC5923 and TLC5941 families share."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..board.loads import Mask
from ..parts.units import format_time
from ..trace import HIGH, LOW, ROW, UNKNOWN, Levels, Times
from ..trace.edges import NEVER
from .context import Context
from .pulses import Pulses


class OpenDetector:
    """The flag of an open LED follows its output after the detection time, on both edges."""

    def __init__(self, context: Context, pulses: Pulses) -> None:
        self._context, self._pulses = context, pulses
        self._none = np.zeros(pulses.on.shape, np.uint8)

    def capture(self, time: int, blank: int) -> Levels:
        """LOD as XLAT takes it, [chain][channel]: high where an output is lit and open."""
        flags = self._none if blank == HIGH else self._of_lit_outputs(time)
        for flagged, _, ends in self._flags() if self._context.loads.has_open else ():
            if (falling := flagged & ~self._pulses.lit & (time < ends)).any():
                what = "XLAT captured LOD while the flag of an open LED that had just turned off was still falling"
                self._context.findings.report("status-too-early", time, what)
                flags = np.where(falling, np.uint8(UNKNOWN), flags)
        return flags

    def sensed(self, flags: Levels, blank: int) -> Levels:
        """High where a flag tells of its LED, low where the output was off, and else unknown."""
        lit = self._pulses.lit & (blank != HIGH)
        has_row = bool(self._context.integrator.rows.selected)
        return np.where((flags == UNKNOWN) | (not has_row), UNKNOWN, lit).astype(np.uint8)

    def _of_lit_outputs(self, time: int) -> Levels:
        context, pulses = self._context, self._pulses
        if not (lit := pulses.lit).any():
            return self._none
        waited, needed = np.where(lit, time - pulses.since, NEVER), context.circuit.timing.status_valid
        flags = (lit & context.reads_open).astype(np.uint8)
        flags[(waited < needed) | (flags == HIGH) & np.isnan(pulses.on)] = UNKNOWN
        if waited.min() < needed:
            what = f"XLAT captured LOD {format_time(waited.min())} after an output turned on, "
            what += f"and it takes {format_time(needed)}"
            context.findings.report("status-too-early", time, what)
        else:
            context.coverage["status"] += 1
            context.coverage["status-open"] += bool((flags == HIGH).any())
            context.coverage["status-hot"] += bool(context.loads.hot.any())
        return flags

    def _flags(self) -> Iterator[tuple[Mask, Times, Times]]:
        """For the latest pulses and those before: which outputs raise their flag, from when, and until when."""
        delay, loads = self._context.circuit.timing.detection, self._context.loads
        for pulsed, starts, ends in self._pulses.recent_pulses():
            is_open = np.where((starts < loads.row_since) & (ends < NEVER), loads.read_open_before, loads.reads_open)
            yield pulsed & is_open & (starts + delay < ends), starts + delay, ends + delay

    def error_changes(self, now: int) -> list[tuple[int, int]]:
        """XERR is low for heat, and while any flag is up."""
        loads = self._context.loads
        if loads.hot.any():
            return [(now, LOW)]
        spans: list[tuple[int, int]] = []
        for flagged, starts, ends in self._flags() if loads.has_open else ():
            spans += zip(starts[flagged].tolist(), ends[flagged].tolist(), strict=True)
        return _pulled_low(now, spans)

    @property
    def wake_on(self) -> set[str]:
        """The pins that move SOUT or XERR other than by a plain shift."""
        pins, loads = self._context.circuit.part.pins, self._context.loads
        return {pin for pin in (pins.latch, pins.mode, pins.blank * loads.has_open, ROW * loads.differ_by_row) if pin}


def _pulled_low(now: int, spans: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """The changes from now on of an open-drain line that is pulled low in each of these spans."""
    changes = [(now, HIGH)]
    for start, end in sorted(spans):
        if end <= max(start, changes[-1][0]):
            continue
        if start > changes[-1][0]:
            changes.append((start, LOW))
        elif len(changes) == 1:
            changes[0] = (now, LOW)
        else:
            changes.pop()
        changes.append((end, HIGH))
    return [change for change in changes if change[0] < NEVER]
