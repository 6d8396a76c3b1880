"""Compares a recorded SOUT with the model's, just before each clock."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ..circuit import Circuit
from ..result import ReadBack, Severity
from ..rules.findings import Findings
from ..trace import HIGH, LOW, UNKNOWN, Levels, Times
from ..trace.edges import NEVER, Window
from .length import Echo
from .status import StatusFormat, StatusLog

# A stage's tag says what its bit is. From 0 up, it is a flag's place in the status.
_DATA, _TRIM, _UNDEFINED = -1, -2, -3
_CONVINCING_EDGES = 8


@dataclass
class _Wire:
    """The SOUT of one chain."""

    wrong: int = 0
    wrong_data: int = 0  # of these, the bits that are no dot correction in a status
    first_wrong: int = NEVER
    last_edge: int = -1
    level: int = UNKNOWN


class DataOutCheck:
    """A tag moves along with each bit of the shift register, so that flags and undefined bits are not compared.

    Only the `chains` given were recorded. `is_guessed` says that their signal was found by its name.
    """

    def __init__(
        self, circuit: Circuit, chains: Collection[int], is_guessed: bool, resolution: int, findings: Findings
    ) -> None:
        self._circuit, self._findings, self._pin = circuit, findings, circuit.part.pins.data_out
        self._wires, self._is_guessed = {chain: _Wire() for chain in chains}, is_guessed
        self._settling = circuit.timing.data_out.worst + circuit.delay.get(self._pin, 0) + resolution
        self._moved_at = -NEVER  # the latest edge that may have moved SOUT
        self._tags = np.full((circuit.chips, circuit.part.outputs * circuit.part.level_bits), _DATA)
        self._status: tuple[int, int, StatusFormat, Levels, Levels] | None = None  # and its flags so far
        self._echo, self._compared = Echo(circuit.chips), 0
        self.log = StatusLog(circuit)

    def begin_window(self, window: Window) -> None:
        self._lines = window.lines[self._pin]
        for chain, wire in self._wires.items():
            line = self._lines[chain]
            wire.last_edge = int(max([wire.last_edge, *line.rises[-1:], *line.falls[-1:]]))
            wire.level = line.after

    def load(self, time: int, row: int, layout: StatusFormat, sensed: Levels) -> None:
        """The register now holds the status that the chips took at this time."""
        self._close_read()
        circuit = self._circuit
        flags = circuit.part.outputs + layout.has_thermal_flag
        self._tags = np.full((circuit.chips, layout.stages), _UNDEFINED)
        self._tags[:, :flags] = np.arange(circuit.chips * flags).reshape(-1, flags)
        self._tags[:, layout.trim] = _TRIM
        self._status = time, row, layout, sensed, np.full((circuit.chips * flags, circuit.chains), UNKNOWN, np.uint8)
        self._echo.restart()

    def clock(self, times: Times, data: Levels, register: Levels, holds_status: bool) -> None:
        """These clocks are about to shift `register`, which may be another than the one that `holds_status`."""
        chips, count = self._circuit.chips, len(times)
        stages, tags = len(register) // chips, np.full(count, _DATA)
        if holds_status:
            tags = np.concatenate((self._tags[:, :stages].ravel(), tags))
            self._tags[:, :stages] = tags[count:].reshape(chips, stages)
        came = self._look(times, np.concatenate((register, data))[:count], tags[:count])
        self._echo.add(data, came, stages)

    def control_edge(self, time: int, register: Levels, holds_status: bool) -> None:
        """The latch or the mode pin is about to change. The last bit of a status needs no clock to be read."""
        self._look(np.array([time]), register[:1], self._tags[0, :1] if holds_status else np.array([_DATA]))

    def _look(self, times: Times, due: Levels, tags: Times) -> Levels:
        came = np.full(due.shape, UNKNOWN, np.uint8)
        has_settled = np.diff(times, prepend=self._moved_at) > self._settling
        self._moved_at = int(times[-1])
        for chain in self._wires:
            came[has_settled, chain] = self._lines[chain].sampled(times[has_settled])
        judged = ((tags == _DATA) | (tags == _TRIM))[:, None] & (due < UNKNOWN) & (came < UNKNOWN)
        if self._status:
            is_flag = has_settled & (tags >= 0)
            self._status[-1][tags[is_flag]] = came[is_flag]
        self._compared += int(judged.sum())
        wrong = judged & (came != due)
        for chain in np.flatnonzero(wrong.any(axis=0)).tolist():
            wire, bits = self._wires[chain], wrong[:, chain]
            wire.wrong += int(bits.sum())
            wire.wrong_data += int((bits & (tags == _DATA)).sum())
            wire.first_wrong = min(wire.first_wrong, int(times[bits][0]))
            self._findings.report("sout-mismatch", int(times[bits][0]), "", count=int(bits.sum()))
        return came

    def _close_read(self) -> None:
        if self._status:
            *taken, came = self._status
            self.log.add(*taken, came.reshape(self._circuit.chips, -1, self._circuit.chains))  # type: ignore[call-arg, arg-type]

    def finish(self) -> ReadBack:
        self._close_read()
        faults = {chain: what for chain in self._wires if (what := self._fault_of(chain))}
        is_still = all(wire.last_edge < 0 for wire in self._wires.values())
        severity: Severity = "note" if is_still and self._is_guessed else "error"
        what = ". ".join(list(faults.values())[:4])
        if severity == "note":
            what += f". It was found by name, and may be unconnected; --pin {self._pin}= makes this an error"
        if self._findings.has("sout-mismatch", "error"):
            self._findings.reword("sout-mismatch", "error", severity, what)
        elif faults:
            self._findings.conclude("sout-mismatch", 0, what)
        is_idle = is_still and self._is_guessed
        self.log.distrust(set(range(self._circuit.chains)) if is_idle else set(faults))
        self.log.finish(self._findings)
        return ReadBack(0 if is_idle else self._compared, self.log.count, self.log.reads)

    def _fault_of(self, chain: int) -> str | None:
        circuit, wire = self._circuit, self._wires[chain]
        name = self._pin + f" of chain {chain}" * (circuit.chains > 1)
        # Where the model has only flags to come, a shorter chain shows by what comes instead.
        lengths = (
            self._echo.lengths(chain, 1 if wire.wrong else _CONVINCING_EDGES) if wire.wrong or self._status else []
        )
        if lengths and circuit.chips not in lengths and (wire.wrong or lengths[0] < circuit.chips):
            fits = f"{lengths[0]} chip{'s' * (lengths[0] > 1)}"
            return f"{name} repeats {circuit.part.pins.data} as a chain of {fits} would, not one of {circuit.chips}"
        if not wire.wrong:
            return None
        what = f"{name} differs from the model's in {wire.wrong:,} bit{'s' * (wire.wrong > 1)}"
        if wire.last_edge < wire.first_wrong:
            level = {LOW: "low", HIGH: "high"}.get(wire.level, "unknown")
            since = "throughout" if wire.last_edge < 0 else "from then on"
            return f"{what}, and is {level} {since}: the chain is broken, or the wire is not connected"
        if not wire.wrong_data:
            return f"{what}, all of them dot correction in the status: the chips do not hold what was written"
        return f"{what}, and no other number of chips fits"
