"""One waveform, dumped by real simulators in each of their formats."""

import io
import struct
import subprocess

import lz4.block
import pytest

from tlctwin import tools
from tlctwin.captures import wellen_child
from tlctwin.models.errors import InputError
from tlctwin.models.trace import FLOATING

from .reading import Read, saved

VERILOG = """`timescale 1ns/1ps
module inner(input port); endmodule
module tb;
  reg a; reg [3:1] v; real r; integer later; inner u(a);
  reg [8*40:1] name;
  initial begin
    if ($value$plusargs("to=%s", name)) $dumpfile(name);
    $dumpvars(0, tb);
    #10 a = 0; v = 3'b1z0; r = 1.5;
    #10 a = 1; v = 1;
    #10 later = 1; $finish;
  end
endmodule
"""
VHDL = """library ieee; use ieee.std_logic_1164.all;
entity tb is end;
architecture it of tb is
  signal a : std_logic; signal v : std_logic_vector(3 downto 1); signal r : real; signal later : bit;
begin
  a <= 'L' after 10 ns, '1' after 20 ns;
  v <= "HZ0" after 10 ns, "001" after 20 ns;
  r <= 1.5 after 10 ns;
  later <= '1' after 30 ns;
end;
"""
PAUSED = """`timescale 1ns/1ps
module tb;
  reg a = 0; reg [8*40:1] name;
  initial begin
    if ($value$plusargs("to=%s", name)) $dumpfile(name);
    $dumpvars(0, tb);
    {}
    #10 $finish;
  end
endmodule
"""
A = [(10_000, 0), (20_000, 1)]
V = [[(10_000, 0), (20_000, 1)], [(10_000, FLOATING), (20_000, 0)], [(10_000, 1), (20_000, 0)]]


@pytest.fixture(scope="module")
def dumps(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dumps")
    saved(folder, VERILOG, "tb.v")
    saved(folder, VHDL, "tb.vhd")
    icarus, ghdl = tools.require("icarus"), tools.require("ghdl")
    vvp = icarus.program.with_name("vvp")
    for tool, *command in [
        (icarus, icarus.program, "tb.v"),
        (icarus, vvp, "a.out", "+to=icarus.vcd"),
        (icarus, vvp, "a.out", "-fst", "+to=icarus.fst"),
        (icarus, vvp, "a.out", "-fst-speed", "+to=icarus-speed.fst"),
        (icarus, vvp, "a.out", "-fst-space", "+to=icarus-space.fst"),
        (ghdl, ghdl.program, "-c", "tb.vhd", "-r", "tb", "--vcd=ghdl.vcd", "--fst=ghdl.fst", "--wave=ghdl.ghw"),
    ]:
        subprocess.run(command, cwd=folder, env=tool.environment(), check=True, timeout=60)
    return folder


@pytest.mark.system
@pytest.mark.parametrize(
    "name", ["icarus.vcd", "icarus.fst", "icarus-speed.fst", "icarus-space.fst", "ghdl.vcd", "ghdl.fst", "ghdl.ghw"]
)
def test_every_format_gives_the_same_edges(dumps, tmp_path, name):
    read = Read(saved(tmp_path, (dumps / name).read_bytes()))
    wires = {name.removeprefix("tb."): edges for name, edges in read.wires.items()}
    lowest = 0 if name.endswith("ghw") else 1
    assert (wires["a"], [wires[f"v[{lowest + bit}]"] for bit in range(3)]) == (A, V)
    assert (read.end, read.cut_off, read.recording.sampled) == (30_000, None, False)
    assert bool(read.recording.notes) == name.endswith("ghw")


@pytest.mark.system
@pytest.mark.parametrize("name", ["icarus.fst", "ghdl.fst", "ghdl.ghw"])
@pytest.mark.parametrize("kept", [0.1, 0.5])
def test_a_cut_off_file_is_one_plain_error(dumps, tmp_path, capfd, name, kept):
    whole = (dumps / name).read_bytes()
    with pytest.raises(InputError, match=f"cannot be read as {name[-3:].upper()}"):
        Read(saved(tmp_path, whole[: int(kept * len(whole))]))
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("option", ["-vcd", "-fst", "-fst-space"])
@pytest.mark.parametrize(
    ("script", "edges", "end", "paused"),
    [
        ("#10 a = 1; #10 $dumpoff;", [(0, 0), (10_000, 1)], 20_000, True),
        ("#10 a = 1; #10 $dumpoff; #10 $dumpon; #10 a = 0; #10 $dumpoff;", [(0, 0), (10_000, 1)], 20_000, True),
        ("$dumpoff; #10 $dumpon; #10 a = 1;", [(10_000, 0), (20_000, 1)], 30_000, False),
        ("$dumpoff; #10 $dumpon; #10 a = 1; #5 $dumpoff;", [(10_000, 0), (20_000, 1)], 25_000, True),
    ],
)
def test_reading_stops_at_the_first_pause_in_mid_run(tmp_path, option, script, edges, end, paused):
    saved(tmp_path, PAUSED.format(script), "tb.v")
    icarus = tools.require("icarus")
    for command in ([icarus.program, "tb.v"], [icarus.program.with_name("vvp"), "a.out", option, "+to=waves.dat"]):
        subprocess.run(command, cwd=tmp_path, env=icarus.environment(), check=True, timeout=60)
    read = Read(tmp_path / "waves.dat")
    assert (read.wires["tb.a"], read.end, "$dumpoff" in (read.cut_off or "")) == (edges, end, paused)


@pytest.mark.system
def test_a_matrix_in_a_ghw_file_is_named_and_the_fix_works(tmp_path):
    matrix = "type grid is array (0 to 1, 0 to 1) of std_logic; signal pixels : grid;\nbegin"
    saved(tmp_path, VHDL.replace("begin", matrix), "tb.vhd")
    ghdl = tools.require("ghdl")
    command = [ghdl.program, "-c", "tb.vhd", "-r", "tb", "--wave=tb.ghw", "--fst=tb.fst"]
    subprocess.run(command, cwd=tmp_path, env=ghdl.environment(), check=True, timeout=60)
    with pytest.raises(InputError, match=r"multi-dimensional array.*--fst=FILE"):
        Read(tmp_path / "tb.ghw")
    assert Read(tmp_path / "tb.fst").wires["a"] == A


@pytest.mark.parametrize("twice", [False, True])
def test_a_list_of_signals_in_lz4(twice):
    """FST packs it twice from 4 MB on, with the size in between as a varint."""
    hierarchy = b"".join(b"\0bus%d [7:0]\0" % n for n in range(100))
    packed = lz4.block.compress(hierarchy, store_size=False)
    if twice:
        packed = bytes([0x80 | len(packed) & 0x7F, len(packed) >> 7]) + lz4.block.compress(packed, store_size=False)
    block = struct.pack(">BQQ", 7 if twice else 6, 16 + len(packed), len(hierarchy)) + packed
    assert wellen_child._fst_facts(io.BytesIO(block)).hierarchy == hierarchy
