"""Designs with vendor primitives. tests/primitives has the cells themselves."""

import shutil
from pathlib import Path

import pytest

CHASER = Path(__file__).parents[2] / "examples" / "pll" / "rtl" / "chaser.v"
LINE = "verify top.v chaser.v --chip tlc5926 --chips 1"
FIRST = [[1] + [0] * 15]

PADS = """
    wire [3:0] pins, levels;
    assign {sdi, sck, le, oe} = pins;
    chaser chaser (clock, reset, levels[3], levels[2], levels[1], levels[0]);
    reg [3:0] late;
    always @(posedge clock) late <= levels;
    SB_IO #(.PIN_TYPE(6'b010001)) pads[3:0] (
        .PACKAGE_PIN(pins), .OUTPUT_CLK(clock), .D_OUT_0(levels & 4'b1011 ^ `FAULT), .D_OUT_1(late));"""
ICE40 = "SB_PLL40_CORE #(.DIVF(63), .DIVQ(6)) pll (.REFERENCECLK(clk), .PLLOUTCORE(clock), .LOCK(locked), .RESETB(1));"
DCM = "DCM #(.CLKDV_DIVIDE(16)) pll (.CLKIN(clk), .CLKDV(clock), .LOCKED(locked), .RST(%s));"


@pytest.fixture
def verify(tlctwin):
    def run(clocking, reset="!locked", *, inputs="input clk,", flags="--time 40us", fault="4'd0", before=""):
        shutil.copy(CHASER, ".")
        body = f"wire clock, locked; wire reset = {reset}; {clocking} {PADS}".replace("`FAULT", fault)
        Path("top.v").write_text(f"{before}\nmodule top ({inputs} output sdi, sck, le, oe); {body} endmodule")
        return tlctwin(f"{LINE} {flags}" + " --clock clk=12MHz" * bool(inputs))

    return run


@pytest.mark.parametrize("simulator", ["icarus", pytest.param("verilator", marks=pytest.mark.full)])
def test_unknown_pins_before_the_lock_are_not_judged(verify, simulator):
    run = verify(ICE40, flags=f"--time 40us --sim {simulator}")
    assert (run.status, run.rules(), run.latched("on_off")[0]) == (0, set(), FIRST)
    assert "Models stand in for these iCE40 cells: SB_IO, SB_PLL40_CORE." in run.output
    assert "top.pll gives 12 MHz on PLLOUTCORE from 12 MHz, and locks at" in run.output
    assert "Check --clock" not in run.output


@pytest.mark.parametrize("fault", ["4'bx000", "4'b0x00", "4'b00x0", "4'b000x", "($time > 20_000 ? 4'bx000 : 4'd0)"])
def test_a_pin_that_is_unknown_after_the_lock_fails(verify, fault):
    assert verify(ICE40, fault=f"({fault})", before="`timescale 1ns / 1ps").status == 1


def test_the_reset_lasts_until_a_slow_clock_has_seen_it(verify):
    run = verify(DCM % "1'b0", "rst", inputs="input clk, rst,", flags="--time 800us")
    assert (run.status, run.latched("on_off")[0]) == (0, FIRST)
    assert "750 kHz on CLKDV" in run.output
    assert "The reset is lengthened" in run.output


def test_a_pll_that_the_reset_holds_locks_after_it(verify):
    run = verify(DCM % "rst", inputs="input clk, rst,", flags="--time 800us")
    assert (run.status, run.latched("on_off")[0]) == (0, FIRST)
    assert "lengthened" not in run.output


def test_a_pll_that_never_locks_is_named(verify):
    run = verify(DCM % "1'b1")
    assert run.status == 1
    assert "top.pll gives no clock at the start" in run.output


def test_an_output_that_only_another_pll_uses_is_not_made(verify):
    plls = """wire unused, other; wire second = other;
        PLLE2_BASE #(.CLKFBOUT_MULT(64), .CLKOUT0_DIVIDE(64))
            a (.CLKIN1(clk), .CLKOUT0(clock), .CLKOUT1(unused), .LOCKED(locked));
        PLLE2_BASE #(.CLKFBOUT_MULT(64), .CLKOUT0_DIVIDE(64), .CLKOUT1_DIVIDE(32)) b (.CLKIN1(clk), .CLKOUT1(other));"""
    run = verify(plls)
    assert run.status == 0
    assert "top.a gives 12 MHz on CLKOUT0 from" in run.output
    assert "24 MHz on CLKOUT1 from" in run.output


