"""Which testbenches end themselves, and so run to their end."""

from pathlib import Path

import pytest

from tlctwin.tb.rtl.design import Design
from tlctwin.tb.rtl.endings import verilog_ends_itself
from tlctwin.tb.rtl.languages import elaborate


@pytest.mark.parametrize(
    ("code", "ends"),
    [
        ("initial #100 $finish;", True),
        ("always @(n) if (n == 9) $stop;", True),
        ('always @(n) if (n == 9) begin $display("Errors: %d", n); $finish; end', True),
        ('always @(n) if (n == 9) begin if (n) $display("FAILED"); $finish; end', True),
        ('initial begin #100 $display("ERROR: timeout"); $finish; end', True),
        ("task bye; $finish; endtask initial #100 bye;", True),
        ("`define BYE $finish\ninitial #100 `BYE;", True),
        ("stopper #(0) a (); stopper #(1) b ();", True),
        ("initial if (n.no_such_thing) $finish;", True),
        ("// $finish;\n", False),
        ('initial $display("$finish");', False),
        ("`ifdef SHORT\ninitial #100 $finish;\n`endif\n", False),
        ("task bye; $finish; endtask", False),
        ("stopper #(0) a ();", False),
        ("if (0) begin stopper #(1) b (); initial $finish; end", False),
        ("localparam W = 8; initial if (W < 1) $finish;", False),
        ('always @(n) if (n > 9) begin $display("ERROR: n is %d", n); $finish; end', False),
        ('always @(n) case (n) 0: ; default: begin $error("n"); $stop; end endcase', False),
        ("always @(n) assert (n < 9) else $finish;", False),
    ],
)
def test_verilog(tmp_path, code, ends):
    source = tmp_path / "tb.sv"
    stopper = "module stopper #(parameter ON = 1); initial if (ON) #100 $finish; endmodule"
    source.write_text(f"module tb; integer n; {code} endmodule {stopper}")
    assert verilog_ends_itself(Design(sources=(source,), top="tb")) == ends


@pytest.mark.system
@pytest.mark.parametrize(
    ("code", "ends"),
    [
        ("process begin wait for 1 us; std.env.finish; end process;", True),
        ("process begin wait for 1 us; bye; end process;", True),
        ('process (n) begin if n = 9 then report "over" severity failure; end if; end process;', True),
        ('assert n < 9 report "Simulation " & "finished" severity failure;', True),
        ("u : entity work.stopper;", True),
        ('assert n < 9 report "too many" severity failure; -- std.env.finish;', False),
        ('process (n) begin if n > 9 then report "wrong count" severity failure; end if; end process;', False),
        ('process (n) begin if n > 9 then report "mismatch" severity error; bye; end if; end process;', False),
        ("process (n) begin if SHORT then bye; end if; end process;", False),
        ("g : if SHORT generate u : entity work.stopper; end generate;", False),
    ],
)
def test_vhdl(tmp_path, code, ends):
    source = Path(tmp_path, "tb.vhd")
    source.write_text(f"""
        use std.env.all;
        entity stopper is end; architecture a of stopper is begin process begin wait for 1 us; stop; end process; end;
        entity tb is end;
        architecture a of tb is
          constant SHORT : boolean := false;
          signal n : natural;
          procedure bye is begin std.env.finish; end;
        begin
          {code}
        end;""")
    assert elaborate(Design(sources=(source,), top="tb"), None, tmp_path, 30).ports.ends_itself == ends
