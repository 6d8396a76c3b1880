"""What Verilog files declare and use."""

from tlctwin.tb.rtl.design import Design
from tlctwin.tb.rtl.hierarchy import parse, undefined


def design(folder, files, **settings):
    for name, text in files.items():
        (folder / name).write_text(text)
    return Design(sources=tuple(folder / name for name in files if not name.endswith(".vh")), **settings)


def test_units_with_their_ports_instances_and_imports(tmp_path):
    files = {
        "a.sv": "import p::*;\nmodule a(input clk, bus.out b, output q::word_t x, y);\n  inner i();\nendmodule",
        "p.sv": "package p; endpackage interface bus; endinterface // module comment; endmodule",
        "old.v": "module old(do, bit); input do; output bit; endmodule",
    }
    a, p, old = parse(design(tmp_path, files))
    assert a.imports == {"p"}
    assert a.units["a"].ports == ["clk", "b", "x", "y"]
    assert a.units["a"].imports == {"bus", "q"}
    assert a.units["a"].instances == {"inner": (tmp_path / "a.sv", 3)}
    assert {name: unit.kind for name, unit in p.units.items()} == {"p": "package", "bus": "interface"}
    assert (old.units["old"].ports, old.errors) == (["do", "bit"], [])


def test_macros_come_from_flags_headers_and_earlier_files(tmp_path):
    files = {
        "names.vh": "`define FIRST from_header",
        "defs.v": "`define SECOND from_earlier",
        "top.v": '`include "names.vh"\nmodule top; `FIRST a(); `SECOND b(); `THIRD c();\n'
        "`ifdef NO\nno d();\n`endif\nendmodule",
    }
    found = undefined(design(tmp_path, files, defines={"THIRD": "from_flag"}))
    assert list(found) == ["from_header", "from_earlier", "from_flag"]


def test_only_what_the_top_elaborates_is_undefined(tmp_path):
    files = {
        "top.v": """module top #(parameter PLL = 0, KIND = "a") (input clk); wire do = clk;
            generate if (PLL) pll p(); else begin : plain inner #(2) i[1:0] (); end endgenerate
            generate if (KIND == "b") kind_b b(); endgenerate
        endmodule""",
        "inner.v": """module inner #(parameter N = 0) (); genvar i;
            for (i = 0; i < N; i = i + 1) begin : each pad p(); end
            if (N == 0) never n();
        endmodule
        module unused; absent a(); endmodule""",
    }
    assert undefined(design(tmp_path, files, top="top")) == {"pad": (tmp_path / "inner.v", 2)}
    assert list(undefined(design(tmp_path, files, top="top", parameters={"PLL": "1", "KIND": "b"}))) == [
        "pll",
        "kind_b",
    ]
    assert set(undefined(design(tmp_path, files))) == {"pad", "absent"}


def test_a_syntax_error_has_its_place(tmp_path):
    (broken,) = parse(design(tmp_path, {"broken.v": "module broken;\n  wire a\nendmodule"}))
    assert broken.errors == [f"{tmp_path / 'broken.v'}:2: expected ';'"]
