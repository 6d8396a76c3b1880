"""What each project format says, with no simulator."""

from pathlib import Path

import pytest

from tlctwin.models.errors import InputError
from tlctwin.tb.rtl.design import Design
from tlctwin.tb.rtl.project.constraints import frequencies
from tlctwin.tb.rtl.sources import gathered

RTL = {
    "rtl/top.v": "module top #(parameter N = 1) (input clk); part p(); endmodule",
    "rtl/part.v": "module part; endmodule",
    "rtl/unused.v": "module unused; wire wire; endmodule",
    "sim/bench.v": "module bench; top t(); endmodule",
    "inc/names.vh": "",
}
VHDL = {"rtl/part.vhd": "entity part is end; architecture a of part is begin end;"}


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    (folder := tmp_path / "a" / "b" / "my project").mkdir(parents=True)
    monkeypatch.chdir(folder)


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")


def read(*sources, lists=(), **settings):
    return gathered(Design(sources=tuple(map(Path, sources)), file_lists=tuple(map(Path, lists)), **settings))


def names(paths):
    return [path.relative_to(Path.cwd()).as_posix() for path in paths if path.is_relative_to(Path.cwd())]


def test_a_file_list_with_every_kind_of_entry(monkeypatch):
    monkeypatch.setenv("RTL", "rtl")
    text = """// the design
        +incdir+inc+sim  # both
        +define+A+B=2+FILE="a+b.hex" -DC=8'hff -D D=\\"text\\"
        /* rtl/gone.v
           rtl/gone_too.v */
        ${RTL}/top.v $(RTL)/part.v// and no more
        $RTL/unused.v
        --top-module top -GN=3 -Wall -timescale 1ns/1ps +v2k main.cpp
    """
    write(RTL | {"files.f": text})
    design = read(lists=["files.f"])
    assert (design.top, names(design.sources), design.parameters) == ("top", ["rtl/top.v", "rtl/part.v"], {"N": "3"})
    assert design.defines == {"A": "", "B": "2", "FILE": '"a+b.hex"', "C": "8'hff", "D": '"text"'}
    assert names(design.includes)[:2] == ["inc", "sim"]
    assert design.notes[0] == "Ignored in files.f: -Wall -timescale 1ns/1ps +v2k main.cpp"


def test_flags_win_over_a_project():
    write(RTL | {"files.f": "+define+A=1+B=1 +incdir+inc -s top -GN=3 -GLACKING=1 rtl/*.v"})
    design = read("files.f", defines={"A": "2"}, parameters={"n": "4"}, includes=(Path("sim"),))
    assert (design.defines, design.parameters) == ({"A": "2", "B": "1"}, {"n": "4"})
    assert names(design.includes)[:2] == ["sim", "inc"]
    design = read("files.f", top="part")
    assert (names(design.sources), design.parameters) == (["rtl/part.v"], {})


@pytest.mark.parametrize(("option", "part"), [("-f", "part.v"), ("-F", "ip/part.v")])
def test_nested_paths_count_as_in_a_simulator(option, part):
    write(RTL | {"part.v": "module part; endmodule", "ip/part.v": "module part; wire w; endmodule"})
    write({"lists/all.f": f"rtl/top.v\n{option} ip/ip.f\n{option} ip/ip.f", "ip/ip.f": "part.v"})
    assert names(read(lists=["lists/all.f"]).sources) == ["rtl/top.v", part]


def test_a_list_that_was_written_for_another_folder():
    write(RTL | {"sim/all.f": "..\\RTL\\Top.v\n../my ip/part.v\n", "my ip/part.v": RTL["rtl/part.v"]})
    design = read(lists=["sim/all.f"])
    assert names(design.sources) == ["rtl/top.v", "my ip/part.v"]
    assert f"are taken from {Path.cwd() / 'sim'}" in design.notes[0]


@pytest.mark.parametrize(
    ("entries", "part"),
    [
        ("-y second -y first +libext+.vlib", "second/part.vlib"),
        ("-y first -y second", "first/part.v"),
        ("-v cells.v -y first", "cells.v"),
        ("-v cells.v rtl/part.v", "rtl/part.v"),
    ],
)
def test_libraries_serve_only_what_is_lacking(entries, part):
    files = ["first/part.v", "second/part.v", "second/part.vlib", "cells.v"]
    write(RTL | {name: f"module part; wire w{n}; endmodule" for n, name in enumerate(files)})
    write({"first/other.v": "module other; endmodule", "all.f": f"rtl/top.v {entries}"})
    assert names(read("all.f").sources) == ["rtl/top.v", part]


CORE = """CAPI=2:
name: me:leds:top:1.0
filesets:
  rtl:
    files: [rtl/top.v, {inc/names.vh: {is_include_file: true}}, "tool_vivado ? (rtl/gone.v)"]
    file_type: verilogSource
    depend: [">=me:lib:part:1.2", "me:lib:elsewhere"]
  bench: {files: [sim/bench.v], file_type: verilogSource}
parameters:
  N: {datatype: int, paramtype: vlogparam, default: 2}
  ROM: {datatype: str, paramtype: vlogdefine, default: a.hex}
  SLOW: {datatype: bool, paramtype: vlogdefine, default: false}
scripts:
  mark: {cmd: [touch, ran]}
generate:
  pll: {generator: icepll}
targets:
  default: {filesets: [rtl], toplevel: top, parameters: [N=5, ROM, SLOW], hooks: {pre_build: [mark]}, generate: [pll]}
  sim: {filesets: [rtl, bench], toplevel: bench}
"""
PART_CORE = """CAPI=2:
name: me:lib:part:%s
filesets: {rtl: {files: [{part.vhd: {logical_name: parts}}], file_type: vhdlSource}}
targets: {default: {filesets: [rtl]}}
"""


def test_a_fusesoc_core_and_the_newest_dependency_nearby():
    write(RTL | {"top.core": CORE, "../broken.core": "CAPI=2:\n: ["})
    for version in ("1.0", "1.10", "1.9"):
        write({f"../{version}/part.core": PART_CORE % version, f"../{version}/part.vhd": VHDL["rtl/part.vhd"]})
    design, part = read("top.core"), Path.cwd().parent / "1.10/part.vhd"
    assert (design.top, design.sources, design.libraries) == ("top", (part, Path.cwd() / "rtl/top.v"), {part: "parts"})
    assert (design.parameters, design.defines, names(design.includes)[0]) == ({"N": "5"}, {"ROM": '"a.hex"'}, "inc")
    assert "me:lib:elsewhere:0, which is not nearby. The generator pll" in " ".join(design.notes)
    assert not Path("ran").exists()
    assert "sim/bench.v" in names(read("top.core", top="bench").sources)


XPR = """<?xml version="1.0" encoding="UTF-8"?>
<Project Version="7" Path="C:/elsewhere/p.xpr"><FileSets>
  <FileSet Name="sources_1" Type="DesignSrcs">
    <File Path="$PPRDIR/../rtl/top.v"/>
    <File Path="$PPRDIR/../rtl/part.v"><FileInfo><Attr Name="UserDisabled" Val="1"/></FileInfo></File>
    <File Path="$PSRCDIR/sources_1/new/part.vhd"><FileInfo><Attr Name="Library" Val="parts"/></FileInfo></File>
    <File Path="$PPRDIR/../rtl/gone.v"/>
    <File Path="$PPRDIR/../inc/names.vh"><FileInfo><Attr Name="IsGlobalInclude" Val="1"/></FileInfo></File>
    <Config>
      <Option Name="TopModule" Val="top"/><Option Name="VerilogDir" Val="$PPRDIR/../inc"/>
      <Verilog_Define Name="A"/><Verilog_Define Name="B" Val="2"/><Generic Name="N" Val="8&apos;h3"/>
    </Config>
  </FileSet>
  <FileSet Name="constrs_1" Type="Constrs"><File Path="$PPRDIR/old.xdc"/></FileSet>
  <FileSet Name="constrs_2" Type="Constrs"><File Path="$PPRDIR/new.xdc"/></FileSet>
  <FileSet Name="sim_1" Type="SimulationSrcs">
    <File Path="$PPRDIR/../sim/bench.v"/><Config><Option Name="TopModule" Val="bench"/></Config>
  </FileSet>
</FileSets><Runs><Run Id="synth_1" ConstrsSet="constrs_2" State="current"/></Runs></Project>
"""


def test_a_vivado_project():
    part = "p/p.srcs/sources_1/new/part.vhd"
    write(RTL | {"p/p.xpr": XPR, part: VHDL["rtl/part.vhd"], "p/old.xdc": "", "p/new.xdc": ""})
    design = read("p/p.xpr")
    assert (design.top, names(design.sources)) == ("top", ["inc/names.vh", "rtl/top.v", part])
    assert (design.defines, design.parameters) == ({"A": "", "B": "2"}, {"N": "8'h3"})
    assert (design.library_of(Path(part)), names(design.constraints)) == ("parts", ["p/new.xdc"])
    assert "p/p.xpr lists rtl/gone.v, which is not there." in design.notes
    assert "sim/bench.v" in names(read("p/p.xpr", top="bench").sources)


