"""Pins and inputs in SystemVerilog's interfaces and structs."""

from pathlib import Path

import pytest

from .test_vhdl_projects import words

VERIFY = "verify ports.sv --chip tlc5926 --chips 1 --time 15us"
PICTURE = "--set picture.bits=0x1200 --set picture_shown=1"


@pytest.fixture
def packed_only(folder):
    """Which Icarus takes."""
    text = Path("ports.sv").read_text()
    package = text[: text.index("  typedef struct {")] + "endpackage\n"
    Path("ports.sv").write_text(package + text[text.index("module sender") : text.index("module relay")])


def test_interfaces_on_the_top(tlctwin):
    parameters = "--param offset=5 --param picture.width=16"
    run = tlctwin(f"{VERIFY} --top with_interfaces --clock picture.clk=10MHz {PICTURE} {parameters}")
    assert (run.status, run.rules(), words(run)) == (0, set(), [0x1205, 1])
    assert "SDI=led_sdi" in run.output
    assert "Held at 0: led_spare." in run.output


def test_packed_structs_on_the_top(tlctwin, packed_only):
    run = tlctwin(f"{VERIFY} --clock sys.clk=10MHz --set bits=7 --set shown=1 --pin SDI=led.sdi[1],led.sdi[0]")
    assert (run.status, run.rules(), words(run)) == (0, set(), [1, 7])
    assert "The top is sender." in run.output
    assert "sys_rst_n is taken for a reset" in run.output


def test_a_packed_struct_that_is_named_whole_stays_a_vector(tlctwin, packed_only):
    pins = "--pin SDI=led[3] --pin CLK=led[2] --pin LE=led[1] --pin OE=led[0]"
    run = tlctwin(f"{VERIFY} --clock sys_clk=10MHz --set bits=7 --set shown=1 {pins}")
    assert (run.status, words(run)) == (0, [7])


def test_a_packed_struct_in_a_testbench(tlctwin, packed_only):
    Path("tb.sv").write_text("""
        module tb;
          logic clk = 0, rst_n = 0;
          always #50 clk = !clk;
          initial #200 rst_n = 1;
          ports::leds_t led;
          sender dut ({clk, rst_n}, 16'h1234, 1'b1, led);
        endmodule""")
    run = tlctwin(f"{VERIFY} tb.sv --top tb --sim icarus")
    assert (run.status, words(run)) == (0, [0x1234, 1])


@pytest.mark.full
def test_an_unpacked_struct_on_the_top(tlctwin):
    run = tlctwin(f"{VERIFY} --top with_structs --clock sys.clk=10MHz {PICTURE}")
    assert (run.status, words(run)) == (0, [0x1200, 1])


@pytest.mark.full
def test_an_interface_in_a_testbench(tlctwin):
    run = tlctwin(f"{VERIFY} --top bench --pin LE=led.le")
    assert (run.status, words(run)) == (0, [0x1234, 1])


def test_a_port_that_takes_any_interface_is_refused(tlctwin):
    Path("top.sv").write_text("interface one; logic a; endinterface module top (interface any); endmodule")
    run = tlctwin("verify top.sv")
    assert (run.status, "The port any of top" in run.output) == (2, True)
