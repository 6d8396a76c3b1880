"""`tlctwin verify` on Verilog in the styles that people write."""

from pathlib import Path

import numpy as np
import pytest

WALL = "verify wall/rtl/wall.v -I wall/include --set enable=1 --time 70us"
WALL_LEVELS = [[(n * 37 + 5) % 256 + chain for n in range(32)] for chain in range(1, 13)]
SIGN = (
    "verify sign --chip tlc5924 --chips 1 --rows 4 --clock clk_10mhz=10MHz --clock pixel_clk=33MHz --reset rst-all "
    '--set "seed=4\'hb" --pin SIN=data.out --pin SCLK=control[0] --pin XLAT=control[1] --pin MODE=control[2] '
    "--pin BLANK=not:control[3] --time 200us"
)
BEEF = [[0xBEEF >> n & 1 for n in range(16)]]
SLOW = pytest.param("verilator", marks=pytest.mark.full)


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize("simulator", ["icarus", "verilator"])
@pytest.mark.full_except("icarus")
def test_everything_is_inferred_and_said(tlctwin, simulator):
    run = tlctwin(f"{WALL} --sim {simulator}")
    assert (run.status, run.rules(), run.report["chips"], run.report["chains"]) == (0, set(), 2, 12)
    assert run.latched("grayscale") == [WALL_LEVELS] * 2
    for said in ("top is wall", "MODE=TLC_VPRG", "CLOCK_50 is taken for a clock of 50 MHz", "reset, low", "2 chips"):
        assert said in run.output


@pytest.mark.parametrize(
    ("bug", "rule"),
    [
        ("th3", "th3"),
        ("tsu1", "tsu1"),
        ("tsu3", "tsu3"),
        ("tsu5", "tsu5"),
        ("early", "short-frame"),
        ("fast", "f_sclk"),
    ],
)
def test_common_bugs_are_caught(tlctwin, bug, rule):
    run = tlctwin(f"{WALL} --chips 2 --param BUG={bug}")
    assert run.status == 1
    assert rule in run.rules("error")


def test_light_is_compared_until_the_frames_have_shown(tlctwin):
    np.save("levels.npy", np.reshape(WALL_LEVELS, (1, -1)))
    line = f"{WALL.removesuffix('--time 70us')} --chips 2 --frames levels.npy"
    right, wrong = tlctwin(line), tlctwin(f"{line} --time 100us --param BUG=reversed")
    assert (right.status, wrong.status, wrong.rules()) == (0, 1, {"frame-mismatch"})
    assert "once the frames had been compared" in right.output
    assert "reverse" in wrong.output.partition("It looks as if")[2]


def test_an_idle_design_fails_and_its_inputs_are_named(tlctwin):
    run = tlctwin("verify wall/rtl/wall.v -I wall/include --chips 2 --time 20us")
    assert (run.status, run.rules()) == (1, {"no-activity"})
    assert "Held at 0: enable" in run.output
    assert "No frame came. Changes of each pin: SIN 0, SCLK 0, XLAT 0" in run.output


@pytest.mark.parametrize("simulator", ["icarus", SLOW])
def test_a_missing_memory_file_is_no_pass(tlctwin, simulator):
    run = tlctwin(f"{WALL} --chips 2 --param TABLE=lost.hex --sim {simulator}")
    assert run.status == 2
    assert "lost.hex" in run.output.partition("could not read a memory file")[2]


def test_a_memory_file_named_from_another_machines_build_folder(tlctwin):
    Path("table.hex").write_text(Path("wall/data/levels.hex").read_text(), encoding="utf-8-sig")
    run = tlctwin(f"{WALL} --chips 2 --param TABLE=C:/work/build/table.hex")
    assert run.latched("grayscale") == [WALL_LEVELS] * 2
    assert "table.hex stands in" in run.output


@pytest.mark.parametrize("simulator", ["icarus", SLOW])
def test_a_folder_with_included_fragments_and_byte_order_marks(tlctwin, simulator):
    Path("rtl/inner").mkdir(parents=True)
    source = Path("bench.v").read_text().replace("16'hbeef", "`WORD")
    Path("rtl/bench.v").write_text(source.replace("reg [7:0] tick = 0;", '`include "a_fragment.v"'))
    Path("rtl/a_fragment.v").write_text('`include "inner/outer.vh"\nreg [7:0] tick = 0;\nalways @(tick);\n')
    Path("rtl/inner/outer.vh").write_text('`include "word.vh"\n')
    Path("rtl/inner/word.vh").write_text("`define WORD 16'hbeef\n", encoding="utf-8-sig")
    Path("rtl/._bench.v").write_bytes(b"\0\5\26\7")  # as macOS leaves them
    assert tlctwin(f"verify rtl --chip tlc5926 --chips 1 --sim {simulator}").latched("on_off") == [BEEF] * 3


@pytest.mark.parametrize("simulator", ["icarus", SLOW])
def test_an_array_input_is_said_to_be_undriven(tlctwin, simulator):
    Path("top.sv").write_text("module top (input clk, input [3:0] lit [4], output sdi, sck, le, oe); endmodule")
    assert (
        "no plain vectors: lit."
        in tlctwin(f"verify top.sv --chip tlc5926 --chips 1 --time 1us --sim {simulator}").output
    )


def test_pins_that_stay_unknown_are_explained(tlctwin):
    run = tlctwin(f"{WALL} --chips 2 --set nRST=1")
    assert run.status == 1
    assert "XLAT, MODE, BLANK, GSCLK never left X or Z" in run.output


@pytest.mark.parametrize(("simulator", "ending"), [("icarus", ""), ("icarus", "-DSTOP"), ("verilator", "-DSTOP")])
@pytest.mark.full_except("icarus")
def test_a_testbench_runs_to_its_end_and_leaves_no_file(tlctwin, folder, simulator, ending):
    Path("bench.log").write_text("the user's own")
    before = contents(folder)
    run = tlctwin(f"verify bench.v --chip tlc5926 --sim {simulator} {ending}")
    assert (run.status, run.report["duration_ns"], run.latched("on_off")) == (0, 20_000, [BEEF] * 3)
    assert contents(folder) == before


@pytest.mark.parametrize("simulator", ["icarus", SLOW])
def test_rows_clocks_packages_and_escaped_names(tlctwin, simulator):
    run = tlctwin(f"{SIGN} -D ROW_AT=36 --sim {simulator}")
    assert (run.status, run.rules()) == (0, set())
    assert run.latched("on_off")[:4] == [[[0xB << 4 * row >> n & 1 for n in range(16)]] for row in range(4)]


def test_a_row_change_in_the_light_is_reported(tlctwin):
    assert "row-change-while-lit" in tlctwin(f"{SIGN} -D ROW_AT=80").rules()


@pytest.mark.parametrize("simulator", ["icarus", SLOW])
def test_odd_file_names_and_a_byte_order_mark(tlctwin, simulator):
    odd = Path("my $HOME: #1 (ü)")
    odd.mkdir()
    (odd / "it's a -bench.V").write_text(Path("bench.v").read_text(), encoding="utf-8-sig", newline="\r\n")
    run = tlctwin(f'verify "{odd}/it\'s a -bench.V" --chip tlc5926 --chips 1 --sim {simulator}')
    assert run.latched("on_off") == [BEEF] * 3


@pytest.mark.full
def test_verilator_takes_what_icarus_cannot(tlctwin):
    """A name used before its declaration, a struct port, and a module in a file that was not given."""
    Path("outer.sv").write_text("""
        typedef struct packed {logic sdi, sck, le, oe_n;} pins_t;
        module outer (input clk, output pins_t led);
          pusher pusher (.clk(late), .sdi(led.sdi), .sck(led.sck), .le(led.le), .oe_n(led.oe_n));
          assign late = !inverse;
          wire inverse = !clk;
        endmodule""")
    pusher = Path("bench.v").read_text().partition("module bench")[0]
    Path("pusher.v").write_text(pusher)
    line = "verify outer.sv --chip tlc5926 --chips 1 --time 3us"
    run = tlctwin(f"{line} pusher.v")
    assert (run.latched("on_off"), "Verilator runs this" in run.output) == ([BEEF], True)
    for word in ("ffff", "0000"):
        Path("pusher.v").write_text(pusher.replace("beef", word))
        assert tlctwin(f"{line} --sim verilator").latched("on_off") == [[[int(word == "ffff")] * 16]]


def test_a_changed_header_is_compiled_again(tlctwin):
    assert tlctwin(f"{WALL} --chips 2").status == 0
    Path("wall/include/timing.vh").write_text("`define LATCH_AT 0\n")
    assert "tsu1" in tlctwin(f"{WALL} --chips 2").rules()


def test_the_chips_can_drive_a_signal_inside_a_testbench(tlctwin):
    Path("outer.v").write_text("""
        module outer;
          reg clk = 0, back = 0;
          always #10 clk = !clk;
          echo echo (.clk(clk), .sout(back), .xerr_n(1'b1));
        endmodule""")
    Path("rig.toml").write_text('[[faults]]\nkind = "open"\nchip = 1\nchannel = 2\n')
    run = tlctwin("verify outer.v echo.v --rig rig.toml --chip tlc5923 --pin SOUT=back --time 40us")
    assert np.flatnonzero(run.latched("on_off")[3]).tolist() == [18]


