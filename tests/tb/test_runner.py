import logging
import os
import signal
import subprocess
import sys
import time
from asyncio import CancelledError
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import cocotb
import pytest
from cocotb.triggers import Timer

from tests.tools.processes import alive, eventually
from tlctwin.models.errors import InputError
from tlctwin.tb.launch.build import Build
from tlctwin.tb.launch.job import heartbeat
from tlctwin.tb.launch.runner import SimulationError, run, run_tests

BOTH = pytest.mark.parametrize("simulator", ["icarus", "verilator"])
TICKING = Build(
    simulator="icarus",
    top="top",
    generated={"top.v": "module top; reg value = 0; always #1 value = !value; endmodule"},
)


async def read_value(dut, _):
    await Timer(5, "ns")
    return int(dut.value.value)


async def wait_for_ever(dut, pid_file):
    if pid_file:
        Path(pid_file).write_text(f"{os.getpid()}\n")
    heartbeat("the moon to rise", 0.25)
    await Timer(1000, "sec")


async def chatter(dut, _):
    while True:
        heartbeat("the cows to come home")
        await Timer(10, "us")


async def misbehave(dut, how):
    if how == "killed":
        os.kill(os.getpid(), signal.SIGKILL)
    if how == "silent":
        os._exit(0)
    raise InputError("Bad pin.") if how == "refuses" else KeyError("slip")


@BOTH
@pytest.mark.full_except("icarus")
def test_a_design_gets_its_includes_defines_parameters_and_folder(simulator, tmp_path):
    (tmp_path / "my headers").mkdir()
    (tmp_path / "my headers" / "a.vh").write_text("`define A 1000\n")
    (tmp_path / "rom.hex").write_text("04\n")
    (tmp_path / "top.v").write_text("""
        `include "a.vh"
        module top #(parameter P = 0);
          reg [7:0] rom[0:0];
          reg [15:0] value;
          initial begin $readmemh("rom.hex", rom); #1 value = `A + `B + P + rom[0]; end
        endmodule""")
    build = Build(
        simulator=simulator,
        top="top",
        sources=[tmp_path / "top.v"],
        includes=[tmp_path / "my headers"],
        defines={"B": "200"},
        parameters={"P": "30"},
        public=True,
        cwd=tmp_path,
    )
    stages = []

    def value():
        stages.clear()
        return run(build, read_value, None, progress=lambda stage, done: stages.append(stage))

    assert (value(), len(stages)) == (1234, 1)
    (tmp_path / "top.v").touch()
    (tmp_path / "rom.hex").write_text("05\n")
    assert (value(), stages) == (1235, [])
    (tmp_path / "my headers" / "a.vh").write_text("`define A 2000\n")
    assert (value(), len(stages)) == (2235, 1)


@pytest.mark.system
def test_vhdl_runs_on_ghdl(tmp_path):
    source = """library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
        entity top is generic (p : integer := 0); port (value : out std_logic_vector(7 downto 0)); end;
        architecture a of top is begin value <= std_logic_vector(to_unsigned(p + 1, 8)); end;"""
    build = Build(simulator="ghdl", top="top", generated={"top.vhd": source}, parameters={"p": "41"})
    assert run(build, read_value, None) == 42


def test_two_runs_share_one_build(tmp_path):
    build, stages = replace(TICKING, defines={"UNIQUE": str(time.time_ns())}), []
    with ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(run, build, read_value, None, progress=lambda *stage: stages.append(stage)) for _ in "ab"]
    assert runs[0].result() == runs[1].result()
    assert stages == [("Compiling with Icarus Verilog", None)]


@pytest.mark.parametrize(
    ("simulator", "name", "text"),
    [
        ("icarus", "bad.v", "module top;\nwire wire;\nendmodule"),
        ("verilator", "bad.v", "module top;\nwire wire;\nendmodule"),
        pytest.param(
            "ghdl",
            "bad.vhd",
            "entity top is end;\narchitecture a of top is begin x <= 1; end;",
            marks=pytest.mark.system,
        ),
    ],
)
def test_a_compile_error_shows_the_compilers_line(simulator, name, text):
    with pytest.raises(InputError, match=rf"(?s)could not compile.*{name}:2"):
        run(Build(simulator=simulator, top="top", generated={name: text}), read_value, None)


