"""Runts, floating pins and power-on: where the simulators see differently, the verdict is the same."""

import shutil
from pathlib import Path

import pytest

FULL, SYSTEM = pytest.mark.full, pytest.mark.system
ONES = [[1] * 16]


@pytest.fixture
def gates(tlctwin):
    def run(simulator, clock):
        source = shutil.copy(
            Path(__file__).parents[1] / "tb" / ("gates.vhd" if simulator == "ghdl" else "gates.v"), "."
        )
        flags = f"--sim {simulator} --pin CLK={clock} --clock clk=10MHz --time 19us --vcd pins.vcd"
        return tlctwin(f"verify {source} --chip tlc5926 --chips 1 {flags}")

    return run


@pytest.mark.parametrize("simulator", ["icarus", "verilator", pytest.param("ghdl", marks=SYSTEM)])
@pytest.mark.full_except("icarus")
def test_a_runt_is_reported_and_a_floating_enable_is_dark(gates, tlctwin, simulator):
    for run in (gates(simulator, "gated_high"), tlctwin("check pins.vcd --chip tlc5926")):
        found = [(it["rule"], it["count"], it["time_ns"]) for it in run.report["findings"]]
        assert found == [("runt-pulse", 3, 2050)]  # at the 21st rise of `clk`
        assert run.latched("on_off") == [ONES] * 3


@pytest.mark.parametrize("clock", ["gated_low", "forwarded", "registered"])
@pytest.mark.parametrize("simulator", ["icarus", pytest.param("verilator", marks=FULL)])
def test_a_sound_clock_has_no_runt(gates, simulator, clock):
    run = gates(simulator, clock)
    assert "runt-pulse" not in run.rules()
    assert run.latched("on_off") == [ONES] * 3


@pytest.mark.parametrize("simulator", ["icarus", pytest.param("verilator", marks=FULL)])
def test_a_testbench_can_make_a_runt(tlctwin, simulator):
    pulses = "#100 le = 1; #0 le = 0; #100 sck = 1; sck <= 0; #100 $finish;"
    Path("tb.v").write_text(f"module tb; reg sdi = 0, sck = 0, le = 0, oe = 1; initial begin {pulses} end endmodule")
    run = tlctwin(f"verify tb.v --chip tlc5926 --chips 1 --sim {simulator}")
    assert [(it["count"], it["time_ns"]) for it in run.report["findings"] if it["rule"] == "runt-pulse"] == [(2, 100)]


def test_a_pin_that_is_let_go_is_not_unknown(tlctwin):
    Path("top.v").write_text("""
        module top (input clk, output sdi, sck, le, oe);
          reg [5:0] n = 0;
          always @(posedge clk) n <= n + 1;
          assign {sdi, sck} = {1'b1, n[0] && !n[5]};
          assign le = n == 40 ? 1'b1 : `LEVEL;
          assign oe = n[5:4] == 3 ? 1'b0 : `LEVEL;
        endmodule""")
    line = "verify top.v --chip tlc5926 --chips 1 --clock clk=10MHz --time 19us"
    floating, unknown = (tlctwin(f'{line} -D "LEVEL=1\'b{level}"') for level in "zx")
    assert (floating.rules(), floating.latched("on_off")) == (set(), [ONES] * 3)
    assert unknown.status == 1


@pytest.mark.parametrize(
    ("top", "variant", "rules"),
    [
        ("sender", "SYNCHRONISED", set()),
        ("sender", "IGNORED", set()),
        pytest.param("sender", "LIT", {"lit-before-write"}, marks=FULL),
        pytest.param("sender", "PLAIN", set(), marks=FULL),
        pytest.param("sender", "DECODED", set(), marks=FULL),
        pytest.param("bench", "PLAIN", set(), marks=FULL),
    ],
)
@pytest.mark.full
def test_the_simulators_agree_on_power_on(tlctwin, top, variant, rules):
    clock = "--clock clk=100kHz" * (top == "sender")
    line = f"verify power_on.v --top {top} -D {variant} --chip tlc5926 --chips 1 {clock} --time 12ms"
    icarus, verilator = (tlctwin(f"{line} --sim {simulator}") for simulator in ("icarus", "verilator"))
    assert icarus.rules("error", "warning", "note") == rules
    assert icarus.latched("on_off")[0] == ONES
    for field in ("findings", "latches", "margins", "on_time_ns"):
        assert icarus.report[field] == verilator.report[field]


@FULL
def test_a_design_that_relies_on_zeros_loses_no_edge_on_verilator(tlctwin):
    line = "verify power_on.v --top sender --chip tlc5926 --chips 1 --time 30us -D IGNORED"
    known, zeros = tlctwin(line), tlctwin(f"{line} -D ZEROS --sim verilator")
    assert known.report["latches"] == zeros.report["latches"] != []
