import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from tlctwin import sim as sim_module
from tlctwin.check import check
from tlctwin.rig import Rig
from tlctwin.sim import sim
from tlctwin.tb.core.harness import simulate
from tlctwin.tb.core.wrapper import design_verilog

from .tb.scenarios import essence

FAULTY = """format = 1
[chain]
chip = "tlc5926"
chips = 2
[core]
depth = 3
[[faults]]
kind = "open"
chip = 1
channel = 2
start = "300us"
[[faults]]
kind = "short"
chip = 0
channel = 7
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("levels.npy", np.random.default_rng(0).integers(0, 8, (3, 32)))
    (tmp_path / "faulty.toml").write_text(FAULTY)
    return tmp_path


def tlctwin(arguments):
    command = [sys.executable, "-c", "from tlctwin.cli import main; main()", *arguments.split()]
    return subprocess.run(command, capture_output=True, text=True)


def simulated(rig, **options):
    return sim(rig, "levels.npy", **options)


def test_an_animation_becomes_checked_light_and_every_report(folder):
    first, *rest = (Image.new("RGB", (4, 4), colour) for colour in ("red", "lime", "blue"))
    first.save("mine.gif", save_all=True, append_images=rest)
    outputs = "--json r.json --junit r.xml --html r.html --vcd r.vcd --picture r.gif"
    done = tlctwin(f"sim --chip tlc5941 --chips 3 --depth 6 --frames mine.gif --strict {outputs}")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "3 of 3 frames matched" in done.stdout
    result = json.loads((folder / "r.json").read_text())
    frames = [latch["values"][0] for latch in result["latches"] if latch["register"] == "grayscale"]
    assert all(colour * 16 in frames for colour in ([63, 0, 0], [0, 63, 0], [0, 0, 63]))
    assert Image.open("r.gif").n_frames == 3
    assert all((folder / name).stat().st_size for name in ("r.xml", "r.html", "r.vcd"))


def test_the_tap_and_check_on_its_dump_agree(folder):
    rig = Rig.load("faulty.toml", core={"diagnostics": False})
    tapped = simulated(rig, vcd="pins.vcd").result
    checked = check(rig, "pins.vcd", frames="levels.npy").result
    assert essence(checked) == essence(tapped)
    assert checked.frames_matched == tapped.frames_matched == 3


def test_injected_faults_stand_beside_what_the_core_found(folder):
    done = tlctwin("sim --rig faulty.toml --frames levels.npy --json r.json")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "open at chain 0, chip 1, channel 2: the core found open-or-hot at chain 0, chip 1, channel 2" in done.stdout
    assert "3 of 3 frames matched" in done.stdout
    assert "not found, since the TLC5926 cannot detect a shorted LED" in done.stdout
    diagnostics = json.loads((folder / "r.json").read_text())["diagnostics"]
    assert diagnostics["found"] == [{"kind": "open-or-hot", "chain": 0, "chip": 1, "channel": 2}]
    assert [(fault["located"], fault["detectable"]) for fault in diagnostics["injected"]] == [(1, 1), (0, 0)]


def test_a_fault_that_the_core_misses_is_no_pass(monkeypatch):
    def with_mute_diagnostics(scenario, *arguments, **options):
        verilog = design_verilog(scenario.settings).replace("_valid(diagnostics_valid)", "_valid()", 1)
        return simulate(replace(scenario, verilog=verilog), *arguments, **options)

    monkeypatch.setattr(sim_module, "simulate", with_mute_diagnostics)
    result = simulated(Rig.load("faulty.toml")).result
    assert [finding.rule for finding in result.findings if result.fails(finding)] == ["fault-missed"]


def test_raw_levels_pass_by_the_pixel_pipeline():
    rig = Rig.load(chain={"chips": 2}, core={"depth": 3}, picture={"gamma": 2.8}, ports={"pixels": "uart"})
    result = simulated(rig).result
    assert result.passed
    assert [latch.values.tolist() for latch in result.latches[-1:]] == [[np.load("levels.npy")[-1].tolist()]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--chips 3", "48"),
        ("--chips 2 --depth 2", "out of range"),
        ("--chips 2 --sim ghdl", "GHDL cannot run"),
        ("--chips 2 --sim icarus --batch", "Drop --batch"),
        ("--chips 2 --clock 900MHz", "give 1 to 200 MHz"),
        ("--chips 2 --vcd levels.npy", "levels.npy"),
    ],
)
def test_bad_input_gets_one_message(arguments, message):
    done = tlctwin(f"sim --frames levels.npy {arguments}")
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr
