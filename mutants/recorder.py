"""Runs a scenario on a core, or on one of its mutants, and records its ports."""

import tempfile
from collections.abc import Mapping
from contextlib import chdir
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tlctwin.hdl.settings import CoreSettings
from tlctwin.tb.core.harness import simulate
from tlctwin.tb.core.scenario import Scenario
from tlctwin.tb.core.scenario_runner import ScenarioOutcome
from tlctwin.tb.core.wrapper import DESIGN, Ports, clock_period, design_verilog

from .netlist import SELECT_BITS

PortLevels = NDArray[np.int64]  # of a port, one for each clock

_LOGGED_INPUTS = ("rst", "trim_last", "diagnostics_start")


class Interrupted(Scenario):
    """The first report of its diagnostics is answered with a reset, and at once with a new request."""


@dataclass(frozen=True)
class RecordedRun:
    settings: CoreSettings
    scenario: Scenario
    outcome: ScenarioOutcome
    ports: Mapping[str, PortLevels]


class PortRecorder:
    """For a core with live trim and diagnostics. `mutants`, from `Netlist.switchable`, runs in its place."""

    def __init__(self, settings: CoreSettings, mutants: str | None = None) -> None:
        self._settings, core = settings, design_verilog(settings)
        ports = Ports.of(core)
        self._logged = [*_LOGGED_INPUTS, *ports.outputs]
        gates = mutants or core.replace(f"module {DESIGN} (", "module gates (")
        self._verilog = self._wrapper(ports, switched=bool(mutants)) + gates

    def run(self, scenario: Scenario, mutant: int = 0) -> RecordedRun:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            Path("selection").write_text(f"{mutant:x} {isinstance(scenario, Interrupted):x}\n")
            outcome = simulate(replace(scenario, verilog=self._verilog), "batch")
            times, *columns = np.loadtxt("ports", np.int64, ndmin=2).T
        clocks = outcome.result.duration // clock_period(self._settings.clock_hz)
        spans = np.diff(times, append=max(clocks, times[-1] + 1))
        ports = {name: np.repeat(column, spans) for name, column in zip(self._logged, columns, strict=True)}
        return RecordedRun(self._settings, scenario, outcome, ports)

    def _wrapper(self, ports: Ports, *, switched: bool) -> str:
        """It reads and writes files in the current folder, so that one build serves every mutant."""
        declared = [f"input [{width - 1}:0] {name}" for name, width in ports.inputs.items()]
        declared += [f"output [{width - 1}:0] {name}" for name, width in ports.outputs.items()]
        wires = {name: name for name in ("clk", *ports.inputs, *ports.outputs, *["mutant"] * switched)}
        wires |= {"rst": "rst || resets", "diagnostics_start": "diagnostics_start || asks"}
        logged = ", ".join(wires[name] for name in self._logged)
        return f"""\
module {DESIGN} (input clk, {", ".join(declared)});
  reg [{SELECT_BITS - 1}:0] selection [0:1], mutant;
  reg interrupts, resets = 0, asks = 0;
  initial begin
    $readmemh("selection", selection);
    mutant = selection[0];
    interrupts = selection[1];
  end
  always @(posedge clk) begin
    {{resets, asks}} <= {{interrupts && diagnostics_valid, resets}};
    if (diagnostics_valid) interrupts = 0;
  end
  gates gates ({", ".join(f".{port}({wire})" for port, wire in wires.items())});

  reg [127:0] was;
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
