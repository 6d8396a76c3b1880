"""A mutant of the core is caught only by a test that fails, and set aside only by a proof."""

from dataclasses import replace

import pytest

from mutants.checks import violations
from mutants.core import Campaign
from mutants.miter import is_equivalent
from mutants.netlist import Netlist
from mutants.recorder import PortRecorder
from mutants.scenarios import ScenarioWriter, one_frame, open_leds
from mutants.status import MutantStatus
from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.errors import InputError
from tlctwin.models.parts import TLC5923, TLC5927
from tlctwin.tb.core.wrapper import DESIGN, Ports, design_verilog

RIG = CoreSettings(part=TLC5923, depth=2, min_duty=0, live_trim=True, diagnostics=True)
SCANNED_RIG = replace(RIG, part=TLC5927, rows=3, row_encoding="binary")


def campaign(folder):
    return Campaign(RIG, {"one_frame": one_frame(ScenarioWriter(RIG))}, folder)


@pytest.mark.full
def test_a_weak_suite_catches_some_mutants_and_a_crash_catches_none(tmp_path, monkeypatch):
    original = PortRecorder.run

    def crashing_at_the_first(recorder, scenario, mutant):
        if mutant == 1:
            raise OSError("no room on the disk")
        return original(recorder, scenario, mutant)

    monkeypatch.setattr(PortRecorder, "run", crashing_at_the_first)
    monkeypatch.setattr("mutants.core.is_equivalent", lambda *_: False)
    first, *others = campaign(tmp_path).run(count=10, seed=1)
    assert (first.status, first.evidence) == (MutantStatus.CRASHED, "one_frame: OSError('no room on the disk')")
    assert {verdict.status for verdict in others} == {MutantStatus.CAUGHT, MutantStatus.SURVIVED}


@pytest.mark.full
def test_no_mutant_counts_if_the_unmutated_core_fails(tmp_path, monkeypatch):
    monkeypatch.setattr("mutants.core.violations", lambda run: iter(["always"]))
    with pytest.raises(InputError, match="no mutation"):
        list(campaign(tmp_path).run(count=10, seed=1))


@pytest.mark.full  # it fetches ABC
def test_only_a_mutant_that_no_input_can_show_is_equivalent(tmp_path):
    """The counter stops at 5, so bits 1 and 2 are never both high; bit 2 first rises after four clocks."""
    design = """module tlctwin (input clk, input go, output never, output late);
      reg [2:0] count = 0;
      reg both = 0, high = 0;
      always @(posedge clk) {count, both, high} <= {count + (go && count != 5), count[1] & count[2], count[2]};
      assign never = both, late = high;
    endmodule"""
    stuck = {}
    for line in Netlist(design, tmp_path).mutations(500, 1):
        for wire in "never", "both", "late", "high":
            if "const0" in line and "-port Q" in line and f"-wire {wire} " in line:
                stuck[wire in ("never", "both")] = line
    ports = Ports(inputs={"go": 1}, outputs={"never": 1, "late": 1})
    assert {unseen: is_equivalent(tmp_path, ports, line) for unseen, line in stuck.items()} == {
        True: True,
        False: False,
    }


def faulty_core(settings, targets):
    """A stand-in for the gates. Mutant 3n + 1 ties the ports `targets[n]` low, the next high, the next gives noise."""
    core = design_verilog(settings)
    ports = Ports.of(core)
    declared = [f"input [{width - 1}:0] {name}" for name, width in {"clk": 1, **ports.inputs}.items()]
    declared += [f"output [{width - 1}:0] {name}" for name, width in ports.outputs.items()]
    lines = [
        f"module gates ({', '.join(declared)}, input [15:0] mutant);",
        "reg [63:0] noise = 1;",
        "always @(posedge clk) noise <= noise * 64'd6364136223846793005 + 1;",
        "wire [63:0] value = mutant % 3 == 1 ? 0 : mutant % 3 == 2 ? ~64'd0 : noise;",
    ]
    for place, (name, width) in enumerate(ports.outputs.items()):
        chosen = " || ".join(f"(mutant + 2) / 3 == {n}" for n, names in enumerate(targets, 1) if name in names)
        lines.append(f"wire [{width - 1}:0] true_{name};")
        lines.append(f"assign {name} = {chosen or 0} ? value[{63 - 2 * place} -: {width}] : true_{name};")
    wires = [f".{name}({name})" for name in ("clk", *ports.inputs)]
    wires += [f".{name}(true_{name})" for name in ports.outputs]
    lines += [f"original core ({', '.join(wires)});", "endmodule", ""]
    return "\n".join(lines) + core.replace(f"module {DESIGN} (", "module original (")


def caught_when_faulty(targets):
    """For each set of ports: whether it is caught when low, when high and when noisy. A crash fails the test."""
    recorder = PortRecorder(SCANNED_RIG, faulty_core(SCANNED_RIG, targets))
    scenario = open_leds(ScenarioWriter(SCANNED_RIG))
    original, *mutants = (bool(list(violations(recorder.run(scenario, n)))) for n in range(3 * len(targets) + 1))
    assert not original
    return [mutants[3 * n : 3 * n + 3] for n in range(len(targets))]


@pytest.mark.full
def test_a_report_with_any_fault_code_and_any_place_is_caught_without_a_crash():
    fields = [f"diagnostics_{name}" for name in ("kind", "row", "chain", "chip", "channel")]
    assert caught_when_faulty([fields[:1], fields]) == [[True] * 3] * 2


@pytest.mark.full
def test_no_value_on_any_port_crashes_the_harness():
    ports = list(Ports.of(design_verilog(SCANNED_RIG)).outputs)
    *singly, together = caught_when_faulty([*([name] for name in ports), ports])
    assert all(together)
    assert [name for name, caught in zip(ports, singly, strict=True) if not any(caught)] == []