def test_the_rtl_that_vivado_wrote_for_an_ip_is_used():
    xpr = XPR.replace("new/part.vhd", "ip/part/part.xci")
    write(RTL | {"p/p.xpr": xpr, "p/p.gen/sources_1/ip/part/part_stub.v": "module part(input a); endmodule"})
    assert names(read("p/p.xpr").sources)[1:] == ["rtl/top.v"]
    write({"p/p.gen/sources_1/ip/part/part.v": RTL["rtl/part.v"]})
    assert names(read("p/p.xpr").sources)[1:] == ["rtl/top.v", "p/p.gen/sources_1/ip/part/part.v"]


XISE = """<project xmlns="http://www.xilinx.com/XMLSchema" xmlns:xil_pn="http://www.xilinx.com/XMLSchema"><files>
  <file xil_pn:name="sim/bench.v" xil_pn:type="FILE_VERILOG"><association xil_pn:name="BehavioralSimulation"/></file>
  <file xil_pn:name="rtl/top.v" xil_pn:type="FILE_VERILOG"><association xil_pn:name="Implementation"/></file>
  <file xil_pn:name="rtl/part.vhd" xil_pn:type="FILE_VHDL"><library xil_pn:name="parts"/></file>
  <file xil_pn:name="pins.ucf" xil_pn:type="FILE_UCF"/>
</files><properties>
  <property xil_pn:name="Implementation Top" xil_pn:value="Module|top"/>
  <property xil_pn:name="Verilog Macros" xil_pn:value="A | B=2 C=&quot;a b&quot;"/>
  <property xil_pn:name="Generics, Parameters" xil_pn:value="N=3"/>
  <property xil_pn:name="Verilog Include Directories" xil_pn:value="inc|sim"/>
</properties></project>
"""


def test_an_ise_project():
    write(RTL | VHDL | {"p.xise": XISE, "pins.ucf": ""})
    design = read("p.xise")
    assert (design.top, names(design.sources)) == ("top", ["rtl/top.v", "rtl/part.vhd"])
    assert (design.defines, design.parameters) == ({"A": "", "B": "2", "C": '"a b"'}, {"N": "3"})
    assert (names(design.includes)[:3], names(design.constraints)) == ([".", "inc", "sim"], ["pins.ucf"])
    assert design.library_of(Path("rtl/part.vhd")) == "parts"


QSF = """# set_global_assignment -name VERILOG_FILE rtl/gone.v
set_global_assignment -name TOP_LEVEL_ENTITY top
set_global_assignment -name VERILOG_FILE "rtl/top.v"
set_global_assignment -name QIP_FILE rtl/part.qip
set_global_assignment -name VERILOG_MACRO "B=\\"two\\""
set_global_assignment -name SEARCH_PATH inc/
set_location_assignment PIN_A1 -to led[0]
set_parameter -name N 3
set_parameter -name N 4 -to "part:p"
source more.tcl
if {[exec touch ran]} { set_global_assignment -name VERILOG_FILE rtl/unused.v }
"""


def test_a_quartus_project():
    qip = 'set_global_assignment -library "parts" -name VHDL_FILE [file join $::quartus(qip_path) "part.vhd"]'
    write(RTL | VHDL | {"p.qpf": 'PROJECT_REVISION = "rev"\n', "rev.qsf": QSF, "rtl/part.qip": qip, "p.sdc": ""})
    write({"more.tcl": "set name p\nset_global_assignment -name SDC_FILE $name.sdc"})
    design = read("p.qpf")
    assert (design.top, names(design.sources)) == ("top", ["rtl/top.v", "rtl/part.vhd"])
    assert (design.defines, design.parameters, names(design.constraints)) == ({"B": '"two"'}, {"N": "3"}, ["p.sdc"])
    assert design.library_of(Path("rtl/part.vhd")) == "parts"
    assert "rev.qsf:11 is skipped, since Tcl is not run." in design.notes
    assert not Path("ran").exists()


