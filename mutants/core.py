"""Mutates a synthesised core, and gives each mutant its status."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.errors import InputError
from tlctwin.tb.core.scenario import Scenario
from tlctwin.tb.core.wrapper import Ports, design_verilog

from .checks import violations
from .miter import is_equivalent
from .netlist import Netlist
from .recorder import PortRecorder
from .status import GradedMutant, MutantStatus


@dataclass(frozen=True)
class Campaign:
    settings: CoreSettings
    scenarios: Mapping[str, Scenario]
    folder: Path

    def run(self, count: int, seed: int) -> Iterator[GradedMutant]:
        core = design_verilog(self.settings)
        netlist = Netlist(core, self.folder)
        mutations = netlist.mutations(count, seed)
        recorder = PortRecorder(self.settings, netlist.switchable(mutations))
        status, evidence = self._try(recorder, 0)
        if status != MutantStatus.SURVIVED:
            raise InputError(f"The synthesised core fails with no mutation ({evidence}), so no catch would count.")
        for number, mutation in enumerate(mutations, 1):
            status, evidence = self._try(recorder, number)
            # A mutant that was caught is not equivalent, so only the others need the proof.
            if status == MutantStatus.SURVIVED and is_equivalent(self.folder, Ports.of(core), mutation):
                status = MutantStatus.EQUIVALENT
            yield GradedMutant(mutation, status, evidence)

    def _try(self, recorder: PortRecorder, mutant: int) -> tuple[MutantStatus, str]:
        status, evidence = MutantStatus.SURVIVED, ""
        for name, scenario in self.scenarios.items():
            try:
                violation = next(violations(recorder.run(scenario, mutant)), None)
            except Exception as error:
                status, evidence = MutantStatus.CRASHED, f"{name}: {error!r}"
                continue
            if violation:
                return MutantStatus.CAUGHT, f"{name}: {violation}"
        return status, evidence
