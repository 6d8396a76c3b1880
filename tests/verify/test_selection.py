"""Which of a folder's files are compiled, in what order, and under which top."""

from pathlib import Path

import pytest

from tlctwin.models.errors import InputError
from tlctwin.tb.rtl.project import folder

from .test_project_formats import here, names, read, write  # noqa: F401

PINS = "input clk, output sdi, sck, le, oe_n"
TOP = {"rtl/top.v": f"module leds({PINS}); part p(); endmodule"}
PART = "module part; wire a; endmodule"
OTHER_PART = "module part; wire b; endmodule"
BENCH = "module bench; leds l(); endmodule"


def compiled(files, *sources, **settings):
    write(files)
    return names(read(*sources or ["."], **settings).sources)


def test_what_the_top_does_not_need_does_no_harm():
    files = TOP | {
        "deep/er/cells.v": PART,
        "junk/broken.v": "module broken(; `nothing",
        "junk/wide.v": "m\0o\0d\0",
        "junk/spi.v": "module spi(input clk, load, output reg mosi, sck); endmodule",
        "junk/other.vhd": "entity other is port (a : in bit); end;",
        "sim/bench.v": BENCH,
        ".git/part.v": OTHER_PART,
        "venv/pyvenv.cfg": "",
        "venv/part.v": OTHER_PART,
    }
    Path("loop").symlink_to(".")
    assert compiled(files) == ["rtl/top.v", "deep/er/cells.v"]


def test_packages_macros_and_types_come_before_their_users():
    files = {
        "a.sv": f"module leds({PINS}); import c::*; word_t w; wire [`WIDTH:0] x; bus b();\n"
        "`ifdef FAST\n fast f();\n`endif\nendmodule",
        "b.sv": "interface bus; endinterface",
        "c.sv": "package c; localparam N = d::N; endpackage",
        "d.sv": "package d; localparam N = 1; endpackage",
        "e.sv": "package unused; endpackage",
        "f.sv": "module fast; endmodule",
        "types.sv": "typedef logic [3:0] word_t;",
        "x/width.v": "`define WIDTH 3",
        "speed.v": "`define FAST",
    }
    order = compiled(files)
    assert set(order) == files.keys() - {"e.sv"}
    assert {"c.sv", "types.sv", "x/width.v", "speed.v"} < set(order[: order.index("a.sv")])
    assert order.index("d.sv") < order.index("c.sv")


def test_headers_and_data_are_found_in_any_folder():
    code = '`include "config.vh"\nmodule leds; reg m[0:1]; initial $readmemh("a.hex", m); `PART p(); endmodule'
    write({"rtl/top.v": code, "x/inc/config.vh": "`define PART part", "x/data/a.hex": "0", "part.v": PART})
    design = read(".", top="leds")
    assert names(design.sources) == ["part.v", "rtl/top.v"]
    assert {"x/inc", "x/data"} < set(names(design.includes))


def test_a_file_that_is_included_is_not_compiled_again():
    top = '`include "../include/part.v"\n' + TOP["rtl/top.v"]
    assert compiled({"rtl/top.v": top, "include/part.v": PART}) == ["rtl/top.v"]


def test_what_only_one_simulator_sees_is_compiled():
    top = "module leds;\n`ifdef VERILATOR\n part p();\n`endif\nendmodule"
    assert compiled({"top.v": top, "part.v": PART}, top="leds") == ["part.v", "top.v"]


def test_a_listed_file_with_a_bind_is_kept():
    files = TOP | {"part.v": PART, "bind.sv": "bind leds rules r();", "rules.sv": "module rules; endmodule"}
    assert set(compiled(files | {"all.f": " ".join(files)}, "all.f", top="leds")) == files.keys()


def test_two_differing_definitions_are_refused_until_one_is_named():
    with pytest.raises(InputError, match=r"part is defined differently in a/part\.v and b/part\.v"):
        compiled(TOP | {"a/part.v": PART, "b/part.v": OTHER_PART})
    assert compiled({}, ".", "b/part.v") == ["b/part.v", "rtl/top.v"]
    with pytest.raises(InputError, match=r"differently in a/part\.v:1 and b/part\.v:1"):
        compiled({}, "rtl/top.v", "a/part.v", "b/part.v")


