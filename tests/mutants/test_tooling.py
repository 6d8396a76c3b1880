"""A mutant is caught only by a test that fails, and set aside only by a proof."""

import os
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import pytest

from mutants import models
from mutants.bench import Bench
from mutants.core import Campaign
from mutants.equivalence import is_equivalent
from mutants.fate import Fate
from mutants.netlist import Netlist
from mutants.suite import Script, one_frame
from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.errors import InputError
from tlctwin.models.parts import PARTS, TLC5923
from tlctwin.models.rules import RULES
from tlctwin.tb.core.wrapper import Ports

RIG = CoreSettings(part=TLC5923, depth=2, min_duty=0, live_trim=True, diagnostics=True)


def campaign(folder):
    return Campaign(RIG, {"one_frame": one_frame(Script(RIG))}, folder)


def test_a_weak_suite_catches_some_mutants_and_a_crash_catches_none(tmp_path, monkeypatch):
    sound = Bench.run

    def crashing_at_the_first(bench, scenario, mutant):
        if mutant == 1:
            raise OSError("no room on the disk")
        return sound(bench, scenario, mutant)

    monkeypatch.setattr(Bench, "run", crashing_at_the_first)
    monkeypatch.setattr("mutants.core.is_equivalent", lambda *_: False)
    first, *others = campaign(tmp_path).run(count=10, seed=1)
    assert (first.fate, first.evidence) == (Fate.CRASHED, "one_frame: OSError('no room on the disk')")
    assert {verdict.fate for verdict in others} == {Fate.CAUGHT, Fate.SURVIVED}


@pytest.mark.full
def test_no_mutant_counts_if_the_sound_core_fails(tmp_path, monkeypatch):
    monkeypatch.setattr("mutants.core.complaints", lambda run: iter(["always"]))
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


def test_every_limit_and_every_rule_of_the_models_is_mutated():
    times = [mutation.name for mutation in models.times()]
    for rule in {rule for part in PARTS.values() for rule in part.timing_3v.limits}:
        assert {name[-5:] for name in times if f": {rule} " in name} == {"-1 ns", "+1 ns"}
    silenced = {mutation.name.split()[-3] for mutation in models.rules() if mutation.name.endswith("is off")}
    assert silenced == set(RULES) - models.OF_THE_BENCH


def test_a_models_mutant_lives_and_dies_in_a_process_of_its_own(tmp_path):
    (tmp_path / "test_one.py").write_text(
        "from tlctwin.models.parts import TLC5941\ndef test_th0(): assert TLC5941.timing_3v.limits['th0'] == 3000\n"
    )
    script = """
        import os
        from mutants.forks import try_mutations
        from mutants.models import Mutation, times
        chosen = [m for m in times() if m.name.startswith("tlc5941") and m.name.endswith(("th0 +1 ns", "th1 +1 ns"))]
        chosen.append(Mutation("dies", lambda: os._exit(1)))
        try_mutations(chosen, ["test_one.py"], lambda verdict: print(verdict.fate, verdict.evidence))
    """
    environment = os.environ | {"PYTHONPATH": str(Path(models.__file__).parents[1])}
    command = [sys.executable, "-c", dedent(script)]
    lines = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).splitlines()
    assert lines[:3] == ["caught test_one.py::test_th0", "survived ", "crashed the tests' process died"]
