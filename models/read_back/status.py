"""Decodes the fault flags that come out on SOUT."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..circuit import Circuit
from ..result import Flag, StatusRead
from ..rules.findings import Findings
from ..trace import HIGH, LOW, UNKNOWN, Levels

_MOST_READS = 10_000
_MOST_NAMED = 16


@dataclass(frozen=True)
class StatusFormat:
    """A chip's status, in the order in which it leaves. It begins with a flag for each output, the last first."""

    stages: int
    kind: str  # of fault, that such a flag stands for
    fault_level: int
    has_thermal_flag: bool = False  # which comes next
    trim: range = range(0)  # the stages with the dot correction. The rest is undefined


class StatusLog:
    def __init__(self, circuit: Circuit) -> None:
        self.reads: list[StatusRead] = []
        self.count = 0
        self._circuit = circuit
        self._flagged: dict[Flag, list[int]] = {}  # when first, and how often
        self._while_off: dict[Flag, list[int]] = {}
        self._distinct: dict[tuple[Flag, ...], tuple[Flag, ...]] = {}

    def add(self, time: int, row: int, layout: StatusFormat, sensed: Levels, came: Levels) -> None:
        """`came` is [chip][stage][chain], as it left. `sensed` is high for a lit output, low for one that is off."""
        circuit, outputs = self._circuit, self._circuit.part.outputs
        levels = came[::-1, :outputs][:, ::-1].transpose(2, 0, 1)  # [chain][chip][output]
        if np.count_nonzero((levels < UNKNOWN).any(axis=0)) < 2:  # as when the next clock loads the status again
            return
        sensed = np.where(circuit.colours[row] >= 0, sensed, UNKNOWN).reshape(levels.shape)
        is_flagged = levels == layout.fault_level

        def flags_at(mask: NDArray[np.bool_]) -> list[Flag]:
            return [Flag(layout.kind, chain, chip, n, row) for chain, chip, n in np.argwhere(mask).tolist()]

        flags = flags_at(is_flagged & (sensed == HIGH))
        if layout.has_thermal_flag:
            flags += [
                Flag("hot", chain, chip, None, 0) for chain, chip in np.argwhere(came[::-1, outputs].T == HIGH).tolist()
            ]
        while_off = flags_at(is_flagged & (sensed == LOW)) if layout.fault_level == HIGH else []
        for tally, found in (self._flagged, flags), (self._while_off, while_off):
            for flag in found:
                tally.setdefault(flag, [time, 0])[1] += 1
        self.count += 1
        if len(self.reads) < _MOST_READS:
            shared = self._distinct.setdefault(tuple(flags), tuple(flags))
            self.reads.append(StatusRead(time, int(((sensed == HIGH) & (levels < UNKNOWN)).sum()), shared))

    def distrust(self, chains: set[int]) -> None:
        """Their bits did not come from where the model has them."""
        for tally in self._flagged, self._while_off:
            for flag in [flag for flag in tally if flag.chain in chains]:
                del tally[flag]
        if len(chains) == self._circuit.chains:
            self.reads, self.count = [], 0
        elif chains:
            kept = {flags: tuple(it for it in flags if it.chain not in chains) for flags in self._distinct}
            self.reads = [read._replace(flags=kept[read.flags]) for read in self.reads]

    @property
    def first_fault(self) -> int | None:
        return min((first for first, _ in self._flagged.values()), default=None)

    def finish(self, findings: Findings) -> None:
        off = {flag: tally for flag, tally in self._while_off.items() if flag not in self._flagged}
        for tally, is_off in (self._flagged, False), (off, True):
            if news := [flag for flag in tally if not self._is_declared(flag)]:
                times, counts = zip(*(tally[flag] for flag in news), strict=True)
                what = f"The status flags {listed(self._circuit, news)}" + ", though that was off" * is_off
                findings.conclude("led-fault", min(times), what, severity="note" if is_off else None, count=sum(counts))

    def _is_declared(self, flag: Flag) -> bool:
        """As one of the circuit's faults, which a simulation would not warn of either."""
        return any(
            (fault.chain, fault.chip) == (flag.chain, flag.chip)
            and fault.kind in flag.kind
            and fault.channel in (None, flag.channel)
            and fault.row in (None, flag.row)
            for fault in self._circuit.faults
        )


def listed(circuit: Circuit, flags: list[Flag] | tuple[Flag, ...], most: int = _MOST_NAMED) -> str:
    """Such as `chip 1, OUT5 as open; chip 2 as hot`."""
    names = [
        circuit.chip_name(flag.chain, flag.chip)
        if flag.channel is None
        else circuit.led_name(flag.chain, flag.chip * circuit.part.outputs + flag.channel, flag.row)
        for flag in flags[:most]
    ]
    more = f"; and {len(flags) - most} more" * (len(flags) > most)
    return "; ".join(f"{name} as {flag.kind}" for name, flag in zip(names, flags, strict=False)) + more