def test_in_a_testbench_the_outermost_pins_count(tlctwin):
    """Here a level shifter inverts the data on its way to the chips."""
    Path("outer.v").write_text("""
        module outer;
          reg clk = 0;
          always #10 clk = !clk;
          wire early, led_sck, led_le, led_oe;
          wire led_sdi = !early;
          pusher pusher (clk, early, led_sck, led_le, led_oe);
        endmodule""")
    run = tlctwin("verify outer.v bench.v --top outer --chip tlc5926 --chips 1 --time 3us")
    assert run.latched("on_off") == [[[1 - bit for bit in BEEF[0]]]]


def test_a_loop_without_delay_ends_in_a_time_out(tlctwin):
    source = Path("bench.v").read_text().replace("#20000 $fdisplay", "#5000 forever clk = !clk; $fdisplay")
    Path("bench.v").write_text(source)
    run = tlctwin("verify bench.v --chip tlc5926 --chips 1 --timeout 3")
    assert run.status == 2
    assert "without progress" in run.output


@pytest.mark.parametrize("simulator", ["icarus", SLOW])
def test_a_fatal_testbench_is_no_pass(tlctwin, simulator):
    Path("bench.v").write_text(Path("bench.v").read_text().replace("$finish", '$fatal(1, "it broke")'))
    run = tlctwin(f"verify bench.v --chip tlc5926 --chips 1 --sim {simulator}")
    assert run.status == 2
    assert "it broke" in run.output


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("verify broken.v", "broken.v:2: syntax error"),
        ("verify broken.v --sim verilator", "broken.v:2:14: syntax error"),
        ("verify wall/rtl/wall.v", "timing.vh not found"),
        ("verify wall/rtl/wall.v --sim verilator", "Give its folder with --include"),
        ("verify pll.v", "For a vendor's primitive"),
        ("verify", "no sources"),
        ("verify empty.v", "top level modules"),
        ("verify wide.v", "save it as UTF-8"),
        ("verify echo.v bench.v", "could be bench, echo"),
        ("verify echo.v --top nothing", '"nothing"'),
        ("verify echo.v counter.py", "mix Python and Verilog"),
        ("verify strip --sim icarus", "cannot run VHDL"),
        ("verify echo.v --chip tlc5941", "No signal is named like GSCLK"),
        ("verify echo.v --chip tlc5923 --pin SOUT=sin", "sin is driven already"),
        (f"{WALL} --param BUGS=1", "no parameter 'BUGS'. Did you mean 'BUG'?"),
        (f"{WALL} --clock CLOCK50=1MHz", "no input 'CLOCK50'. Did you mean 'CLOCK_50'?"),
        (f"{WALL} --set nRST=2", "does not fit"),
        (f"{WALL} --set nRST=yes", "give a number"),
        (f"{WALL} --reset enable", "given twice"),
        (f"{WALL} --time 0", "time to run is 0"),
        (f"{WALL} --vcd wall/rtl/wall.v", "would overwrite"),
        (f"{WALL} --vcd wall/include/timing.vh", "would overwrite"),
        (f"{WALL} --html wall/data/levels.hex", "would overwrite"),
    ],
)
def test_bad_input_is_refused(tlctwin, folder, line, message):
    Path("broken.v").write_text("module broken;\n  wire a = 1 2;\nendmodule\n")
    Path("pll.v").write_text("module top; other_pll pll (); endmodule")
    Path("empty.v").touch()
    Path("wide.v").write_text("module wide; endmodule", encoding="utf-16")
    before = contents(folder)
    run = tlctwin(line)
    assert run.status == 2
    assert message in run.output
    assert contents(folder) == before


@pytest.mark.parametrize(
    ("value", "level"), [("false", 0), ("TRUE", 1), ("+0", 0), ("-.5", 1), (".0", 0), ("0x0", 0), ("2*0", 1)]
)
@pytest.mark.full_except("false", "2*0")
def test_a_parameter_is_a_number_a_boolean_or_said_to_be_text(tlctwin, value, level):
    Path("flag.v").write_text("""
        module flag #(parameter EN = 1) (input clk, output sdi, sck, le, oe);
          reg [7:0] tick = 0;
          always @(posedge clk) tick <= tick + 1;
          assign {sdi, sck, le, oe} = {EN != 0, tick < 64 && tick[1], tick[7:1] == 34, 1'b1};
        endmodule""")
    run = tlctwin(f"verify flag.v --chip tlc5926 --chips 1 --time 3us --param EN={value}")
    assert run.latched("on_off") == [[[level] * 16]]
    assert ('EN is given the text "' in run.output) == (value == "2*0")
