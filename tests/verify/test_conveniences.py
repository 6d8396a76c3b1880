"""What spares a user another attempt."""

import shutil

import pytest

from tests.shell import EXAMPLES

PANEL = """
module panel(input clk, output [5:0] hub75_data, output [1:0] hub75_addr, output hub75_clk, hub75_le, hub75_blank);
  reg [9:0] tick = 0;
  always @(posedge clk) tick <= tick + 1;
  always @(posedge clk) if (tick == 0) $display("row 0 at %0d", $time);
  reg [8:0] pins = 1;
  always @(posedge clk) pins <= {{6{tick[3]}}, tick[7:0] < 64 && tick[1], tick[7:0] == 70, !tick[7] || &tick[6:3]};
  assign {hub75_data, hub75_clk, hub75_le, hub75_blank, hub75_addr} = {pins, tick[9:8]};
endmodule
"""
VERIFY = "verify panel.v --chip tlc5926 --rows 4 --row-encoding binary --clock clk=20MHz"


@pytest.fixture(autouse=True)
def panel(folder):
    (folder / "panel.v").write_text(PANEL)


def test_a_hub75_port_needs_no_pin_named(tlctwin):
    run = tlctwin(f"{VERIFY} --time 200us --strict")
    assert (run.status, run.report["chains"]) == (0, 6), run.output
    assert "SDI=hub75_data" in run.output
    assert "ROW=hub75_addr" in run.output


@pytest.mark.parametrize("simulator", ["icarus", "verilator"])
@pytest.mark.full_except("icarus")
def test_what_the_design_prints_can_be_seen(tlctwin, folder, simulator):
    line = f"{VERIFY} --chips 1 --time 60us --sim {simulator}"
    assert "The design printed 2 lines" in tlctwin(line).output
    tlctwin(f"{line} --log said.txt")
    assert (folder / "said.txt").read_text() == "row 0 at 25\nrow 0 at 51225\n"
    assert tlctwin(f"{line} --log -").output.startswith("row 0 at 25 row 0 at 51225")


def test_faults_and_ignored_keys_are_mentioned(tlctwin, folder):
    rig = 'format = 1\n[core]\nclock = "1MHz"\ndepth = 1\n[[faults]]\nkind = "open"\nchannel = 3\nstart = "5us"\n'
    (folder / "rig.toml").write_text(rig)
    output = tlctwin(f"{VERIFY} --chips 1 --time 60us --rig rig.toml").output
    assert "Injected: open at chain 0, chip 0, OUT3, from 5000 ns to the end." in output
    assert "ignores these keys of the rig: core.clock (it reads design.clocks)." in output


def test_a_saved_rig_repeats_the_run_from_anywhere_with_nothing_to_guess(tlctwin, folder, monkeypatch):
    shutil.copy(EXAMPLES / "verilog" / "ramp.v", folder)
    (folder / "rigs").mkdir()
    first = tlctwin("verify ramp.v --time 300us --param CHIPS=2 --waive th3 --save-rig rigs/ramp.toml")
    monkeypatch.chdir(folder.parent)
    again = tlctwin(f"verify {folder.name}/rigs/ramp.toml")
    assert [again.report[key] for key in ("findings", "latches")] == [
        first.report[key] for key in ("findings", "latches")
    ]
    assert (first.status, again.status, again.report["chips"]) == (0, 0, 2)
    assert again.report["notes"] == []


@pytest.mark.parametrize("name", ["mine.toml", "panel.v"])
def test_saving_a_rig_replaces_no_file_of_the_users(tlctwin, folder, name):
    (folder / "mine.toml").write_text("format = 1\n")
    before = (folder / name).read_text()
    assert tlctwin(f"{VERIFY} --save-rig {name}").status == 2
    assert (folder / name).read_text() == before


@pytest.mark.parametrize(("stops", "rules"), [(0, set()), (1, {"went-dark"})])
@pytest.mark.full_except("rules1")
def test_with_time_to_spare_a_run_passes_256_frames(tlctwin, folder, monkeypatch, stops, rules):
    monkeypatch.setattr("tlctwin.tb.rtl.duration.FEW_SECONDS", 600)
    counted = (
        f"reg [18:0] all = 0; always @(posedge clk) if (!({stops} && all[18])) all <= all + 1; wire [9:0] tick = all;"
    )
    text = PANEL.replace("reg [9:0] tick = 0;", counted).replace("always @(posedge clk) tick <= tick + 1;", "")
    (folder / "panel.v").write_text(text.replace("tick == 0", "0"))
    run = tlctwin(f"{VERIFY} --chips 1")
    assert run.rules() == rules
    assert ("after 256 frames" if stops else "after 30") in run.output
