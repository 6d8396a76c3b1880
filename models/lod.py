"""LED open detection and the XERR pin, which the TLC5923, TLC5924 and TLC5941 share."""

import numpy as np

from .context import Context
from .edges import NEVER
from .findings import spoken
from .outputs import Outputs
from .trace import HIGH, LOW, UNKNOWN, Levels, Times


class OpenDetector:
    def __init__(self, context: Context, outputs: Outputs) -> None:
        self._context, self._outputs = context, outputs
        self._none = np.zeros(outputs.on.shape, np.uint8)

    def capture(self, time: int, blank: int) -> Levels:
        """LOD as XLAT takes it, [chain][channel]: high where an output is lit and open."""
        context, outputs = self._context, self._outputs
        if blank == HIGH or not (lit := outputs.lit).any():
            return self._none
        waited, needed = np.where(lit, time - outputs.since, NEVER), context.circuit.timing.status_valid
        flags = (lit & context.reads_open).astype(np.uint8)
        flags[(waited < needed) | (flags == HIGH) & np.isnan(outputs.on)] = UNKNOWN
        if waited.min() < needed:
            what = f"XLAT captured LOD {spoken(waited.min())} after an output turned on, and it takes {spoken(needed)}"
            context.findings.report("status-too-early", time, what)
        else:
            context.coverage["status"] += 1
            context.coverage["status-open"] += bool((flags == HIGH).any())
            context.coverage["status-hot"] += bool(context.loads.hot.any())
        return flags

    def error_changes(self, now: int) -> list[tuple[int, int]]:
        """XERR is low for heat, and for an open LED once its output has been on for the detection time."""
        context = self._context
        if context.loads.hot.any():
            return [(now, LOW)]
        starts, ends = self._outputs.sinking(context.loads.reads_open)
        return _pulled_low(now, starts + context.circuit.timing.detection, ends)

    @property
    def wake_on(self) -> set[str]:
        """The pins that move SOUT or XERR other than by a plain shift."""
        return {"XLAT", "MODE", "BLANK"} if self._context.loads.reads_open.any() else {"XLAT", "MODE"}


def _pulled_low(now: int, starts: Times, ends: Times) -> list[tuple[int, int]]:
    """The changes from now on of an open-drain line that is pulled low in each of these spans."""
    changes = [(now, HIGH)]
    for start, end in sorted(zip(starts.tolist(), ends.tolist(), strict=True)):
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
