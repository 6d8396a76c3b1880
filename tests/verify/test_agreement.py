"""The tap, the watcher and `check` on the dump give one result, with the loop closed."""

import json
import pickle
from pathlib import Path

import cocotb
import numpy as np
import pytest
from cocotb.clock import Clock
from cocotb.triggers import Timer

from tlctwin.models.circuit import Fault
from tlctwin.report.json import write_json
from tlctwin.tb import Chain
from tlctwin.tb.launch.build import Build
from tlctwin.tb.launch.runner import run_tests

RIG = """
[chain]
chip = "tlc5923"
chips = 2

[[faults]]
kind = "open"
chip = 1
channel = 2
end = "40us"
"""
# At 10 ns, SOUT and XERR change on edges of the design's clock, and SCLK is as fast as a chain allows.
PERIOD = 10


@cocotb.test()
async def watch(dut):
    Clock(dut.clk, PERIOD, "ns").start(start_high=False)
    fault = Fault("open", chip=1, channel=2, end=40_000_000)
    async with Chain(dut, chip="tlc5923", chips=2, faults=(fault,)):
        await Timer(80, "us")


@pytest.mark.parametrize("simulator", ["icarus", pytest.param("verilator", marks=pytest.mark.full)])
def test_three_feeds_agree(tlctwin, simulator, tmp_path):
    Path("rig.toml").write_text(RIG)
    tap = tlctwin(
        f"verify echo.v --rig rig.toml --clock clk={1000 / PERIOD}MHz --time 80us --vcd x.vcd --sim {simulator}"
    )
    dump = tlctwin("check x.vcd --rig rig.toml")

    build = Build(simulator=simulator, top="echo", sources=[Path("echo.v")], public=True)
    root = Path(__file__).parents[2]
    assert run_tests(build, [__name__], search=[root], env={"TLCTWIN_RESULTS": str(tmp_path / "left")}) == {
        "watch": None
    }
    (left,) = (tmp_path / "left").iterdir()
    write_json(tmp_path / "watcher.json", pickle.loads(left.read_bytes()))
    watcher = json.loads((tmp_path / "watcher.json").read_text())

    assert dump.report["read_back"]["bits_compared"] > 800  # only a recording has a SOUT to compare
    for report in (tap.report, dump.report, watcher):
        report.pop("notes", None)
        del report["read_back"]
    assert tap.report == dump.report == watcher

    flags = [np.flatnonzero(values).tolist() for values in tap.latched("on_off")[3::4]]
    trims = [values[0][0] for values in tap.latched("dot_correction")]
    assert (flags[0], flags[-1]) == ([18], [])  # came back on SOUT
    assert (trims[1], trims[-1]) == (126, 127)  # came back on XERR
