"""Signs that a run went wrong before the chips had anything to judge."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from tlctwin.models.datasheet import Pins
from tlctwin.models.errors import InputError
from tlctwin.models.trace import UNKNOWN, Trace

from ..launch import job
from .duration import Duration

_COMPLAINT = re.compile(
    r"^.*(?:\$readmem|^ERROR:|%Error|is not bound|\((?:assertion|report) (?:error|failure)\)).*", re.MULTILINE
)
_NO_MEMORY_FILE = re.compile(r"Unable to open .* for reading|\$readmem file not found")
_MOST_COMPLAINTS = 3


class Activity:
    """How often each pin has changed, which also tells `duration` of a slow frame."""

    def __init__(self, pins: Pins, duration: Duration) -> None:
        self._pins, self._duration = pins, duration
        self._changes = Counter[str]()
        self._levels: dict[tuple[str, int], int] = {}  # the last known of each wire that has had one

    def hear(self, trace: Trace) -> None:
        clocks = self._changes[self._pins.clock]
        for pin in self._pins.inputs:
            for index, wave in enumerate(trace.pins.get(pin, ())):
                if len(known := wave.levels[wave.levels != UNKNOWN]):
                    before = self._levels.get((pin, index), known[0])
                    self._changes[pin] += int(np.count_nonzero(np.diff(known, prepend=before)))
                    self._levels[pin, index] = known[-1]
        if self._changes[self._pins.clock] > clocks:
            self._duration.shifted(self._changes[self._pins.clock], trace.end)

    def hints(self, *, verilog: bool) -> Iterator[str]:
        if undriven := [pin for pin in self._pins.inputs if pin not in self._changes]:
            cure = " or use --sim verilator, where registers start at 0" * verilog
            yield f"{', '.join(undriven)} never left X or Z. Reset or initialise the registers behind that{cure}."
        elif not (self._duration.frames and self._changes[self._pins.clock]):
            changes = ", ".join(f"{pin} {self._changes[pin]:,}" for pin in self._pins.inputs)
            yield f"No frame came. Changes of each pin: {changes}."


def complaints() -> list[str]:
    """What the simulator said about the design. Without one of its memory files it is not the user's design."""
    with (job.folder() / job.LOG).open(errors="replace") as log:
        lines = list(dict.fromkeys(line.strip() for line in _COMPLAINT.findall(log.read(1 << 20))))
    for line in filter(_NO_MEMORY_FILE.search, lines):
        raise InputError(
            f"The design could not read a memory file:\n{line}\n"
            "Put it beside the sources, or give its folder with --include. An absolute path must exist as written."
        )
    return [f"The simulator said: {line}" for line in lines[:_MOST_COMPLAINTS]]
