"""Projects through the command, the fixture and the regression."""

import shutil
from pathlib import Path

import pytest

from tlctwin.regress import regress
from tlctwin.rig import Rig

from .test_project_formats import write

PUSHER = """`include "word.vh"
module pusher #(parameter SHIFT = 0) (input clk, spi_sck, output sdi, sck, le, oe_n);
  wire [7:0] tick;
  wire [15:0] word = (`WORD ^ `FLIP) << SHIFT;
  counter counter (clk, tick);
  assign {sdi, sck, le, oe_n} = {word[15 - tick[5:2]] ^ spi_sck, tick < 64 && tick[1], tick[7:1] == 34, 1'b1};
  if (SHIFT > 8) absent absent ();
endmodule
"""
PROJECT = {
    "p/rtl/pusher.v": PUSHER,
    "p/lib/counter.v": "module counter(input clk, output reg [7:0] n = 0); always @(posedge clk) n <= n + 1; endmodule",
    "p/inc/word.vh": "`define WORD 16'h0003\n",
    "p/rtl/broken.v": "module broken; wire; endmodule",
    "p/board.xdc": "create_clock -period 100 [get_ports clk]\ncreate_clock -period 70 [get_ports spi_sck]\n",
    "p/inner.f": "-y lib +incdir+inc +define+FLIP=16'h0100",
    "p/all.f": "-F inner.f -s pusher -GSHIFT=1 rtl/pusher.v rtl/broken.v rtl/gone.v board.xdc -Wall",
}
LIT = [[[int(n in (1, 2, 9)) for n in range(16)]]]
RUN = "--chip tlc5926 --chips 1 --time 10us"


@pytest.fixture(autouse=True)
def project(folder):
    write(PROJECT)


def test_a_file_list_gives_the_design_and_its_clock(tlctwin):
    run = tlctwin(f"verify -f p/all.f {RUN}")
    assert (run.status, run.latched("on_off")) == (0, LIT)
    for note in (
        "clk is a clock of 10 MHz, as p/board.xdc:1 says",
        "Ignored in p/all.f: -Wall",
        "gone.v, which is not",
    ):
        assert note in run.output
    assert "Held at 0: spi_sck" in run.output


def test_the_clock_flag_wins_over_a_folders_constraints(tlctwin):
    run = tlctwin(f"verify p -D FLIP=256 --param SHIFT=1 --clock clk=40MHz {RUN}")
    assert run.latched("on_off") == LIT * 2
    assert "board.xdc" not in run.output


def test_the_fixture_takes_a_file_list(tlctwin_verify, folder):
    result = tlctwin_verify(file_lists=folder / "p/all.f", chip="tlc5926", chips=1, time="10us")
    assert [latch.values.tolist() for latch in result.latches] == LIT


def test_a_regression_carries_the_project_with_it(tmp_path):
    chain, design = {"chip": "tlc5926", "chips": 1}, {"file_lists": ["p/all.f"], "time": "10us"}
    rig = Rig.load(chain=chain, design=design, simulation={"simulator": "icarus"})

    def tell(text):
        if text.startswith("Running"):
            shutil.rmtree("p")

    summary = regress(rig, range(1), jobs=1, out=tmp_path / "out", tell=tell)
    assert (summary.verdict, summary.subject, Path("p").exists()) == ("pass", "pusher", False)


@pytest.mark.parametrize("name", ["inner.f", "board.xdc", "rtl/broken.v", "lib/counter.v", "inc/word.vh"])
@pytest.mark.parametrize("command", ["verify", "regress"])
def test_no_output_replaces_a_file_of_the_project(tlctwin, command, name):
    Path("rig.toml").write_text('[design]\nfile_lists = ["p/all.f"]\n')
    run = tlctwin(f"{command} --rig rig.toml --html p/{name}")
    assert (run.status, Path("p", name).read_text()) == (2, PROJECT[f"p/{name}"])
    assert "would overwrite" in run.output


@pytest.mark.parametrize(
    ("entry", "reason"),
    [
        ("old/counter.v", "all.f lists old/counter.v, which is not there."),
        ("counter.ngc counter_stub.v", "counter.ngc is a netlist, which cannot be simulated."),
        ("counter.xci", "counter.xci is vendor IP"),
    ],
)
def test_what_the_top_needs_and_cannot_have_is_named(tlctwin, entry, reason):
    write({"all.f": f"+incdir+p/inc -DFLIP=0 p/rtl/pusher.v {entry}"})
    write({"counter_stub.v": "module counter(input clk, output [7:0] n); endmodule"})
    run = tlctwin(f"verify all.f {RUN}")
    assert run.status == 2
    assert f"pusher.v:5: no source defines the module counter. {reason}" in run.output


@pytest.mark.parametrize("simulator", ["", "--sim icarus", "--sim verilator"])
def test_a_missing_module_is_not_hidden_by_a_keyword(tlctwin, simulator):
    write({"keyword.v": "module keyword(input clk, output sdi);\n wire do = clk;\n pad pad(sdi, do);\nendmodule"})
    run = tlctwin(f"verify keyword.v {simulator}")
    assert "keyword.v:3: no source defines the module pad." in run.output
    assert "syntax" not in run.output


def test_verilators_error_is_shown_where_icarus_stops_at_legal_code(tlctwin):
    code = "interface b; logic x; modport m(output x); endinterface\nmodule a(b.m p); assign p.x = typo; endmodule\n"
    write({"top.sv": code + "module top(input clk); b i(); a a(i); endmodule"})
    run = tlctwin("verify top.sv")
    assert (run.status, "typo" in run.output, "syntax" in run.output) == (2, True, False)


def test_verilator_takes_over_whatever_icarus_says(tlctwin):
    write({"top.v": "module top(input clk, output sdi); always @(posedge clk) sdi <= 1; endmodule"})
    assert "not a valid l-value" in tlctwin("verify top.v --sim icarus").output
    assert "No signal is named like SCLK" in tlctwin("verify top.v").output
