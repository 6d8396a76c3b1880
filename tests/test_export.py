import re
import subprocess
import sys

import pytest
from click.testing import CliRunner

from tlctwin import export, tools
from tlctwin.cli import main
from tlctwin.rig import Rig

EVERYTHING = {
    "core": {"live_trim": True, "diagnostics": True, "depth": 4},
    "picture": {"white_balance": [1, 0.9, 0.8], "brightness": 0.9, "dither": True, "current_budget": "100mA"},
    "display": {"order": "grb-", "serpentine": True},
}
RIGS = {
    "bare": {},
    "one bit": {"core": {"depth": 1, "clock": "1MHz", "live_trim": True, "diagnostics": True}},
    "axi": EVERYTHING | {"ports": {"pixels": "axis", "bus": "axi-lite"}, "scan": {"rows": 3, "encoding": "binary"}},
    "serial": EVERYTHING | {"ports": {"pixels": "uart", "bus": "wishbone"}, "scan": {"rows": 2}},
}


def rig_of(chip, name):
    chain = {"chip": chip, "chips": 1, "chains": 1} if name == "one bit" else {"chip": chip, "chips": 3, "chains": 2}
    return Rig.load(chain=chain, **RIGS[name])


def run(tool, *arguments, cwd, program=None):
    found = tools.require(tool)
    command = [found.program.with_name(program or found.program.name), *arguments]
    done = subprocess.run(command, cwd=cwd, env=found.environment(), capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.mark.parametrize("name", RIGS)
@pytest.mark.parametrize("chip", ["tlc5917", "tlc5924", "tlc5927", "tlc5940", "tlc5941"])
@pytest.mark.full_except("tlc5923-serial", "tlc5941-axi", "one bit")
def test_verilator_has_no_complaint(chip, name, tmp_path):
    (tmp_path / "core.v").write_text(export.verilog(rig_of(chip, name)))
    assert "%Warning" not in run("verilator", "--lint-only", "core.v", cwd=tmp_path)


def plain_bench(verilog, samples):
    """With no reset and inputs that are steady from their declaration on, which is what leaves `always @*` at X."""
    ports = re.findall(r"(input|output) +wire (\[\d+:0\] )?(\w+)", verilog[: verilog.index(");")])
    outputs = ", ".join(name for direction, _, name in ports if direction == "output")
    steady = {"pixels_valid": 1, "s_axis_tvalid": 1, "pixels_data": 13, "s_axis_tdata": 200}
    lines = [f"reg {bits}{name} = {steady.get(name, 0)};" for direction, bits, name in ports if direction == "input"]
    lines += [f"wire {bits}{name};" for direction, bits, name in ports if direction == "output"]
    last, ready = ("pixels_last", "pixels_ready") if "pixels_last" in verilog else ("s_axis_tlast", "s_axis_tready")
    return f"""module bench; {" ".join(lines)} integer beat = 0;
        tlctwin dut ({", ".join(f".{name}({name})" for _, _, name in ports)});
        always #5 clk = !clk;
        always @(posedge clk) if ({ready}) begin beat <= beat + 1; {last} <= (beat + 2) % {samples} == 0; end
        always @(posedge clk) $display("%b %b", shown, {{{outputs}}});
        initial #120000 $finish(0);
        endmodule"""


@pytest.mark.parametrize(("chip", "name"), [("tlc5923", "one bit"), ("tlc5926", "one bit"), ("tlc5941", "axi")])
@pytest.mark.full_except("one bit")
def test_icarus_runs_it_alike_as_verilog_and_as_systemverilog(chip, name, tmp_path):
    rig = rig_of(chip, name)
    (tmp_path / "core.v").write_text(verilog := export.verilog(rig))
    (tmp_path / "bench.v").write_text(plain_bench(verilog, rig.controller_settings().samples))
    logs = []
    for generation in ("-g2005", "-g2012"):
        assert run("icarus", generation, "-o", "sim", "core.v", "bench.v", cwd=tmp_path) == ""
        logs.append(run("icarus", "sim", cwd=tmp_path, program="vvp"))
    assert logs[0] == logs[1]
    assert set(logs[0]) == set("01 \n")
    assert "\n1 " in logs[0], "no frame showed"


def test_the_same_rig_gives_the_same_bytes_anywhere(tmp_path, monkeypatch):
    texts = []
    for seed in "12":
        monkeypatch.setenv("PYTHONHASHSEED", seed)
        (folder := tmp_path / seed).mkdir()
        line = "export --chips 3 --pixels uart --bus axi-lite --name panel --out a.v --header a.h"
        code = "from tlctwin.cli import main; main()"
        subprocess.run([sys.executable, "-c", code, *line.split()], cwd=folder, check=True)
        texts.append((folder / "a.v").read_text() + (folder / "a.h").read_text())
    assert texts[0] == texts[1]
    assert "// Drives:    1 chain of 3 TLC5941" in texts[0]
    assert "#define PANEL_BRIGHTNESS 0x1cu" in texts[0]
    assert all(module.startswith("panel") for module in re.findall(r"^module (\S+)", texts[0], re.MULTILINE))
    assert not re.search(r"\.py\b|/\w+/", texts[0])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--out a.v --header a.h", "Give --bus"),
        ("--out a.v --name 2x;", "must be a letter"),
        ("--out a.v --name module", "keyword"),
        ("--out a.v --bus wishbone --header a.v", "a.v"),
        ("--out rig.toml --rig rig.toml", "rig.toml"),
        ("--out a.v --pixels uart --baud 3000000 --clock 5MHz", "12 MHz or more"),
    ],
)
def test_a_bad_request_writes_nothing(line, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rig.toml").write_text("format = 1\n")
    done = CliRunner().invoke(main, ["export", *line.split()], catch_exceptions=False)
    assert (done.exit_code, message in done.output) == (2, True), done.output
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"rig.toml": "format = 1\n"}