def test_a_missing_source_is_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.v"):
        run(replace(TICKING, sources=[tmp_path / "gone.v"]), read_value, None)


@pytest.mark.parametrize(
    ("how", "kind", "message"),
    [
        ("killed", SimulationError, "was killed by SIGKILL"),
        ("silent", SimulationError, "ended without a result"),
        ("raises", SimulationError, "KeyError: 'slip'"),
        ("refuses", InputError, "^Bad pin.$"),
    ],
)
def test_a_run_that_goes_wrong_gives_no_value(how, kind, message):
    with pytest.raises(kind, match=message):
        run(TICKING, misbehave, how)


def test_a_design_that_finishes_early_gives_no_value():
    build = replace(TICKING, generated={"top.v": "module top; reg value; initial #1 $finish; endmodule"})
    with pytest.raises(SimulationError, match="ended without a result"):
        run(build, read_value, None)


async def outlast_a_task(dut, _):
    async def fail():
        raise KeyError("slip")

    cocotb.start_soon(fail())
    with suppress(CancelledError):  # as if the design had finished
        await Timer(1, "us")
    return "a pass"


def test_a_task_that_fails_is_not_the_designs_end():
    with pytest.raises(SimulationError, match=r"(?s)a task of the testbench that failed.*slip"):
        run(TICKING, outlast_a_task, None)


def test_an_assertion_that_nobody_asked_for_is_an_error():
    build = replace(TICKING, generated={"top.v": 'module top; reg value = 0; initial #1 $error("oh"); endmodule'})
    with pytest.raises(SimulationError, match=r'top\.v:1: "oh"'):
        run(build, read_value, None)


def test_a_hang_says_what_was_waited_for():
    stages = []
    with pytest.raises(SimulationError, match="without progress, while waiting for the moon to rise"):
        run(TICKING, wait_for_ever, None, stall=1, progress=lambda *stage: stages.append(stage))
    assert stages[-1] == ("Simulating", 0.25)


def test_a_busy_run_ends_at_its_limit():
    with pytest.raises(SimulationError, match="time limit of 1 s"):
        run(TICKING, chatter, None, limit=1)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_the_simulator_does_not_outlive_its_runner(ending, tmp_path):
    pid_file = tmp_path / "pid"
    script = f"""
import signal, sys; sys.path[:] = {sys.path!r}
signal.signal(signal.SIGINT, signal.default_int_handler)
from {__name__} import *
run(TICKING, wait_for_ever, {str(pid_file)!r})"""
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.DEVNULL, env=environment) as runner:
        started = eventually(lambda: pid_file.exists() and pid_file.read_text().endswith("\n"))
        runner.send_signal(ending)
    assert started
    assert eventually(lambda: not alive(int(pid_file.read_text())))


def test_a_run_leaves_the_process_as_it_was():
    before = signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM), list(logging.root.handlers)
    run(TICKING, read_value, None)
    assert before == (signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM), logging.root.handlers)


def test_ordinary_cocotb_tests_get_a_verdict_each(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import cocotb\n"
        "@cocotb.test()\nasync def good(dut): pass\n"
        "@cocotb.test()\nasync def bad(dut): raise ValueError('too dim')\n"
    )
    verdicts = run_tests(TICKING, ["mine"], search=[tmp_path])
    assert verdicts.keys() == {"good", "bad"}
    assert verdicts["good"] is None
    assert "too dim" in verdicts["bad"]


def test_no_test_is_no_pass(tmp_path):
    (tmp_path / "mine.py").touch()
    with pytest.raises(SimulationError, match="ran no test"):
        run_tests(TICKING, ["mine"], search=[tmp_path])


def test_a_failure_is_not_hidden_by_its_namesake_in_another_module(tmp_path):
    for module, body in ("first", "assert 0"), ("second", "pass"):
        (tmp_path / f"{module}.py").write_text(f"import cocotb\n@cocotb.test()\nasync def smoke(dut): {body}\n")
    verdicts = run_tests(TICKING, ["first", "second"], search=[tmp_path])
    assert {name: why is None for name, why in verdicts.items()} == {"first.smoke": False, "second.smoke": True}
