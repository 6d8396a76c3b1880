"""Verilog and VHDL in one design."""

import shutil
from pathlib import Path

import pytest

from .test_examples import ROOT
from .test_vhdl_projects import words

pytestmark = pytest.mark.system

VERIFY = "verify mixed --chip tlc5926 --chips 1 --time 10us"
CONTEXT = "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;"

# Its bits say which of its parameters arrived.
VERILOG_PROBE = """
module Probe #(parameter Count = 0, Name = "", parameter real Ratio = 0, parameter Flag = 0, Mask = 0,
               Spelled = "FALSE", Kept = 7) (input Enable, output [15:0] Bits);
  assign Bits = {Enable === 1, Kept == 7, Spelled == "TRUE", Mask == 10, Flag == 1, Ratio == 2.5,
                 Name == "a b", Count + 3 == 0 && Count < 0};
endmodule"""
GENERICS = 'count => -3, name => "a b", ratio => GAIN, flag => true, mask => "1010", spelled => true'
COMPONENT = """component probe
    generic (count : integer; name : string; ratio : real; flag, spelled : boolean; mask : bit_vector);
    port (enable : in std_logic := '1'; bits : out std_logic_vector(15 downto 0));
  end component;"""

VHDL_PROBE = f"""{CONTEXT}
entity probe is
  generic (count : integer := 0; name : string := ""; ratio : real := 0.0; flag : boolean := false;
           mask : std_logic_vector(3 downto 0) := "0000"; level : std_logic := '0'; width : positive := 8);
  port (enable : in std_logic := '1'; bits : out std_logic_vector(width - 1 downto 0));
end;
architecture rtl of probe is
  function bit_of(it : boolean) return std_logic is begin if it then return '1'; else return '0'; end if; end;
begin
  bits <= std_logic_vector(resize(unsigned'(enable & level & bit_of(mask = "1010") & bit_of(flag) & bit_of(ratio = 2.5)
    & bit_of(name = "a b") & bit_of(count = -3)), width));
end;"""


@pytest.fixture
def mixed(folder):
    """The example's shifter and divider, with more files."""
    shutil.copytree(ROOT / "examples" / "mixed", "mixed", ignore=shutil.ignore_patterns("badge.v"))

    def write(**files):
        for name, text in files.items():
            Path("mixed", name.replace("_", ".")).write_text(text)

    return write


def vhdl_top(statements, declarations="", context=""):
    return f"""{CONTEXT} {context}
        entity top is
          generic (GAIN : real := 1.0);
          port (clk, rst : in std_logic; sdi : out std_logic_vector(1 to 2); sck, le, oe_n : out std_logic);
        end;
        architecture rtl of top is
          signal bits : std_logic_vector(15 downto 0);
          signal fast : std_logic;
          {declarations}
        begin
          chain : entity work.shifter port map (fast, rst, bits, sdi(1), sck, le, oe_n);
          sdi(2) <= '0';
          {"fast <= clk;" * ("fast" not in statements)}
          {statements}
        end;"""


def verilog_top(items):
    return f"""module top (input clk, rst, output sdi, sck, le, oe_n);
        wire [15:0] bits;
        shifter chain (clk, rst, bits, sdi, sck, le, oe_n);
        {items}
        endmodule"""


@pytest.mark.parametrize(
    ("declaration", "instance"),
    [
        (COMPONENT, f"probe generic map ({GENERICS}) port map (bits => bits)"),
        ("", f"entity work.probe generic map ({GENERICS}) port map ('1', bits)"),
    ],
    ids=["component", "entity"],
)
def test_generics_reach_verilog(tlctwin, mixed, declaration, instance):
    mixed(probe_v=VERILOG_PROBE, top_vhd=vhdl_top(f"u : {instance};", declaration))
    run = tlctwin(f"{VERIFY} --param gain=2.5")
    assert (run.status, run.rules(), words(run)) == (0, set(), [0xFF, 0])  # and sdi(1) is the first chain


def test_parameters_reach_each_instance_of_an_entity(tlctwin, mixed):
    items = """
        localparam N = 3;
        probe #(.COUNT(-N), .name("a b"), .ratio(N - 0.5), .flag(1), .mask(10), .level(1'b1)) all (.Bits(bits[7:0]));
        genvar n;
        for (n = 0; n < 2; n = n + 1) begin : half
          probe #(-2 - n) some (.Bits(bits[8 + 4 * n +: 4]));
          defparam some.width = 4;
        end"""
    mixed(probe_vhd=VHDL_PROBE, top_v=verilog_top(items))
    run = tlctwin(VERIFY)
    assert run.status == 0, run.output
    assert words(run) == [0x107F]