def test_an_input_that_the_parameters_are_not_for_is_pointed_out(verify):
    pll = 'rPLL #(.FCLKIN("27")) pll (.CLKIN(clk), .CLKOUT(clock), .LOCK(locked));'
    assert "The parameters of top.pll are for an input of 27 MHz. Check --clock." in verify(pll).output


@pytest.mark.full
def test_a_design_on_its_own_oscillator_is_no_testbench_and_counts_its_cycles(verify):
    oscillator = "SB_LFOSC osc (.CLKLFPU(1'b1), .CLKLFEN(1'b1), .CLKLF(clock));"
    power_on = "reg [3:0] ready = 0; always @(posedge clock) ready <= {ready, 1'b1};"
    run = verify(f"{oscillator} {power_on} assign locked = ready[3];", inputs="", flags="")
    assert (run.status, run.latched("on_off")[0]) == (0, FIRST)
    assert "top.osc gives 10 kHz on CLKLF." in run.output
    assert "testbench" not in run.output
    assert len(run.latched("on_off")) >= 50_000 // 256


def test_the_designs_own_model_wins_and_its_empty_stub_does_not(verify):
    Path("cells.vh").write_text("""
        module SB_PLL40_CORE #(parameter DIVF = 0, DIVQ = 0) (input REFERENCECLK, RESETB, output PLLOUTCORE,
        output reg LOCK = 0);
          assign PLLOUTCORE = REFERENCECLK;
          initial #500 LOCK = 1;
        endmodule
        (* blackbox *) module SB_IO (inout PACKAGE_PIN, input OUTPUT_CLK, D_OUT_0, D_OUT_1);
          parameter PIN_TYPE = 0;
        endmodule""")
    run = verify(ICE40, before='`include "cells.vh"')
    assert (run.status, run.latched("on_off")[0]) == (0, FIRST)
    assert "these iCE40 cells: SB_IO." in run.output


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("wire q; assign clock = q; OSERDESE2 it (.CLK(clk), .OQ(q));", "top.it: Xilinx's OSERDESE2."),
        ('rPLL #(.DYN_IDIV_SEL("true")) it (.CLKIN(clk), .CLKOUT(clock));', "top.it: rPLL with dynamic dividers."),
        (
            "reg go = 0; initial #30_000 go = 1; MMCME2_ADV it (.CLKIN1(clk), .CLKFBOUT(clock), .DEN(go));",
            "top.it: MMCME2_ADV with dynamic reconfiguration.",
        ),
        ("altpll it (.inclk(clk), .extclk(clock));", "top.it: altpll with a signal on extclk."),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(verify, cell, words):
    run = verify(cell, before="`timescale 1ns / 1ps")
    assert run.status == 2
    assert f"There is no model for {words} Add a model of your own" in run.output


def test_a_cell_that_drives_nothing_or_is_not_generated_is_no_obstacle(verify):
    cells = "SB_WARMBOOT boot (.BOOT(1'b0)); if (0) OSERDESE2 it (.OQ(clock));"
    run = verify(ICE40 + cells)
    assert run.status == 0
    assert "SB_WARMBOOT has no model here, and does nothing." in run.output


def test_a_port_may_be_declared_again_and_a_list_may_end_in_a_comma(tlctwin):
    shutil.copy(CHASER, ".")
    Path("body.vh").write_text("""
        // µ
        module top (input clk, input rst, output sdi, output sck, output le, output oe,);
          wire clk, shifting;
          wire sck = shifting && !clk;
          wire latch;
          reg le = 0;
          always @* le = latch;
          chaser chaser (.clk(clk), .rst(rst), .sdi(sdi), .shifting(shifting), .le(latch), .oe_n(oe));
        endmodule""")
    Path("top.v").write_text('// µ\n`include "body.vh"\n')
    run = tlctwin(f"{LINE} --clock clk=10MHz --time 60us")
    assert (run.status, run.latched("on_off")[0]) == (0, FIRST)
