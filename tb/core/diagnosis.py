"""What the core's diagnostics reported, and whether that is what was wrong."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from tlctwin.hdl.faults import FaultCode
from tlctwin.models.board.power import false_shorts
from tlctwin.models.circuit import Circuit, Fault
from tlctwin.models.result import Finding
from tlctwin.models.rules.findings import finding

from .fault_report import Report, describe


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

    def strays(self, circuit: Circuit) -> list[Report]:
        """The reports that neither an injected fault nor the board accounts for."""
        unlocated = self.faults.difference(*map(self.reports_of, self.injected))
        return sorted(report for report in unlocated if not self._is_side_effect(report, circuit))

    def _is_side_effect(self, report: Report, circuit: Circuit) -> bool:
        on_chain = [fault for fault in self.injected if fault.chain == report.chain and fault.start < self.end]
        if report.kind == FaultCode.WRONG_TRIM:  # it may have been written through a break that has healed since
            return any(fault.kind == "broken-chain" and fault.chip < report.chip for fault in on_chain)
        blind = _blind_outputs(circuit, report.chip)
        if report.kind == FaultCode.HOT:  # which is what all outputs failing at once looks like
            faulty = {fault.channel for fault in on_chain if fault.chip == report.chip}
            return bool(blind) and blind | faulty >= set(range(circuit.part.outputs))
        return report.kind == FaultCode.OPEN_SHORT_OR_HOT and report.channel in blind

    def why_undetectable(self, fault: Fault, circuit: Circuit) -> str | None:
        """Why no controller could have located a fault, if that is so."""
        if fault.start > self.start or (fault.end is not None and fault.end < self.end):
            return "it was not there while the diagnostics ran"
        if fault.kind == "short" and circuit.part.analog.short_threshold is None:
            return f"the {circuit.part.name.upper()} cannot detect a shorted LED"
        if fault.kind != "broken-chain" and fault.channel in _blind_outputs(circuit, fault.chip):
            return "a healthy LED there may read as shorted too (false-short)"
        cuts = (other for other in self.injected if other.kind == "broken-chain" and self.reports_of(other))
        if fault.kind != "broken-chain" and any(cut.chain == fault.chain for cut in cuts):
            return "its chain is broken"
        if circuit.part.analog.thermal_shutdown and Report(FaultCode.HOT, fault.chain, fault.chip) in self.faults:
            return "every output of its chip fails, as when it is hot and shut down"
        return None

    def findings(self, circuit: Circuit) -> list[Finding]:
        missed = [
            fault for fault in self.injected if not self.reports_of(fault) and not self.why_undetectable(fault, circuit)
        ]
        findings = []
        if missed:
            what = f"The core's diagnostics did not locate {_listed(map(describe, missed))}"
            findings.append(replace(finding(circuit.part, "fault-missed", what, time=self.end), count=len(missed)))
        if strays := self.strays(circuit):
            what = f"The core's diagnostics reported {_listed(map(str, strays))}, which was not injected"
            findings.append(replace(finding(circuit.part, "false-fault", what, time=self.end), count=len(strays)))
        return findings

    def in_words(self, circuit: Circuit) -> list[str]:
        lines = []
        for fault in self.injected:
            if reports := self.reports_of(fault):
                verdict = f"the core found {reports[0]}" + (f" and {len(reports) - 1} more" if reports[1:] else "")
            elif reason := self.why_undetectable(fault, circuit):
                verdict = f"not found, since {reason}"
            else:
                verdict = "the core MISSED it"
            lines.append(f"Injected {describe(fault)}: {verdict}")
        return lines or ([] if self.faults else ["The core's diagnostics found no fault"])

    def as_json(self, circuit: Circuit) -> dict[str, Any]:
        injected = [
            {name: getattr(fault, name) for name in ("kind", "chain", "chip", "channel")}
            | {"located": bool(self.reports_of(fault)), "detectable": self.why_undetectable(fault, circuit) is None}
            for fault in self.injected
        ]
        return {"injected": injected, "found": [report.as_json() for report in sorted(self.faults)]}


def _blind_outputs(circuit: Circuit, chip: int) -> set[int]:
    """Those of a chip whose status says nothing, since they may fail when healthy."""
    first, outputs = chip * circuit.part.outputs, circuit.part.outputs
    return {n for n, blind in enumerate(false_shorts(circuit)[first : first + outputs]) if blind}


def _listed(texts: Iterable[str], most: int = 3) -> str:
    items = list(texts)
    return "; ".join(items[:most]) + (f"; and {len(items) - most} more" if len(items) > most else "")
