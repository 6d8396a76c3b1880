"""What the core's diagnostics reported, and whether that is what was wrong."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from tlctwin.hdl.faults import FaultCode
from tlctwin.models.circuit import Circuit, Fault
from tlctwin.models.findings import finding
from tlctwin.models.result import Finding

# The faults that each code can stand for, and how many of chain, chip and channel it names.
_MEANINGS = {
    FaultCode.OPEN: (("open",), 3),
    FaultCode.OPEN_OR_HOT: (("open", "hot"), 3),
    FaultCode.OPEN_SHORT_OR_HOT: (("open", "short", "hot"), 3),
    FaultCode.HOT: (("hot",), 2),
    FaultCode.HOT_SOMEWHERE: (("hot",), 0),
    FaultCode.BROKEN_CHAIN: (("broken-chain",), 1),
    FaultCode.WRONG_COUNT: ((), 1),
}
_PLACES = ("chain", "chip", "channel")


class Report(NamedTuple):
    """One line of the diagnostics. Fields that the code does not name are 0."""

    kind: FaultCode
    chain: int = 0
    chip: int = 0
    channel: int = 0

    @property
    def place(self) -> dict[str, int]:
        return dict(zip(_PLACES[: _MEANINGS[self.kind][1]], self[1:], strict=False))

    def locates(self, fault: Fault) -> bool:
        kinds, _ = _MEANINGS[self.kind]
        return fault.kind in kinds and all(getattr(fault, name) in (n, None) for name, n in self.place.items())

    def as_json(self) -> dict[str, int | str]:
        return {"kind": self.kind.label, **self.place}

    def __str__(self) -> str:
        found = f" ({self.chip} chips found)" if self.kind == FaultCode.WRONG_COUNT else ""
        return _placed(self.kind.label, self.place) + found


def describe(fault: Fault) -> str:
    return _placed(fault.kind, {name: getattr(fault, name) for name in _PLACES if getattr(fault, name) is not None})


def _placed(kind: str, place: dict[str, int]) -> str:
    return f"{kind} at {', '.join(f'{name} {n}' for name, n in place.items())}" if place else kind


@dataclass(frozen=True)
class Diagnosis:
    """One run of the diagnostics, from `start` to `end` picoseconds."""

    start: int
    end: int
    faults: frozenset[Report]
    injected: tuple[Fault, ...] = ()  # by then

    @property
    def broken(self) -> bool:
        return any(report.kind == FaultCode.BROKEN_CHAIN for report in self.faults)

    def reports_of(self, fault: Fault) -> list[Report]:
        overlaps = fault.start < self.end and (fault.end is None or fault.end > self.start)
        return sorted(report for report in self.faults if overlaps and report.locates(fault))

    def strays(self) -> list[Report]:
        """The reports that no injected fault accounts for."""
        return sorted(self.faults.difference(*map(self.reports_of, self.injected)))

    def excuse(self, fault: Fault, circuit: Circuit) -> str | None:
        """Why no controller could have located a fault, if that is so."""
        if fault.start > self.start or (fault.end is not None and fault.end < self.end):
            return "it was not there while the diagnostics ran"
        if fault.kind == "short" and circuit.part.analog.short_threshold is None:
            return f"the {circuit.part.name.upper()} cannot detect a shorted LED"
        cuts = (other for other in self.injected if other.kind == "broken-chain" and self.reports_of(other))
        if fault.kind != "broken-chain" and any(cut.chain == fault.chain for cut in cuts):
            return "its chain is broken"
        if circuit.part.analog.thermal_shutdown and Report(FaultCode.HOT, fault.chain, fault.chip) in self.faults:
            return "its chip is hot, and has shut every output down"
        return None

    def findings(self, circuit: Circuit) -> list[Finding]:
        missed = [fault for fault in self.injected if not self.reports_of(fault) and not self.excuse(fault, circuit)]
        findings = []
        if missed:
            what = f"The core's diagnostics did not locate {_listed(map(describe, missed))}"
            findings.append(replace(finding(circuit.part, "fault-missed", what, time=self.end), count=len(missed)))
        if strays := self.strays():
            what = f"The core's diagnostics reported {_listed(map(str, strays))}, which was not injected"
            findings.append(replace(finding(circuit.part, "false-fault", what, time=self.end), count=len(strays)))
        return findings

    def in_words(self, circuit: Circuit) -> list[str]:
        lines = []
        for fault in self.injected:
            if reports := self.reports_of(fault):
                verdict = f"the core found {reports[0]}" + (f" and {len(reports) - 1} more" if reports[1:] else "")
            elif excuse := self.excuse(fault, circuit):
                verdict = f"not found, since {excuse}"
            else:
                verdict = "the core MISSED it"
            lines.append(f"Injected {describe(fault)}: {verdict}")
        return lines or ([] if self.faults else ["The core's diagnostics found no fault"])

    def as_json(self, circuit: Circuit) -> dict[str, Any]:
        injected = [
            {name: getattr(fault, name) for name in ("kind", *_PLACES)}
            | {"located": bool(self.reports_of(fault)), "detectable": self.excuse(fault, circuit) is None}
            for fault in self.injected
        ]
        return {"injected": injected, "found": [report.as_json() for report in sorted(self.faults)]}


def _listed(texts: Iterable[str], most: int = 3) -> str:
    items = list(texts)
    return "; ".join(items[:most]) + (f"; and {len(items) - most} more" if len(items) > most else "")
