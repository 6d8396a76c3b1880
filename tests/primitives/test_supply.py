import pytest
from pyslang import syntax

from tlctwin.models.errors import InputError
from tlctwin.tb.primitives.cell import modules
from tlctwin.tb.primitives.memory_files import convert
from tlctwin.tb.primitives.supply import supply


def supplied(body):
    tree = syntax.SyntaxTree.fromText(f"module top (input a, output y); {body} endmodule")
    return supply(modules(tree))


@pytest.mark.parametrize(
    ("body", "note"),
    [
        ("ODDR it (.C(a), .D1(a), .Q(y));", "Xilinx cells: ODDR."),
        ("ODDR it (.CLK(a), .D1(a), .Q0(y));", "Gowin cells: ODDR."),
        ("LUT4 it (.A(a), .Z(y));", "ECP5 cells: LUT4."),
        ("LUT4 it (.I0(a), .F(y));", "Gowin cells: LUT4."),
        ("IBUF it (.I(a), .O(y)); rPLL pll (.CLKIN(a));", "Gowin cells: IBUF, rPLL."),
        ("IBUF it (y, a); DCM pll (.CLKIN(a));", "Xilinx cells: DCM, IBUF."),
        ("bufg it (.i(a), .o(y));", "Xilinx cells: bufg."),
    ],
)
def test_the_vendor_is_told_by_the_ports_and_the_other_cells(body, note):
    assert supplied(body).notes == [f"Models stand in for these {note}"]


@pytest.mark.parametrize(
    "body", ["PLL it (.inclk0(a), .c0(y));", "pll it (.clkin(a), .clkout(y));", "DFF it (y, a, a);", "mine it (a, y);"]
)
def test_a_module_of_the_designs_own_that_is_missing_stays_so(body):
    assert supplied(body).verilog == ""


def test_a_parameter_that_the_cell_lacks_is_named():
    notes = supplied("SB_PLL40_CORE #(.DIVFF(3)) it (.REFERENCECLK(a), .PLLOUTCORE(y));").notes
    assert notes[1:] == ["The model of SB_PLL40_CORE ignores the parameter DIVFF."]


def test_an_empty_module_that_is_no_primitive_is_named():
    tree = syntax.SyntaxTree.fromText("module wiz (output c); endmodule module top (output y); wiz it (y); endmodule")
    assert supply(modules(tree)).notes == ["wiz is an empty module, so its outputs float. Add a model of it."]


def test_a_clock_that_nothing_reads_is_not_made():
    verilog = supplied("wire unused; DCM it (.CLKIN(a), .CLK2X(unused), .CLKFX(y));").verilog
    assert ("tlctwin_CLKFX " in verilog, "tlctwin_CLK2X " in verilog) == (True, False)


def test_no_directive_outlasts_the_models():
    verilog = supplied("SB_DFFE it (.C(a), .D(a), .Q(y));").verilog
    assert [line for line in verilog.splitlines() if "`" in line] == ["`resetall", "`timescale 1ps / 1ps", "`resetall"]


@pytest.mark.parametrize(
    "text", [":020000001234B9\n", "WIDTH=8; DEPTH=2; CONTENT BEGIN 0 1; END;", "CONTENT BEGIN END"]
)
def test_a_damaged_memory_file_is_refused(tmp_path, text):
    (tmp_path / "rom.mif").write_text(text)
    with pytest.raises(InputError, match=r"Cannot read rom\.mif"):
        convert(tmp_path / "rom.mif")