def test_a_vendors_package(tlctwin, mixed):
    statements = """
        bits <= x"0180";
        pll : DCM_SP generic map (CLKFX_MULTIPLY => 2, CLKFX_DIVIDE => 4, CLKIN_PERIOD => 20.0, STARTUP_WAIT => false)
          port map (CLKIN => clk, RST => '0', CLKFX => slow, LOCKED => open);
        buf : unisim.vcomponents.BUFG port map (fast, slow);"""
    mixed(top_vhd=vhdl_top(statements, "signal slow : std_logic;", "library unisim; use unisim.vcomponents.all;"))
    Path("mixed/divider.v").write_text(Path("mixed/divider.v").read_text().replace("count;", "count = 0;", 1))
    run = tlctwin(f"{VERIFY} --time 20us")
    assert (run.status, words(run)) == (0, [0x0180, 0])
    assert next(it["tightest_ns"] for it in run.report["margins"] if it["rule"] == "tw_clk") == 80  # at 25 MHz


def test_vhdl_stays_on_ghdl_if_no_primitive_is_left(tlctwin):
    bench = Path("strip/a_bench.vhd")
    unused = "g : if false generate b : BUFG port map (I => clk, O => open); end generate; clk <="
    text = bench.read_text().replace("clk <=", unused)
    bench.write_text(f"library unisim, spare; use unisim.vcomponents.all;\n{text}")
    run = tlctwin("verify strip --chip tlc5926 --chips 1")
    assert (run.status, run.report["duration_ns"], "synthesis" in run.output) == (0, 30_000, False)


@pytest.mark.parametrize(
    ("statement", "status", "said"),
    [
        ("assert rst = '1' report \"100% wrong\";", 1, 'top.vhd:14: "100% wrong"'),
        (
            "process begin wait until rising_edge(clk); if rst = '0' then report \"late\" severity error; end if;"
            " end process;",
            1,
            '"late"',
        ),
        ("assert rst = '1' report \"broken\" severity failure;", 2, "broken"),
        ("assert rst = '1' severity warning; assert rst = rst;", 0, "PASS"),
        ('assert GAIN > 1.0 report "too dim";', 2, "too dim"),
        ("fast <= clk after 1 ns;", 0, "The `after` delay at top.vhd:14 is left out"),
        ("fast <= not fast after 10 ns;", 2, "top.vhd:14 makes a waveform with `after`"),
        ("process begin fast <= '0'; wait for 10 ns; end process;", 2, "has to be synthesised"),
    ],
)
@pytest.mark.full
def test_what_synthesis_would_lose(tlctwin, mixed, statement, status, said):
    mixed(top_vhd=vhdl_top(f'bits <= x"0001"; {statement}'))
    run = tlctwin(VERIFY)
    assert (run.status, said in run.output) == (status, True), run.output


@pytest.mark.parametrize(
    ("files", "flags", "said"),
    [
        ({"probe_vhd": VHDL_PROBE, "top_v": verilog_top("probe #(.size(1)) u ();")}, "", "has no generic size"),
        ({"probe_vhd": VHDL_PROBE, "top_v": verilog_top("probe #(.flag(2)) u ();")}, "", "cannot make a boolean"),
        ({"probe_vhd": VHDL_PROBE, "top_v": verilog_top("probe u (), v (.enable(0));")}, "", "leave enable open"),
        (
            {"top_vhd": vhdl_top("u : part port map (clk);", "component part port (a : std_logic); end component;")},
            "",
            "top.vhd:14 instantiates part, which no source has",
        ),
        (
            {
                "probe_v": "module probe (input enable, output [15:0] bits); assign bits = 0; endmodule",
                "top_vhd": vhdl_top(f"u : probe generic map ({GENERICS}) port map (bits => bits);", COMPONENT),
            },
            "",
            "generic count, which the Verilog module probe lacks",
        ),
        ({"top_vhd": vhdl_top("")}, "--sim ghdl", "--sim ghdl cannot run the Verilog of divider"),
    ],
)
def test_what_cannot_cross_is_refused(tlctwin, mixed, files, flags, said):
    mixed(**files)
    run = tlctwin(f"{VERIFY} {flags}")
    assert (run.status, said in run.output) == (2, True), run.output


@pytest.mark.full
def test_regress_runs_it_on_both_simulators(tlctwin, mixed):
    mixed(top_vhd=vhdl_top('bits <= x"0001";'))
    Path("rig.toml").write_text('chain = {chip = "tlc5926", chips = 1}\ndesign = {sources = "mixed", time = "10us"}')
    run = tlctwin("regress --rig rig.toml --jobs 1")
    assert (run.status, "verilator" in run.output.lower()) == (0, True), run.output
