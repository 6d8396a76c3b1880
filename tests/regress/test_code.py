"""Names for Verilator's coverage points."""

import tomllib
from pathlib import Path

from tlctwin.regress import Summary
from tlctwin.tb.regression import code

VERILOG = """\
module tlctwin (input wire clk, output wire [1:0] sin);
endmodule
module tlctwin_logic_core_trim(busy);
  output busy;
  reg busy = 1'h0;
  reg [1:0] \\count$7  = 2'h0;
  reg [1:0] rom [3:0];
  wire alias_of_busy;
  assign _0_ = ~ control[17];
  assign _1_ = _0_ & busy;
  assign _2_ = _1_ ? 1'h0 : busy;
endmodule
"""


def point(line, kind, what, count, module="tlctwin_logic_core_trim"):
    fields = {"f": "design.v", "l": line, "n": 3, "t": kind, "page": f"v_{kind}/{module}", "o": what}
    return "C '" + "".join(f"\x01{key}\x02{value}" for key, value in fields.items()) + f"' {count}\n"


def test_points_are_named_apart_from_lines_and_temporaries(tmp_path):
    (counts := tmp_path / "coverage.dat").write_text(
        point(11, "branch", "cond_then", 0)
        + point(11, "branch", "cond_else", 10)
        + point(1, "toggle", "sin[1]:0->1", 2, "tlctwin")
        + point(1, "toggle", "sin[1]:1->0", 1, "tlctwin")
        + point(4, "toggle", "busy:0->1", 1)
        + point(6, "toggle", "count__0247[0]:0->1", 1)
        + point(6, "toggle", "count__0247[0]:1->0", 0)
        + point(7, "toggle", "rom[2][0]:0->1", 0)
        + point(8, "toggle", "alias_of_busy:0->1", 0)
    )
    assert code.of_core(counts, VERILOG) == {
        "line trim: ((~ control[]) & busy) is true": False,
        "line trim: ((~ control[]) & busy) is false": True,
        "toggle ports: sin[1] rises": True,
        "toggle ports: sin[1] falls": True,
        "toggle trim: busy rises": True,
        "toggle trim: count[0] rises": True,
        "toggle trim: count[0] falls": False,
    }


def test_waivers_apply_only_to_our_core_and_only_to_points_that_were_missed(monkeypatch):
    monkeypatch.setattr(code, "waiver", lambda point: "constant" if point.endswith("a") else None)
    points = {"line a": False, "line b": False, "line ca": True}

    def lines(is_ours):
        return Summary("", (), (), Path(), 0, 0, is_ours, points, ()).code["line"]

    assert lines(True) == (1, {"line a": "constant"}, ["line b"])
    assert lines(False) == (1, {}, ["line a", "line b"])


def test_every_waiver_has_a_reason_and_none_is_a_blanket():
    table = tomllib.loads(Path(code.__file__).with_name("waivers.toml").read_text("utf-8"))
    assert all(entry["reason"].endswith(".") and entry["points"] for entry in table["waiver"])
    for fresh in "toggle shifter: fresh[0] rises", "line buffer: fresh_condition is true", "toggle ports: sclk falls":
        assert code.waiver(fresh) is None
