"""Runs a scenario on a core, or on one of its mutants, and records the ports that face the host."""

import tempfile
from collections.abc import Mapping
from contextlib import chdir
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tlctwin.tb.harness import Outcome, simulate
from tlctwin.tb.scenario import Scenario
from tlctwin.tb.wrapper import DESIGN, Ports, clock_period

from .netlist import SELECT_BITS

Levels = NDArray[np.int64]  # of a port, one for each clock

_HOST_SIDE = ("rst", "sync", "shown", "dropped", "levels_ready", "trim_busy", "trim_last", "diagnostics_")


@dataclass(frozen=True)
class Run:
    scenario: Scenario
    outcome: Outcome
    ports: Mapping[str, Levels]


class Bench:
    """`core` is the Verilog of a core, and `mutants` that of `Netlist.switchable`, to run in its place."""

    def __init__(self, core: str, mutants: str | None = None) -> None:
        ports = Ports.of(core)
        self._logged = [name for name in (*ports.inputs, *ports.outputs) if name.startswith(_HOST_SIDE)]
        gates = mutants or core.replace(f"module {DESIGN} (", "module gates (")
        self._verilog = self._socket(ports, switched=bool(mutants)) + gates

    def run(self, scenario: Scenario, mutant: int = 0) -> Run:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            Path("mutant").write_text(f"{mutant:x}\n")
            outcome = simulate(replace(scenario, verilog=self._verilog), "batch")
            times, *columns = np.loadtxt("ports", np.int64, ndmin=2).T
        clocks = outcome.result.duration // clock_period(scenario.controller.core.clock_hz)
        spans = np.diff(times, append=max(clocks, times[-1] + 1))
        return Run(
            scenario, outcome, {name: np.repeat(c, spans) for name, c in zip(self._logged, columns, strict=True)}
        )

    def _socket(self, ports: Ports, *, switched: bool) -> str:
        """It reads and writes files in the current folder, so that one build serves every mutant."""
        declared = [f"input [{width - 1}:0] {name}" for name, width in ports.inputs.items()]
        declared += [f"output [{width - 1}:0] {name}" for name, width in ports.outputs.items()]
        connected = [f".{name}({name})" for name in ("clk", *ports.inputs, *ports.outputs, *["mutant"] * switched)]
        logged = ", ".join(self._logged)
        return f"""\
module {DESIGN} (input clk, {", ".join(declared)});
  reg [{SELECT_BITS - 1}:0] chosen [0:0], mutant;
  initial begin
    $readmemh("mutant", chosen);
    mutant = chosen[0];
  end
  gates gates ({", ".join(connected)});

  reg [63:0] was;
  integer clock = 0, log;
  always @(posedge clk) begin
    if (clock == 0 || was != {{{logged}}}) begin
      log = $fopen("ports", "a");
      $fdisplay(log, "%0d{" %0d" * len(self._logged)}", clock, {logged});
      $fclose(log);
    end
    was = {{{logged}}};
    clock = clock + 1;
  end
endmodule
"""