@pytest.mark.parametrize(
    ("files", "meant"),
    [
        ({"a/part.v": PART, "b/copy.v": f"// a copy\n{PART}"}, "a/part.v"),
        ({"old/part.v": OTHER_PART, "rtl/part.v": PART}, "rtl/part.v"),
        ({"rtl/part_bb.v": "module part(a); input a; endmodule", "ip/part.v": PART}, "ip/part.v"),
    ],
)
def test_one_definition_is_clearly_meant(files, meant):
    assert set(compiled(TOP | files)) == {"rtl/top.v", meant}


def test_a_generate_branch_that_is_not_taken_needs_nothing():
    top = "module leds #(parameter ON = 0); if (ON) begin part p(); broken b(); end endmodule"
    files = {"top.v": top, "a/part.v": PART, "b/part.v": OTHER_PART, "broken.v": "module broken; wire; endmodule"}
    assert compiled(files, top="leds") == ["top.v"]
    with pytest.raises(InputError, match="defined differently"):
        compiled(files, top="leds", parameters={"ON": "1"})


def test_vhdl_takes_only_what_its_top_needs():
    ports = "port (clk : in bit; sdi, sck, le, oe_n : out bit)"
    files = {
        "a/leds.vhd": f"entity leds is {ports}; end; architecture a of leds is begin p : entity work.part; end;",
        "b/part.vhd": "entity part is end; architecture a of part is begin end;",
        "b/other.vhd": "entity other is port (a : in bit); end;",
        "c/junk.v": "module junk(output a); wire b; endmodule",
    }
    assert compiled(files) == ["a/leds.vhd", "b/part.vhd"]
    with pytest.raises(InputError, match="part is defined differently"):
        compiled({"c/part.vhd": "entity part is end; architecture b of part is begin end;"})


@pytest.mark.parametrize(
    ("files", "pins", "top"),
    [
        ({"bench.v": BENCH}, {}, "bench"),
        ({"sim/bench.v": BENCH}, {}, "leds"),
        ({"formal/proof.v": "module proof(input clk); leds l(); endmodule"}, {}, "leds"),
        ({"old.v": f"module old({PINS}); wire; endmodule"}, {}, "leds"),
        ({"bench.v": BENCH, "uart.v": "module uart(output a); wire b; endmodule"}, {}, "leds"),
        ({"a.v": "module io(output [7:0] p); leds l(); endmodule module z(output a); wire b; endmodule"}, {}, "io"),
        ({"a.v": "module old(a, sdi, sck, le, oe); input a, sdi, sck, le, oe; wire b; endmodule"}, {}, "leds"),
        ({"rtl/top.v": "module a(output p, q, r); wire x; endmodule module b(output s); wire x; endmodule"},
         {"SIN": "p", "SCLK": "q", "XLAT": "not:r"}, "a"),
    ],
)  # fmt: skip
def test_the_likely_top(files, pins, top):
    write(TOP | files)
    assert read(".", pins=pins).top == top


def test_two_likely_tops_are_listed():
    write(TOP | {"b.v": f"module more({PINS}); wire a; endmodule", "c.v": "module uart(output a); wire b; endmodule"})
    write({"fpga/leds.qpf": ""})
    with pytest.raises(InputError, match=r"The top could be leds, more\..* a project, such as fpga/leds\.qpf"):
        read(".")
    with pytest.raises(InputError, match=r"No source defines the top, led\. Did you mean 'leds'"):
        read(".", top="led")


@pytest.mark.parametrize("limit", ["MOST_ENTRIES", "MOST_SOURCES", "MOST_BYTES"])
def test_a_huge_tree_is_refused(monkeypatch, limit):
    monkeypatch.setattr(folder, limit, 1)
    with pytest.raises(InputError, match="Give the design's own folder"):
        compiled(TOP | {"rtl/part.v": PART})
