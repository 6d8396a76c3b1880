"""A run that broke gives no verdict, and leaves nothing running."""

import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.tools.processes import alive, descendants, eventually, tlctwin_under
from tlctwin.models.errors import InputError
from tlctwin.rig import Rig
from tlctwin.tb.rtl import elaboration
from tlctwin.verify import verify

STOPS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP)
ECHO = "verify echo.v --chip tlc5923 --chips 2"
STRIP = "verify strip --top strip --chip tlc5926 --chips 1 --clock clk=10MHz"
ENDLESS = """
    module top;
      function integer never(input integer n); while (n > 0) never = n; endfunction
      reg [never(1):0] wide;
    endmodule"""


@pytest.mark.parametrize(
    ("simulator", "stop"),
    [
        *(("icarus", stop) for stop in STOPS),
        ("verilator", signal.SIGINT),
        pytest.param("ghdl", signal.SIGINT, marks=pytest.mark.system),
    ],
)
@pytest.mark.full_except("icarus")
def test_a_signal_to_the_simulator_is_not_the_designs_finish(folder, simulator, stop):
    def interfere(stage, share):
        for pid, command in descendants(os.getpid()).items():
            if share and "+TLCTWIN_JOB" in command:
                os.kill(pid, stop)

    source, top, chip = ("strip", "strip", "tlc5926") if simulator == "ghdl" else ("echo.v", "echo", "tlc5923")
    design = {"sources": [source], "top": top, "time": "1s"}
    rig = Rig.load(chain={"chip": chip, "chips": 2}, design=design, simulation={"simulator": simulator})
    with pytest.raises(InputError, match=f"was killed by {stop.name}"):
        verify(rig, progress=interfere)


def test_records_that_the_disk_does_not_take(folder):
    done = tlctwin_under("-f 150", f"{ECHO} --time 1ms")
    assert done.returncode == 2
    assert "could not write all its records of the pins" in done.stderr
    assert "file too large" in done.stderr


def test_a_log_that_the_disk_does_not_take(folder):
    late_error = 'repeat (9999) $display("%d", $time); #20000 $error("lost"); $fdisplay'
    Path("bench.v").write_text(Path("bench.v").read_text().replace("#20000 $fdisplay", late_error))
    done = tlctwin_under("-f 150", "verify bench.v --chip tlc5926 --chips 1")
    assert (done.returncode, "File too large" in done.stderr) == (2, True)


@pytest.mark.parametrize("line", [ECHO, pytest.param(STRIP, marks=pytest.mark.system)])
def test_a_dump_on_a_full_device(tlctwin, line):
    run = tlctwin(f"{line} --time 300us --vcd /dev/full")
    assert (run.status, run.output) == (2, "Error: /dev/full: No space left on device.")


@pytest.mark.parametrize("name", ["températures", "my $files", "/".join(["long" * 30] * 3)], ids=["é", "space", "long"])
def test_any_temporary_folder(tlctwin, tmp_path, monkeypatch, name):
    (tmp_path / name).mkdir(parents=True)
    monkeypatch.setenv("TMPDIR", str(tmp_path / name))
    monkeypatch.setattr(tempfile, "tempdir", None)
    run = tlctwin(f"{ECHO} --time 40us -D UNCACHED={os.getpid()}")
    assert (run.status, len(run.latched("on_off")) > 3) == (0, True)


def test_a_compiler_that_never_ends(tlctwin, monkeypatch):
    monkeypatch.setattr(elaboration, "LEAST_SECONDS", 0)
    Path("top.v").write_text(ENDLESS)
    run = tlctwin("verify top.v --timeout 0.5")
    assert (run.status, "Icarus Verilog was stopped after 0.5 s of compiling" in run.output) == (2, True)


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_the_compiler_does_not_outlive_the_command(folder, tmp_path, stop):
    Path("top.v").write_text(ENDLESS)
    command = ["env", "--default-signal", f"TMPDIR={tmp_path}", sys.executable, "-m", "tlctwin", "verify", "top.v"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as tlctwin:
        compiling = eventually(lambda: any("/ivl\0" in line for line in descendants(tlctwin.pid).values()))
        started = descendants(tlctwin.pid)
        tlctwin.send_signal(stop)
    assert (compiling, tlctwin.returncode) == (True, -stop if stop == signal.SIGKILL else 130)
    assert eventually(lambda: not any(map(alive, started)))