def test_quartus_finds_a_module_in_a_file_of_its_name():
    write(RTL | {"rtl/top.qsf": "set_global_assignment -name FAMILY MAX10"})
    assert names(read("rtl/top.qsf").sources) == ["rtl/top.v", "rtl/part.v"]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.f", "rtl/top.v\n-F b.f", "a.f includes itself: a.f -> b.f -> a.f"),
        ("a.f", "rtl/top.v\n-f gone.f", "a.f:2: there is no file list gone.f"),
        ("a.f", "rtl/top.v -y", "a.f:1: -y needs a value"),
        ("a.f", "\n/* rtl/top.v", "a.f:2: this comment has no end"),
        ("a.f", "-f $NOT_SET/a.f", "the environment variable NOT_SET is not set"),
        ("a.f", "$NOT_SET/top.v", "a.f:1: the environment variable NOT_SET is not set"),
        ("a.f", "-s top rtl/part.v old/top.v", "No source defines the top, top. a.f lists old/top.v, which is not"),
        ("a.f", "// nothing", "There are no sources"),
        ("a.core", "CAPI=1\n", "no FuseSoC 2 core"),
        ("a.core", "CAPI=2:\nname: [", "FuseSoC cannot read a.core"),
        ("a.core", "CAPI=2:\nname: ::a:1", "has no target"),
        ("a.core", "CAPI=2:\nname: ::a:1\ntargets: {default: {filesets: [rtl]}}", "'rtl', requested by target"),
        ("a.xpr", XPR[:300], "not a Vivado project, or is damaged"),
        ("a.xpr", XISE, "not a Vivado project"),
        ("a.xise", "", "not an ISE project"),
        ("a.qpf", "", "a.qsf, which is not there"),
        ("a.qsf", '\nset_global_assignment -name VERILOG_FILE "a.v', "a.qsf:2: this quote is never closed"),
        ("a.qsf", "[" * 5000, "nested too deeply"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_project_is_refused(name, text, message):
    write(RTL | {name: text, "b.f": "-f a.f"})
    with pytest.raises(InputError) as error:
        read(name)
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("name", "text", "line"),
    [
        ("a.xdc", "create_clock -add -name sys -period 25.00 -waveform {0 12.5} [get_ports { clk }];", 1),
        ("a.xdc", "#create_clock -period 10 [get_ports clk]\ncreate_clock -period 25 \\\n [get_nets CLK] ;# xtal", 2),
        ("a.xdc", "create_clock -period 10 [get_ports clk]\ncreate_clock -period 25 [get_ports cl*]", 2),
        ("a.sdc", 'create_clock -name {x} -period "40.0 MHz" clk\ncreate_clock -period 5 -name virtual', 1),
        ("a.sdc", "set mhz 40\nset t [expr {1000.0 / $mhz}]\ncreate_clock -period ${t}ns [get_ports {other clk}]", 3),
        ("a.sdc", "create_clock -period 5 [get_pins pll|clk]\ncreate_clock -period 25000ps [get_ports clk]", 2),
        ("a.ucf", 'NET "led" LOC = P1; // 1;\nNET "clk" LOC = P56 | PERIOD = 25 ns HIGH 50%;', 2),
        ("a.ucf", 'TIMESPEC "TS_a" = PERIOD "sys" 40000 kHz;\nNet clk TNM_NET = sys;', 1),
        ("a.ucf", "/* NET clk PERIOD = 1;\n*/ NET clk PERIOD=40MHz;", 2),
        ("a.pcf", "set_io clk 35\nset_frequency clk 40 # xtal", 2),
        ("a.lpf", 'BLOCK RESETPATHS;\nFREQUENCY PORT "clk" 40.000000 MHz ;', 2),
        ("a.lpf", 'PERIOD NET "clk_c" 25 ns;', 1),
    ],
)
def test_a_clock_of_40_mhz(name, text, line):
    write({name: text})
    clocks, notes = frequencies([Path(name)], ["clk", "rst"])
    assert (list(clocks), notes) == (["clk"], [])
    assert (clocks["clk"].hertz, clocks["clk"].place) == (pytest.approx(40e6), f"{name}:{line}")


@pytest.mark.parametrize(
    "text",
    [
        "create_clock -period [exec touch ran] [get_ports clk]",
        "set t 10; if {$fast} {set t 5}; create_clock -period $t [get_ports clk]",
        "if {$fast} { create_clock -period 5 [get_ports clk] }",
        "create_clock -period 12,5 [get_ports clk]",
        "create_clock -period 0 [get_ports clk]",
    ],
)
def test_a_clock_that_cannot_be_worked_out_is_not_guessed(text):
    write({"a.sdc": text})
    note = "The clock at a.sdc:1 could not be worked out, so it is not used."
    assert frequencies([Path("a.sdc")], ["clk"]) == ({}, [note])
    assert not Path("ran").exists()


def test_two_frequencies_for_one_clock_are_refused():
    write({"a.pcf": "set_frequency clk 12", "b.xdc": "create_clock -period 83.33 clk", "c.pcf": "set_frequency clk 25"})
    with pytest.raises(InputError, match=r"12 MHz in a\.pcf:1, but 25 MHz in c\.pcf:1\. Choose with --clock"):
        frequencies(map(Path, ["a.pcf", "b.xdc", "c.pcf"]), ["clk"])
