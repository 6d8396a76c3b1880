"""How long a chain is, from how late SOUT repeats what was sent."""

from typing import NamedTuple

import numpy as np

from ..trace import UNKNOWN, Levels

_LEAST_KEPT = 1 << 16  # clocks
_USUAL_CHIPS = 64


class _Run(NamedTuple):
    sent: Levels
    came: Levels
    stages: int  # of a chip
    shifted: int  # clocks before it, through which the register only shifted


class Echo:
    """Keeps the first clocks of a trace. Arrays are [clock][chain]."""

    def __init__(self, chips: int) -> None:
        self._chips, self._runs = chips, list[_Run]()
        self._kept = self._shifted = 0

    def restart(self) -> None:
        """What is in the register now was not sent."""
        self._shifted = 0

    def add(self, sent: Levels, came: Levels, stages: int) -> None:
        if self._runs and self._runs[-1].stages != stages:
            self.restart()
        if self._kept < max(_LEAST_KEPT, 4 * stages * self._chips):
            self._runs.append(_Run(sent, came, stages, self._shifted))
            self._kept += len(sent)
        self._shifted += len(sent)

    def lengths(self, chain: int, edges: int) -> list[int]:
        """The numbers of chips that no bit contradicts, and that explain at least so many edges of SOUT."""
        if not (runs := self._runs):
            return []
        sent = np.concatenate([run.sent[:, chain] for run in runs])
        came = np.concatenate([run.came[:, chain] for run in runs])
        stages = np.concatenate([np.full(len(run.sent), run.stages) for run in runs])
        reach = np.concatenate([run.shifted + np.arange(len(run.sent)) for run in runs]) // stages  # in chips
        clocks, found = np.flatnonzero(came < UNKNOWN), []
        for chips in range(1, max(2 * self._chips, _USUAL_CHIPS) + 1):
            clocks = clocks[reach[clocks] >= chips]
            due = sent[clocks - chips * stages[clocks]]
            due, seen = due[due < UNKNOWN], came[clocks][due < UNKNOWN]
            if np.array_equal(due, seen) and np.count_nonzero(np.diff(seen)) >= edges:
                found.append(chips)
        return found
