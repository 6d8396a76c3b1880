from dataclasses import replace

import pytest

from formal.prove import Prover
from formal.rigs import QUICK, RIGS
from tlctwin.bitstream.toolchain import ToolError
from tlctwin.hdl.protocols.tlc5923 import Tlc5923Protocol
from tlctwin.hdl.protocols.tlc5926 import Tlc5926Protocol
from tlctwin.hdl.waveform import Burst, Control, Source, under
from tlctwin.models.parts import PARTS
from tlctwin.tb.core.wrapper import design_verilog

full = pytest.mark.full

# The datasheets' timing rules, and the rules of protocol.
WITH_MODE = "f_sclk twh0 twl0 twh1 tsu0 tsu1 tsu2 tsu3 th0 th1 th2 th3"
RULES = {
    "tlc5923": f"{WITH_MODE} tsu1a th1a",
    "tlc5941": f"{WITH_MODE} f_gsclk twl1 twh2 twh3 tsu4 tsu5 th4",
    "tlc5926": "f_clk tw_clk_high tw_clk_low tw_l tw_oe tsu_d th_d tsu_l th_l tsu_ed1 th_ed1 tsu_ed2 th_ed2",
}
PROTOCOL = "picture_bits trim_bits dark_until_written no_accidental_switch"


@pytest.mark.parametrize("name", [pytest.param(name, marks=() if name in QUICK else full) for name in RIGS])
def test_the_rules_hold_for_all_time_and_each_applies(name, tmp_path):
    prover = Prover(RIGS[name], tmp_path)
    proof, witness = prover.prove(), prover.cover()
    assert (proof.status, proof.failed, witness.missed, witness.broken) == ("PASS", set(), set(), set())
    assert witness.reached >= {*RULES[RIGS[name].part.family].split(), *PROTOCOL.split()}


@pytest.mark.parametrize("part", PARTS.values(), ids=PARTS)
def test_each_part_has_the_pins_and_the_limits_of_a_proved_one(part):
    def at_the_pins(part):
        return part.family, part.outputs, part.pins, part.timing(3.3).limits, part.timing(5.5).limits

    assert at_the_pins(part) in [at_the_pins(rig.part) for rig in QUICK.values()]


BUGS = {
    "picture_bits": (Tlc5923Protocol, "_first_burst", lambda protocol: Burst(Source.LEVELS, 15, 1, 1)),
    "dark_until_written": (Tlc5923Protocol, "start", lambda protocol: under(Control.LIT, [protocol._pause])),
    "no_accidental_switch": (Tlc5926Protocol, "_pulse", lambda *_: 2),
}


@full
@pytest.mark.parametrize("rule", BUGS)
def test_a_planted_bug_fails_the_proof(rule, monkeypatch, tmp_path):
    protocol, method, bug = BUGS[rule]
    monkeypatch.setattr(protocol, method, bug)
    prover = Prover(QUICK[protocol.__name__.removesuffix("Protocol").lower()], tmp_path)
    proof, witness = prover.prove(), prover.cover()
    assert not proof.holds
    assert rule in witness.broken
    assert proof.failed and proof.failed <= witness.broken


def test_a_core_on_too_fast_a_clock_fails_the_proof(tmp_path):
    """At 50 MHz SCLK is high for one cycle and low for one, which is 15.6 ns each at 64 MHz."""
    rig = QUICK["tlc5923"]
    prover = Prover(replace(rig, clock_hz=64e6), tmp_path, design_verilog(rig))
    proof, witness = prover.prove(), prover.cover()
    assert witness.broken == {"f_sclk", "twh0", "twl0"}
    assert not proof.holds
    assert proof.failed and proof.failed <= witness.broken


def test_a_rule_that_never_applies_is_told(monkeypatch, tmp_path):
    monkeypatch.setattr(Tlc5923Protocol, "trim", lambda protocol: [protocol._pause])
    witness = Prover(QUICK["tlc5923"], tmp_path).cover()
    assert "trim_bits" in witness.missed
    assert not witness.holds


def test_a_solver_that_cannot_run_is_no_pass(monkeypatch, tmp_path):
    monkeypatch.setattr("formal.prove.ENGINE", "smtbmc no-such-solver")
    with pytest.raises(ToolError, match="SymbiYosys"):
        Prover(QUICK["tlc5923"], tmp_path).prove()
