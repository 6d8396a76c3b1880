"""What a recorded XERR says."""

import numpy as np

from ..circuit import Circuit
from ..parts.units import format_time
from ..rules.findings import Findings
from ..trace import HIGH, LOW, UNKNOWN
from ..trace.edges import Window


class ErrorPinCheck:
    """XERR is low for an open LED or a hot chip. BLANK masks the first, which tells them apart."""

    def __init__(self, circuit: Circuit, is_guessed: bool, findings: Findings) -> None:
        self._pins, self._is_guessed, self._findings = circuit.part.pins, is_guessed, findings
        self._masked_after = 2 * circuit.timing.status_valid  # ample for the flag of any output to fall
        self._blank_changed = self._lows = 0
        self._first_low: int | None = None
        self._hot_at: int | None = None
        self._has_moved, self._level = False, UNKNOWN
        self._is_declared = any(fault.kind in ("open", "hot") for fault in circuit.faults)

    def run(self, window: Window) -> None:
        error, blank = window[self._pins.error or ""], window[self._pins.blank]
        lows = error.times[error.levels == LOW]
        self._lows, self._level = self._lows + len(lows), error.after
        self._has_moved |= bool(len(error.rises) or len(error.falls))
        if self._first_low is None and len(lows):
            self._first_low = int(lows[0])
        times = np.sort(np.concatenate((blank.times, error.times, [window.end])))
        changes = np.append(self._blank_changed, blank.times)
        since = changes[blank.times.searchsorted(times)]
        is_hot = (error.sampled(times) == LOW) & (blank.sampled(times) == HIGH) & (times - since > self._masked_after)
        if self._hot_at is None and is_hot.any():
            self._hot_at = int(since[is_hot][0])
        self._blank_changed = int(changes[-1])

    def finish(self, first_flagged: int | None) -> None:
        """`first_flagged` is when a recorded status first had a fault."""
        findings, is_idle = self._findings, self._is_guessed and not self._has_moved
        if self._first_low is None:
            if first_flagged is not None and not is_idle:
                what = "XERR never went low, though the status has a fault"
                findings.conclude("sout-mismatch", first_flagged, what, severity="warning")
        elif first_flagged is None and not self._is_declared:
            cause = "an LED is open, or a chip is hot"
            if not self._has_moved:
                cause = "a chip is hot, or the wire has no pull-up" if self._hot_at is not None else cause
            elif self._hot_at is not None:
                cause = f"a chip is hot, since that lasted under the BLANK from {format_time(self._hot_at)} on"
            what = f"XERR {'went low' if self._has_moved else 'is low throughout'}: {cause}"
            findings.conclude(
                "led-fault", self._first_low, what, severity="note" if is_idle else None, count=self._lows
            )
