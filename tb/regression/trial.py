"""One scenario on one simulator, and what makes two simulators agree."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import pairwise, zip_longest
from pathlib import Path
from typing import Any

from tlctwin.hdl.faults import FaultCode
from tlctwin.models.result import Result
from tlctwin.support.files import scratch_folder

from ..core.fault_report import Report
from ..core.harness import cocotb_build, cosimulate
from ..core.scenario import Scenario
from ..core.wrapper import Ports, skew_plusargs
from ..launch import job
from ..launch.runner import run
from . import code


@dataclass(frozen=True, kw_only=True)
class Run:
    """How to run a simulator."""

    simulator: str
    timeout: float  # seconds without progress
    coverage: bool = False
    vcd: Path | None = None

    @contextmanager
    def counts(self) -> Iterator[Path | None]:
        """A file for Verilator's counts, if they are wanted."""
        with scratch_folder() as scratch:
            yield scratch / "coverage.dat" if self.coverage and self.simulator == "verilator" else None


@dataclass(frozen=True)
class Trial:
    results: Sequence[Result]  # one for each set of chips
    failures: Mapping[str, str] = field(default_factory=dict)  # beyond the findings, by what was checked
    facts: Mapping[str, Sequence[Any]] = field(default_factory=dict)  # that every simulator must give
    code: Mapping[str, bool] = field(default_factory=dict)  # whether each line and toggle point was hit


def try_scenario(scenario: Scenario, how: Run) -> Trial:
    """The scenario must hold its Verilog."""
    assert scenario.verilog
    build = cocotb_build(scenario, scenario.verilog, how.simulator)
    with how.counts() as counts:
        build = replace(build, generated=code.only_in(build.generated, "design.v"), quick=True, coverage=counts)
        trial = run(build, _perform, (scenario, how.vcd), plusargs=skew_plusargs(scenario.skew), stall=how.timeout)
        return replace(trial, code=code.of_core(counts, scenario.verilog) if counts else {})


async def _perform(dut: Any, order: tuple[Scenario, Path | None]) -> Trial:
    from .host import HostSession

    scenario, vcd = order
    circuit = scenario.circuit
    session = HostSession(scenario, Ports.of(scenario.verilog or ""), job.tell)
    outcome = await cosimulate(dut, session, vcd)
    reports = [sorted(map(str, diagnosis.faults)) for diagnosis in outcome.diagnoses]
    facts = facts_of(outcome.result) | {"diagnosis": reports, "register read": outcome.returned}
    failures = {"register": session.misreadings[0]} if session.misreadings else {}
    findings = [finding for diagnosis in outcome.diagnoses for finding in diagnosis.findings(circuit)]
    findings += outcome.result.findings
    if circuit.chips != scenario.controller.core.chips:  # no frame fits, so only the diagnosis is judged
        due = sorted(str(Report(FaultCode.WRONG_COUNT, chain, circuit.chips)) for chain in range(circuit.chains))
        findings = []
        if reports != [due] * len(scenario.steps):
            failures["fault-missed"] = f"The diagnostics gave {reports}, not {due}."
    return Trial([replace(outcome.result, findings=findings)], failures, facts)


def facts_of(result: Result) -> dict[str, Sequence[Any]]:
    """All that the chips saw, to the picosecond."""
    return {
        "latch": [(latch.time, latch.register, latch.values.tolist()) for latch in result.latches],
        "display period": [(period.start, period.frame, repr(period.on_time.tolist())) for period in result.pictures],
        "margin": result.margins,
        "finding": [(finding.rule, finding.count, finding.time) for finding in result.findings],
        "duration": [result.duration],
    }


def disagreement(trials: Mapping[str, Trial]) -> str | None:
    """The first fact that differs between the simulators."""
    for (first, one), (second, other) in pairwise(trials.items()):
        for name, facts in one.facts.items():
            for number, (ours, theirs) in enumerate(zip_longest(facts, other.facts[name], fillvalue="none")):
                if ours != theirs:
                    sides = f"{first}: {ours!s:.200}\n{second}: {theirs!s:.200}"
                    return f"The simulators differ at {name} {number}.\n{sides}"
    return None
