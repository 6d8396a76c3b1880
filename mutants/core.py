"""Mutates a synthesised core, and gives each mutant its fate."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.errors import InputError
from tlctwin.tb.core.scenario import Scenario
from tlctwin.tb.core.wrapper import Ports, design_verilog

from .bench import Bench
from .equivalence import is_equivalent
from .fate import Fate, Verdict
from .judge import complaints
from .netlist import Netlist


@dataclass(frozen=True)
class Campaign:
    settings: CoreSettings
    scenarios: Mapping[str, Scenario]
    folder: Path

    def run(self, count: int, seed: int) -> Iterator[Verdict]:
        core = design_verilog(self.settings)
        netlist = Netlist(core, self.folder)
        mutations = netlist.mutations(count, seed)
        bench = Bench(self.settings, netlist.switchable(mutations))
        fate, evidence = self._try(bench, 0)
        if fate != Fate.SURVIVED:
            raise InputError(f"The synthesised core fails with no mutation ({evidence}), so no catch would count.")
        for number, mutation in enumerate(mutations, 1):
            fate, evidence = self._try(bench, number)
            # A mutant that was caught is not equivalent, so only the others need the proof.
            if fate == Fate.SURVIVED and is_equivalent(self.folder, Ports.of(core), mutation):
                fate = Fate.EQUIVALENT
            yield Verdict(mutation, fate, evidence)

    def _try(self, bench: Bench, mutant: int) -> tuple[Fate, str]:
        fate, evidence = Fate.SURVIVED, ""
        for name, scenario in self.scenarios.items():
            try:
                complaint = next(complaints(bench.run(scenario, mutant)), None)
            except Exception as error:
                fate, evidence = Fate.CRASHED, f"{name}: {error!r}"
                continue
            if complaint:
                return Fate.CAUGHT, f"{name}: {complaint}"
        return fate, evidence
